//! Refuses an instance whose times or objective could pass 2^53, or whose work would have to be
//! followed through too many shifts.
//!
//! In a schedule without needless waiting, every start follows from a chain of operations, waits
//! and set-ups that begins at one of the instance's fixed times. So unless hours repeat, nothing ends
//! after the horizon: the last fixed time, plus all the work at its slowest.

use super::faults::Faults;
use super::shifts::Entry;
use crate::shop::calendar::{DAY, Week};
use crate::shop::limits::{MAX_PAUSES, MAX_TOTAL_TIME, MAX_WORKED_SHIFTS};
use crate::shop::{Field, Instance, Objective, OperationId, Place, Time};

/// The horizon, or `None` after a fault. Where hours repeat, it is the last time that has a date.
pub fn check(instance: &Instance, entries: &[Entry], faults: &mut Faults) -> Option<Time> {
    let scale = instance.scale;
    let horizon = horizon(instance);
    let last_date =
        instance.availabilities.clock.as_ref().map(|clock| clock.end.min(MAX_TOTAL_TIME));
    let limit = last_date.unwrap_or(MAX_TOTAL_TIME);
    let Some(horizon) = Time::try_from(horizon).ok().filter(|&it| it <= limit) else {
        let total = horizon / i128::from(scale.ticks_per_unit());
        let what = match instance.rules.is_empty() {
            true => "the durations",
            false => "the latest date, the durations, the waits and the set-ups",
        };
        let why = match limit {
            MAX_TOTAL_TIME => "(under 2^53 ticks); use a coarser unit",
            _ => "(the end of the year 9999, where shifts end)",
        };
        let limit = scale.display(limit);
        let cause = format_args!("{what} add up to {total}, over the limit of {limit} {why}");
        faults.add(Place::instance(Field::Jobs), cause);
        return None;
    };
    let objective = instance.objective;
    let last_end = horizon.saturating_add(closed_time(instance, entries)).min(limit);
    let ends = instance.jobs().map(|job| (job.terms(), last_end));
    if objective != Objective::Makespan && objective.value(ends) > MAX_TOTAL_TIME {
        let cause =
            format_args!("{objective} could pass 2^53; use a coarser unit, or smaller weights");
        faults.add(Place::instance(Field::Objective), cause);
    }
    Some(last_date.unwrap_or(horizon))
}

fn horizon(instance: &Instance) -> i128 {
    if instance.rules.is_empty() && instance.ways.is_empty() {
        return instance.operations.iter().map(|op| i128::from(op.duration.max(0))).sum();
    }
    let releases = instance.terms.iter().map(|terms| terms.release);
    let stops = instance.downtime_entries.iter().map(|entry| entry.spell.end);
    let fixed = releases.chain(stops).chain(instance.locks.iter().flatten());
    let last_fixed = fixed.fold(instance.now.max(0), Time::max);
    let waits = instance.waits.iter().map(|wait| i128::from(wait.max(0)));
    i128::from(last_fixed) + waits.chain(longest_work(instance)).sum::<i128>()
}

/// An estimate of what the hours add to the horizon: the closed days, the wait for the last dated
/// shifts, and the nights of all the work in the shortest hours that repeat.
fn closed_time(instance: &Instance, entries: &[Entry]) -> Time {
    let Some(clock) = &instance.availabilities.clock else { return 0 };
    let weeks = entries.iter().filter(|it| it.days.is_none()).filter_map(|it| it.week.as_deref());
    let open = weeks.map(Week::length).fold(clock.calendar.week().length(), i64::min);
    let work = longest_work(instance).sum::<i128>().max(0);
    let nights = work * i128::from(7 * DAY - open) / i128::from(open);
    let dated = entries.iter().filter_map(|entry| entry.days.as_ref());
    let last_dated = dated.map(|days| clock.reach_of(*days.start())[1]).fold(0, Time::max);
    let weeks = clock.calendar.closed_days().count() as Time / 7 + 2;
    Time::try_from(nights + i128::from(last_dated + weeks * clock.week)).unwrap_or(Time::MAX)
}

/// By operation, its work and its set-up at their longest.
fn longest_work(instance: &Instance) -> impl Iterator<Item = i128> {
    let (mut into_family, mut into_any) = (vec![0; instance.families.len()], 0);
    for &(key, duration) in instance.setups.entries() {
        let longest = key.to.map_or(&mut into_any, |family| &mut into_family[family.index()]);
        *longest = duration.max(*longest);
    }
    (0..instance.operations.len()).map(OperationId::new).map(move |op| {
        let duration = instance.ways(op).map(|way| way.duration).fold(0, Time::max);
        let change = instance.family(op).map_or(0, |it| into_family[it.index()].max(into_any));
        let reported = instance.remaining(op).or(instance.setup_left(op)).unwrap_or(0);
        [duration, change, instance.own_setup(op), reported].map(i128::from).iter().sum()
    })
}

/// Each stretch of paused work takes memory and time, so their number is estimated first.
pub fn check_pauses(instance: &Instance, entries: &[Entry], faults: &mut Faults) {
    if !instance.has_pauses() {
        return;
    }
    let all: Vec<_> =
        shift_rates(instance, entries).into_iter().chain(break_rates(instance)).collect();
    let shifts =
        |work: f64| all.iter().map(|&(each, most)| most.min(each * work)).fold(0.0, f64::max);

    let (mut total, mut longest) = (0.0, (0, OperationId::new(0)));
    for (op, work) in (0..).map(OperationId::new).zip(longest_work(instance)) {
        let needs = (0..instance.ways(op).count()).map(|at| instance.needs(op, at).len());
        total += work as f64 * needs.fold(1, usize::max) as f64;
        longest = longest.max((work, op));
    }
    let (in_all, in_one) = (shifts(total) as usize, shifts(longest.0 as f64) as usize);
    let what = "shifts that it would fill in the shortest hours";
    if faults.check_count(instance.place(longest.1, Field::Duration), in_one, what, MAX_PAUSES) {
        let what = "shifts that the work would fill in the shortest hours, counting each need";
        faults.check_count(Place::instance(Field::Jobs), in_all, what, MAX_WORKED_SHIFTS);
    }
}

/// How often some hours make work pause: in a tick of work, and at most in all.
type Rate = (f64, f64);

fn shift_rates(instance: &Instance, entries: &[Entry]) -> Vec<Rate> {
    let (Some(clock), Some(tick)) = (&instance.availabilities.clock, instance.tick()) else {
        return Vec::new();
    };
    let rate = |week: &Week, days: f64| {
        let shifts = (0..7).map(|day| week.shifts(day).len()).sum::<usize>() as f64;
        let shifts = if week.length() == 7 * DAY { 1.0 } else { shifts };
        (shifts * tick.micros() as f64 / week.length() as f64, shifts * (days / 7.0 + 1.0))
    };
    let days = |entry: &Entry| {
        entry.days.as_ref().map_or(f64::INFINITY, |it| (it.end() - it.start()) as f64)
    };
    let given = entries.iter().filter_map(|entry| Some(rate(entry.week.as_ref()?, days(entry))));
    given.chain([rate(clock.calendar.week(), f64::INFINITY)]).collect()
}

fn break_rates(instance: &Instance) -> impl Iterator<Item = Rate> {
    instance.availabilities.classes.iter().map(|class| {
        let between = class.breaks.array_windows().map(|[a, b]| b.start as f64 - a.end as f64);
        let count = class.breaks.len() as f64;
        (count / between.sum::<f64>().max(1.0), count)
    })
}
