//! An instance as a user wrote it, before validation.

use super::boxed::Boxed;
use super::{
    Alternative, Attribute, CalendarSpec, Conditions, DowntimeSpec, Field, GroupSpec, JobKind,
    JobRules, Objective, OperationRules, ResourceSpec, Scale, SetupSpec, ShiftSpec, Time,
};

/// The input of [`Instance::new`](super::Instance::new).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstanceSpec {
    /// Names the instance in results and in the history. May be empty.
    pub name: String,
    /// When empty, the machines are those that the operations name, in order of first mention,
    /// or else M1, M2 and M3. A group's name here declares its members.
    pub machines: Vec<String>,
    /// At least one job.
    pub jobs: Vec<JobSpec>,
    /// The decimal places that the durations stand for.
    pub scale: Scale,
    /// The unit of time, such as `min`, for display alone. May be empty.
    pub unit: String,
    /// What a schedule should minimise.
    pub objective: Objective,
    /// Named sets of machines. Wherever a machine is named, a group may be.
    pub groups: Vec<GroupSpec>,
    /// The time that machines take to change from one family to another.
    pub setups: Vec<SetupSpec>,
    /// When machines neither work nor set up.
    pub downtime: Vec<DowntimeSpec>,
    /// Pinned operations have begun by this time, and all others start at it or later.
    pub now: Time,
    /// What the author said that a schedule will not honour. These stay with the result.
    pub warnings: Vec<String>,
    /// The planner's own facts about the jobs, which are carried along into the plan.
    pub attributes: Vec<Attribute>,
    /// Gives the shop its hours, and the instance's times their dates. It needs a `unit` of
    /// seconds, minutes or hours.
    pub calendar: Option<CalendarSpec>,
    /// The people, crews and tools that operations may need beside their machines.
    pub resources: Vec<ResourceSpec>,
    /// Hours for single machines and people, and overtime. They need a calendar.
    pub shifts: Vec<ShiftSpec>,
}

impl InstanceSpec {
    /// An instance with whole-number times, whose machines follow from its jobs.
    pub fn new(name: impl Into<String>, jobs: Vec<JobSpec>) -> Self {
        Self { name: name.into(), jobs, ..Self::default() }
    }

    /// Names the machines.
    #[must_use]
    pub fn with_machines(mut self, machines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.machines = machines.into_iter().map(Into::into).collect();
        self
    }

    /// Whether it says something that only the wall clock can count: shifts, unbroken work or a
    /// zone. Its calendar is then on that clock by default.
    pub fn needs_wall_clock(&self) -> bool {
        let has_unbroken = |job: &JobSpec| match &job.work {
            Work::Proportionate(_) => false,
            Work::Operations(operations) => operations.iter().any(|it| it.conditions().unbroken),
        };
        !self.shifts.is_empty()
            || self.calendar.as_ref().is_some_and(|calendar| calendar.zone.is_some())
            || self.jobs.iter().any(has_unbroken)
    }

    /// Calls `visit` on every time and duration, as a change of scale needs.
    pub(crate) fn for_each_time(&mut self, mut visit: impl FnMut(&mut Time)) {
        visit(&mut self.now);
        self.setups.iter_mut().for_each(|setup| visit(&mut setup.duration));
        for stop in &mut self.downtime {
            visit(&mut stop.start);
            visit(&mut stop.end);
        }
        for job in &mut self.jobs {
            if let Some(rules) = &mut job.rules.0 {
                visit(&mut rules.release);
                rules.due.iter_mut().chain(&mut rules.deadline).for_each(&mut visit);
            }
            let operations = match &mut job.work {
                Work::Proportionate(duration) => {
                    visit(duration);
                    continue;
                }
                Work::Operations(operations) => operations,
            };
            for operation in operations {
                visit(&mut operation.duration);
                let Some(rules) = &mut operation.rules.0 else { continue };
                rules.alternatives.iter_mut().for_each(|way| visit(&mut way.duration));
                visit(&mut rules.wait);
                rules.start.iter_mut().for_each(&mut visit);
                rules.previous.iter_mut().for_each(|previous| visit(&mut previous.start));
                let Some(conditions) = &mut rules.conditions.0 else { continue };
                let Conditions { setup, end, remaining, setup_left, .. } = &mut **conditions;
                visit(setup);
                [end, remaining, setup_left].into_iter().flatten().for_each(&mut visit);
            }
        }
    }
}

/// One job of an [`InstanceSpec`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobSpec {
    /// Unique in the instance. When empty, the first job is J1, the second J2, and so on.
    pub name: String,
    /// The orders in which its operations may run.
    pub kind: JobKind,
    /// Its operations.
    pub work: Work,
    /// Boxed, so that a million jobs without rules do not pay for them.
    rules: Boxed<JobRules>,
}

