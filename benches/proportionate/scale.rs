//! Shops of up to a million jobs whose optimum is known, against the time to sort their durations.

use fastrand::Rng;
use mixshop::shop::Time;
use mixshop::solve::{Algorithm, Options, Status, solve};

use super::{shop, timed};

/// Flow jobs, open jobs and the optimum, for about this many jobs.
type Family = fn(&mut Rng, usize) -> (Vec<Time>, Vec<Time>, Time);

pub fn run() {
    println!(
        "| family | 100,000 jobs | 1,000,000 jobs | growth | sort | solve / sort | ten-ninths / sort |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let families: [(&str, Family); 4] = [
        ("even split", even_split),
        ("no idle", no_idle),
        ("partition", partition),
        ("tight 4/3", tight),
    ];
    for (name, family) in families {
        let [(small, ..), (large, sort, approximate)] = [100_000, 1_000_000].map(|jobs| {
            let (flow, open, optimum) = family(&mut Rng::with_seed(2), jobs);
            let instance = shop(&flow, &open);
            let durations: Vec<Time> =
                instance.jobs().map(|job| job.operations()[0].duration).collect();
            let (sort, ()) = timed(|| std::hint::black_box(&mut durations.clone()).sort_unstable());
            let (time, outcome) = timed(|| {
                let solution = solve(&instance, &Options::default()).expect("auto applies");
                (solution.status(), solution.makespan())
            });
            assert_eq!(outcome, (Status::Optimal, optimum));
            let mut options = Options::default();
            options.algorithm = Algorithm::TenNinths;
            let (approximate, makespan) =
                timed(|| solve(&instance, &options).expect("ten-ninths applies").makespan());
            assert!(9 * makespan <= 10 * optimum);
            (time, sort, approximate)
        });
        let [growth, ratio] = [small, sort].map(|base| large.div_duration_f64(base));
        let approximate = approximate.div_duration_f64(sort);
        println!(
            "| {name} | {small:.1?} | {large:.1?} | {growth:.1} | {sort:.1?} | {ratio:.1} | {approximate:.1} |"
        );
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("\nPeak memory, generators included: {}\n", peak.trim());
    }
}

fn durations(random: &mut Rng, count: usize) -> Vec<Time> {
    (0..count).map(|_| random.i64(1..=2000)).collect()
}

/// `count` durations in two lots of equal total, and that total.
fn two_equal_lots(random: &mut Rng, count: usize) -> (Vec<Time>, Time) {
    let [mut a, mut b] = [(); 2].map(|()| durations(random, count / 2));
    let excess = a.iter().sum::<Time>() - b.iter().sum::<Time>();
    let lighter = if excess < 0 { &mut a } else { &mut b };
    let length = lighter.len();
    (0..excess.unsigned_abs() as usize).for_each(|unit| lighter[unit % length] += 1);
    ([&a[..], &b[..]].concat(), a.iter().sum())
}

/// The open jobs fill the waits on both sides of the largest flow job exactly (Lemma 3.1).
fn even_split(random: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>, Time) {
    let (open, half) = two_equal_lots(random, jobs / 2);
    let flow = [vec![half], durations(random, jobs / 2 - 1)].concat();
    let optimum = flow.iter().sum::<Time>() + 2 * half;
    (flow, open, optimum)
}

/// There is so much open work that the optimum is the load (Lemma 3.2).
fn no_idle(random: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>, Time) {
    let flow = [vec![2000], durations(random, jobs / 2 - 1)].concat();
    let open = durations(random, jobs / 2);
    let load = flow.iter().chain(&open).sum();
    (flow, open, load)
}

/// A yes-instance of the reduction from PARTITION (Theorem 5.1).
fn partition(random: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>, Time) {
    let (numbers, half) = two_equal_lots(random, jobs - 4);
    let open = half + 2 * (half + 1);
    ([vec![half + 1; 2], numbers].concat(), vec![open], 3 * open)
}

/// The family of Remark 4.2.
fn tight(_: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>, Time) {
    let small = vec![1; jobs / 2 - 1];
    let giant = small.len() as Time - 1;
    (small.clone(), [vec![giant], small].concat(), 3 * giant + 2)
}
