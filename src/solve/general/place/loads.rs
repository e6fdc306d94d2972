//! How much of each resource is taken over time.

use std::ops::Range;

use super::{Engine, Run, Take};
use crate::shop::Time;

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
        self.timing.bookings(take, run).rev().find_map(|(span, count)| {
            // Within a stretch the resource is in, so it has its one capacity unless it has several.
            if !hours.has_levels() {
                return last_excess(load, span, u64::from(hours.most()) - count);
            }
            let excesses = hours.periods(span).filter_map(|period| {
                let room = u64::from(period.capacity) - count;
                Some(last_excess(load, period.start..period.end, room)?.min(period.end))
            });
            excesses.last()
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

    /// Gives up the gaps that lie further back than the engine's reach from a run.
    pub(super) fn advance_load_frontiers(&mut self, run: Run) {
        for take in &self.timing.takes {
            let (at, load) = (take.resource.index(), &self.state.loads[take.resource.index()]);
            let frontier = &mut self.state.load_frontiers[at];
            frontier.end =
                frontier.end.max(if take.for_work > 0 { run.end } else { run.setup_end });
            // A booking makes two changes, and a crew has as many bookings at once as people.
            let most = self.instance.resource_availability(take.resource).most().min(MAX_WIDTH);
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
    let before = |load: &Load, at: usize| at.checked_sub(1).map_or(0, |last| load[last].1);
    let [first, last] = [span.start, span.end].map(|time| {
        let at = load.partition_point(|&(other, _)| other < time);
        if load.get(at).is_none_or(|&(other, _)| other != time) {
            load.insert(at, (time, before(load, at)));
        }
        at
    });
    load[first..last].iter_mut().for_each(|(_, taken)| *taken = taken.wrapping_add_signed(count));
    for at in [last, first] {
        if load[at].1 == before(load, at) {
            load.remove(at);
        }
    }
}
