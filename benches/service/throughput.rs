//! Small instances from `mixshop submit` to results printed, beside bare SQLite.

use std::time::{Duration, Instant};

use crate::harness::batches::{json_lines, small, small_optimum};
use crate::harness::{Daemon, Site};
use crate::{bare_sqlite, median};

pub const RUNS: usize = 50_000;
const ROUNDS: usize = 5;

pub async fn run() {
    let file = small_instances();
    let payloads: Vec<&[u8]> = file.lines().map(str::as_bytes).collect();
    let (mut bare, mut ours) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let site = Site::sqlite();
        bare.push(bare_sqlite::time(&site.path("bare.db"), &payloads));
        ours.push(submit_all(&site, &site.serve(""), &file));
    }
    let (bare, ours) = (rate(median(bare)), rate(median(ours)));
    println!("  bare SQLite   {bare:7.0} runs/s   (median of {ROUNDS} rounds of {RUNS})");
    println!("  mixshop       {ours:7.0} runs/s   {:.2} of that", ours / bare);
}

pub fn small_instances() -> String {
    json_lines((0..RUNS as u64).map(small))
}

pub fn rate(time: Duration) -> f64 {
    RUNS as f64 / time.as_secs_f64()
}

/// The whole life of the command, reading its file included. The answers are checked afterwards.
pub fn submit_all(site: &Site, daemon: &Daemon<'_>, file: &str) -> Duration {
    site.write("small.jsonl", file);
    let began = Instant::now();
    let ran = daemon.run("submit small.jsonl --json");
    let elapsed = began.elapsed();

    let mut seen = vec![false; RUNS];
    for line in ran.success().lines() {
        let result: serde_json::Value = serde_json::from_str(line).unwrap();
        let seed: usize = result["name"].as_str().unwrap()["small-".len()..].parse().unwrap();
        assert_eq!(result["makespan"], small_optimum(seed as u64));
        assert!(!std::mem::replace(&mut seen[seed], true));
    }
    assert!(!seen.contains(&false));
    elapsed
}
