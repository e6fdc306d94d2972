//! Benchmarks of the three-machine proportionate solvers. docs/benchmarks.md has the method.
//!
//!     cargo bench --bench proportionate [-- kernel | scale | open-case | rivals]

mod kernel;
mod open_case;
mod rivals;
mod scale;

use std::time::{Duration, Instant};

use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec, Time};

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let parts: [(&str, fn()); 4] = [
        ("kernel", kernel::run),
        ("scale", scale::run),
        ("open-case", open_case::run),
        ("rivals", rivals::run),
    ];
    for (name, run) in parts {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            run();
        }
    }
}

/// A three-machine proportionate shop with its jobs in random order.
fn shop(flow: &[Time], open: &[Time]) -> Instance {
    let job = |kind| move |&duration: &Time| JobSpec::proportionate("", kind, duration);
    let flow = flow.iter().map(job(JobKind::Flow));
    let mut jobs: Vec<JobSpec> = flow.chain(open.iter().map(job(JobKind::Open))).collect();
    fastrand::Rng::with_seed(0).shuffle(&mut jobs);
    Instance::new(InstanceSpec::new("", jobs)).expect("the generators stay within the limits")
}

/// The median time of five calls, and that call's result.
fn timed<T>(mut work: impl FnMut() -> T) -> (Duration, T) {
    let mut runs = [(); 5].map(|()| {
        let began = Instant::now();
        let result = std::hint::black_box(work());
        (began.elapsed(), result)
    });
    runs.sort_by_key(|run| run.0);
    let [_, _, median, _, _] = runs;
    median
}
