//! PostgreSQL: a second daemon's speed-up, the rate of small runs, and the server's cost per run.

use std::fs;
use std::ops::Range;
use std::time::{Duration, Instant};

use mixshop::api::v1;

use crate::harness::batches::{job_shop, json_lines, lasting, results, small, solve_time, submit};
use crate::harness::{Site, postgres_home};
use crate::median;
use crate::throughput::{RUNS, rate, small_instances, submit_all};

const ROUNDS: usize = 3;

/// The runs of a CPU-bound batch, and about how long each takes.
const CPU_BOUND_RUNS: usize = 16;
const PROOF_TIME: Range<Duration> = Duration::from_millis(200)..Duration::from_millis(400);

pub async fn run() {
    scaling().await;
    cost_of_single_runs().await;
    // Last, because the server goes on vacuuming after it.
    small_runs().await;
}

async fn small_runs() {
    let file = small_instances();
    let (mut sqlite, mut postgres, mut costs) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let site = Site::sqlite();
        sqlite.push(submit_all(&site, &site.serve(""), &file));
        let site = Site::postgres().await;
        let (daemon, before) = (site.serve(""), server_cpu());
        postgres.push(submit_all(&site, &daemon, &file));
        costs.push((server_cpu() - before) / RUNS as u32);
    }
    let (sqlite, postgres) = (rate(median(sqlite)), rate(median(postgres)));
    println!("  small runs on SQLite       {sqlite:6.0} runs/s");
    println!(
        "  small runs on PostgreSQL   {postgres:6.0} runs/s   {:.2} of that",
        postgres / sqlite
    );
    println!("  server CPU for one of them {:.0?}", median(costs));
}

/// Runs that end at a time limit show only that both daemons are kept busy: they would scale on one
/// core too. Proofs are a fixed amount of work, so they also depend on what the machine's second
/// core is worth, which `mixshop solve` measures with no daemon and no database.
async fn scaling() {
    let proof = find_proof().await;
    let mut times: [[Vec<Duration>; 2]; 3] = Default::default();
    for processes in [1, 2].repeat(ROUNDS) {
        let site = Site::postgres().await;
        let daemons: Vec<_> = (0..processes).map(|_| site.serve("--workers 1")).collect();
        let client = daemons[0].client().await;
        for (times, instance) in times.iter_mut().zip([lasting(200), proof.clone()]) {
            let began = Instant::now();
            results(&client, &submit(&client, vec![instance; CPU_BOUND_RUNS]).await).await;
            times[processes - 1].push(began.elapsed());
        }
        site.write("share.jsonl", json_lines(vec![proof.clone(); CPU_BOUND_RUNS / processes]));
        let mut solve = site.command("solve share.jsonl --threads 1 --time-limit 5s");
        let began = Instant::now();
        let solving: Vec<_> = (0..processes).map(|_| solve.spawn().unwrap()).collect();
        assert!(solving.into_iter().all(|it| it.wait_with_output().unwrap().status.success()));
        times[2][processes - 1].push(began.elapsed());
    }
    let kinds = ["runs of 200 ms, by daemons", "proofs, by daemons", "proofs, by `mixshop solve`"];
    for (kind, times) in kinds.into_iter().zip(times) {
        let [one, two] = times.map(median);
        let speed_up = one.as_secs_f64() / two.as_secs_f64();
        println!("  {CPU_BOUND_RUNS} {kind:27} one {one:.2?}, two {two:.2?}: {speed_up:.2} times");
    }
}

/// A job shop that one thread proves in [`PROOF_TIME`].
async fn find_proof() -> v1::Instance {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let client = daemon.client().await;
    for seed in 0..200 {
        let instance = job_shop(11 + seed as usize % 3, seed, Duration::from_secs(5));
        let batch = submit(&client, [instance.clone()]).await;
        let ended = tokio::time::timeout(PROOF_TIME.end, results(&client, &batch)).await;
        if ended.is_ok_and(|runs| PROOF_TIME.contains(&solve_time(&runs[0]))) {
            return instance;
        }
        client.cancel_batch(&batch).await.unwrap();
    }
    panic!("no job shop was proved in {PROOF_TIME:?}");
}

/// Runs that are too long to be claimed in bulk, watched as they go.
async fn cost_of_single_runs() {
    let site = Site::postgres().await;
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    results(&client, &submit(&client, (0..100).map(small)).await).await;
    for (millis, runs) in [(12, 300), (1000, 5), (10_000, 1)] {
        let before = server_cpu();
        results(&client, &submit(&client, vec![lasting(millis); runs]).await).await;
        println!(
            "  server CPU for a run of {millis:5} ms: {:.1?}",
            (server_cpu() - before) / runs as u32
        );
    }
}

/// The CPU time of the server's processes, those that have ended included. Linux only.
fn server_cpu() -> Duration {
    let pid_file = fs::read_to_string(postgres_home().join("data/postmaster.pid")).unwrap();
    let server = pid_file.lines().next().unwrap();
    let mut ticks = 0;
    for process in fs::read_dir("/proc").unwrap().flatten() {
        let stat = fs::read_to_string(process.path().join("stat")).unwrap_or_default();
        let Some((_, rest)) = stat.rsplit_once(") ") else { continue };
        // See proc(5): the parent comes second here, and the four times from the twelfth on.
        let fields: Vec<&str> = rest.split(' ').collect();
        if process.file_name() == server || fields[1] == server {
            ticks += fields[11..15].iter().map(|field| field.parse::<u64>().unwrap()).sum::<u64>();
        }
    }
    Duration::from_millis(ticks * 10)
}
