//! The exhaustive search against brute force, and validation and the check against it.

use fastrand::Rng;

use super::board::{Board, Placed};
use super::steps::{Course, Shop, Step};
use super::{PATIENCE, Sample, draw, exhaustive, seeds};
use crate::shop::{Field, Instance, OperationId, Time, Timetable};
use crate::solve::general::samples::rules;

#[test]
fn the_search_misses_nothing_that_brute_force_finds() {
    let mut compared = 0;
    for seed in seeds(60) {
        let sample = Sample::new(seed);
        let ends = sample.best.iter().flat_map(|(_, placed)| placed).map(|it| it.course.end);
        let last = ends.max().map_or(60, |end| end + 6);
        if let Ok(found) = exhaustive::best_by_brute_force(&sample.shop, PATIENCE / 10, last) {
            assert_eq!(found.map(|it| it.0), sample.best.map(|it| it.0), "{seed}");
            compared += 1;
        }
    }
    assert!(compared > seeds(60).count() / 2, "{compared}");
}

#[test]
fn the_search_agrees_with_that_by_lists_where_lists_are_enough() {
    for seed in seeds(100) {
        let spec = rules::small(seed);
        if Instance::new(spec.clone()).unwrap().horizon() < 1000 {
            let best = exhaustive::best(&Shop::new(spec.clone()), u64::MAX).unwrap();
            assert_eq!(best.map(|it| it.0), Some(rules::optimum(&spec)), "{seed}");
        }
    }
}

/// Asserts that the check accepts a schedule, and that the timetable reads it as the search does.
fn assert_accepted(sample: &Sample, (value, placed): &(i64, Vec<Placed>), seed: u64) {
    let (instance, schedule) = (&sample.instance, sample.schedule(placed));
    assert_eq!(schedule.check(instance).err(), None, "{seed}: {placed:?}");
    let timetable = Timetable::new(instance, &schedule);
    assert_eq!(timetable.value(), sample.value_in_ticks(*value), "{seed}");
    for (at, &Placed { mode, course }) in placed.iter().enumerate() {
        let (slot, mode) =
            (timetable.slot(OperationId::new(at)), &sample.shop.steps[at].modes[mode]);
        let expected = [course.setup as Time, course.begin, course.end].map(|it| it * sample.ticks);
        assert_eq!([slot.setup, slot.setup_start, slot.end], expected, "{seed}: {at}");

        let (mut booked, mut held) = (Vec::new(), Vec::new());
        for booking in timetable.course(OperationId::new(at)).bookings {
            let hours = booking.span.start / sample.ticks..booking.span.end / sample.ticks;
            booked.extend(hours.map(|hour| (booking.resource.index(), booking.count, hour)));
        }
        for &take in &mode.takes {
            let hours = mode.held(take, course, sample.shop.spec.now);
            held.extend(hours.map(|hour| (take.resource, take.count, hour)));
        }
        assert_eq!(booked, held, "{seed}: {at} in {:?}", sample.shop.spec);
    }
}

#[test]
fn the_check_accepts_and_rejects_what_the_search_does() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in seeds(200) {
        let (sample, mut rng) = (Sample::new(seed), Rng::with_seed(seed));
        let steps = &sample.shop.steps;
        let mut decisions: Vec<(usize, Time)> = steps
            .iter()
            .map(|step| (0, step.pin.or(step.lock).unwrap_or(rng.i64(0..12))))
            .collect();
        if let (Some(best), Some(schedule)) = (&sample.best, sample.best_schedule()) {
            assert_eq!(schedule.check(&sample.instance).err(), None, "{seed}");
            assert_accepted(&sample, best, seed);
            decisions = best.1.iter().map(|placed| (placed.mode, placed.course.start)).collect();
        }
        // A walk that stays among the feasible schedules keeps to the edge of what is allowed.
        for _ in 0..30 {
            let mut changed = decisions.clone();
            for _ in 0..rng.usize(1..=2) {
                let at = rng.usize(..steps.len());
                let by = rng.choice([-24, -5, -3, -2, -1, -1, 0, 1, 1, 2, 3, 5, 24, 168]).unwrap();
                changed[at].1 = (changed[at].1 + by).max(0);
                if rng.bool() {
                    changed[at].0 = rng.usize(..steps[at].modes.len());
                }
            }
            if let Some(judged) = sample.judge(&changed) {
                assert_accepted(&sample, &judged, seed);
                assert!(sample.best.as_ref().is_some_and(|best| best.0 <= judged.0), "{seed}");
                (decisions, accepted) = (changed, accepted + 1);
            } else {
                let schedule =
                    sample.schedule(&changed.iter().map(fully_staffed).collect::<Vec<_>>());
                assert!(
                    schedule.check(&sample.instance).is_err(),
                    "{seed}: {changed:?} {:?}",
                    sample.shop.spec
                );
                rejected += 1;
                if sample.best.is_none() {
                    decisions = changed;
                }
            }
        }
    }
    assert!(accepted * 10 > rejected && rejected > accepted, "{accepted} and {rejected}");
}

