//! Decides what a chart draws, so that its size is bounded whatever the schedule's.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::band::Band;
use crate::formats::extent::{has_needs, has_work_without_machine};
use crate::formats::write::plan::Stretches;
use crate::formats::write::wording::NO_MACHINE;
use crate::formats::write::{Duty, Load, Plan, Task};
use crate::shop::{Availability, Instance, MachineId, Period, ResourceId, Time};

/// Up to here every operation has its own bar: about 2 MB, which a browser still zooms smoothly.
const MAX_BARS: usize = 10_000;

/// With more steps at once that take no machine, they are pooled in one row.
const MAX_LANES: usize = 40;

/// The spells of closed hours in all rows, and in one. A row with more than its share shows the longest, and
/// one with many times its share shows none, since they would blur.
const MAX_CLOSED: usize = 12_000;
const MAX_CLOSED_IN_A_ROW: usize = 400;
const CLOSED_LOOKED_AT: usize = 8;

/// Whose work a row shows. A range has more than one member only in a pooled chart.
#[derive(Clone)]
pub enum Subject {
    Machines(Range<usize>),
    /// Work that takes no machine may overlap, so it is spread over as many lanes as that needs.
    NoMachine {
        lane: usize,
    },
    Resources(Range<usize>),
}

pub struct Row<'a> {
    pub subject: Subject,
    /// How much work it can have at once.
    pub capacity: u64,
    pub bars: Vec<Bar<'a>>,
    pub blocks: Vec<Block>,
    /// For a crew, in place of bars: how much of it is taken when.
    pub levels: Vec<(Range<Time>, u64)>,
    /// When it has less than its capacity.
    pub closed: Vec<Period>,
    pub load: Option<f64>,
}

/// An operation as one row has it.
pub struct Bar<'a> {
    pub task: Task<'a>,
    pub setup: Vec<Range<Time>>,
    pub work: Vec<Range<Time>>,
}

/// The operations in one stretch of a row that are too short to draw.
#[derive(Clone, Copy)]
pub struct Block {
    pub start: Time,
    pub end: Time,
    pub operations: usize,
    /// The time that they take within the stretch.
    pub busy: f64,
}

impl Row<'_> {
    pub fn name(&self, instance: &Instance) -> String {
        let name = |at: usize| match self.subject {
            Subject::Resources(_) => &instance.resources()[at].name,
            _ => &instance.machines()[at],
        };
        match &self.subject {
            Subject::NoMachine { lane } => if *lane == 0 { NO_MACHINE } else { "" }.to_owned(),
            Subject::Machines(it) | Subject::Resources(it) => match it.len() {
                1 => name(it.start).clone(),
                _ => format!("{} to {}", name(it.start), name(it.end - 1)),
            },
        }
    }

    pub fn is_of_resources(&self) -> bool {
        matches!(self.subject, Subject::Resources(_))
    }

    pub fn downtime<'i>(&self, instance: &'i Instance) -> &'i [Range<Time>] {
        match &self.subject {
            Subject::Machines(it) | Subject::Resources(it) if it.len() > 1 => &[],
            Subject::Machines(it) => instance.downtime(MachineId::new(it.start)),
            Subject::NoMachine { .. } => instance.downtime(MachineId::NONE),
            Subject::Resources(it) => instance.resource_downtime(ResourceId::new(it.start)),
        }
    }

    fn hours<'i>(&self, instance: &'i Instance) -> Option<&'i Availability> {
        Some(match &self.subject {
            Subject::Machines(it) | Subject::Resources(it) if it.len() > 1 => return None,
            Subject::Machines(it) => instance.availability(MachineId::new(it.start)),
            // Such work goes by the hours of its people, if it has any.
            Subject::NoMachine { .. } if has_needs(instance) => return None,
            Subject::NoMachine { .. } => instance.availability(MachineId::NONE),
            Subject::Resources(it) => instance.resource_availability(ResourceId::new(it.start)),
        })
    }
}

/// Whether short operations are pooled, and nothing is drawn for each job.
pub fn is_pooled(instance: &Instance) -> bool {
    instance.operations().len() > MAX_BARS
}

pub fn rows<'a>(plan: &Plan<'a>) -> Vec<Row<'a>> {
    let mut rows = machines(plan);
    rows.extend(lanes(plan));
    rows.extend(resources(plan));
    let most = (MAX_CLOSED / rows.len().max(1)).min(MAX_CLOSED_IN_A_ROW);
    for row in &mut rows {
        let hours = row.hours(plan.instance).filter(|hours| !hours.is_constant());
        row.closed = hours.map_or(Vec::new(), |hours| closed(hours, plan.makespan, most));
    }
    rows
}

fn machines<'a>(plan: &Plan<'a>) -> Vec<Row<'a>> {
    let (count, is_pooled) = (plan.instance.machines().len(), is_pooled(plan.instance));
    let mut band = Band::new(count, Subject::Machines, is_pooled, plan.makespan);
    for task in plan.tasks() {
        if let Some(machine) = task.machine.real() {
            add(&mut band, machine.index(), plan, task);
        }
    }
    with_loads(band.finish(), &plan.loads())
}

fn add<'a>(band: &mut Band<'a>, member: usize, plan: &Plan<'a>, task: Task<'a>) {
    if band.has_room_for(task.end - task.start) {
        let Stretches { setup, work } = plan.stretches(&task);
        band.add(member, Bar { task, setup, work });
    } else if plan.instance.has_pauses() {
        band.pool(member, &plan.stretches(&task).work, 1);
    } else {
        band.pool(member, std::slice::from_ref(&(task.start..task.end)), 1);
    }
}

