//! A validated instance, stored flat so that a million jobs cost a handful of allocations.

use std::ops::Range;

use super::column::{Column, Lists};
use super::setups::Setups;
use super::{
    Attribute, Calendar, FamilyId, Group, Job, JobId, JobKind, MachineId, Moment, Objective,
    OperationId, Scale, Station, Terms, Tick, Time, Way,
};

/// A duration on one machine, never interrupted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// Where it runs. If it has a choice, this and `duration` are the first of
    /// [`Instance::choices`], and the schedule says which was taken.
    pub machine: MachineId,
    /// How long it takes. A zero duration occupies nothing but keeps its place in the order.
    pub duration: Time,
    /// It starts only when every operation of its job with a lower stage has ended. This is the
    /// position in a flow job, 0 in an open job, and the user's number in a staged job.
    pub stage: u32,
}

/// A machine that an operation can run on, and how long it takes there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The machine.
    pub machine: MachineId,
    /// The operation's duration on it.
    pub duration: Time,
}

/// Where an earlier plan had an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Previous {
    /// Its machine then, unless the shop no longer has that machine.
    pub machine: Option<MachineId>,
    /// Its start then.
    pub start: Time,
}

/// Where a job's name and operations end in the instance's flat storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct JobEntry {
    pub name_end: u32,
    pub operations_end: u32,
    pub kind: JobKind,
}

/// Machines and jobs. An `Instance` exists only once validated, by [`Instance::new`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    pub(super) name: String,
    pub(super) scale: Scale,
    pub(super) unit: String,
    pub(super) machines: Vec<String>,
    pub(super) jobs: Vec<JobEntry>,
    pub(super) job_names: String,
    pub(super) operations: Vec<Operation>,
    pub(super) objective: Objective,
    pub(super) now: Time,
    /// The machines and groups as listed, which a job of one duration visits.
    pub(super) listed: Vec<Station>,
    pub(super) groups: Vec<Group>,
    pub(super) families: Vec<String>,
    pub(super) setups: Setups,
    /// As given, and by machine in order with overlaps joined.
    pub(super) downtime_entries: Vec<(Option<Station>, Range<Time>)>,
    pub(super) downtime: Lists<Range<Time>>,
    /// By job.
    pub(super) terms: Column<Terms>,
    pub(super) links: Lists<JobId>,
    pub(super) job_families: Column<Option<FamilyId>>,
    /// By operation. One that names a single machine has no entry in `ways`.
    pub(super) ways: Lists<Way>,
    pub(super) operation_families: Column<Option<FamilyId>>,
    pub(super) waits: Column<Time>,
    pub(super) pins: Column<Option<Time>>,
    pub(super) previous: Column<Option<Previous>>,
    pub(super) warnings: Vec<String>,
    pub(super) attributes: Vec<Attribute>,
    pub(super) calendar: Option<Box<(Calendar, Tick)>>,
}

impl Instance {
    /// The instance's name. May be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decimal places that its times stand for.
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// The unit of its times, for display. May be empty.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// The machines' names, indexed by [`MachineId::index`]. A group stands here as its members.
    pub fn machines(&self) -> &[String] {
        &self.machines
    }

    /// One machine's name.
    ///
    /// # Panics
    /// If the id comes from a larger instance.
    pub fn machine_name(&self, id: MachineId) -> &str {
        &self.machines[id.index()]
    }

