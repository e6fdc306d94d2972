//! The tests' crowd and kills, at full length.

use std::time::Instant;

use crate::harness::crowd::{CLIENTS, crowd};
use crate::harness::{Site, kills};

const KILLS: usize = 200;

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