/// A decision with a resource for every need, so that only its times can be at fault.
fn fully_staffed(&(mode, start): &(usize, Time)) -> Placed {
    Placed { mode, course: Course { setup: 1, ..Course::plain(start, start) } }
}

/// Whether a step could run at some time if it had the shop to itself.
fn can_run(shop: &Shop, step: &Step) -> bool {
    let last = shop.cycle.settled + shop.cycle.period;
    step.modes.iter().any(|mode| {
        mode.duration == 0
            || mode.setups.iter().any(|&setup| {
                let courses = (0..).map_while(|number| mode.course(setup, number));
                let mut courses = courses.take_while(|course| course.begin < last);
                courses.any(|it| !step.conditions.unbroken || it.end - it.start == mode.duration)
            })
    })
}

/// Whether its work has an hour, or a long enough stretch if it is unbroken. With one, it may still
/// lack a setter or run out of hours, and the shop then has no schedule.
fn has_hours(shop: &Shop, step: &Step) -> bool {
    step.modes.iter().any(|mode| {
        let length = if step.conditions.unbroken { mode.duration } else { mode.duration.min(1) };
        let mut starts = 0..shop.cycle.settled + shop.cycle.period;
        starts.any(|start| mode.end_of(start, length) == Some(start + length))
    })
}

#[test]
fn validation_refuses_just_work_that_cannot_run_and_pins_that_cannot_be_true() {
    let (mut unable, mut untrue) = (0, 0);
    for seed in seeds(800) {
        let mut rng = Rng::with_seed(seed);
        let density = draw::density(&mut rng);
        let spec = draw::spec(&mut rng, 4, density);
        let faults = Instance::new(spec.clone()).err().unwrap_or_default().faults;
        let shop = Shop::new(spec);
        let (pins, others): (Vec<_>, Vec<_>) =
            faults.iter().partition(|fault| fault.place.field == Field::Start);
        assert_eq!(
            pins.is_empty(),
            Board::new(&shop).is_some(),
            "{seed}: {pins:?} {:?}",
            shop.spec
        );
        let mut refused = Vec::new();
        for fault in &others {
            assert!(fault.cause.contains("can never run"), "{seed}: {fault}");
            let first = shop.steps.iter().position(|step| Some(step.job) == fault.place.job);
            refused.push(first.unwrap() + fault.place.operation.unwrap());
        }
        for (at, step) in shop.steps.iter().enumerate().filter(|(_, step)| step.pin.is_none()) {
            let is_right =
                if refused.contains(&at) { !can_run(&shop, step) } else { has_hours(&shop, step) };
            assert!(is_right, "{seed}: {at} of {refused:?} in {:?}", shop.spec);
        }
        (unable, untrue) = (unable + others.len(), untrue + pins.len());
    }
    assert!(unable > 0 && untrue > 0);
}

#[test]
fn an_instance_comes_back_equal_from_its_spec() {
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let density = draw::density(&mut rng);
        if let Ok(instance) = Instance::new(draw::spec(&mut rng, 4, density)) {
            assert_eq!(Instance::new(instance.to_spec()), Ok(instance), "{seed}");
        }
    }
}
