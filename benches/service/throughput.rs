//! Small instances from `mixshop submit` to results printed, beside bare SQLite. If
//! `MIXSHOP_BENCH_BESIDE` is the absolute path of another build, that takes turns with this one.

use std::time::{Duration, Instant};

use crate::harness::batches::{json_lines, results, small, small_optimum, submit};
use crate::harness::{Daemon, Site};
use crate::{bare_sqlite, median};

pub const RUNS: usize = 50_000;
const ROUNDS: usize = 5;

pub async fn run() {
    let file = small_instances();
    let payloads: Vec<&[u8]> = file.lines().map(str::as_bytes).collect();
    let (mut bare, mut ours, mut theirs) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let site = Site::sqlite();
        bare.push(bare_sqlite::time(&site.path("bare.db"), &payloads));
        ours.push(submit_all(&site, &site.serve(""), &file));
        if let Some(binary) = std::env::var_os("MIXSHOP_BENCH_BESIDE") {
            let mut other = Site::sqlite();
            other.binary = binary;
            theirs.push(submit_all(&other, &other.serve(""), &file));
        }
    }
    let (bare, ours) = (rate(median(bare)), rate(median(ours)));
    println!("  bare SQLite   {bare:7.0} runs/s   (median of {ROUNDS} rounds of {RUNS})");
    println!("  mixshop       {ours:7.0} runs/s   {:.2} of that", ours / bare);
    if !theirs.is_empty() {
        let theirs = rate(median(theirs));
        println!("  other build   {theirs:7.0} runs/s   mixshop has {:.2} of that", ours / theirs);
    }
}

/// The same rate on an empty database, and on one that holds a million runs of other names.
pub async fn at_a_million() {
    let (site, file, mut rng) = (Site::sqlite(), small_instances(), fastrand::Rng::with_seed(1));
    let daemon = site.serve("");
    let client = daemon.client().await;
    for tenth in 1..=10 {
        let instances: Vec<_> = (0..100_000).map(|_| small(rng.u64(..))).collect();
        let began = Instant::now();
        results(&client, &submit(&client, instances).await).await;
        if tenth % 9 == 1 {
            let rate = 1e5 / began.elapsed().as_secs_f64();
            println!("  filling, up to {:7}  {rate:7.0} runs/s", tenth * 100_000);
        }
    }
    let (mut empty, mut full) = (Vec::new(), Vec::new());
    for _ in 0..3 {
        let fresh = Site::sqlite();
        empty.push(submit_all(&fresh, &fresh.serve(""), &file));
        full.push(submit_all(&site, &daemon, &file));
    }
    let (empty, full) = (rate(median(empty)), rate(median(full)));
    println!("  throughput, empty       {empty:7.0} runs/s");
    println!("  at a million            {full:7.0} runs/s   {:.2} of that", full / empty);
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
