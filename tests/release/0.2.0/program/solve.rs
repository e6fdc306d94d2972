//! Objectives and algorithms in `mixshop::solve`.

use std::sync::Mutex;

use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec, Objective, Timetable};
use mixshop::solve::{Algorithm, Control, Options, Progress, Solver, Status, StopReason, solve};

use crate::shop::{best_plan, pumps};
use crate::{Outcome, has_default, is_key, is_shareable};

pub fn run() -> Outcome {
    is_key::<(Algorithm, Status, StopReason)>();
    has_default::<(Algorithm, Control, Options)>();
    is_shareable::<Control>();

    let (instance, mut options) = (Instance::new(pumps())?, Options::default());
    let seen: Mutex<Vec<(i64, i64)>> = Mutex::default();
    let solution = Solver::new(&instance, &options)
        .resume_from(best_plan(&instance).ok_or("no such machine")?)
        .on_progress(|Progress { objective_value, objective_bound, .. }, schedule| {
            assert_eq!(Timetable::new(&instance, schedule).value(), objective_value);
            seen.lock().unwrap().push((objective_value, objective_bound));
        })
        .solve()?;
    assert_eq!(solution.objective(), Objective::TotalTardiness);
    assert_eq!((solution.objective_value(), solution.objective_bound()), (10_i64, 10_i64));
    assert!(seen.lock().unwrap().iter().all(|&(value, bound)| bound <= 10 && 10 <= value));

    let jobs = [(JobKind::Flow, 7), (JobKind::Open, 9), (JobKind::Open, 2)];
    let jobs = jobs.map(|(kind, duration)| JobSpec::proportionate("", kind, duration));
    let proportionate = Instance::new(InstanceSpec::new("", jobs.into()))?;
    options.algorithm = "ten-ninths".parse()?;
    assert!(proportionate.is_classic() && options.algorithm == Algorithm::TenNinths);
    assert!((27..=30).contains(&solve(&proportionate, &options)?.makespan()));
    Ok(())
}
