//! Each search by itself, against the check and against exhaustive search.

use super::*;
use crate::shop::{Instance, Timetable};
use crate::solve::Control;
use crate::solve::general::place::{Effort, Score};
use crate::solve::general::samples::{patient, staffed};
use crate::solve::search::Search;

/// Runs a test on an incumbent that holds a first plan.
fn with_first_plan<T>(
    instance: &Instance,
    effort: Option<Effort>,
    test: impl for<'a> FnOnce(&'a Incumbent<'a>) -> T,
) -> T {
    let (options, control, workload) = (patient(1), Control::new(), Workload::new(instance));
    let search = Search::new(instance, &options, &control, None);
    let incumbent = Incumbent::new(&search, &workload);
    let mut engine = incumbent.engine();
    engine.effort = effort.unwrap_or(engine.effort);
    dispatch(&mut engine, rules(instance)[0], true, || false).unwrap();
    incumbent.offer(&engine);
    test(&incumbent)
}

/// Whether it is a schedule. If so, it has the score that it claims.
fn assert_true(workload: &Workload<'_>, plan: &Plan, seed: u64) -> bool {
    let (Score { violation, value, makespan }, schedule) = (plan.score, plan.schedule(workload));
    if violation == 0 {
        assert_eq!(schedule.check(workload.instance), Ok(makespan), "{seed}");
        assert_eq!(Timetable::new(workload.instance, &schedule).value(), value, "{seed}");
    }
    violation == 0
}

fn local_searches<'a>(
    incumbent: &'a Incumbent<'a>,
    choices: &'a Choices<'a>,
    seed: u64,
) -> [Box<dyn LocalSearch + 'a>; 2] {
    let rng = || Rng::with_seed(seed);
    [
        Box::new(Annealer::new(incumbent, choices, rng())),
        Box::new(RuinAndRecreate::new(incumbent, choices, Goal::Improve, rng())),
    ]
}

#[test]
fn every_plan_on_a_hot_walk_that_misses_nothing_is_a_schedule_of_its_score() {
    let (mut schedules, mut plans) = (0, 0);
    for seed in staffed::seeds(300) {
        let instance =
            if seed % 4 == 0 { staffed::larger(seed) } else { staffed::Sample::new(seed).instance };
        with_first_plan(&instance, (seed % 3 == 0).then_some(Effort::LEAST), |incumbent| {
            assert_true(incumbent.workload, &incumbent.best(), seed);
            let choices = Choices::new(&instance);
            for mut search in local_searches(incumbent, &choices, seed) {
                search.start(&incumbent.best(), &|| false);
                for _ in 0..8 {
                    search.advance(10_000, 30.0, &|| false);
                    assert_true(incumbent.workload, search.best(), seed);
                    schedules +=
                        usize::from(assert_true(incumbent.workload, &search.present(), seed));
                    plans += 1;
                }
            }
        });
    }
    assert!(2 * schedules > plans, "{schedules} of {plans}");
}

#[test]
fn each_local_search_alone_reaches_nearly_every_optimum_that_dispatching_misses() {
    let (mut reached, mut missed) = ([0; 2], 0);
    for seed in staffed::seeds(400) {
        let (instance, Some(optimum)) = staffed::sample(seed) else { continue };
        let is_optimal = |plan: &Plan| (plan.score.violation, plan.score.value) == (0, optimum);
        with_first_plan(&instance, None, |incumbent| {
            let (choices, first) = (Choices::new(&instance), incumbent.best());
            missed += usize::from(!is_optimal(&first));
            let searches = local_searches(incumbent, &choices, seed).into_iter().zip(&mut reached);
            for (mut search, reached) in searches.filter(|_| !is_optimal(&first)) {
                search.start(&first, &|| false);
                while !is_optimal(search.best()) && search.work() < 2_000_000 {
                    search.advance(20_000, 2.0, &|| false);
                }
                *reached += usize::from(is_optimal(search.best()));
            }
        });
    }
    // Placing each operation as early as it fits cannot reach every schedule.
    assert!(
        missed > 30 && reached.iter().all(|&it| 10 * it >= 8 * missed),
        "{reached:?} of {missed}"
    );
}

/// A crew's time cut into rectangles, each of which is a job. They fill it, so the optimum is known.
fn packed_project(seed: u64, length: i64, crew: u32) -> Instance {
    use crate::shop::{InstanceSpec, JobKind, JobSpec, NeedSpec, OperationSpec, ResourceSpec};
    let (mut rng, mut pieces) = (Rng::with_seed(seed), vec![(length, crew)]);
    while pieces.len() < 24 {
        let at = rng.usize(..pieces.len());
        match (pieces[at], rng.bool()) {
            ((duration @ 8.., count), true) => {
                pieces[at].0 = rng.i64(3..duration - 2);
                pieces.push((duration - pieces[at].0, count));
            }
            ((duration, count @ 4..), false) => {
                pieces[at].1 = rng.u32(2..count - 1);
                pieces.push((duration, count - pieces[at].1));
            }
            _ => {}
        }
    }
    rng.shuffle(&mut pieces);
    let job = |(number, (duration, count)): (usize, (i64, u32))| {
        let mut operation = OperationSpec::without_machine(duration);
        operation.conditions_mut().needs = vec![NeedSpec { count, ..NeedSpec::new("Crew") }];
        JobSpec::new(format!("J{number}"), JobKind::Flow, vec![operation])
    };
    let mut spec = InstanceSpec::new("", pieces.into_iter().enumerate().map(job).collect());
    spec.resources = vec![ResourceSpec { capacity: crew, ..ResourceSpec::new("Crew") }];
    Instance::new(spec).unwrap()
}

#[test]
fn the_evolution_packs_a_project_that_dispatching_does_not() {
    for seed in 0..3 {
        let instance = packed_project(seed, 60, 12);
        with_first_plan(&instance, None, |incumbent| {
            let mirror = Mirror::instance(incumbent.workload).unwrap();
            let (mirror, population) = (Workload::new(&mirror), Population::default());
            let mut evolution =
                Evolution::new(incumbent, &population, &mirror, Rng::with_seed(seed));
            assert!(incumbent.search.value() > 60, "{seed}");
            for child in (0..5_000).take_while(|_| incumbent.search.value() > 60) {
                evolution.step(
                    Epoch { number: 0, seconds: 0.1, progress: f64::from(child) / 5_000.0 },
                    1,
                );
            }
            assert!(assert_true(incumbent.workload, &incumbent.best(), seed));
            assert_eq!(incumbent.search.value(), 60, "{seed}");
        });
    }
}
