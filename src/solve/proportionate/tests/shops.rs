//! Seeded shops, as their flow jobs and their open jobs.

use fastrand::Rng;

use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, Time};

pub fn instance(flow: &[Time], open: &[Time]) -> Instance {
    let job = |kind| move |&duration: &Time| JobSpec::proportionate("", kind, duration);
    let jobs = flow.iter().map(job(JobKind::Flow)).chain(open.iter().map(job(JobKind::Open)));
    Instance::new(InstanceSpec::new("", jobs.collect())).unwrap()
}

/// Any mix of kinds, with ties, zeros and lopsided sizes.
fn any_shop(random: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>) {
    let largest = [3, 10, 100, 1 << 40][random.usize(..4)];
    let lopsided = random.bool();
    let mut durations: Vec<Time> = (0..jobs)
        .map(|_| random.i64(0..=largest) >> if lopsided { random.u8(..5) } else { 0 })
        .collect();
    let open = durations.split_off(random.usize(..=jobs));
    (durations, open)
}

/// An open giant, and a load near three times its length: where the bounds have work to do.
pub fn shop_with_giant(random: &mut Rng, jobs: usize, rivals: bool) -> (Vec<Time>, Vec<Time>) {
    let giant: Time = [12, 100, 1_000_000][random.usize(..3)];
    let mut open = vec![giant];
    if rivals {
        open.extend((0..random.usize(1..=2.min(jobs - 3))).map(|_| random.i64(giant / 2..=giant)));
    }
    let load = random.i64(giant * 5 / 2..=giant * 4) - open.iter().sum::<Time>();
    let weights: Vec<Time> = (open.len()..jobs).map(|_| random.i64(1..=30).pow(2)).collect();
    let (load, total) = (load.max(giant / 4), weights.iter().sum::<Time>());
    let mut flow: Vec<Time> = weights.iter().map(|w| (load * w / total).min(giant - 1)).collect();
    let kept = if rivals && random.bool() { flow.len() } else { random.usize(2..=flow.len()) };
    open.extend(flow.split_off(kept));
    (flow, open)
}

pub fn seeded_shop(seed: u64, most_jobs: usize) -> (Vec<Time>, Vec<Time>) {
    let mut random = Rng::with_seed(seed);
    let [any_size, enough] = [1, 4].map(|least| random.usize(least..=most_jobs));
    match random.u8(..4) {
        0 => any_shop(&mut random, any_size),
        3 => shop_near_the_thresholds(&mut random, enough),
        kind => shop_with_giant(&mut random, enough, kind == 2),
    }
}

/// Flow jobs of about the giant's length in all, and other open jobs of up to a third, a half or
/// the whole of it: both sides of every condition in Theorems 3 and 4.
pub fn shop_near_the_thresholds(random: &mut Rng, jobs: usize) -> (Vec<Time>, Vec<Time>) {
    let giant: Time = [12, 60, 1_000_000][random.usize(..3)];
    let (flows, most) = (random.usize(2..=jobs - 2), giant / random.i64(1..=3));
    let mut open = vec![giant];
    open.extend((flows + 1..jobs).map(|_| random.i64(most / 3..=most)));
    let total = random.i64(giant / 3..=giant * 5 / 3);
    let weights: Vec<Time> = (0..flows).map(|_| random.i64(1..=30)).collect();
    let whole: Time = weights.iter().sum();
    (weights.iter().map(|weight| (total * weight / whole).min(giant - 1)).collect(), open)
}
