//! Stopping, watching and resuming a solve.

use std::sync::Mutex;
use std::time::Duration;

use fastrand::Rng;
use mixshop::shop::{Instance, Schedule, Time};
use mixshop::solve::Algorithm::{Auto, FourThirds, Fptas};
use mixshop::solve::{Control, SolveError, Solver, Status, StopReason, solve};

use super::{patient, proportionate, solved};

/// Its optimum needs an even split of 70 numbers of 43 bits, which no method here finds soon.
fn hard_partition() -> Instance {
    let mut random = Rng::with_seed(9);
    let open: Vec<Time> = (0..70).map(|_| random.i64(1 << 42..1 << 43)).collect();
    proportionate(&[open.iter().sum::<Time>() / 2], &open)
}

fn with_rivals() -> Instance {
    proportionate(&[427, 178, 74, 18, 5], &[1000, 817, 815])
}

#[test]
fn a_stop_before_the_start_still_gives_a_schedule_and_an_honest_bound() {
    let control = Control::new();
    control.stop();
    for instance in [hard_partition(), with_rivals()] {
        let solution = Solver::new(&instance, &patient(Auto)).control(&control).solve().unwrap();
        assert_eq!(
            (solution.stop_reason(), solution.status()),
            (StopReason::Cancelled, Status::Feasible)
        );
        assert_eq!(solution.schedule().check(&instance), Ok(solution.makespan()));
    }
}

#[test]
fn a_time_limit_of_zero_still_gives_a_schedule() {
    let mut options = patient(Auto);
    options.time_limit = Duration::ZERO;
    assert_eq!(solve(&with_rivals(), &options).unwrap().stop_reason(), StopReason::TimeLimit);
}

#[test]
fn a_scheme_that_is_cut_short_claims_no_guarantee() {
    let mut options = patient(Fptas);
    (options.epsilon, options.time_limit) = (1e-15, Duration::ZERO);
    assert_eq!(solve(&hard_partition(), &options).unwrap().guarantee(), None);
}

#[test]
fn progress_only_improves_and_ends_at_the_solution() {
    let instance = proportionate(&[203, 198, 167, 165, 93], &[1000, 895, 756]);
    let seen = Mutex::new(Vec::new());
    let solver = Solver::new(&instance, &patient(Auto)).on_progress(|progress, schedule| {
        assert_eq!(schedule.check(&instance), Ok(progress.makespan));
        seen.lock().unwrap().push(progress);
    });
    let solution = solver.solve().unwrap();
    let seen = seen.into_inner().unwrap();
    assert!(seen[0].makespan > solution.makespan());
    assert!(seen.is_sorted_by(|a, b| a.makespan >= b.makespan && a.lower_bound <= b.lower_bound));
    assert_eq!(solution.history(), seen);
    assert_eq!(seen.last().unwrap().lower_bound, solution.makespan());
}

#[test]
fn a_resumed_solve_is_never_longer_than_its_schedule() {
    let instance = with_rivals();
    let best = solved(&instance, Auto);
    let options = patient(FourThirds);
    let resumed = Solver::new(&instance, &options).resume_from(best.schedule().clone()).solve();
    assert_eq!(resumed.unwrap().makespan(), best.makespan());

    let infeasible =
        Solver::new(&instance, &options).resume_from(Schedule::new(vec![0; 24])).solve();
    assert!(matches!(infeasible, Err(SolveError::Resume(_))));
}

#[test]
fn an_option_out_of_range_is_refused_by_name() {
    let mut options = patient(Auto);
    options.gap = f64::NAN;
    assert!(solve(&with_rivals(), &options).unwrap_err().to_string().starts_with("gap: NaN"));
    (options.gap, options.epsilon) = (0.0, 0.0);
    assert!(solve(&with_rivals(), &options).unwrap_err().to_string().starts_with("epsilon: 0"));
}
