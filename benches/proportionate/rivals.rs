//! Shops that no formula settles, with too many jobs to place one by one: a second open job of 0.55
//! to 0.83 times the giant, and flow jobs of 1.1 to 1.45 times the giant in all.

use std::ops::RangeInclusive;

use fastrand::Rng;
use mixshop::shop::Time;

use super::open_case::Record;
use super::shop;

const INSTANCES: usize = 100;

/// A name, the giant, the number of flow jobs, the least of them as a percentage of the largest,
/// and the number of small open jobs.
type Family = (&'static str, Time, RangeInclusive<usize>, Time, usize);

const HUGE: Time = 100_000_000_000_000;
const FAMILIES: [Family; 4] = [
    ("20 to 130 nearly equal flow jobs", 1_000_000, 20..=130, 95, 0),
    ("15 to 80 flow jobs, and 40 small open jobs", 1_000_000, 15..=80, 0, 40),
    ("30 to 45 flow jobs, times near 10^14", HUGE, 30..=45, 0, 0),
    ("30 to 50 nearly equal flow jobs, times near 10^14", HUGE, 30..=50, 90, 0),
];

pub fn run() {
    println!("| family | proved, of {INSTANCES} | median | 99th percentile | worst gap left |");
    println!("|---|--:|--:|--:|--:|");
    for (name, giant, flow_jobs, evenness, small_jobs) in FAMILIES {
        let (mut random, mut record) = (Rng::with_seed(4), Record::default());
        for _ in 0..INSTANCES {
            let [rival, flow, small] =
                [550..830, 1100..1450, 10..120].map(|share| giant / 1000 * random.i64(share));
            let count = random.usize(flow_jobs.clone());
            let flow = parts(&mut random, flow, count, evenness);
            let open = [vec![giant, rival], parts(&mut random, small, small_jobs, 0)].concat();
            record.solve(&shop(&flow, &open));
        }
        println!("| {name} | {} |", record.columns());
    }
    println!();
}

/// `count` durations of about this total, the least about `evenness` percent of the largest.
fn parts(random: &mut Rng, total: Time, count: usize, evenness: Time) -> Vec<Time> {
    let largest = 200 * total / (100 + evenness) / count.max(1) as Time;
    (0..count).map(|_| random.i64(largest * evenness / 100..=largest)).collect()
}