impl JobSpec {
    /// A job with these operations.
    pub fn new(name: impl Into<String>, kind: JobKind, operations: Vec<OperationSpec>) -> Self {
        Self { name: name.into(), kind, work: Work::Operations(operations), rules: Boxed(None) }
    }

    /// A job that takes `duration` on every machine.
    pub fn proportionate(name: impl Into<String>, kind: JobKind, duration: Time) -> Self {
        Self { name: name.into(), kind, work: Work::Proportionate(duration), rules: Boxed(None) }
    }

    /// False is a quick way to know that it has none.
    pub(super) fn may_have_rules(&self) -> bool {
        self.rules.0.is_some()
    }

    /// Its dates, weight, links and family.
    pub fn rules(&self) -> &JobRules {
        self.rules.0.as_deref().unwrap_or(&NO_JOB_RULES)
    }

    /// Its dates, weight, links and family, to be changed.
    pub fn rules_mut(&mut self) -> &mut JobRules {
        self.rules.0.get_or_insert_default()
    }
}

/// The two ways to give a job's operations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Work {
    /// This duration on every machine, in the order of the instance's machines.
    Proportionate(Time),
    /// These operations. They may skip a machine or visit it twice.
    Operations(Vec<OperationSpec>),
}

/// One operation of a [`JobSpec`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OperationSpec {
    /// The name of a machine or a group. Empty if the operation has alternatives, or takes no
    /// machine.
    pub machine: String,
    /// Zero or more ticks. Zero if the operation has alternatives.
    pub duration: Time,
    /// Required in a staged job and refused in any other. Lower stages run first.
    pub stage: Option<u32>,
    rules: Boxed<OperationRules>,
}

impl OperationSpec {
    /// An operation of a flow or open job.
    pub fn new(machine: impl Into<String>, duration: Time) -> Self {
        Self { machine: machine.into(), duration, stage: None, rules: Boxed(None) }
    }

    /// An operation of a staged job.
    pub fn staged(machine: impl Into<String>, duration: Time, stage: u32) -> Self {
        Self { stage: Some(stage), ..Self::new(machine, duration) }
    }

    /// An operation that runs on exactly one of these.
    pub fn with_alternatives(alternatives: Vec<Alternative>) -> Self {
        let mut operation = Self::new("", 0);
        operation.rules_mut().alternatives = alternatives;
        operation
    }

    /// An operation that takes no machine: a step by hand, or a project's activity.
    pub fn without_machine(duration: Time) -> Self {
        let mut operation = Self::new("", duration);
        operation.conditions_mut().no_machine = true;
        operation
    }

    /// Each way to run it: the field that gives it, its machine or group if it takes one, and the
    /// duration.
    pub(super) fn ways(&self) -> impl Iterator<Item = (Field, Option<&str>, Time)> {
        let alternatives = &self.rules().alternatives;
        let machine = (!self.conditions().no_machine).then_some(&*self.machine);
        let own = alternatives.is_empty().then_some((Field::Machine, machine, self.duration));
        let others = alternatives.iter().enumerate().map(|(at, way)| {
            (Field::AlternativeAt(at), way.takes_machine().then_some(&*way.machine), way.duration)
        });
        own.into_iter().chain(others)
    }

    /// Those of [`OperationSpec::ways`] that name a machine or a group.
    pub(super) fn named_ways(&self) -> impl Iterator<Item = (Field, &str, Time)> {
        self.ways().filter_map(|(field, name, duration)| Some((field, name?, duration)))
    }

    /// Its needs, its own set-up, its lock and its progress.
    pub fn conditions(&self) -> &Conditions {
        self.rules().conditions.0.as_deref().unwrap_or(&NO_CONDITIONS)
    }

    /// Its needs, its own set-up, its lock and its progress, to be changed.
    pub fn conditions_mut(&mut self) -> &mut Conditions {
        self.rules_mut().conditions.0.get_or_insert_default()
    }

    /// False is a quick way to know that it has none.
    pub(super) fn may_have_rules(&self) -> bool {
        self.rules.0.is_some()
    }

    /// Its alternatives, wait, family and pin.
    pub fn rules(&self) -> &OperationRules {
        self.rules.0.as_deref().unwrap_or(&NO_OPERATION_RULES)
    }

    /// Its alternatives, wait, family and pin, to be changed.
    pub fn rules_mut(&mut self) -> &mut OperationRules {
        self.rules.0.get_or_insert_default()
    }
}

static NO_CONDITIONS: Conditions = Conditions::NONE;
static NO_JOB_RULES: JobRules = JobRules::NONE;
static NO_OPERATION_RULES: OperationRules = OperationRules::NONE;
