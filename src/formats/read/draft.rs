//! Builds an instance as its parts are read, counting against the limits and the budget on the way.

mod conditions;

pub use self::conditions::{ConditionTerms, Way};
use super::budget::{Budget, text_bytes, within};
use super::decimal::Decimal;
use super::diagnostic::{Code, Diagnostic};
use super::names::name_key;
use super::notation::{Notation, Written};
use super::options::{ReadOptions, Setting};
use super::quoting::quoted;
use super::timeline::{Point, Purpose, Timeline};
use super::unit::Unit;
use crate::shop::limits::{
    MAX_ALTERNATIVES, MAX_DOWNTIME, MAX_LINKS, MAX_MACHINES, MAX_NEEDS, MAX_OPERATIONS,
    MAX_RESOURCES, MAX_SETUPS, MAX_SHIFTS,
};
use crate::shop::{
    Alternative, DowntimeSpec, Expansion, Fault, Field, GroupSpec, Instance, InstanceSpec,
    InvalidInstance, JobDates, JobKind, JobRules, JobSpec, Members, OperationRules, OperationSpec,
    Place, Scale, SetupSpec, Time, Work,
};

/// An instance being read. Its scale gets finer as decimals turn up, so its times are set here.
pub struct Draft {
    pub spec: InstanceSpec,
    /// At least this many so far: the machines may not be known yet.
    operations: usize,
    alternatives: usize,
    links: usize,
    needs: usize,
    budget: Budget,
}

/// What an operation may say beside its machines and durations.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct OperationTerms<'a> {
    pub stage: Option<u32>,
    pub wait: Decimal,
    pub family: Option<&'a str>,
    pub start: Option<Decimal>,
}

impl Draft {
    pub fn new(name: String, machines: Vec<String>, unit: String, budget: &Budget) -> Self {
        let spec = InstanceSpec { name, machines, unit, ..Default::default() };
        Self { spec, operations: 0, alternatives: 0, links: 0, needs: 0, budget: budget.clone() }
    }

    /// Adds a job with no work yet, and returns its position.
    pub fn add_job(&mut self, name: impl Into<String>, kind: JobKind) -> usize {
        // Most files give their jobs one after another, so the last has all of its operations.
        if let Some(JobSpec { work: Work::Operations(operations), .. }) = self.spec.jobs.last_mut()
        {
            operations.shrink_to_fit();
        }
        let job = JobSpec::new(name, kind, Vec::new());
        self.budget.count(size_of::<JobSpec>() + text_bytes(&job.name));
        self.spec.jobs.push(job);
        self.spec.jobs.len() - 1
    }

    /// A job's rules, to be changed.
    pub fn rules(&mut self, job: usize) -> &mut JobRules {
        let job = &mut self.spec.jobs[job];
        if *job.rules() == JobRules::default() {
            self.budget.count(size_of::<JobRules>());
        }
        job.rules_mut()
    }

    pub fn set_family(&mut self, job: usize, family: &str) {
        self.rules(job).family = Some(self.copy(family));
    }

    /// Gives the next job its value of the attribute at this position.
    pub fn add_value(&mut self, attribute: usize, text: &str) {
        self.budget.count(size_of::<String>());
        let text = self.copy(text);
        self.spec.attributes[attribute].values.push(text);
    }

    /// Gives a job this duration on every machine.
    pub fn set_duration(&mut self, job: usize, duration: Decimal) {
        self.operations += self.spec.machines.len().max(1);
        self.spec.jobs[job].work = Work::Proportionate(self.ticks(duration));
    }

    pub fn set_release(&mut self, job: usize, release: Point) {
        self.rules(job).release = self.ticks(release.time);
        if release.date.is_some() {
            self.dates(job).release = release.date;
        }
    }

    pub fn set_due(&mut self, job: usize, due: Point) {
        self.rules(job).due = Some(self.ticks(due.time));
        if due.date.is_some() {
            self.dates(job).due = due.date;
        }
    }

    pub fn set_deadline(&mut self, job: usize, deadline: Point) {
        self.rules(job).deadline = Some(self.ticks(deadline.time));
        if deadline.date.is_some() {
            self.dates(job).deadline = deadline.date;
        }
    }

    fn dates(&mut self, job: usize) -> &mut JobDates {
        self.budget.count(size_of::<JobDates>());
        self.rules(job).dates_mut()
    }

    pub fn set_now(&mut self, now: Decimal) {
        self.spec.now = self.ticks(now);
    }

    pub fn add_link(&mut self, job: usize, after: &str) {
        self.links += 1;
        self.budget.count(2 * size_of::<String>());
        let after = self.copy(after);
        self.rules(job).after.push(after);
    }

