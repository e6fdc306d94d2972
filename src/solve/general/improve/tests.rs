//! Each search by itself, against optima that are known by construction.

use super::prices::Prices;
use super::*;
use crate::shop::JobKind::Flow;
use crate::shop::{DowntimeSpec, GroupSpec, Instance, InstanceSpec, Objective, SetupSpec};
use crate::solve::Control;
use crate::solve::general::samples::{assert_feasible, job, patient, rules, serial_plan};
use crate::solve::search::Search;

/// The value that a thread's local search reaches from a poor plan in so many slices, or sooner if it
/// gets to the `optimum`. Every plan that it offers must be true.
fn reached(instance: &Instance, optimum: i64, slices: u32) -> i64 {
    let (problem, options, control) = (Problem::new(instance), patient(1), Control::new());
    let search = Search::new(instance, &options, &control, None);
    let incumbent = Incumbent::new(&search, &problem, serial_plan(&problem));
    let shop = FlowShop::recognise(&problem);
    let shared = Shared::new(&problem, shop.as_ref());
    let (mut improver, mut done) = (Improver::new(&incumbent, &shared, 0), 0);
    let budget = Work::from(slices) * SLICE;
    while done < budget && search.value() > optimum {
        let epoch = Epoch {
            number: 0,
            seconds: budget as f64 * 1e-9,
            progress: done as f64 / budget as f64,
        };
        done += improver.step(epoch, 1).max(1_000);
        assert_feasible(instance, &problem, &incumbent.best());
    }
    improver.finish();
    search.value()
}

/// A job shop with a plan that leaves no machine idle until `length`, and that plan's starts. Each
/// machine's time is cut at random, and each piece goes to some job that is free by then.
fn packed(seed: u64, machines: usize, length: i64) -> (InstanceSpec, Vec<Vec<i64>>) {
    let (mut rng, mut pieces) = (Rng::with_seed(seed), Vec::new());
    for machine in 0..machines {
        let mut start = 0;
        while start < length {
            let duration = rng.i64(10..60).min(length - start);
            pieces.push((start, machine, duration));
            start += duration;
        }
    }
    pieces.sort_unstable();
    let mut jobs = vec![(0, Vec::new(), Vec::new()); 2 * machines];
    for (start, machine, duration) in pieces {
        let free: Vec<_> = (0..jobs.len()).filter(|&job| jobs[job].0 <= start).collect();
        let (end, route, starts) = &mut jobs[rng.choice(free).unwrap()];
        *end = start + duration;
        route.push((machine, duration));
        starts.push(start);
    }
    let (routes, starts): (Vec<_>, _) =
        jobs.into_iter().filter(|it| it.0 > 0).map(|it| (job(Flow, it.1), it.2)).unzip();
    (InstanceSpec::new("", routes), starts)
}

/// Gives each operation all the wait that the plan leaves it.
fn waits(spec: &mut InstanceSpec, starts: &[Vec<i64>]) {
    for (job, starts) in spec.jobs.iter_mut().zip(starts) {
        let crate::shop::Work::Operations(operations) = &mut job.work else { unreachable!() };
        for (operation, pair) in operations.iter_mut().zip(starts.windows(2)).step_by(3) {
            operation.rules_mut().wait = pair[1] - pair[0] - operation.duration;
        }
    }
}

/// Makes each job due when it ends in the plan.
fn dates(spec: &mut InstanceSpec, starts: &[Vec<i64>]) {
    spec.objective = Objective::TotalTardiness;
    for (job, starts) in spec.jobs.iter_mut().zip(starts) {
        let crate::shop::Work::Operations(operations) = &job.work else { unreachable!() };
        let end = starts[starts.len() - 1] + operations[operations.len() - 1].duration;
        job.rules_mut().due = Some(end + 20);
    }
}

/// Stops every machine at the end of the plan, so that whatever is left over comes much later.
fn stop(spec: &mut InstanceSpec, _: &[Vec<i64>]) {
    spec.downtime.push(DowntimeSpec::new(300, 350));
}

/// A job of no length that follows the first, which takes the shop from the tabu search to annealing.
fn link(spec: &mut InstanceSpec, _: &[Vec<i64>]) {
    let mut last = job(Flow, [(0, 0)]);
    (spec.jobs[0].name, last.rules_mut().after) = ("First".into(), vec!["First".into()]);
    spec.jobs.push(last);
}

#[test]
fn tabu_search_and_annealing_find_the_plan_that_leaves_no_machine_idle() {
    let changes = [|_: &mut InstanceSpec, _: &[Vec<i64>]| {}, waits, stop, dates, link];
    for (seed, change) in (0..).zip(changes) {
        let (mut spec, starts) = packed(seed, 5, 300);
        change(&mut spec, &starts);
        let optimum = if spec.objective == Objective::Makespan { 300 } else { 0 };
        assert_eq!(reached(&Instance::new(spec).unwrap(), optimum, 100), optimum, "{seed}");
    }
}

#[test]
fn the_tabu_search_keeps_true_times_under_set_ups_waits_and_downtime() {
    let mut searched = 0;
    for seed in 0..400 {
        let instance = rules::instance(seed, 25);
        let problem = Problem::new(&instance);
        if Tabu::suits(&problem) && !problem.is_plain() && !problem.ops.is_empty() {
            let mut tabu = Tabu::new(Rng::with_seed(seed));
            tabu.start_from(&problem, &serial_plan(&problem), 50);
            tabu.advance(Work::MAX, 0);
            assert_feasible(&instance, &problem, &tabu.best);
            searched += 1;
        }
    }
    assert!(searched > 30, "{searched}");
}

#[test]
fn the_searches_for_flow_lines_reach_the_bound_of_their_busiest_step() {
    // Every job takes the last step for 40, and one of them gets there at 3. The others take so long
    // to come that only some orders keep that step busy.
    let line = |seed| {
        let mut rng = Rng::with_seed(seed);
        let mut jobs: Vec<_> = (1..12)
            .map(|at| job(Flow, [(0, 2 * at), (1, 3 * at), (2, rng.i64(1..=at)), (3, 40)]))
            .collect();
        rng.shuffle(&mut jobs);
        jobs.push(job(Flow, [(0, 1), (1, 1), (2, 1), (3, 40)]));
        InstanceSpec::new("", jobs)
    };
    let (classic, mut doubled, mut with_setups) = (line(1), line(2), line(3));
    doubled.jobs.extend(doubled.jobs.clone());
    doubled.groups = (0..4).map(|step| GroupSpec::counted(format!("M{step}"), 2)).collect();
    // The last step also has to be set up for each of three families.
    with_setups.setups.push(SetupSpec { machine: Some("M3".into()), ..SetupSpec::new(30) });
    for (at, job) in with_setups.jobs.iter_mut().enumerate() {
        job.rules_mut().family = Some((at % 3).to_string());
    }
    for (spec, optimum) in [(classic, 3 + 480), (doubled, 3 + 480), (with_setups, 90 + 480)] {
        assert_eq!(reached(&Instance::new(spec).unwrap(), optimum, 100), optimum);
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
    let jobs = routes.into_iter().map(|route| job(Flow, route));
    let instance = crate::solve::general::samples::instance(jobs);
    let (problem, options, control) = (Problem::new(&instance), patient(1), Control::new());
    let search = Search::new(&instance, &options, &control, None);
    let incumbent = Incumbent::new(&search, &problem, serial_plan(&problem));
    let mut prices = Prices::new(&problem, optimum, 1.0, rng).unwrap();
    assert_eq!(prices.next_start(&incumbent).unwrap().0.makespan, optimum);
}
