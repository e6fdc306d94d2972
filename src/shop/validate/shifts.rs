//! Validates the entries of shifts, and that their hours fall on the instance's ticks.

use std::ops::RangeInclusive;
use std::sync::Arc;

use foldhash::HashMap;

use super::faults::Faults;
use super::machines::Machines;
use super::resources::{ResourceNames, check_capacity};
use crate::shop::calendar::{DAY, Week, day_of};
use crate::shop::instance::Subject;
use crate::shop::limits::MAX_DISTINCT_HOURS;
use crate::shop::{Calendar, Clock, Field, InstanceSpec, Place, Scale, ShiftSpec, Tick};

/// A zone that changes its clocks by less than an hour does so every year, and this is a few years.
const CHANGES_LOOKED_AT: usize = 8;

/// An entry of shifts, with its names and texts resolved.
pub struct Entry {
    pub subject: Subject,
    /// `None` for `never`. Entries with the same text share one.
    pub week: Option<Arc<Week>>,
    pub days: Option<RangeInclusive<i64>>,
    pub capacity: Option<u32>,
}

pub fn resolve(
    spec: &InstanceSpec,
    machines: &Machines<'_>,
    resources: &ResourceNames<'_>,
    faults: &mut Faults,
) -> Vec<Entry> {
    let (mut entries, mut weeks) = (Vec::new(), HashMap::default());
    for (index, shift) in spec.shifts.iter().enumerate() {
        let place = Place::instance(Field::ShiftAt(index));
        let names = [shift.machine.as_deref(), shift.resource.as_deref()];
        let Some(subject) = resources.subject(names, machines, place, faults) else { continue };
        shift.capacity.inspect(|&capacity| check_capacity(capacity, "a capacity", place, faults));
        let week = weeks.entry(shift.hours.as_str()).or_insert_with(|| week_of(&shift.hours));
        match week.clone().and_then(|week| entry(spec, shift, subject, week)) {
            Ok(entry) => entries.push(entry),
            Err(cause) => faults.add(place, format_args!("{cause}")),
        }
        if !faults.check_count(place, weeks.len(), "different hours", MAX_DISTINCT_HOURS) {
            break;
        }
    }
    entries
}

fn week_of(hours: &str) -> Result<Option<Arc<Week>>, String> {
    match hours.trim() {
        "" => Err("it has no hours; write some such as Mon-Fri 06:00-14:00, or never".to_owned()),
        never if never.eq_ignore_ascii_case("never") => Ok(None),
        _ => Week::parse(hours).map(|week| Some(Arc::new(week))),
    }
}

fn entry(
    spec: &InstanceSpec,
    shift: &ShiftSpec,
    subject: Subject,
    week: Option<Arc<Week>>,
) -> Result<Entry, String> {
    match subject {
        Subject::Resource(id) if spec.resources[id.index()].tool => {
            let name = &spec.resources[id.index()].name;
            return Err(format!("{name:?} is a tool, and tools have no shifts; give it downtime"));
        }
        Subject::Everything | Subject::Station(_) if shift.capacity.is_some() => {
            return Err("only a resource's shifts have a capacity; name one, or drop it".into());
        }
        _ => {}
    }
    let days = match (&shift.from, &shift.until) {
        (None, None) => None,
        (Some(from), Some(until)) => Some(day_of(from)?..=day_of(until)?),
        _ => return Err("dated shifts need both \"from\" and \"until\"".into()),
    };
    if days.as_ref().is_some_and(RangeInclusive::is_empty) {
        return Err("its \"until\" is before its \"from\"".into());
    } else if days.is_some() && week.is_none() {
        return Err("dated shifts only add hours; give an absence as downtime".into());
    }
    Ok(Entry { subject, week, days, capacity: shift.capacity })
}

/// A plan is in whole ticks, so hours that begin between two would be misread.
pub fn check_ticks(spec: &InstanceSpec, faults: &mut Faults) {
    let scale = spec.scale_of_hours();
    if scale > spec.scale {
        let (step, places) = (spec.scale.display(1), scale.decimals());
        let cause = format_args!(
            "the hours do not begin and end at whole steps of {step} {} from the calendar's start; \
             use a finer unit, or {places} decimal places",
            spec.unit
        );
        faults.add(Place::instance(Field::Unit), cause);
    }
}

impl InstanceSpec {
    /// The coarsest scale at which its hours on the wall clock begin and end on whole ticks, or the
    /// finest if there is none. [`Instance::new`](crate::shop::Instance::new) refuses a coarser one.
    pub fn scale_of_hours(&self) -> Scale {
        let is_wall = |clock: Option<Clock>| {
            clock.map_or_else(|| self.needs_wall_clock(), |it| it == Clock::Wall)
        };
        let calendar = self.calendar.as_ref().filter(|calendar| is_wall(calendar.clock));
        let Some(Ok(calendar)) = calendar.map(Calendar::new) else { return Scale::default() };
        let mut step = DAY;
        let mut add = |week: &Week, is_dated: bool| {
            if is_dated || week.length() < 7 * DAY || calendar.closed_days().next().is_some() {
                let edges =
                    (0..7).flat_map(|day| week.shifts(day)).flat_map(|it| [it.start, it.end]);
                step =
                    edges.fold(step, |step, edge| gcd(step, edge - calendar.start().time_of_day()));
            }
        };
        add(calendar.week(), false);
        let mut texts: Vec<_> =
            self.shifts.iter().map(|it| (&it.hours, it.from.is_some())).collect();
        texts.sort_unstable();
        texts.dedup();
        for (text, is_dated) in texts.into_iter().take(2 * MAX_DISTINCT_HOURS) {
            week_of(text).into_iter().flatten().for_each(|week| add(&week, is_dated));
        }
        let changes = calendar.clock_changes(0).take(CHANGES_LOOKED_AT);
        let step = changes.fold(step, |step, (_, by)| gcd(step, by));
        let fits =
            |&scale: &Scale| Tick::of(&self.unit, scale).is_none_or(|it| step % it.micros() == 0);
        (0..).map_while(Scale::new).find(fits).unwrap_or(Scale::FINEST)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