    /// The jobs, in the order given. There is at least one.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = Job<'_>> + DoubleEndedIterator + Clone {
        (0..self.jobs.len()).map(|index| self.job(JobId::new(index)))
    }

    /// One job. Its methods panic if the id comes from a larger instance.
    pub fn job(&self, id: JobId) -> Job<'_> {
        Job { instance: self, id }
    }

    /// Every operation, job by job, indexed by [`OperationId::index`].
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The job that an operation belongs to.
    pub fn job_of(&self, operation: OperationId) -> Job<'_> {
        let index =
            self.jobs.partition_point(|job| job.operations_end as usize <= operation.index());
        self.job(JobId::new(index))
    }

    /// The machine with this name.
    pub fn machine_id(&self, name: &str) -> Option<MachineId> {
        self.machines.iter().position(|machine| machine == name).map(MachineId::new)
    }

    /// What a schedule should minimise.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// No operation starts sooner, unless it is pinned.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The groups of machines, in the order given.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The machines that an operation can run on. There is at least one. A machine that several
    /// alternatives name comes once for each, always with the same duration.
    pub fn choices(&self, operation: OperationId) -> impl Iterator<Item = Choice> {
        self.ways(operation).flat_map(move |Way { station, duration }| {
            station.members(&self.groups).map(move |machine| Choice { machine, duration })
        })
    }

    /// How long an operation takes on a machine, if it can run there.
    pub fn duration_on(&self, operation: OperationId, machine: MachineId) -> Option<Time> {
        let way = self.ways(operation).find(|way| way.station.contains(machine, &self.groups));
        way.map(|way| way.duration)
    }

    /// Whether some operation can run on more than one machine.
    pub fn has_choices(&self) -> bool {
        (0..self.ways.len()).any(|op| {
            let first = self.operations[op].machine;
            self.choices(OperationId::new(op)).any(|choice| choice.machine != first)
        })
    }

    /// An operation's machines and groups as they were named, each with its duration.
    pub(crate) fn ways(&self, operation: OperationId) -> impl Iterator<Item = Way> + Clone {
        let Operation { machine, duration, .. } = self.operations[operation.index()];
        let ways = self.ways.get(operation.index());
        let only = ways.is_empty().then_some(Way { station: Station::Machine(machine), duration });
        only.into_iter().chain(ways.iter().copied())
    }

    /// How long an operation's job, but not its machine, stays busy after it.
    pub fn wait(&self, operation: OperationId) -> Time {
        self.waits.get(operation.index())
    }

    /// An operation's start, if it is pinned.
    pub fn pin(&self, operation: OperationId) -> Option<Time> {
        self.pins.get(operation.index())
    }

    /// Where an earlier plan had an operation.
    pub fn previous(&self, operation: OperationId) -> Option<Previous> {
        self.previous.get(operation.index())
    }

    /// Whether an earlier plan had any of the operations.
    pub fn has_previous(&self) -> bool {
        !self.previous.is_empty()
    }

    /// The families' names, indexed by [`FamilyId::index`].
    pub fn families(&self) -> &[String] {
        &self.families
    }

    /// An operation's family: its own, or else its job's.
    pub fn family(&self, operation: OperationId) -> Option<FamilyId> {
        self.operation_families.get(operation.index())
    }

    /// The set-up on a machine before an operation of the family `to`. `from` is the family of
    /// the machine's previous operation, and `None` before its first.
    pub fn setup(&self, machine: MachineId, from: Option<FamilyId>, to: Option<FamilyId>) -> Time {
        self.setups.between(machine, from, to)
    }

    /// The set-up entries, for a solver to build its tables from.
    pub(crate) fn setups(&self) -> &Setups {
        &self.setups
    }

    /// Whether any set-up times were given.
    pub fn has_setups(&self) -> bool {
        !self.setups().entries().is_empty()
    }

    /// When a machine neither works nor sets up, in order and with overlaps joined.
    pub fn downtime(&self, machine: MachineId) -> &[Range<Time>] {
        self.downtime.get(machine.index())
    }

    /// What the instance's author said that a schedule does not honour.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The planner's own facts about the jobs.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// When its machines work, if that was said.
    pub fn calendar(&self) -> Option<&Calendar> {
        self.calendar.as_deref().map(|(calendar, _)| calendar)
    }

    /// How long a tick is on the clock, if there is a calendar.
    pub fn tick(&self) -> Option<Tick> {
        self.calendar.as_deref().map(|&(_, tick)| tick)
    }

    /// The date of work that starts at `time`, by [`Calendar::start_at`].
    pub fn start_at(&self, time: Time) -> Option<Moment> {
        self.calendar()?.start_at(time, self.tick()?)
    }

    /// The date of work that ends at `time`, by [`Calendar::end_at`].
    pub fn end_at(&self, time: Time) -> Option<Moment> {
        self.calendar()?.end_at(time, self.tick()?)
    }

    /// Whether the instance says nothing but which machine each operation takes, and how long.
    pub fn is_classic(&self) -> bool {
        self.has_classic_rules()
            && self.ways.is_empty()
            && self.groups.is_empty()
            && self.families.is_empty()
            && self.terms.is_empty()
            && self.previous.is_empty()
            && self.warnings.is_empty()
            && self.attributes.is_empty()
            && self.calendar.is_none()
    }

    /// Whether the task is a classic one: the least makespan of [`Instance::operations`] as they
    /// stand. Due dates, for one, do not change that.
    pub(crate) fn has_classic_rules(&self) -> bool {
        self.objective == Objective::Makespan
            && self.now == 0
            && self.links.is_empty()
            && self.waits.is_empty()
            && self.pins.is_empty()
            && self.downtime_entries.is_empty()
            && !self.has_setups()
            && self.terms.iter().all(|terms| terms.release == 0)
            && !self.has_choices()
    }
}
