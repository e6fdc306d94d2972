//! The entries that a plan has for one instance, with their names looked up.

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

use foldhash::HashMap;

use super::index::NameIndex;
use crate::formats::extent::{has_work_without_machine, is_of_machines_alone};
use crate::formats::read::budget::{Budget, text_bytes};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::quoting::quoted;
use crate::formats::read::unit::Unit;
use crate::shop::limits::{MAX_OPERATIONS, MAX_TOTAL_TIME};
use crate::shop::{
    Calendar, Conditions, Expansion, Instance, InstanceSpec, JobId, MachineId, OperationRules,
    OperationSpec, ResourceId, Scale, Tick, Time,
};

/// What a name takes in a [`NameIndex`].
const INDEXED_NAME_BYTES: usize = 48;

/// Where an entry stands in its file.
#[derive(Clone)]
pub enum Origin {
    /// With the sheet's name, if the plan has several.
    Row(Option<Rc<String>>, u32),
    Element(usize),
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Row(None, row) => write!(f, "row {row}"),
            Origin::Row(Some(sheet), row) => write!(f, "sheet {}, row {row}", quoted(sheet)),
            Origin::Element(position) => write!(f, "operations[{position}]"),
        }
    }
}

/// One operation's place in a plan: by names as a file has it, or by ids once they are found.
pub struct Entry<J = JobId, M = MachineId> {
    pub origin: Origin,
    pub job: J,
    /// The position in the job's own list, from 0.
    pub position: Option<u32>,
    pub machine: Option<M>,
    pub start: Decimal,
    pub end: Option<Decimal>,
}

impl<J, M> Entry<J, M> {
    /// The start and the end in ticks.
    pub fn ticks(&self, scale: Scale) -> Result<(Time, Option<Time>), String> {
        Ok((ticks(self.start, scale)?, self.end.map(|end| ticks(end, scale)).transpose()?))
    }
}

pub fn ticks(time: Decimal, scale: Scale) -> Result<Time, String> {
    let ticks = time.ticks_at(scale).filter(|ticks| ticks.abs() <= MAX_TOTAL_TIME);
    ticks.ok_or_else(|| format!("a time is over the limit of {}", scale.display(MAX_TOTAL_TIME)))
}

/// What an entry may say beside its machine and its times: by names, or by ids once they are found.
#[derive(Default, PartialEq, Eq)]
pub struct Details<R = Vec<Option<ResourceId>>> {
    pub alternative: Option<u32>,
    /// Those of the needs that are not used may be left out.
    pub resources: R,
    pub setup_start: Option<Decimal>,
}

pub type NamedDetails<'a> = Details<Vec<Option<Cow<'a, str>>>>;

static NO_DETAILS: Details =
    Details { alternative: None, resources: Vec::new(), setup_start: None };

/// An entry that names something which the instance does not have.
pub enum Stray {
    Job(Origin, String),
    /// The entry has no machine.
    Machine(Entry, String),
}

/// An entry whose date does not fit the calendar, or its own working time.
pub struct Misdated {
    pub origin: Origin,
    /// The earliest that the entry may mean, unless that is before the calendar's start.
    pub start: Option<Decimal>,
    pub cause: String,
}

pub struct Entries<'a> {
    pub instance: &'a Instance,
    /// The calendar that the plan was made with, if it says so.
    pub own_calendar: Option<Calendar>,
    pub known: Vec<Entry>,
    pub strays: Vec<Stray>,
    /// Resources that the instance does not have. Their entries are kept, with no one in that place.
    pub unknown_resources: Vec<(Origin, String)>,
    pub misdated: Vec<Misdated>,
    /// Whether the instance has a use for details. If not, a plan's are passed over.
    pub takes_details: bool,
    /// By position in `known`. They are kept apart, so that a plan without them takes no room.
    details: HashMap<usize, Details>,
    unit: Option<Unit>,
    jobs: NameIndex<'a>,
    machines: NameIndex<'a>,
    resources: NameIndex<'a>,
    budget: Budget,
}

impl<'a> Entries<'a> {
    pub fn new(instance: &'a Instance, budget: &Budget) -> Self {
        let names = instance.jobs().len() + instance.machines().len() + instance.resources().len();
        budget.count(INDEXED_NAME_BYTES * names);
        Self {
            instance,
            own_calendar: None,
            known: Vec::new(),
            strays: Vec::new(),
            unknown_resources: Vec::new(),
            misdated: Vec::new(),
            takes_details: !is_of_machines_alone(instance),
            details: HashMap::default(),
            unit: Unit::named(instance.unit()),
            jobs: NameIndex::new(instance.jobs().map(|job| job.name())),
            machines: NameIndex::new(instance.machines().iter().map(String::as_str)),
            resources: NameIndex::new(instance.resources().iter().map(|it| it.name.as_str())),
            budget: budget.clone(),
        }
    }

    /// Keeps the calendar that the plan was made with, unless it has one already.
    pub fn offer_calendar(&mut self, calendar: Option<&Calendar>) -> Result<(), String> {
        if let Some(calendar) = calendar.filter(|_| self.own_calendar.is_none()) {
            let spec =
                InstanceSpec { calendar: Some(calendar.spec().clone()), ..Default::default() };
            self.budget.spend(Expansion::of(&spec).bytes())?;
            self.own_calendar = Some(calendar.clone());
        }
        Ok(())
    }

