//! A run of a million jobs, read back by a client that accepts no message over 4 MiB.

use std::time::Instant;

use mixshop::api::v1;
use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec, Schedule};

use crate::harness::Site;
use crate::harness::batches::{results, submit};

const JOBS: usize = 1_000_000;

pub async fn run() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut job = |index| match index % 2 {
        0 => JobSpec::proportionate("", JobKind::Flow, rng.i64(1..2_000_000)),
        _ => JobSpec::proportionate("", JobKind::Open, rng.i64(1..1_000_000)),
    };
    let instance =
        Instance::new(InstanceSpec::new("large", (0..JOBS).map(&mut job).collect())).unwrap();
    let sent = v1::Instance::from(&instance);

    let site = Site::sqlite();
    let daemon = site.serve("");
    let client = daemon.client().await;
    let began = Instant::now();
    let run = results(&client, &submit(&client, [sent.clone()]).await).await.remove(0);
    println!("  {JOBS} jobs submitted and solved in {:.2?}", began.elapsed());

    let began = Instant::now();
    let (read, starts) = (client.read_instance(&run.id).await, client.read_schedule(&run.id).await);
    println!("  instance and schedule read back in {:.2?}", began.elapsed());
    assert!(read.unwrap() == sent);
    assert_eq!(Schedule::new(starts.unwrap()).check(&instance), Ok(run.makespan()));
    println!("  the daemon's peak memory: {} MB", daemon.peak_megabytes());
}