    /// Adds an operation that runs on one of these machines, for that one's duration.
    pub fn add_operation(
        &mut self,
        job: usize,
        ways: &[(impl AsRef<str>, Decimal)],
        terms: OperationTerms<'_>,
    ) {
        self.operations += 1;
        let names = ways.iter().map(|way| text_bytes(way.0.as_ref())).sum::<usize>();
        let listed = if ways.len() == 1 { 0 } else { ways.len() * size_of::<Alternative>() };
        let has_rules =
            terms.wait != Decimal::default() || terms.family.is_some() || terms.start.is_some();
        let rules = usize::from(has_rules || listed > 0) * size_of::<OperationRules>();
        if self.budget.spend(size_of::<OperationSpec>() + names + listed + rules).is_err() {
            return;
        }
        let times = ways.iter().map(|way| way.1).chain([terms.wait]).chain(terms.start);
        times.for_each(|time| self.refine(time));
        let mut operation = match ways {
            [(machine, duration)] => OperationSpec::new(machine.as_ref(), self.ticks(*duration)),
            _ => {
                self.alternatives += ways.len();
                let way = |way: &(_, _)| {
                    Alternative::new(AsRef::<str>::as_ref(&way.0), self.ticks(way.1))
                };
                OperationSpec::with_alternatives(ways.iter().map(way).collect())
            }
        };
        operation.stage = terms.stage;
        if has_rules {
            let rules = operation.rules_mut();
            rules.wait = self.ticks(terms.wait);
            rules.family = terms.family.map(|family| self.copy(family));
            rules.start = terms.start.map(|start| self.ticks(start));
        }
        if let Work::Operations(operations) = &mut self.spec.jobs[job].work {
            // Most jobs are short, and a million vectors with room for four waste a great deal.
            operations.reserve_exact(usize::from(operations.len() < 4));
            operations.push(operation);
        }
    }

    /// Adds a set-up for a machine, from one family and to another. `None` stands for any.
    pub fn add_setup(&mut self, names: [Option<&str>; 3], duration: Decimal) {
        self.budget.count(size_of::<SetupSpec>());
        let mut setup = SetupSpec::new(self.ticks(duration));
        [setup.machine, setup.from, setup.to] = names.map(|name| name.map(|name| self.copy(name)));
        self.spec.setups.push(setup);
    }

    /// Adds downtime for a machine or a resource. With neither, it holds for everything.
    pub fn add_downtime(
        &mut self,
        names: [Option<&str>; 2],
        [start, end]: [Decimal; 2],
        is_pause: bool,
    ) {
        self.budget.count(size_of::<DowntimeSpec>());
        self.refine(end);
        let mut downtime = DowntimeSpec::new(self.ticks(start), self.ticks(end));
        [downtime.machine, downtime.resource] = names.map(|name| name.map(|name| self.copy(name)));
        downtime.pause = is_pause;
        self.spec.downtime.push(downtime);
    }

    /// Refuses an instance that has outgrown a limit or the budget, so that its reader can stop.
    pub fn check_size(&self) -> Result<(), String> {
        within("operations", self.operations.max(self.spec.jobs.len()), MAX_OPERATIONS)?;
        within("alternatives", self.alternatives, MAX_ALTERNATIVES)?;
        within("links", self.links, MAX_LINKS)?;
        within("set-ups", self.spec.setups.len(), MAX_SETUPS)?;
        within("entries of downtime", self.spec.downtime.len(), MAX_DOWNTIME)?;
        within("resources", self.spec.resources.len(), MAX_RESOURCES)?;
        within("entries of shifts", self.spec.shifts.len(), MAX_SHIFTS)?;
        within("needs", self.needs, MAX_NEEDS)?;
        self.budget.check()
    }

    /// Applies the options that change an instance.
    pub fn apply(&mut self, timeline: &Timeline, options: &ReadOptions) -> Result<(), Diagnostic> {
        self.spec.calendar = timeline.calendar().map(|calendar| calendar.spec().clone());
        self.spec.objective = options.objective.unwrap_or(self.spec.objective);
        if let Some(now) = self.now(timeline, options)? {
            self.set_now(now);
        }
        let mut groups = options.groups.iter();
        let multiplied = groups.try_for_each(|(name, count)| self.multiply(name, *count));
        multiplied.map_err(|cause| Code::Invalid.error(cause).at(Setting::Group))
    }

    /// The `now` of the options, in the instance's unit.
    pub fn now(
        &self,
        timeline: &Timeline,
        options: &ReadOptions,
    ) -> Result<Option<Decimal>, Diagnostic> {
        let Some(text) = &options.now else { return Ok(None) };
        let notation = Notation::with_point(options.decimal_mark, Unit::named(&self.spec.unit));
        let now =
            timeline.point(Written { text, is_typed: false }, None, Purpose::Onset, &notation);
        let now = now.and_then(|now| Ok(Some(Decimal::nearest(now.time)?.0)));
        now.map_err(|error| Diagnostic::from(error).about(text).at(Setting::Now))
    }

