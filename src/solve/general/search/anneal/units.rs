//! Resources as units, each of which is free from some time on.
//!
//! A unit stays with work that pauses, and none is used before its last booking. So this finds
//! fewer schedules than the engine does, but it takes no search.

use std::ops::Range;

use crate::shop::{Availability, Instance, ResourceId, Time};
use crate::solve::general::place::{Run, Take};

/// A larger capacity is more likely a measure, such as power, than so many people. Each of its units
/// then stands for a share of it, and what is needed is rounded up.
const MAX_UNITS: u32 = 64;

/// By resource: where its units stand in the state, with the one that is free first at the front.
pub struct Units {
    pools: Vec<Pool>,
    pub end: usize,
}

#[derive(Clone, Copy)]
struct Pool {
    first: u32,
    size: u32,
    capacity: u32,
}

/// The units that an operation takes of one resource.
#[derive(Clone, Copy)]
pub struct Booking {
    first: u32,
    size: u32,
    /// For its work, and for its set-up, which takes no fewer.
    counts: [u32; 2],
}

impl Units {
    /// The first unit stands at `start`.
    pub fn new(instance: &Instance, start: usize) -> Self {
        let mut end = start;
        let pools = instance.resource_ids().map(|resource| {
            let capacity = instance.resource_availability(resource).most().max(1);
            let (first, size) = (end as u32, capacity.min(MAX_UNITS));
            end += size as usize;
            Pool { first, size, capacity }
        });
        Self { pools: pools.collect(), end }
    }

    pub fn booking(&self, take: Take) -> Booking {
        let pool = self.pools[take.resource.index()];
        let counts = [take.for_work, take.for_setup].map(|count| pool.units(count));
        Booking { first: pool.first, size: pool.size, counts }
    }

    /// When this much of a resource is free.
    #[inline]
    pub fn free(&self, state: &[Time], resource: ResourceId, count: u32) -> Time {
        let pool = self.pools[resource.index()];
        state[(pool.first + pool.units(count.into()) - 1) as usize]
    }

    /// Keeps this much of a resource busy until a time, for work that has begun.
    pub fn hold(&self, state: &mut [Time], resource: ResourceId, count: u32, until: Time) {
        let pool = self.pools[resource.index()];
        let units = &mut state[pool.range()];
        units[..pool.units(count.into()) as usize].iter_mut().for_each(|it| *it = until.max(*it));
        units.sort_unstable();
    }

    /// If a run meets hours in which a crew is too small for it beside its other work: a later time
    /// at which to try.
    pub fn short_until(
        &self,
        state: &[Time],
        take: Take,
        hours: &Availability,
        run: Run,
    ) -> Option<Time> {
        let pool = self.pools[take.resource.index()];
        let (mut time, end) = (run.begin, if take.for_work > 0 { run.end } else { run.setup_end });
        let last_free = state[pool.range().end - 1];
        while time < end.min(last_free) {
            let (period, is_setup) = (hours.at(time), time < run.setup_end);
            let count = if is_setup { take.for_setup } else { take.for_work };
            if let Some(room) = u64::from(period.capacity).checked_sub(count) {
                let needed = pool.units(u64::from(pool.capacity) - room);
                let free = state[(pool.first + needed - 1) as usize];
                if free > time {
                    return Some(free.min(period.end));
                }
            }
            time = if is_setup && take.for_setup > take.for_work {
                period.end.min(run.setup_end)
            } else {
                period.end
            };
        }
        None
    }
}

impl Pool {
    #[inline]
    fn units(self, count: u64) -> u32 {
        let count = count.min(self.capacity.into());
        match self.size == self.capacity {
            true => count as u32,
            false => (count * u64::from(self.size)).div_ceil(self.capacity.into()) as u32,
        }
    }

    fn range(self) -> Range<usize> {
        self.first as usize..(self.first + self.size) as usize
    }
}

impl Booking {
    /// When its units are free.
    #[inline]
    pub fn free(self, state: &[Time], has_setup: bool) -> Time {
        let count = self.counts[usize::from(has_setup)];
        if count == 0 { 0 } else { state[(self.first + count - 1) as usize] }
    }

    /// Takes the units that came free last before the run, which leaves the others for earlier work.
    #[inline]
    pub fn book(self, state: &mut [Time], has_setup: bool, run: &Run) {
        let ([for_work, for_setup], first) = (self.counts, self.first as usize);
        if self.size == 1 {
            let unit = &mut state[first];
            *unit = if for_work > 0 {
                run.end
            } else if has_setup {
                run.setup_end
            } else {
                *unit
            };
            return;
        }
        let units = &mut state[first..first + self.size as usize];
        if has_setup && for_setup > for_work {
            replace(units, (for_setup - for_work) as usize, run.begin..run.setup_end);
        }
        replace(units, for_work as usize, run.begin..run.end);
    }
}

/// Makes the last `count` units that are free at the start of a span free at its end, in order.
#[inline]
fn replace(units: &mut [Time], count: usize, span: Range<Time>) {
    let free = units.iter().filter(|&&it| it <= span.start).count();
    for at in free - count..units.len() {
        let later = units.get(at + count).copied().unwrap_or(Time::MAX);
        units[at] = later.min(span.end).max(units[at]);
    }
}