    /// The unit that its times are to be in.
    pub fn unit(&self) -> Option<Unit> {
        self.unit.clone()
    }

    /// The calendar that its dates are read by: the instance's, or else the plan's own. With it
    /// comes the length of the instance's unit.
    pub fn calendar(&self) -> Option<(&Calendar, Tick)> {
        let calendar = self.instance.calendar().or(self.own_calendar.as_ref())?;
        Some((calendar, Tick::of(self.instance.unit(), Scale::default())?))
    }

    /// The error is for an entry that cannot be judged at all.
    pub fn add(
        &mut self,
        entry: Entry<&str, &str>,
        details: NamedDetails<'_>,
    ) -> Result<(), String> {
        let Entry { origin, job, position, machine, start, end } = entry;
        // With nothing else to go by, no machine means an operation that takes none.
        let is_bare = position.is_none() && machine.is_none();
        if self.len() >= MAX_OPERATIONS {
            return Err(format!(
                "{} operations, over the limit of {MAX_OPERATIONS}",
                self.len() + 1
            ));
        } else if is_bare && !has_work_without_machine(self.instance) {
            return Err("give the operation's machine, or its position in the job".to_owned());
        }
        self.budget.spend(2 * size_of::<Entry>())?;
        let Some(job) = self.jobs.find(job).map(JobId::new) else {
            self.budget.count(text_bytes(job));
            self.strays.push(Stray::Job(origin, job.to_owned()));
            return Ok(());
        };
        let found = machine.and_then(|name| self.machines.find(name)).map(MachineId::new);
        let entry = Entry {
            origin,
            job,
            position,
            machine: found.or(is_bare.then_some(MachineId::NONE)),
            start,
            end,
        };
        match machine.filter(|_| found.is_none()) {
            Some(name) => self.strays.push(Stray::Machine(entry, name.to_owned())),
            None => {
                if details != Details::default() {
                    self.add_details(&entry.origin, details)?;
                }
                self.known.push(entry);
            }
        }
        Ok(())
    }

    fn add_details(&mut self, origin: &Origin, named: NamedDetails<'_>) -> Result<(), String> {
        let Details { alternative, resources, setup_start } = named;
        self.budget.spend(3 * size_of::<Details>() + 8 * resources.len())?;
        let resources = resources.iter().map(|name| {
            let name = name.as_deref()?;
            let found = self.resources.find(name).map(ResourceId::new);
            if found.is_none() {
                self.budget.count(size_of::<Stray>() + text_bytes(name));
                self.unknown_resources.push((origin.clone(), name.to_owned()));
            }
            found
        });
        let details = Details { alternative, resources: resources.collect(), setup_start };
        self.details.insert(self.known.len(), details);
        Ok(())
    }

    /// Those of the entry at this position in `known`.
    pub fn details(&self, position: usize) -> &Details {
        self.details.get(&position).unwrap_or(&NO_DETAILS)
    }

    pub fn is_full(&self) -> bool {
        self.len() >= self.instance.operations().len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn len(&self) -> usize {
        self.known.len() + self.strays.len()
    }

    /// The instance at a scale that holds every entry's times, and with the plan's calendar if it
    /// has none.
    pub fn fitted_instance(&self) -> Result<Cow<'a, Instance>, String> {
        let instance = self.instance;
        let times = self.known.iter().flat_map(|entry| [Some(entry.start), entry.end]).flatten();
        let times = times.chain(self.details.values().filter_map(|it| it.setup_start));
        let scale = times.map(Decimal::scale).fold(instance.scale(), Scale::max);
        let calendar = self.calendar().map(|(calendar, _)| calendar);
        if scale == instance.scale() && calendar.is_some() == instance.calendar().is_some() {
            return Ok(Cow::Borrowed(instance));
        }
        self.spend_on_copy()?;
        let calendar = calendar.map(|calendar| calendar.spec().clone());
        let mut spec = InstanceSpec { calendar, ..instance.to_spec() };
        let scale = scale.max(spec.scale_of_hours());
        let factor = scale.ticks_per_unit() / instance.scale().ticks_per_unit();
        spec.for_each_time(|time| *time = time.saturating_mul(factor));
        let fitted = Instance::new(InstanceSpec { scale, ..spec });
        fitted.map(Cow::Owned).or(Err(
            "the times have more decimal places than an instance this long allows".to_owned(),
        ))
    }

    /// Counts a copy of the instance that has every operation spelt out, with its rules.
    pub fn spend_on_copy(&self) -> Result<(), String> {
        let instance = self.instance;
        let names = instance.machines().iter().chain(instance.families()).map(|it| text_bytes(it));
        let name = names.max().unwrap_or(0);
        let operations = instance.jobs().flat_map(|job| job.operation_ids());
        let ways: usize = operations.clone().map(|it| instance.ways(it).count()).sum();
        let each = size_of::<OperationSpec>() + size_of::<OperationRules>() + name;
        let needs =
            |op| (0..instance.ways(op).count()).flat_map(move |way| instance.needs(op, way));
        let needs = operations.filter(|_| self.takes_details).flat_map(needs);
        let needs: usize = needs.map(|&it| 32 + text_bytes(instance.need_name(it))).sum();
        let each = each + usize::from(self.takes_details) * size_of::<Conditions>();
        self.budget.spend(instance.operations().len() * each + ways * (32 + name) + needs)
    }
}
