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

/// The CPU-bound batch is this many copies of a job shop that one thread proves in about this time,
/// so it is a fixed amount of work. Runs that end at a time limit would scale even on one core.
const PROOFS: usize = 24;
const PROOF_TIME: Range<Duration> = Duration::from_millis(250)..Duration::from_millis(450);

pub async fn run() {
    small_runs().await;
    scaling().await;
    cost_of_single_runs().await;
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

async fn scaling() {
    let instance = find_proof().await;
    let (mut served, mut alone) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
    for processes in [1, 2].repeat(ROUNDS) {
        let site = Site::postgres().await;
        let daemons: Vec<_> = (0..processes).map(|_| site.serve("--workers 1")).collect();
        let client = daemons[0].client().await;
        let began = Instant::now();
        let runs = results(&client, &submit(&client, vec![instance.clone(); PROOFS]).await).await;
        served[processes - 1].push(began.elapsed());
        assert!(runs.iter().all(|run| run.status() == v1::Status::Optimal));

        // What the machine's second core is worth with no daemon and no database.
        site.write("share.jsonl", json_lines(vec![instance.clone(); PROOFS / 3 / processes]));
        let (began, mut solve) = (Instant::now(), site.command("solve share.jsonl --threads 1"));
        let solving: Vec<_> = (0..processes).map(|_| solve.spawn().unwrap()).collect();
        assert!(
            solving.into_iter().all(|child| child.wait_with_output().unwrap().status.success())
        );
        alone[processes - 1].push(began.elapsed() * 3);
    }
    for (what, times) in [("daemons", served), ("`mixshop solve` processes", alone)] {
        let [one, two] = times.map(median);
        let speed_up = one.as_secs_f64() / two.as_secs_f64();
        println!(
            "  {PROOFS} proofs by one and two {what}: {one:.2?}, {two:.2?}: {speed_up:.2} times"
        );
    }
}

async fn find_proof() -> v1::Instance {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let client = daemon.client().await;
    for seed in 0..200 {
        let size = 10 + seed as usize % 4;
        let run = results(&client, &submit(&client, [job_shop(size, seed, PROOF_TIME.end)]).await)
            .await
            .remove(0);
        if run.status() == v1::Status::Optimal && PROOF_TIME.contains(&solve_time(&run)) {
            return job_shop(size, seed, Duration::from_secs(600));
        }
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
