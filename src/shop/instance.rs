//! A validated instance, stored flat so that a million jobs cost a handful of allocations.

use std::ops::Range;
use std::sync::Arc;

use super::column::{Column, Lists};
use super::course::Decided;
use super::resources::Resources;
use super::setups::Setups;
use super::{
    Attribute, Availabilities, Availability, Calendar, FamilyId, Field, Group, Job, JobDates,
    JobId, JobKind, MachineId, Moment, Need, NeedsId, Objective, OperationId, Place, ResourceId,
    ResourceSpec, Rule, RuleSet, Scale, ShiftSpec, Station, Terms, Tick, Time, Way,
};

/// A duration on one machine, or on none. Other work never interrupts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Operation {
    /// Where it runs. If it has a choice, this and `duration` are the first of
    /// [`Instance::choices`], and the schedule says which was taken. It is [`MachineId::NONE`] for
    /// an operation that takes no machine.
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
    /// The machine, or [`MachineId::NONE`].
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

/// What was reported of an operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Progress {
    #[default]
    Unreported,
    Ended(Time),
    Remaining(Time),
    SetupLeft(Time),
}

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

    /// The machines that an operation can run on. There is at least one. A machine that several
    /// alternatives name comes once for each, with the same duration unless their needs differ.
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
        self.rules.contains(Rule::Choices)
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

/// People, tools and hours.
impl Instance {
    /// The people, crews and tools, indexed by [`ResourceId::index`].
    pub fn resources(&self) -> &[ResourceSpec] {
        &self.resources.listed
    }

    /// The ids of [`Instance::resources`].
    pub fn resource_ids(&self) -> impl ExactSizeIterator<Item = ResourceId> + Clone + use<> {
        (0..self.resources().len()).map(ResourceId::new)
    }

    /// One resource.
    ///
    /// # Panics
    /// If the id comes from a larger instance.
    pub fn resource(&self, id: ResourceId) -> &ResourceSpec {
        &self.resources()[id.index()]
    }

    /// The resource with this name.
    pub fn resource_id(&self, name: &str) -> Option<ResourceId> {
        self.resources().iter().position(|resource| resource.name == name).map(ResourceId::new)
    }

    /// Whether any of an operation's alternatives has needs of its own. A schedule then has to say
    /// which was chosen.
    pub fn has_alternative_needs(&self, operation: OperationId) -> bool {
        !self.alternative_needs.get(operation.index()).is_empty()
    }

    /// What an operation needs if it runs as the alternative at this position, or at 0 if it has
    /// none.
    pub fn needs(&self, operation: OperationId, alternative: usize) -> &[Need] {
        self.needs_by_id(self.needs_id(operation, alternative))
    }

    pub(crate) fn needs_id(&self, operation: OperationId, alternative: usize) -> NeedsId {
        let own = self.alternative_needs.get(operation.index()).get(alternative);
        own.copied().flatten().unwrap_or(self.needs.get(operation.index()))
    }

    pub(crate) fn needs_by_id(&self, id: NeedsId) -> &[Need] {
        self.resources.needs.get(id as usize)
    }

    /// The resources that can meet a need, in the order listed. There is at least one.
    pub fn able(&self, need: Need) -> &[ResourceId] {
        self.resources.able.get(need.name as usize)
    }

    /// The resource or the skill that a need names.
    pub fn need_name(&self, need: Need) -> &str {
        self.resources.name_of(need)
    }

    /// The entries of shifts, as given.
    pub fn shifts(&self) -> &[ShiftSpec] {
        &self.shifts
    }

    /// When a machine is on. For [`MachineId::NONE`], these are the shop's own hours, which an
    /// operation goes by if it has neither a machine nor people.
    pub fn availability(&self, machine: MachineId) -> &Availability {
        self.availabilities.class(self.availabilities.of_machine(machine))
    }

    /// How much there is of a resource, and when.
    pub fn resource_availability(&self, resource: ResourceId) -> &Availability {
        self.availabilities.class(self.availabilities.of_resource(resource))
    }

    /// A resource's own downtime that nothing may be under way across, in order and with overlaps
    /// joined.
    pub fn resource_downtime(&self, resource: ResourceId) -> &[Range<Time>] {
        self.availabilities.resource_downtime(resource)
    }

    pub(crate) fn availabilities(&self) -> &Arc<Availabilities> {
        &self.availabilities
    }

    /// Whether work can pause: for hours on the wall clock, or for downtime that says so.
    pub fn has_pauses(&self) -> bool {
        self.rules.contains(Rule::Pauses)
    }

    /// The set-up that an operation always needs on a machine, on top of [`Instance::setup`].
    pub fn own_setup(&self, operation: OperationId) -> Time {
        self.own_setups.get(operation.index())
    }

    /// Whether an operation's work may not pause.
    pub fn is_unbroken(&self, operation: OperationId) -> bool {
        self.unbroken.get(operation.index())
    }
}

/// Locks and progress.
impl Instance {
    /// The time at which an operation must start, if it is locked.
    pub fn lock(&self, operation: OperationId) -> Option<Time> {
        self.locks.get(operation.index())
    }

    /// When a pinned operation was finished, if that was reported.
    pub fn reported_end(&self, operation: OperationId) -> Option<Time> {
        let Progress::Ended(end) = self.progress.get(operation.index()) else { return None };
        Some(end)
    }

    /// The work that a pinned operation has left at `now`, if that was reported.
    pub fn remaining(&self, operation: OperationId) -> Option<Time> {
        let Progress::Remaining(left) = self.progress.get(operation.index()) else { return None };
        Some(left)
    }

    /// What is left at `now` of a set-up that is under way. The operation comes next on its machine.
    pub fn setup_left(&self, operation: OperationId) -> Option<Time> {
        let Progress::SetupLeft(left) = self.progress.get(operation.index()) else { return None };
        Some(left)
    }

    /// When a pinned operation's work is done, by what was reported or else by its duration.
    pub fn pinned_end(&self, operation: OperationId) -> Option<Time> {
        let start = self.pin(operation)?;
        if !self.has_pauses() && self.progress.is_empty() {
            return Some(start.saturating_add(self.operations[operation.index()].duration));
        }
        Decided::pinned(self, operation, start).end()
    }

    /// How a pinned operation runs.
    pub(crate) fn pinned_course(&self, operation: OperationId) -> Option<super::Course> {
        Some(Decided::pinned(self, operation, self.pin(operation)?).course())
    }
}