fn lanes<'a>(plan: &Plan<'a>) -> Vec<Row<'a>> {
    if !has_work_without_machine(plan.instance) {
        return Vec::new();
    }
    let tasks = plan.tasks().filter(|task| task.machine.real().is_none());
    let mut placed: Vec<_> = tasks.map(|task| (task.start, task.end, task.id, 0)).collect();
    placed.sort_unstable();
    let (mut busy, mut free, mut count) = (BinaryHeap::new(), BinaryHeap::new(), 0);
    for (start, end, _, lane) in &mut placed {
        while let Some(&Reverse((_, done))) =
            busy.peek().filter(|it: &&Reverse<(Time, usize)>| it.0.0 <= *start)
        {
            busy.pop();
            free.push(Reverse(done));
        }
        *lane = free.pop().map_or(count, |Reverse(lane)| lane);
        count = count.max(*lane + 1);
        busy.push(Reverse((*end, *lane)));
    }
    let subject = |lanes: Range<usize>| Subject::NoMachine { lane: lanes.start };
    if count <= MAX_LANES && !is_pooled(plan.instance) {
        let mut band = Band::new(count, subject, false, plan.makespan);
        placed.into_iter().for_each(|(.., id, lane)| add(&mut band, lane, plan, plan.task_of(id)));
        return band.finish();
    }
    let mut band = Band::new(count.min(1), subject, true, plan.makespan);
    placed
        .into_iter()
        .for_each(|(.., id, _)| band.pool(0, &plan.stretches(&plan.task_of(id)).work, 1));
    band.finish().into_iter().map(|row| Row { capacity: count as u64, ..row }).collect()
}

fn resources<'a>(plan: &Plan<'a>) -> Vec<Row<'a>> {
    let (instance, duties) = (plan.instance, plan.duties());
    let capacity = |at: usize| instance.resource_availability(ResourceId::new(at)).most();
    let bookings = |duty: &Duty| {
        let (resource, all) = (duty.resource, plan.timetable.course(duty.operation).bookings);
        all.into_iter().filter(move |booking| booking.resource == resource)
    };
    let is_pooled = is_pooled(instance) || duties.iter().flat_map(bookings).nth(MAX_BARS).is_some();
    let count = instance.resources().len();
    let mut band = Band::new(count, Subject::Resources, is_pooled, plan.makespan);
    let mut edges = vec![Vec::new(); count];
    for duty in &duties {
        let at = duty.resource.index();
        if capacity(at) == 1 && band.has_room_for(duty.effort as Time) {
            band.add(at, bar_of(plan, duty, bookings(duty).map(|it| it.span)));
        } else if is_pooled {
            let own: Vec<_> = bookings(duty).collect();
            for alike in own.chunk_by(|a, b| a.count == b.count) {
                let spans: Vec<_> = alike.iter().map(|it| it.span.clone()).collect();
                band.pool(at, &spans, alike[0].count);
            }
        } else {
            edges[at].extend(bookings(duty).flat_map(|it| {
                [(it.span.start, i64::from(it.count)), (it.span.end, -i64::from(it.count))]
            }));
        }
    }
    let mut rows = with_loads(band.finish(), &plan.resource_loads(&duties));
    for row in &mut rows {
        let Subject::Resources(members) = row.subject.clone() else { continue };
        row.levels = levels(std::mem::take(&mut edges[members.start]));
        row.capacity = members.map(|at| u64::from(capacity(at))).sum();
    }
    rows
}

/// A bar of the spans for which a resource is taken, parted where the work starts.
fn bar_of<'a>(plan: &Plan<'a>, duty: &Duty, spans: impl Iterator<Item = Range<Time>>) -> Bar<'a> {
    let task = plan.task_of(duty.operation);
    let parts =
        spans.map(|it| (it.start..it.end.min(task.start), it.start.max(task.start)..it.end));
    let (mut setup, mut work): (Vec<_>, Vec<_>) = parts.unzip();
    for spans in [&mut setup, &mut work] {
        spans.retain(|span| !span.is_empty());
        spans.sort_unstable_by_key(|span| span.start);
    }
    Bar { task, setup, work }
}

/// How much is taken between the times at which that changes by so much.
fn levels(mut edges: Vec<(Time, i64)>) -> Vec<(Range<Time>, u64)> {
    edges.sort_unstable();
    let (mut levels, mut taken) = (Vec::<(Range<Time>, u64)>::new(), 0_u64);
    for &[(since, by), (until, _)] in edges.array_windows() {
        taken = taken.saturating_add_signed(by);
        if taken > 0 && since < until {
            let same = levels.pop_if(|last| last.0.end == since && last.1 == taken);
            levels.push((same.map_or(since, |last| last.0.start)..until, taken));
        }
    }
    levels
}

fn with_loads<'a>(mut rows: Vec<Row<'a>>, loads: &[Load]) -> Vec<Row<'a>> {
    for row in &mut rows {
        if let Subject::Machines(members) | Subject::Resources(members) = &row.subject {
            let shares = loads[members.clone()].iter().map(|load| load.share);
            row.load = Some(shares.sum::<f64>() / members.len() as f64);
        }
    }
    rows
}

fn closed(hours: &Availability, makespan: Time, most: usize) -> Vec<Period> {
    let closed = hours.periods(0..makespan).filter(|period| period.capacity < hours.most());
    let mut closed: Vec<Period> = closed.take(CLOSED_LOOKED_AT * most + 1).collect();
    if closed.len() > CLOSED_LOOKED_AT * most {
        return Vec::new();
    }
    let mut lengths: Vec<Time> = closed.iter().map(|it| it.end - it.start).collect();
    lengths.sort_unstable_by_key(|&length| Reverse(length));
    let too_short = lengths.get(most).copied().unwrap_or(0);
    closed.retain(|period| period.end - period.start > too_short);
    closed.shrink_to_fit();
    closed
}
