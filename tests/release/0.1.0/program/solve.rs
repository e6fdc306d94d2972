//! `mixshop::solve`.

use std::sync::Mutex;
use std::time::Duration;

use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec, Schedule};
use mixshop::solve::{
    Algorithm, Control, InvalidOption, Options, Progress, Solution, SolveError, Solver, Status,
    StopReason, solve,
};

use crate::shop::clinic;
use crate::{Outcome, is_copy, is_eq, is_error, is_value};

pub fn run() -> Outcome {
    is_value::<(Solution, Options, SolveError)>();
    is_copy::<(Options, Progress, Algorithm, Status, StopReason)>();
    is_eq::<(Progress, SolveError, InvalidOption)>();
    is_error::<SolveError>();
    is_error::<InvalidOption>();

    let (instance, mut options) = (clinic()?, Options::default());
    (options.time_limit, options.gap) = (Duration::from_secs(60), 0.0);
    (options.threads, options.seed, options.epsilon) = (1, 7, 0.1);
    options.validate()?;
    let (control, seen) = (Control::new(), Mutex::new(Vec::new()));
    control.limit_threads(1);
    let solver = Solver::new(&instance, &options)
        .control(&control)
        .resume_from(Schedule::new(vec![0, 2, 7, 10, 11]))
        .on_progress(|progress: Progress, schedule: &Schedule| {
            assert_eq!(schedule.check(&instance), Ok(progress.makespan));
            seen.lock().unwrap().push((progress.elapsed, progress.lower_bound));
        });
    solver.validate()?;
    let solution: Solution = solver.solve()?;
    assert_eq!((solution.makespan(), solution.lower_bound(), solution.gap()), (10, 10, 0.0));
    assert_eq!((solution.status(), solution.stop_reason()), (Status::Optimal, StopReason::Proved));
    assert_eq!(format!("{} {}", solution.status(), solution.stop_reason()), "optimal proved");
    assert_eq!(Schedule::new(solution.schedule().starts().to_vec()).check(&instance), Ok(10));
    assert!(solution.history().iter().all(|progress| progress.elapsed <= solution.elapsed()));
    assert!(!solution.algorithm().is_empty() && !seen.lock().unwrap().is_empty());
    control.stop();
    assert!(control.is_stopped());

    let reasons = [
        StopReason::GapReached,
        StopReason::TimeLimit,
        StopReason::Cancelled,
        StopReason::Finished,
    ];
    assert_eq!(
        reasons.map(StopReason::as_str).join(" "),
        "gap_reached time_limit cancelled finished"
    );
    assert_eq!(Status::Feasible.as_str(), "feasible");

    let jobs = [(JobKind::Flow, 7), (JobKind::Open, 9), (JobKind::Open, 2)];
    let jobs = jobs.map(|(kind, duration)| JobSpec::proportionate("", kind, duration));
    let proportionate = Instance::new(InstanceSpec::new("", jobs.into()))?;
    options.algorithm = "four-thirds".parse()?;
    assert_eq!((options.algorithm, Algorithm::Auto.as_str()), (Algorithm::FourThirds, "auto"));
    let solution = solve(&proportionate, &options)?;
    assert!((27..=36).contains(&solution.makespan()));
    assert!(solution.guarantee().is_some_and(|ratio| ratio <= 4.0 / 3.0));
    errors(&instance)
}

fn errors(instance: &Instance) -> Outcome {
    let mut options = Options::default();
    let resumed = Solver::new(instance, &options).resume_from(Schedule::new(vec![0; 5])).solve();
    assert!(matches!(resumed, Err(SolveError::Resume(_))));
    options.algorithm = Algorithm::Fptas;
    match solve(instance, &options) {
        Err(SolveError::NotApplicable { algorithm, reason, .. }) => {
            assert!(algorithm.to_string() == "fptas" && !reason.is_empty());
        }
        Err(SolveError::Internal(cause)) => return Err(cause.into()),
        other => panic!("{other:?}"),
    }
    options.threads = Options::MAX_THREADS + 1;
    let Err(SolveError::Option(invalid)) = solve(instance, &options) else { panic!("no fault") };
    assert!(invalid.option == "threads" && !invalid.cause.is_empty());
    Ok(())
}
