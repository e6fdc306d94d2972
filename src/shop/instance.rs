//! A validated instance, stored flat so that a million jobs cost a handful of allocations.

use std::ops::Range;
use std::sync::Arc;

use super::column::{Column, Lists};
use super::progress::Progress;
use super::resources::Resources;
use super::setups::Setups;
use super::{
    Attribute, Availabilities, Calendar, FamilyId, Field, Group, Job, JobDates, JobId, JobKind,
    MachineId, Moment, NeedsId, Objective, Operation, OperationId, Place, Previous, ResourceId,
    RuleSet, Scale, ShiftSpec, Station, Terms, Tick, Time, Way,
};

/// An entry of downtime, with the name in it resolved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct DowntimeEntry {
    pub subject: Subject,
    pub spell: Range<Time>,
    pub is_pause: bool,
}

/// What an entry of downtime or of shifts holds for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Everything,
    Station(Station),
    Resource(ResourceId),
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
    /// As given, and then what does not pause work, by machine in order with overlaps joined.
    pub(super) downtime_entries: Vec<DowntimeEntry>,
    pub(super) downtime: Lists<Range<Time>>,
    /// By job.
    pub(super) terms: Column<Terms>,
    pub(super) deadlines: Column<Option<Time>>,
    /// Those that the calendar would not give back for their times.
    pub(super) dates: Column<JobDates>,
    pub(super) links: Lists<JobId>,
    pub(super) job_families: Column<Option<FamilyId>>,
    /// By operation. One that names a single machine has no entry in `ways`.
    pub(super) ways: Lists<Way>,
    pub(super) operation_families: Column<Option<FamilyId>>,
    pub(super) waits: Column<Time>,
    pub(super) pins: Column<Option<Time>>,
    pub(super) previous: Column<Option<Previous>>,
    pub(super) locks: Column<Option<Time>>,
    pub(super) progress: Column<Progress>,
    pub(super) own_setups: Column<Time>,
    pub(super) unbroken: Column<bool>,
    pub(super) needs: Column<NeedsId>,
    /// For an operation of which any alternative has needs of its own, those of each.
    pub(super) alternative_needs: Lists<Option<NeedsId>>,
    pub(super) resources: Resources,
    pub(super) shifts: Vec<ShiftSpec>,
    pub(super) availabilities: Arc<Availabilities>,
    pub(super) rules: RuleSet,
    pub(super) horizon: Time,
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

    /// One machine's name, which is empty for [`MachineId::NONE`].
    ///
    /// # Panics
    /// If the id comes from a larger instance.
    pub fn machine_name(&self, id: MachineId) -> &str {
        id.real().map_or("", |id| &self.machines[id.index()])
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

    /// An operation as messages name it.
    pub(crate) fn describe(&self, operation: OperationId) -> String {
        let job = self.job_of(operation);
        format!("operation {} of {:?}", operation.index() - job.operation_range().start, job.name())
    }

    /// Where one of an operation's fields stands in the spec.
    pub(super) fn place(&self, operation: OperationId, field: Field) -> Place {
        let job = self.job_of(operation);
        Place::operation(job.id().index(), operation.index() - job.operation_range().start, field)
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

    /// The downtime that nothing on a machine may be under way across, in order and with overlaps
    /// joined. For [`MachineId::NONE`], it is the downtime that holds for every operation.
    pub fn downtime(&self, machine: MachineId) -> &[Range<Time>] {
        machine
            .real()
            .map_or(&self.availabilities.shop_downtime, |it| self.downtime.get(it.index()))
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
        self.rules.is_empty()
            && self.resources.listed.is_empty()
            && self.downtime_entries.is_empty()
            && self.unbroken.is_empty()
            && self.ways.is_empty()
            && self.groups.is_empty()
            && self.families.is_empty()
            && self.terms.is_empty()
            && self.previous.is_empty()
            && self.warnings.is_empty()
            && self.attributes.is_empty()
            && self.calendar.is_none()
    }

    /// The rules that bear on its schedules. With none, the task is the least makespan of
    /// [`Instance::operations`] as they stand.
    pub(crate) fn rules(&self) -> RuleSet {
        self.rules
    }

    /// If it has a schedule at all, it has a best one in which nothing ends later than this.
    pub(crate) fn horizon(&self) -> Time {
        self.horizon
    }
}