    /// Makes so many alike of a machine, or of the only member of a group.
    fn multiply(&mut self, name: &str, count: u32) -> Result<(), String> {
        let found = self.machine_like(name);
        let name = found.ok_or_else(|| format!("the shop has no machine {}", quoted(name)))?;
        let own = self.spec.groups.iter().find(|group| group.name == name);
        let name = match own.map(|group| &group.members) {
            Some(Members::Named(members)) => match &members[..] {
                all if all.len() == count as usize => return Ok(()),
                [only] => only.clone(),
                all => {
                    let (name, count) = (quoted(&name), all.len());
                    return Err(format!(
                        "{name} is a group of {count} machines; name one of those"
                    ));
                }
            },
            _ => name,
        };
        let before = self.spec.groups.iter().position(|group| group.name == name);
        let copies =
            |count: u32| (1..=count).take(MAX_MACHINES + 1).map(|it| format!("{name} {it}"));
        let gone: foldhash::HashSet<String> = match before.map(|at| &self.spec.groups[at].members) {
            Some(&Members::Count(count)) => copies(count).collect(),
            _ => [name.clone()].into_iter().collect(),
        };
        for group in &mut self.spec.groups {
            let Members::Named(members) = &mut group.members else { continue };
            if members.extract_if(.., |member| gone.contains(member)).count() > 0 {
                self.budget.spend(copies(count).map(|it| 2 * text_bytes(&it)).sum())?;
                members.extend(copies(count));
            }
        }
        let group = GroupSpec::counted(&*name, count);
        match before {
            Some(at) => self.spec.groups[at] = group,
            None => self.spec.groups.push(group),
        }
        Ok(())
    }

    /// Keeps a job busy for so long after its last operation, on top of any wait that it has.
    pub fn add_wait(&mut self, job: usize, wait: Decimal) {
        let wait = self.ticks(wait);
        self.budget.count(size_of::<OperationRules>());
        self.amend(job, |it| it.rules_mut().wait = it.rules().wait.saturating_add(wait));
    }

    pub fn validate(mut self) -> Result<Instance, InvalidInstance> {
        self.budget.spend(Expansion::of(&self.spec).bytes()).map_err(|cause| {
            let place = Place { job: None, operation: None, field: Field::Jobs };
            InvalidInstance { faults: vec![Fault { place, cause }], unlisted: 0 }
        })?;
        self.refine_to(self.spec.scale_of_hours());
        Instance::new(self.spec)
    }

    /// The operations that are spelt out.
    pub fn operations(&self) -> impl Iterator<Item = &OperationSpec> + Clone {
        self.spec.jobs.iter().flat_map(|job| match &job.work {
            Work::Operations(operations) => &operations[..],
            Work::Proportionate(_) => &[],
        })
    }

    /// Every mention of a machine or a group so far.
    pub fn machine_names(&self) -> impl Iterator<Item = &str> + Clone {
        let is_implied = self.spec.machines.is_empty() && self.operations().next().is_none();
        let used = self.operations().flat_map(|operation| {
            let others = operation.rules().alternatives.iter().map(|way| &way.machine);
            others.chain([&operation.machine])
        });
        let groups = self.spec.groups.iter().map(|group| &group.name);
        let names = self.spec.machines.iter().chain(groups).chain(used).map(String::as_str);
        names.chain(["M1", "M2", "M3"].into_iter().filter(move |_| is_implied))
    }

    /// The shop's own spelling of a machine's or a group's name.
    fn machine_like(&self, name: &str) -> Option<String> {
        let (key, found) = (name_key(name), self.machine_names().find(|&own| own == name));
        found.or_else(|| self.machine_names().find(|own| name_key(own) == key)).map(str::to_owned)
    }

    fn copy(&self, text: &str) -> String {
        self.budget.count(text_bytes(text));
        text.to_owned()
    }

    /// Makes the scale fine enough for a time.
    fn refine(&mut self, time: Decimal) {
        self.refine_to(time.scale());
    }

    fn refine_to(&mut self, scale: Scale) {
        if scale > self.spec.scale {
            let factor = scale.ticks_per_unit() / self.spec.scale.ticks_per_unit();
            self.spec.scale = scale;
            self.spec.for_each_time(|time| *time = time.saturating_mul(factor));
        }
    }

    /// A time that saturates is far over the limit, which validation reports.
    fn ticks(&mut self, time: Decimal) -> Time {
        self.refine(time);
        time.ticks_at(self.spec.scale).unwrap_or(Time::MAX)
    }
}
