//! The annealer's own account of a plan, against the timeline's and the check's.

use super::*;
use crate::solve::general::samples::{assert_feasible, rules, serial_plan};

#[test]
fn a_hot_walk_keeps_true_times_under_every_rule() {
    for seed in 0..300 {
        let instance = rules::instance(seed, if seed % 10 == 0 { 120 } else { 12 });
        let problem = Problem::new(&instance);
        if problem.ops.is_empty() {
            continue;
        }
        let mut annealer = Annealer::new(&problem, Goal::Improve, Vec::new(), Rng::with_seed(seed));
        annealer.start(&serial_plan(&problem));
        for _ in 0..10 {
            annealer.advance(10_000, 3.0);
            assert_feasible(&instance, &problem, &annealer.best);
            let mut plan = Plan::NONE;
            annealer.graph.save(&mut plan);
            let starts = (0..problem.ops.len() as u32).map(|op| annealer.graph.start(op));
            assert_eq!(starts.collect::<Vec<_>>(), problem.starts(&plan), "{seed}");
            let plan = problem.plan(plan.order, plan.choices);
            assert_eq!(problem.score(annealer.job_ends.iter().copied()), plan.score(), "{seed}");
            assert_feasible(&instance, &problem, &plan);
        }
    }
}

#[test]
fn shortening_never_raises_the_value() {
    for seed in 0..100 {
        let instance = rules::instance(seed, 20);
        let problem = Problem::new(&instance);
        if problem.ops.is_empty() {
            continue;
        }
        let first = serial_plan(&problem);
        let mut annealer = Annealer::new(&problem, Goal::Shorten, Vec::new(), Rng::with_seed(seed));
        annealer.start(&first);
        annealer.advance(100_000, 0.3);
        assert_feasible(&instance, &problem, &annealer.best);
        assert!(annealer.best.value <= first.value && annealer.best.makespan <= first.makespan);
    }
}
