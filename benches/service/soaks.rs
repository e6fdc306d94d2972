//! The tests' crowd, kills and faults, at full length.

use std::time::Instant;

use crate::harness::crowd::{CLIENTS, crowd};
use crate::harness::{Site, kills, soak};

const KILLS: usize = 200;

/// On each database.
const FAULTS: usize = 1100;

pub async fn clients() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let began = Instant::now();
    let calls = crowd(&[&daemon], 50).await;
    println!("  {CLIENTS} clients made {calls} calls in {:.1?}, with no error", began.elapsed());
    assert!(!daemon.whole_log().contains("ERROR"));
}

pub async fn kills() {
    let site = Site::sqlite();
    let began = Instant::now();
    let (runs, interrupted) = kills::soak(&mut site.serve(""), KILLS, 0..200).await;
    println!("  {KILLS} kills in {:.0?}: {runs} runs acknowledged", began.elapsed());
    println!("  {interrupted} were claimed more than once; none was lost, doubled or failed");
}

pub async fn faults(site: Site) {
    let began = Instant::now();
    let soak::Report { faults, runs, interrupted } = soak::soak(&site, 2, FAULTS).await;
    println!("  {FAULTS} faults in {:.0?}: {faults:?}", began.elapsed());
    println!("  {runs} runs, {interrupted} claimed more than once; none lost, doubled or failed");
}
