//! Who is in when, spelt out hour by hour from a spec whose unit is the hour.

use jiff::civil::{Date, DateTime, date};

use super::super::exhaustive::members;
use crate::shop::{CalendarSpec, Clock, InstanceSpec, ShiftSpec, Time, Work};

pub const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// Zones that have given up daylight saving, so that all weeks after their last change are alike.
/// Each has the first local time that can only be read with the new offset, and the hours by which
/// the clocks went forward, as Python's zoneinfo gives them.
pub const LAST_CHANGES: [(&str, DateTime, Time); 4] = [
    ("Europe/Istanbul", date(2016, 3, 27).at(4, 0, 0, 0), 1),
    ("Asia/Amman", date(2022, 2, 25).at(1, 0, 0, 0), 1),
    ("America/Mexico_City", date(2022, 10, 30).at(2, 0, 0, 0), -1),
    ("America/Sao_Paulo", date(2019, 2, 17).at(0, 0, 0, 0), -1),
];

/// From the hour `settled` on, every capacity repeats after `period` hours.
#[derive(Clone, Copy)]
pub struct Cycle {
    pub settled: Time,
    pub period: Time,
}

impl Cycle {
    /// The number of whole periods to take off an hour, and the listed hour that is like it.
    fn fold(self, hour: Time) -> (usize, usize) {
        let periods = (hour - self.settled).max(0) / self.period;
        (periods as usize, (hour - periods * self.period) as usize)
    }
}

/// A capacity for every hour from 0.
pub struct Capacities {
    cycle: Cycle,
    listed: Vec<u32>,
}

impl Capacities {
    pub fn at(&self, hour: Time) -> u32 {
        self.listed[self.cycle.fold(hour).1]
    }
}

/// The hours in which all of a team are in, numbered from 0.
pub struct OpenHours {
    cycle: Cycle,
    listed: Vec<Time>,
    /// For each listed hour and the one after, how many open hours come before it.
    before: Vec<usize>,
    /// The open hours of one period.
    repeating: usize,
}

impl OpenHours {
    /// Each member comes with the capacity that is wanted of it. There is at least one.
    pub fn new(members: &[(&Capacities, u32)]) -> Self {
        let cycle = members[0].0.cycle;
        let mut is_open = vec![true; members[0].0.listed.len()];
        for &(member, count) in members {
            is_open.iter_mut().zip(&member.listed).for_each(|(open, has)| *open &= *has >= count);
        }
        let (mut listed, mut before) = (Vec::new(), vec![0]);
        for (hour, is_open) in (0..).zip(is_open) {
            if is_open {
                listed.push(hour);
            }
            before.push(listed.len());
        }
        let repeating = listed.len() - before[cycle.settled as usize];
        Self { cycle, listed, before, repeating }
    }

    /// The number of the first open hour from this one on.
    pub fn number(&self, hour: Time) -> usize {
        let (periods, like) = self.cycle.fold(hour);
        self.before[like] + periods * self.repeating
    }

    /// `None` if the hours run out first.
    pub fn hour(&self, number: usize) -> Option<Time> {
        let Some(past) = number.checked_sub(self.listed.len()) else {
            return Some(self.listed[number]);
        };
        let periods = past.checked_div(self.repeating)? + 1;
        Some(self.listed[number - periods * self.repeating] + periods as Time * self.cycle.period)
    }

    pub fn contains(&self, hour: Time) -> bool {
        self.number(hour + 1) > self.number(hour)
    }
}

/// Reads a spec's calendar, its shifts and the downtime that pauses work.
pub struct Roster<'a> {
    spec: &'a InstanceSpec,
    wall: Option<WallClock<'a>>,
    pub cycle: Cycle,
}

impl<'a> Roster<'a> {
    pub fn new(spec: &'a InstanceSpec) -> Self {
        let wall = spec.calendar.as_ref().filter(|it| is_on_the_wall(spec, it)).map(WallClock::new);
        let mut settled = spec.downtime.iter().map(|entry| entry.end).fold(0, Time::max);
        if let Some(wall) = &wall {
            let closed = wall.calendar.closed.iter().map(|days| &days[days.len() - 10..]);
            let dated = spec.shifts.iter().filter_map(|entry| entry.until.as_deref());
            let changed = wall.change.map(|(local, _)| local / 24);
            // A day's shifts are over within two days.
            let days = closed.chain(dated).map(|it| wall.day(it)).chain(changed);
            settled = days.map(|day| wall.hour(day + 3, 0)).fold(settled, Time::max);
        }
        let period = if wall.is_some() { 7 * 24 } else { 1 };
        Self { spec, wall, cycle: Cycle { settled, period } }
    }

