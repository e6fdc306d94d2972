//! The entries that a plan has for one instance, with their names looked up.

use std::borrow::Cow;
use std::fmt;
use std::rc::Rc;

use super::index::NameIndex;
use crate::formats::read::budget::{Budget, text_bytes};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::faults::quoted;
use crate::formats::read::unit::Unit;
use crate::shop::limits::{MAX_OPERATIONS, MAX_TOTAL_TIME};
use crate::shop::{
    Calendar, Expansion, Instance, InstanceSpec, JobId, MachineId, OperationRules, OperationSpec,
    Scale, Tick, Time,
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
        let ticks = |time: Decimal| {
            let ticks = time.ticks_at(scale).filter(|ticks| ticks.abs() <= MAX_TOTAL_TIME);
            ticks.ok_or_else(|| {
                format!("a time is over the limit of {}", scale.display(MAX_TOTAL_TIME))
            })
        };
        Ok((ticks(self.start)?, self.end.map(ticks).transpose()?))
    }
}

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
    pub misdated: Vec<Misdated>,
    unit: Option<Unit>,
    jobs: NameIndex<'a>,
    machines: NameIndex<'a>,
    budget: Budget,
}

impl<'a> Entries<'a> {
    pub fn new(instance: &'a Instance, budget: &Budget) -> Self {
        budget.count(INDEXED_NAME_BYTES * (instance.jobs().len() + instance.machines().len()));
        Self {
            instance,
            own_calendar: None,
            known: Vec::new(),
            strays: Vec::new(),
            misdated: Vec::new(),
            unit: Unit::named(instance.unit()),
            jobs: NameIndex::new(instance.jobs().map(|job| job.name())),
            machines: NameIndex::new(instance.machines().iter().map(String::as_str)),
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
    pub fn add(&mut self, entry: Entry<&str, &str>) -> Result<(), String> {
        let Entry { origin, job, position, machine, start, end } = entry;
        if self.len() >= MAX_OPERATIONS {
            return Err(format!(
                "{} operations, over the limit of {MAX_OPERATIONS}",
                self.len() + 1
            ));
        } else if position.is_none() && machine.is_none() {
            return Err("give the operation's machine, or its position in the job".to_owned());
        }
        self.budget.spend(2 * size_of::<Entry>())?;
        let Some(job) = self.jobs.find(job).map(JobId::new) else {
            self.budget.count(text_bytes(job));
            self.strays.push(Stray::Job(origin, job.to_owned()));
            return Ok(());
        };
        let found = machine.and_then(|name| self.machines.find(name)).map(MachineId::new);
        let entry = Entry { origin, job, position, machine: found, start, end };
        match machine.filter(|_| found.is_none()) {
            Some(name) => self.strays.push(Stray::Machine(entry, name.to_owned())),
            None => self.known.push(entry),
        }
        Ok(())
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
        let scale = times.map(Decimal::scale).fold(instance.scale(), Scale::max);
        let calendar = self.calendar().map(|(calendar, _)| calendar);
        if scale == instance.scale() && calendar.is_some() == instance.calendar().is_some() {
            return Ok(Cow::Borrowed(instance));
        }
        self.spend_on_copy()?;
        let factor = scale.ticks_per_unit() / instance.scale().ticks_per_unit();
        let mut spec = instance.to_spec();
        spec.for_each_time(|time| *time = time.saturating_mul(factor));
        let calendar = calendar.map(|calendar| calendar.spec().clone());
        let fitted = Instance::new(InstanceSpec { scale, calendar, ..spec });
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
        let ways: usize = operations.map(|it| instance.ways(it).count()).sum();
        let each = size_of::<OperationSpec>() + size_of::<OperationRules>() + name;
        self.budget.spend(instance.operations().len() * each + ways * (32 + name))
    }
}
