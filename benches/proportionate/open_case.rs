//! How often, and how soon, the open case is proved on shops drawn to be hard for it: the load is
//! from 2.5 to 3.8 times the giant, and half have at most four other open jobs.

use std::time::Duration;

use fastrand::Rng;
use mixshop::shop::Time;
use mixshop::solve::{Algorithm, Options, Status, solve};

use super::shop;

const GIANT: Time = 1_000_000;
const INSTANCES: usize = 2000;

pub fn run() {
    println!(
        "| jobs | proved, of {INSTANCES} | median | 99th percentile | worst gap left | 4/3 schedule: mean, worst excess |"
    );
    println!("|--:|--:|--:|--:|--:|--:|");
    let mut options = Options::default();
    (options.time_limit, options.threads) = (Duration::from_secs(1), 1);
    let mut paper = options;
    paper.algorithm = Algorithm::FourThirds;
    for jobs in [8, 15, 50, 1000] {
        let mut random = Rng::with_seed(jobs as u64);
        let (mut times, mut proved, mut worst_gap, mut excesses) = (Vec::new(), 0, 0.0, Vec::new());
        for _ in 0..INSTANCES {
            let (flow, open) = draw(&mut random, jobs);
            let instance = shop(&flow, &open);
            let [best, approximate] =
                [options, paper].map(|o| solve(&instance, &o).expect("both apply"));
            times.push(best.elapsed());
            proved += usize::from(best.status() == Status::Optimal);
            worst_gap = best.gap().max(worst_gap);
            excesses.push(100.0 * (approximate.makespan() as f64 / best.makespan() as f64 - 1.0));
        }
        times.sort_unstable();
        println!(
            "| {jobs} | {proved} | {:.1?} | {:.1?} | {:.4}% | {:.1}%, {:.1}% |",
            times[INSTANCES / 2],
            times[INSTANCES * 99 / 100],
            100.0 * worst_gap,
            excesses.iter().sum::<f64>() / INSTANCES as f64,
            excesses.iter().copied().fold(0.0, f64::max),
        );
    }
    println!();
}

fn draw(random: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>) {
    let most_open = if random.bool() { 4 } else { jobs - 3 };
    let open_count = random.usize(1..=most_open);
    let work = random.i64(GIANT * 15 / 10..GIANT * 28 / 10);
    let open_work = work * random.i64(5..95) / 100;
    let flow = shares(random, work - open_work, jobs - 1 - open_count);
    (flow, [vec![GIANT], shares(random, open_work, open_count)].concat())
}

/// Cuts `work` into parts smaller than the giant, nearly equal or very unequal.
fn shares(random: &mut Rng, work: Time, parts: usize) -> Vec<Time> {
    let skew = [0.3, 1.0, 2.0, 4.0][random.usize(..4)];
    let weights: Vec<f64> = (0..parts).map(|_| (random.f64() + 0.01).powf(skew)).collect();
    let scale = work as f64 / weights.iter().sum::<f64>();
    weights.iter().map(|weight| ((weight * scale) as Time).clamp(1, GIANT * 99 / 100)).collect()
}