    /// Of a machine or a resource, or with no name of the shop itself.
    pub fn capacities(&self, name: Option<&str>) -> Capacities {
        let resource = self.spec.resources.iter().find(|it| Some(&*it.name) == name);
        let own = resource.map_or(1, |resource| resource.capacity);
        let length = self.cycle.settled + self.cycle.period;
        let mut listed = vec![own; length as usize];
        if let Some(wall) = self.wall.as_ref().filter(|_| !resource.is_some_and(|it| it.tool)) {
            let default = ShiftSpec::new(wall.calendar.hours.as_str());
            let mut entries: Vec<&ShiftSpec> = self.spec.shifts.iter().collect();
            entries.retain(|entry| holds_for(self.spec, &entry.machine, &entry.resource, name));
            if entries.iter().all(|entry| entry.from.is_some()) {
                entries.push(&default);
            }
            listed.fill(0);
            for entry in entries {
                for hour in wall.hours_of(entry, length) {
                    let capacity = &mut listed[hour as usize];
                    *capacity = entry.capacity.unwrap_or(own).max(*capacity);
                }
            }
        }
        for entry in &self.spec.downtime {
            if entry.pause && holds_for(self.spec, &entry.machine, &entry.resource, name) {
                listed[entry.start as usize..entry.end as usize].fill(0);
            }
        }
        Capacities { cycle: self.cycle, listed }
    }
}

/// Whether an entry for this machine, group or resource holds for what has this name.
pub fn holds_for(
    spec: &InstanceSpec,
    machine: &Option<String>,
    resource: &Option<String>,
    name: Option<&str>,
) -> bool {
    let whom = machine.as_ref().or(resource.as_ref());
    whom.is_none_or(|whom| members(spec, whom).iter().any(|member| Some(&**member) == name))
}

fn is_on_the_wall(spec: &InstanceSpec, calendar: &CalendarSpec) -> bool {
    let has_unbroken = spec.jobs.iter().any(|job| match &job.work {
        Work::Operations(operations) => operations.iter().any(|it| it.conditions().unbroken),
        Work::Proportionate(_) => false,
    });
    has_unbroken
        || !spec.shifts.is_empty()
        || calendar.zone.is_some()
        || calendar.clock == Some(Clock::Wall)
}

/// Days are numbered from the calendar's first, and local hours from its midnight.
struct WallClock<'a> {
    calendar: &'a CalendarSpec,
    start: DateTime,
    /// The first local hour with the new offset, and by how much the clocks went forward.
    change: Option<(Time, Time)>,
}

impl<'a> WallClock<'a> {
    fn new(calendar: &'a CalendarSpec) -> Self {
        let start: DateTime = calendar.start.parse().unwrap();
        let midnight = start.date().at(0, 0, 0, 0);
        let change = calendar.zone.as_ref().map(|zone| {
            let &(_, local, by) = LAST_CHANGES.iter().find(|it| it.0 == zone).unwrap();
            (local.duration_since(midnight).as_hours(), by)
        });
        Self { calendar, start, change }
    }

    fn day(&self, text: &str) -> Time {
        text.parse::<Date>().unwrap().duration_since(self.start.date()).as_hours() / 24
    }

    /// The hours from the start until the wall shows this.
    fn hour(&self, day: Time, local: Time) -> Time {
        let skipped = |local| self.change.filter(|it| local >= it.0).map_or(0, |it| it.1);
        let [then, start] = [24 * day + local, self.start.hour().into()].map(|it| it - skipped(it));
        then - start
    }

    /// The hours under `length` that an entry's shifts cover.
    fn hours_of(&self, entry: &ShiftSpec, length: Time) -> Vec<Time> {
        let days = |first: &str, last: &str| self.day(first)..=self.day(last);
        let dated = entry.from.as_ref().zip(entry.until.as_ref()).map(|it| days(it.0, it.1));
        let closed = self.calendar.closed.iter().map(|it| days(&it[..10], &it[it.len() - 10..]));
        let closed: Vec<_> = closed.collect();
        let is_worked = |day: &Time| match &dated {
            Some(days) => days.contains(day),
            None => !closed.iter().any(|days| days.contains(day)),
        };
        let (shifts, mut hours) = (week(&entry.hours), Vec::new());
        for day in (-1..length / 24 + 3).filter(is_worked) {
            let weekday = (Time::from(self.start.weekday().to_monday_zero_offset()) + day + 7) % 7;
            for &(since, until) in &shifts[weekday as usize] {
                hours.extend(self.hour(day, since).max(0)..self.hour(day, until).min(length));
            }
        }
        hours
    }
}

/// Each weekday's shifts, in hours from its midnight.
fn week(text: &str) -> [Vec<(Time, Time)>; 7] {
    let mut week: [Vec<_>; 7] = Default::default();
    let text = if text.is_empty() { "00:00-24:00" } else { text };
    for clause in text.split("; ").filter(|&clause| clause != "never") {
        let (days, shifts) = clause.split_once(' ').unwrap_or(("Mon-Sun", clause));
        let [first, last] = [&days[..3], &days[days.len() - 3..]]
            .map(|day| WEEKDAYS.iter().position(|it| *it == day).unwrap());
        for shift in shifts.split(',') {
            let [since, until] = [&shift[..2], &shift[6..8]].map(|it| it.parse::<Time>().unwrap());
            let until = if until > since { until } else { until + 24 };
            let last = if last < first { last + 7 } else { last };
            (first..=last).for_each(|day| week[day % 7].push((since, until)));
        }
    }
    week
}
