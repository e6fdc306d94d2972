//! Edge finding against enumeration, and a case worked by hand.

use aries_solver::prelude::{LinSum, SearchLimit, Solver, leq, or};
use fastrand::Rng;

use super::*;
use crate::solve::general::samples::rules;

/// A task's release, duration and deadline, and whether it may be left out.
type Window = (Time, Time, Time, bool);

/// The most tasks that fit, by trying every order. Nothing if those that must run do not.
fn most_by_enumeration(windows: &[Window], now: Time) -> Option<i64> {
    let stop_here = windows.iter().all(|it| it.3).then_some(0);
    let go_on = (0..windows.len()).filter_map(|at| {
        let mut rest = windows.to_vec();
        let (release, duration, deadline, _) = rest.remove(at);
        let end = Some(now.max(release) + duration).filter(|&end| end <= deadline)?;
        Some(1 + most_by_enumeration(&rest, end)?)
    });
    go_on.chain(stop_here).max()
}

fn model(windows: &[Window]) -> (Model, Vec<(Var, Lit)>) {
    let mut model = Model::new();
    let variables = windows.iter().map(|&(release, duration, deadline, is_optional)| {
        let is_here = model.new_variable((!is_optional).into(), 1).geq(1);
        (model.new_variable(release, deadline - duration), is_here)
    });
    let variables: Vec<_> = variables.collect();
    let tasks = variables.iter().zip(windows);
    let tasks = tasks.map(|(&(start, is_here), it)| Task::new(start, it.1, start + it.1, is_here));
    EdgeFinding::post(&mut model, tasks);
    (model, variables)
}

fn can_fit(windows: &[Window], count: i64) -> bool {
    let (mut model, variables) = model(windows);
    let mut present = LinSum::zero();
    for (a, &(start, is_here)) in variables.iter().enumerate() {
        present += is_here.variable();
        for (b, &(other, is_too)) in variables.iter().enumerate().take(a) {
            let orders = [(); 2].map(|()| model.new_variable(0, 1).geq(1));
            model.enforce_if(orders[0], leq(start + windows[a].1, other));
            model.enforce_if(orders[1], leq(other + windows[b].1, start));
            model.enforce(or([!is_here, !is_too, orders[0], orders[1]]));
        }
    }
    model.enforce_if(Lit::TRUE, leq(count, present));
    Solver::new(model).solve(SearchLimit::None).unwrap().is_some()
}

#[test]
fn no_schedule_is_lost_to_an_inference_or_to_a_clause_learnt_from_its_reason() {
    for seed in rules::seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let window = |_| {
            let (release, duration) = (rng.i64(0..12), rng.i64(1..7));
            (release, duration, release + duration + rng.i64(0..14), rng.bool())
        };
        let windows: Vec<Window> = (0..5 + seed % 4).map(window).collect();
        let most = most_by_enumeration(&windows, 0);
        assert!(most.is_none_or(|most| can_fit(&windows, most)), "{seed}");
        assert!(!can_fit(&windows, most.map_or(0, |most| most + 1)), "{seed}");
    }
}

#[test]
fn a_task_that_cannot_run_among_two_others_follows_them_or_goes_elsewhere() {
    // The first two need 8 of the 10 units to 11, so neither of the others can run among them.
    let (model, variables) =
        model(&[(1, 4, 11, false), (1, 4, 11, false), (0, 4, 30, false), (0, 4, 12, true)]);
    let mut solver = Solver::new(model);
    solver.propagate().unwrap();
    assert_eq!(solver.model.lb(variables[2].0), 9);
    assert!(solver.model.entails(!variables[3].1));
}
