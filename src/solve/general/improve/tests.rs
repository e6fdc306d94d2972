//! Each search by itself, on shops that are too large for the other tests to reach it.

use super::prices::Prices;
use super::*;
use crate::shop::JobKind::{Flow, Open};
use crate::shop::{GroupSpec, Instance, InstanceSpec, Objective, SetupSpec};
use crate::solve::Control;
use crate::solve::general::samples::{assert_feasible, flow_shop, patient, serial_plan, shop};
use crate::solve::search::Search;

fn with(instance: Instance, change: impl Fn(&mut InstanceSpec)) -> Instance {
    let mut spec = instance.to_spec();
    change(&mut spec);
    Instance::new(spec).unwrap()
}

fn pairs(spec: &mut InstanceSpec) {
    spec.groups = spec.machines.iter().map(|name| GroupSpec::counted(name, 2)).collect();
}

fn dates(spec: &mut InstanceSpec) {
    spec.objective = Objective::TotalTardiness;
    for (at, job) in (0..).zip(&mut spec.jobs) {
        let rules = job.rules_mut();
        (rules.release, rules.due, rules.weight) = (at % 3 * 20, Some(250 + at), 1 + at % 4);
    }
}

fn setups(spec: &mut InstanceSpec) {
    spec.setups.push(SetupSpec::new(30));
    for (at, job) in spec.jobs.iter_mut().enumerate() {
        job.rules_mut().family = Some((at % 3).to_string());
    }
}

#[test]
fn every_search_improves_a_poor_plan_and_offers_only_true_ones() {
    let shops = [
        with(flow_shop(1, 12, 4), pairs),
        with(flow_shop(2, 10, 4), setups),
        with(shop(3, &[Flow], 20, 4), dates),
        with(shop(4, &[Flow, Open], 8, 5), dates),
        with(shop(5, &[Flow, Open], 8, 5), pairs),
        with(shop(6, &[Flow, Open], 60, 5), setups),
    ];
    for instance in &shops {
        let (problem, options, control) = (Problem::new(instance), patient(1), Control::new());
        let search = Search::new(instance, &options, &control, None);
        let incumbent = Incumbent::new(&search, &problem, serial_plan(&problem));
        let (shared, first) = (Shared::new(&problem, None), incumbent.value());
        let mut improver = Improver::new(&incumbent, &shared, 0);
        for step in 0..60 {
            improver.step(Epoch { number: 0, seconds: 0.2, progress: f64::from(step) / 60.0 }, 1);
            assert_feasible(instance, &problem, &incumbent.best());
        }
        assert!(incumbent.value() < first);
    }
}

#[test]
fn prices_find_the_one_order_in_which_long_jobs_leave_no_machine_idle() {
    // In each span of time the jobs stand on different machines, so the spans add up to the optimum.
    let (mut rng, mut machines) = (Rng::with_seed(1), [0, 1, 2, 3, 4]);
    let (mut routes, mut optimum) = (vec![Vec::new(); 5], 0);
    for _ in 0..12 {
        let span = rng.i64(5..30);
        rng.shuffle(&mut machines);
        routes.iter_mut().zip(machines).for_each(|(route, machine)| route.push((machine, span)));
        optimum += span;
    }
    let jobs = routes.into_iter().map(|route| crate::solve::general::samples::job(Flow, route));
    let instance = crate::solve::general::samples::instance(jobs);
    let (problem, options, control) = (Problem::new(&instance), patient(1), Control::new());
    let search = Search::new(&instance, &options, &control, None);
    let incumbent = Incumbent::new(&search, &problem, serial_plan(&problem));
    let mut prices = Prices::new(&problem, optimum, 1.0, rng).unwrap();
    assert_eq!(prices.wander(&incumbent).unwrap().0.makespan, optimum);
}
