//! How an operation runs, once its start, its machine and its resources are known.

use std::ops::Range;

use super::availability::Team;
use super::progress::Progress;
use super::{During, Instance, MachineId, Need, OperationId, ResourceId, Time};

/// When an operation is set up and worked on, and what it takes meanwhile. The gaps between its
/// stretches are its pauses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Course {
    /// The stretches of its set-up, in order.
    pub setup: Vec<Range<Time>>,
    /// The stretches of its work, in order. What a pinned operation with a reported end or
    /// remaining work has done by `now` counts as one.
    pub work: Vec<Range<Time>>,
    /// What it takes of each resource from `now` on.
    pub bookings: Vec<Booking>,
}

/// So much of a resource for a stretch of time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Booking {
    /// The resource.
    pub resource: ResourceId,
    /// How much of its capacity is taken.
    pub count: u32,
    /// When.
    pub span: Range<Time>,
}

/// An operation with all that a schedule decides about it.
pub(super) struct Decided<'a> {
    pub instance: &'a Instance,
    pub op: OperationId,
    pub machine: MachineId,
    pub duration: Time,
    pub start: Time,
    /// The length of its set-up.
    pub setup: Time,
    /// The needs that are used, and who meets each.
    pub takes: Vec<(ResourceId, Need)>,
}

impl<'a> Decided<'a> {
    /// A pinned operation, which leaves nothing to decide.
    pub fn pinned(instance: &'a Instance, op: OperationId, start: Time) -> Self {
        let super::Operation { machine, duration, .. } = instance.operations[op.index()];
        let mut pinned = Self { instance, op, machine, duration, start, setup: 0, takes: vec![] };
        let used = instance.needs(op, 0).iter().filter(|&&need| pinned.uses(need));
        pinned.takes = used.map(|&need| (instance.able(need)[0], need)).collect();
        pinned
    }

    /// Whether someone has to meet this need.
    pub fn uses(&self, need: Need) -> bool {
        let has_work = match self.instance.progress.get(self.op.index()) {
            Progress::Ended(_) => false,
            Progress::Remaining(_) => true,
            Progress::Unreported | Progress::SetupLeft(_) => self.duration > 0,
        };
        has_work && (need.during == During::Whole || self.setup > 0)
    }

    pub fn setup_team(&self) -> Team<'a> {
        Team::new(self.instance, self.machine, self.takes.iter().map(|it| (it.0, it.1.count)))
    }

    pub fn work_team(&self) -> Team<'a> {
        let takes = self.takes.iter().filter(|(_, need)| need.during == During::Whole);
        Team::new(self.instance, self.machine, takes.map(|it| (it.0, it.1.count)))
    }

    /// The stretches of its work, or `None` if the hours run out first.
    pub fn work(&self) -> Option<Vec<Range<Time>>> {
        let (now, start) = (self.instance.now, self.start);
        let done = |until| (start < until).then_some(start..until).into_iter();
        match self.instance.progress.get(self.op.index()) {
            Progress::Ended(end) => Some(done(end).collect()),
            Progress::Remaining(left) => {
                Some(done(now).chain(self.work_team().stretches(now, left)?).collect())
            }
            Progress::Unreported | Progress::SetupLeft(_) => {
                self.work_team().stretches(start, self.duration)
            }
        }
    }

    /// When its work is done, or `None` if the hours run out first.
    pub fn end(&self) -> Option<Time> {
        Some(self.work()?.last().map_or(self.start, |stretch| stretch.end))
    }

    /// The stretches of the latest set-up that is done by its start, or `None` if that would have
    /// to begin before `now`.
    pub fn setup(&self) -> Option<Vec<Range<Time>>> {
        if self.setup == 0 {
            return Some(Vec::new());
        }
        let team = self.setup_team();
        team.stretches(team.last_beginning(self.start, self.setup, self.instance.now)?, self.setup)
    }

    /// With no stretches for a set-up or for work that does not fit the hours.
    pub fn course(&self) -> Course {
        let (setup, work) = (self.setup().unwrap_or_default(), self.work().unwrap_or_default());
        let (now, mut bookings) = (self.instance.now, Vec::new());
        for &(resource, Need { count, during, .. }) in &self.takes {
            let work = if during == During::Whole { &work[..] } else { &[] };
            let mut spans: Vec<Range<Time>> = setup.iter().chain(work).cloned().collect();
            let is_tool = self.instance.resource(resource).tool;
            spans.dedup_by(|later, earlier| {
                let is_held = is_tool || later.start == earlier.end;
                if is_held {
                    earlier.end = later.end;
                }
                is_held
            });
            // A pin may have started in a pause, and has had its tools since.
            if let Some(first) = spans.first_mut().filter(|_| is_tool) {
                first.start = first.start.min(self.start);
            }
            let spans = spans.into_iter().filter(|span| span.end > now);
            let spans = spans.map(|span| span.start.max(now)..span.end);
            bookings.extend(spans.map(|span| Booking { resource, count, span }));
        }
        Course { setup, work, bookings }
    }
}

/// A moment at which a resource's bookings take more than it has.
pub(super) struct Overbooking {
    pub resource: ResourceId,
    pub time: Time,
    pub wanted: u64,
    pub capacity: u32,
    /// The operations that take it then, the last to begin first.
    pub operations: Vec<OperationId>,
}

/// The first overbooking of each resource.
pub(super) fn overbookings(
    instance: &Instance,
    mut bookings: Vec<(Booking, OperationId)>,
) -> Vec<Overbooking> {
    bookings.sort_unstable_by_key(|(booking, _)| (booking.resource, booking.span.start));
    let first = |bookings: &[(Booking, OperationId)]| {
        let resource = bookings[0].0.resource;
        let (spec, hours) = (instance.resource(resource), instance.resource_availability(resource));
        let edges = bookings.iter().flat_map(|(Booking { count, span, .. }, _)| {
            [(span.start, i64::from(*count)), (span.end, -i64::from(*count))]
        });
        let mut edges: Vec<(Time, i64)> = edges.collect();
        edges.sort_unstable();
        let mut wanted = 0;
        let (time, capacity) = edges.array_windows().find_map(|&[(since, by), (until, _)]| {
            wanted += by;
            let is_short = |&(_, capacity): &(Time, u32)| wanted > i64::from(capacity);
            // A tool that is away is still held by the work that pauses for it. And centuries of
            // hours may lie between two bookings.
            if spec.tool || wanted == 0 {
                return Some((since, spec.capacity)).filter(|it| since < until && is_short(it));
            }
            hours.periods(since..until).map(|it| (it.start, it.capacity)).find(is_short)
        })?;
        let then = bookings.iter().rev().filter(|(booking, _)| booking.span.contains(&time));
        let mut operations: Vec<OperationId> = then.map(|&(_, op)| op).collect();
        operations.dedup();
        Some(Overbooking { resource, time, wanted: wanted as u64, capacity, operations })
    };
    bookings.chunk_by(|a, b| a.0.resource == b.0.resource).filter_map(first).collect()
}
