//! Checks the calendar, and that the instance's unit can be put on a clock.

use super::faults::Faults;
use crate::shop::{
    Calendar, CalendarField, CalendarSpec, Clock, Field, InstanceSpec, JobDates, JobRules, Moment,
    Place, Tick, Time,
};

pub fn resolve(spec: &InstanceSpec, faults: &mut Faults) -> Option<Box<(Calendar, Tick)>> {
    let Some(given) = &spec.calendar else {
        if !spec.shifts.is_empty() {
            let cause = format_args!("shifts need a calendar; give one with a start");
            faults.add(Place::instance(Field::Shifts), cause);
        }
        return None;
    };
    let needs_wall = given.zone.is_none() && spec.needs_wall_clock();
    if needs_wall && given.clock == Some(Clock::Working) {
        let cause = "shifts and unbroken work need the wall clock; make the clock wall";
        faults.add(Place::instance(Field::CalendarClock), format_args!("{cause}"));
    }
    let clock = needs_wall.then_some(Clock::Wall).or(given.clock);
    let calendar = Calendar::new(&CalendarSpec { clock, ..given.clone() });
    if let Err(invalid) = &calendar {
        let field = match invalid.field {
            CalendarField::Start => Field::CalendarStart,
            CalendarField::Hours => Field::CalendarHours,
            CalendarField::Closed(index) => Field::CalendarClosed(index),
            CalendarField::Clock => Field::CalendarClock,
            CalendarField::Zone => Field::CalendarZone,
        };
        faults.add(Place::instance(field), format_args!("{invalid}"));
    }
    let tick = Tick::of(&spec.unit, spec.scale);
    if tick.is_none() {
        let cause =
            format_args!("a calendar needs times in a unit of s, min or h; give one of those");
        faults.add(Place::instance(Field::Unit), cause);
    }
    Some(Box::new((calendar.ok()?, tick?)))
}

/// Those of a job's dates that agree with their times, and that the times would not give back.
pub fn dates_to_keep(rules: &JobRules, (calendar, tick): &(Calendar, Tick)) -> JobDates {
    let agrees = |micros: i64, time: Time| {
        let exact = time.checked_mul(tick.micros());
        exact.is_some_and(|exact| micros.abs_diff(exact) < tick.micros().unsigned_abs())
    };
    // Any release before the start is the time 0.
    let release = rules.dates().release.map(|given| calendar.shown(given)).filter(|&given| {
        agrees(calendar.working_micros(given), rules.release)
            && calendar.start_at(rules.release, *tick) != Some(given)
    });
    let end = |given: Option<Moment>, time: Option<Time>| {
        let (given, time) = (calendar.shown(given?), time?);
        let is_derived = calendar.due_at(time, *tick) == Some(given);
        (agrees(calendar.micros_at(given), time) && !is_derived).then_some(given)
    };
    let JobDates { due, deadline, .. } = rules.dates();
    JobDates { release, due: end(due, rules.due), deadline: end(deadline, rules.deadline) }
}
