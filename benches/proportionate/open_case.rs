//! How often, and how soon, the open case is proved on shops drawn to be hard for it: the load is
//! from 2.5 to 3.8 times the giant, and half have at most four other open jobs.

use std::time::Duration;

use fastrand::Rng;
use mixshop::shop::{Instance, Time};
use mixshop::solve::Algorithm::{Auto, FourThirds, Fptas, TenNinths};
use mixshop::solve::{Algorithm, Options, Solver, Status, solve};

use super::shop;

const GIANT: Time = 1_000_000;
const INSTANCES: usize = 2000;

pub fn run() {
    println!(
        "| jobs | proved, of {INSTANCES} | median | 99th percentile | worst gap left | `four-thirds` | `ten-ninths` | `fptas` covers |"
    );
    println!("|--:|--:|--:|--:|--:|--:|--:|--:|");
    for jobs in [8, 15, 50, 1000] {
        let mut random = Rng::with_seed(jobs as u64);
        let (mut record, mut excesses, mut covered) = (Record::default(), [vec![], vec![]], 0);
        for _ in 0..INSTANCES {
            let (flow, open) = draw(&mut random, jobs);
            let instance = shop(&flow, &open);
            let best = record.solve(&instance);
            for (algorithm, excesses) in [FourThirds, TenNinths].into_iter().zip(&mut excesses) {
                let approximate = solve(&instance, &options(algorithm)).expect("both apply");
                excesses.push(100.0 * (approximate.makespan() as f64 / best as f64 - 1.0));
            }
            covered += usize::from(Solver::new(&instance, &options(Fptas)).validate().is_ok());
        }
        let [paper, ours] = excesses.map(|excesses| {
            let mean = excesses.iter().sum::<f64>() / INSTANCES as f64;
            format!("{mean:.1}%, {:.1}%", excesses.into_iter().fold(0.0, f64::max))
        });
        println!("| {jobs} | {} | {paper} | {ours} | {covered} |", record.columns());
    }
    println!();
}

/// One thread, for a second.
fn options(algorithm: Algorithm) -> Options {
    let mut options = Options::default();
    (options.time_limit, options.threads) = (Duration::from_secs(1), 1);
    options.algorithm = algorithm;
    options
}

/// How `auto` has done on some shops.
#[derive(Default)]
pub struct Record {
    times: Vec<Duration>,
    proved: usize,
    worst_gap: f64,
}

impl Record {
    /// Returns the makespan.
    pub fn solve(&mut self, instance: &Instance) -> Time {
        let best = solve(instance, &options(Auto)).expect("auto applies");
        self.times.push(best.elapsed());
        self.proved += usize::from(best.status() == Status::Optimal);
        self.worst_gap = best.gap().max(self.worst_gap);
        best.makespan()
    }

    /// The number proved, the median and 99th percentile of the times, and the worst gap.
    pub fn columns(mut self) -> String {
        self.times.sort_unstable();
        let [median, slow] = [50, 99].map(|share| self.times[(self.times.len() - 1) * share / 100]);
        format!("{} | {median:.1?} | {slow:.1?} | {:.1e}", self.proved, self.worst_gap)
    }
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
