//! The model and the solvers, through the public library.

mod check;
mod control;
mod open_case;
mod paper;
mod rules;
mod staffed;
mod validation;

use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec, Time};
use mixshop::solve::{Algorithm, Options, Solution, solve};

/// A three-machine proportionate shop.
fn proportionate(flow: &[Time], open: &[Time]) -> Instance {
    let job = |kind| move |&duration: &Time| JobSpec::proportionate("", kind, duration);
    let jobs = flow.iter().map(job(JobKind::Flow)).chain(open.iter().map(job(JobKind::Open)));
    Instance::new(InstanceSpec::new("", jobs.collect())).unwrap()
}

/// One thread, and no time limit that a loaded machine could reach.
fn patient(algorithm: Algorithm) -> Options {
    let mut options = Options::default();
    options.algorithm = algorithm;
    options.threads = 1;
    options.time_limit = std::time::Duration::from_secs(600);
    options
}

fn solved(instance: &Instance, algorithm: Algorithm) -> Solution {
    solve(instance, &patient(algorithm)).unwrap()
}
