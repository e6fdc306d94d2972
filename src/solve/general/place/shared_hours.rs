//! Tables of the hours that a machine and its people share, for the first half year of a plan.
//!
//! Few combinations of hours occur, and each is asked for millions of times.

use std::ops::Range;
use std::sync::OnceLock;

use super::Team;
use crate::shop::{Availabilities, Class, Time};

/// A table is cut into this many buckets of a 128th of a week or two, so that most hold no edge.
const BUCKETS: usize = 2048;
const BUCKETS_PER_WEEK: Time = 128;

/// The most tables, at about 10 kB each, and the slots in which one is sought. Teams that get none
/// look up each member's hours.
const MAX_TABLES: usize = 4096;
const PROBES: usize = 4;

pub struct SharedHours {
    now: Time,
    slots: Vec<OnceLock<Box<Table>>>,
}

pub struct Table {
    members: Vec<(Class, u32)>,
    /// The team is away from the first to the second, in from there to the third, and so on.
    edges: Vec<Time>,
    /// By edge, how long the team has been in until then.
    worked: Vec<Time>,
    bucket_bits: u32,
    /// By bucket, the last edge that is not after its beginning, or an earlier one.
    firsts: [u16; BUCKETS],
}

impl SharedHours {
    pub fn new(all: &Availabilities, now: Time) -> Self {
        let classes = if all.week().is_some() { all.class_count() } else { 0 };
        let count = classes.saturating_pow(3).saturating_mul(PROBES).next_power_of_two();
        let count = if classes == 0 { 0 } else { count.min(MAX_TABLES) };
        Self { now, slots: std::iter::repeat_with(OnceLock::new).take(count).collect() }
    }

    pub(super) fn of_class(&self, all: &Availabilities, class: Class) -> Option<&Table> {
        self.of_team(all, &[(class, 1)]).filter(|_| !all.class(class).is_constant())
    }

    #[inline]
    pub(super) fn of_team(&self, all: &Availabilities, members: &[(Class, u32)]) -> Option<&Table> {
        let week = all.week().filter(|_| !members.is_empty())?;
        // Fibonacci hashing.
        let mix = |hash: u32, &(class, count): &(Class, u32)| {
            (hash.rotate_left(5) ^ class ^ count << 16).wrapping_mul(0x9e37_79b9)
        };
        let hash = (members.iter().fold(0, mix) >> 16) as usize;
        let new = || Table::new(all, members, self.now, week);
        let mut tables = (0..PROBES)
            .map(|probe| &**self.slots[(hash + probe) & (self.slots.len() - 1)].get_or_init(new));
        tables.find(|table| table.members.iter().eq(members))
    }
}

impl Table {
    #[cold]
    fn new(all: &Availabilities, members: &[(Class, u32)], now: Time, week: Time) -> Box<Self> {
        let mut team = Team::new(all);
        let is_ever_in = members.iter().all(|&(class, count)| team.add(class, count.into()));
        let bucket_bits = (week / BUCKETS_PER_WEEK).max(1).ilog2() + 1;
        let (end, mut edges) = (now + ((BUCKETS as Time) << bucket_bits), vec![now]);
        for open in team.open_within(now..end).filter(|_| is_ever_in) {
            let is_joined = edges.len() > 1 && edges.pop_if(|last| *last == open.start).is_some();
            edges.extend((!is_joined).then_some(open.start).into_iter().chain([open.end]));
        }
        edges.push(end);
        let firsts = std::array::from_fn(|bucket| {
            let begun =
                edges.partition_point(|&edge| edge <= now + ((bucket as Time) << bucket_bits));
            u16::try_from(begun - 1).unwrap_or(u16::MAX)
        });
        let mut worked = vec![0];
        for at in 1..edges.len() {
            worked.push(worked[at - 1] + if at % 2 == 0 { edges[at] - edges[at - 1] } else { 0 });
        }
        Box::new(Self { members: members.to_vec(), edges, worked, bucket_bits, firsts })
    }

    /// The span around a time in which the team is in, or else is away. `None` outside the table.
    #[inline]
    pub(super) fn at(&self, time: Time) -> Option<Result<Range<Time>, Range<Time>>> {
        let at = self.find(time)?;
        let span = self.edges[at]..self.edges[at + 1];
        Some(if at % 2 == 1 { Ok(span) } else { Err(span) })
    }

    /// False only if the team is in for less than `length` of a span.
    #[inline]
    pub(super) fn may_work(&self, span: Range<Time>, length: Time) -> bool {
        let worked = |time| {
            self.find(time).map(|at| self.worked[at] + (at % 2) as Time * (time - self.edges[at]))
        };
        worked(span.end)
            .zip(worked(span.start))
            .is_none_or(|(until, since)| until - since >= length)
    }

    /// When work starts and ends. Past the table, nothing pauses.
    #[inline]
    pub(super) fn estimate(&self, from: Time, length: Time) -> (Time, Time) {
        let Some(mut at) = self.find(from) else { return (from, from + length) };
        let start = if at % 2 == 1 { from } else { self.edges[at + 1] };
        let due = self.worked[at] + (at % 2) as Time * (from - self.edges[at]) + length;
        while self.worked.get(at + 1).is_some_and(|&worked| worked < due) {
            at += 1;
        }
        (start, self.edges[at] + due - self.worked[at])
    }

    /// The last edge that is not after a time.
    #[inline]
    fn find(&self, time: Time) -> Option<usize> {
        let bucket = usize::try_from(time.wrapping_sub(self.edges[0]) >> self.bucket_bits).ok()?;
        let mut at = usize::from(*self.firsts.get(bucket)?);
        while self.edges[at + 1] <= time {
            at += 1;
        }
        Some(at)
    }
}
