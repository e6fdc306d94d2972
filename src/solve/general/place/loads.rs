//! How much of each resource is taken over time.

use std::ops::Range;

use super::{Blocker, Engine, Placement, Run, Take};
use crate::shop::{During, OperationId, Time};

/// The times at which a resource's load changes, in order, each with the load from then on. It is 0
/// before the first and after the last.
pub type Load = Vec<(Time, u64)>;

impl Engine<'_> {
    /// If the run that was timed last would overbook a resource: a time before which no later run
    /// can begin for that reason.
    pub(super) fn overbooked_until(&self, take: Take, run: Run) -> Option<Time> {
        let load = &self.state.loads[take.resource.index()];
        if load.last().is_none_or(|&(until, _)| until <= run.begin) {
            return None;
        }
        let hours = self.instance.resource_availability(take.resource);
        if !hours.has_levels() && (take.for_setup == take.for_work || take.for_work == 0) {
            let span = run.begin..if take.for_work == 0 { run.setup_end } else { run.end };
            let until = last_excess(load, span, u64::from(hours.most()) - take.for_setup)?;
            if take.is_tool || run.end - run.begin == self.timing.setup + self.timing.duration {
                return Some(until);
            }
        }
        self.timing.bookings(take, run).rev().find_map(|(span, count)| {
            // Within a stretch the resource is in, so it has its one capacity unless it has several.
            if !hours.has_levels() {
                return last_excess(load, span, u64::from(hours.most()) - count);
            }
            let (mut end, mut found) = (span.end, None);
            while end > span.start && found.is_none() {
                let period = hours.at(end - 1);
                let (start, room) =
                    (period.start.max(span.start), u64::from(period.capacity) - count);
                found = last_excess(load, start..end, room).map(|until| until.min(period.end));
                end = start;
            }
            found
        })
    }

    /// Adds the run that was timed last to the loads of its resources, or takes it off them.
    pub(super) fn change_loads(&mut self, run: Run, sign: i64) {
        for &take in &self.timing.takes {
            let load = &mut self.state.loads[take.resource.index()];
            for (span, count) in self.timing.bookings(take, run) {
                add(load, span, sign * count as i64);
            }
        }
    }

    /// The first run from `start` on for which all resources have room, where nothing pauses or is
    /// down and there is no set-up. Each resource in turn passes on to its next gap, until all agree.
    pub(super) fn first_room(&mut self, mut start: Time, limit: Time) -> Option<Run> {
        let (takes, duration, mut blocker) =
            (&self.timing.takes, self.timing.duration, Blocker::Job);
        let (mut agreed, mut turn) = (0, 0);
        while agreed < takes.len() && start + duration <= limit {
            let Take { resource, for_work, .. } = takes[turn];
            let (load, capacity) = (
                &self.state.loads[resource.index()],
                self.instance.resource_availability(resource).most(),
            );
            let (room, from) = (u64::from(capacity).checked_sub(for_work)?, start);
            let is_over = load.last().is_none_or(|last| last.0 <= start);
            let mut at = if is_over {
                load.len()
            } else {
                load.partition_point(|it| it.0 <= start).saturating_sub(1)
            };
            while at + 1 < load.len() && load[at].0 < start + duration {
                start = std::hint::select_unpredictable(load[at].1 > room, load[at + 1].0, start);
                at += 1;
            }
            if start > from {
                (agreed, blocker) = (0, Blocker::Resource(resource));
            }
            (agreed, turn) = (agreed + 1, if turn + 1 == takes.len() { 0 } else { turn + 1 });
            self.work += 40;
        }
        (start + duration <= limit).then_some(Run { blocker, ..Run::plain(start, duration) })
    }

    /// The first time from `begin` on at which a resource may have room for the run being timed, or
    /// one after `limit`. It passes over the gaps that are too short.
    pub(super) fn next_room(&self, take: Take, mut begin: Time, limit: Time) -> Time {
        let (load, timing) = (&self.state.loads[take.resource.index()], &self.timing);
        let (count, length, team) = match take.for_work {
            0 => (take.for_setup, timing.setup, &timing.setup_team),
            count => (count, timing.setup + timing.duration, &timing.work_team),
        };
        let everyone = if timing.setup > 0 { &timing.setup_team } else { &timing.work_team };
        let room = u64::from(self.instance.resource_availability(take.resource).most()) - count;
        let mut is_full = false;
        for &(time, taken) in &load[load.partition_point(|it| it.0 <= begin)..] {
            begin = if is_full { time } else { begin };
            // People may do other work while the run pauses.
            let is_enough = || {
                team.may_work(begin..time, length) || !(take.is_tool || everyone.at(time).is_ok())
            };
            if (!is_full && taken > room && is_enough())
                || (taken <= room && time - begin >= length)
                || begin + length > limit
            {
                break;
            }
            is_full = taken > room;
        }
        begin
    }

    /// Gives up the gaps that lie further back than the engine's reach from a placed operation.
    pub(super) fn advance_load_frontiers(&mut self, op: OperationId) {
        let Placement { mode, run, .. } = *self.placement(op);
        let needs = self.instance.needs(op, mode.alternative as usize);
        for (need, &resource) in needs.iter().zip(&self.state.crews[self.workload.crew_range(op)]) {
            let Some(resource) = resource.filter(|_| run.end > run.start) else { continue };
            let (at, load) = (resource.index(), &self.state.loads[resource.index()]);
            let frontier = &mut self.state.load_frontiers[at];
            frontier.end = frontier.end.max(if need.during == During::Whole {
                run.end
            } else {
                run.setup_end
            });
            // A booking makes two changes, and a crew has as many bookings at once as people.
            let most = self.instance.resource_availability(resource).most().min(MAX_WIDTH);
            let reach = 2 * (self.effort.reach + 1) * most as usize;
            if load.len() > reach
                && let Some(first) = load.partition_point(|it| it.0 <= run.begin).checked_sub(reach)
            {
                frontier.floor = frontier.floor.max(load[first].0);
            }
        }
    }
}

/// A capacity above this is more likely a measure, such as power, than so many people.
const MAX_WIDTH: u32 = 32;

/// The end of the last step within a span whose load is above `room`, and of any that follow it
/// without a gap.
#[inline]
fn last_excess(load: &Load, span: Range<Time>, room: u64) -> Option<Time> {
    let mut at = load.partition_point(|&(time, _)| time < span.end);
    loop {
        let (time, taken) = load[at.checked_sub(1)?];
        if taken > room {
            return load[at..].iter().find(|&&(_, taken)| taken <= room).map(|&(time, _)| time);
        } else if time <= span.start {
            return None;
        }
        at -= 1;
    }
}

pub(super) fn add(load: &mut Load, span: Range<Time>, count: i64) {
    if span.is_empty() {
        return;
    }
    let first = load.partition_point(|&(time, _)| time < span.start);
    let before = first.checked_sub(1).map_or(0, |last| load[last].1);
    let has_start = load.get(first).is_some_and(|it| it.0 == span.start);
    let (mut last, mut taken) = (first, before);
    while let Some(step) = load.get_mut(last).filter(|step| step.0 < span.end) {
        (taken, last) = (step.1, last + 1);
        step.1 = taken.wrapping_add_signed(count);
    }
    match load.get(last).filter(|step| step.0 == span.end) {
        None => load.insert(last, (span.end, taken)),
        Some(step) if step.1 == taken.wrapping_add_signed(count) => _ = load.remove(last),
        Some(_) => {}
    }
    if !has_start {
        load.insert(first, (span.start, before.wrapping_add_signed(count)));
    } else if load[first].1 == before {
        load.remove(first);
    }
}
