//! Gathers the entries that a file has for each instance.

use std::fmt;

use foldhash::HashMap;

use super::index::NameIndex;
use super::judge::{Conflicts, Verdict, judge};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::faults::quoted;
use crate::formats::read::names::words;
use crate::formats::read::unit::Unit;
use crate::shop::limits::MAX_OPERATIONS;
use crate::shop::{Instance, JobId, MachineId};

/// Where an entry stands in its file.
#[derive(Clone, Copy)]
pub enum Origin {
    Row(u32),
    Element(usize),
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Row(row) => write!(f, "row {row}"),
            Origin::Element(position) => write!(f, "operations[{position}]"),
        }
    }
}

/// One operation's place in a schedule: by names as a file has it, or by ids once they are found.
pub struct Entry<J, M> {
    pub origin: Origin,
    pub job: J,
    /// The position in the job's own list, from 0.
    pub operation: Option<u32>,
    pub machine: Option<M>,
    pub start: Decimal,
    pub end: Option<Decimal>,
}

/// The entries for one instance.
pub struct Timetable<'a> {
    instance: &'a Instance,
    unit: Option<Unit>,
    jobs: NameIndex<'a>,
    machines: NameIndex<'a>,
    /// Counts those with unknown names too.
    count: usize,
    entries: Vec<Entry<JobId, MachineId>>,
    conflicts: Conflicts,
}

impl<'a> Timetable<'a> {
    fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            unit: Unit::named(instance.unit()),
            jobs: NameIndex::new(instance.jobs().map(|job| job.name())),
            machines: NameIndex::new(instance.machines().iter().map(String::as_str)),
            count: 0,
            entries: Vec::new(),
            conflicts: Conflicts::default(),
        }
    }

    /// The unit that its times are to be in.
    pub fn unit(&self) -> Option<Unit> {
        self.unit.clone()
    }

    /// An unknown name is a conflict. The error is for an entry that cannot be judged at all.
    pub fn add(&mut self, entry: Entry<&str, &str>) -> Result<(), String> {
        let Entry { origin, job, operation, machine, start, end } = entry;
        self.count += 1;
        if self.count > MAX_OPERATIONS {
            return Err(format!("{} operations, over the limit of {MAX_OPERATIONS}", self.count));
        } else if operation.is_none() && machine.is_none() {
            return Err("give the operation's machine, or its position in the job".to_owned());
        }
        let job = self.jobs.find(job).map(JobId::new).ok_or(("job", job));
        let machine = machine
            .map(|name| self.machines.find(name).map(MachineId::new).ok_or(("machine", name)));
        match (job, machine.transpose()) {
            (Ok(job), Ok(machine)) => {
                self.entries.push(Entry { origin, job, operation, machine, start, end })
            }
            (Err((what, name)), _) | (_, Err((what, name))) => {
                self.conflicts
                    .add(format_args!("{origin}: the instance has no {what} {}", quoted(name)));
            }
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.count >= self.instance.operations().len()
    }
}

/// The timetables of all the instances that a file of schedules may speak of.
pub struct Timetables<'a> {
    instances: &'a [Instance],
    names: NameIndex<'a>,
    /// The instances that share each name, the one now being filled last.
    namesakes: HashMap<&'a str, Vec<usize>>,
    timetables: Vec<Option<Timetable<'a>>>,
    /// What the file calls the only instance.
    alias: Option<String>,
}

impl<'a> Timetables<'a> {
    pub fn new(instances: &'a [Instance]) -> Self {
        let mut namesakes: HashMap<_, Vec<_>> = HashMap::default();
        for (position, instance) in instances.iter().enumerate().rev() {
            namesakes.entry(instance.name()).or_default().push(position);
        }
        let names = NameIndex::new(instances.iter().map(Instance::name));
        let timetables = instances.iter().map(|_| None).collect();
        Self { instances, names, namesakes, timetables, alias: None }
    }

    /// The timetable of the instance with this name. Namesakes are filled in turn. One instance
    /// and one schedule belong together whatever they are called, as files get renamed.
    pub fn of(&mut self, name: Option<&str>) -> Result<&mut Timetable<'a>, String> {
        let position = match (self.instances, name) {
            ([_], None) => 0,
            ([_], Some(name)) => match self.alias.get_or_insert_with(|| name.to_owned()) {
                alias if alias == name || words(alias) == words(name) => 0,
                alias => {
                    let (name, alias) = (quoted(name), quoted(alias));
                    return Err(format!("{name} follows {alias}, but there is only one instance"));
                }
            },
            (_, None) => return Err("there are several instances; name the one meant".to_owned()),
            (_, Some(name)) => {
                self.turn(name).ok_or_else(|| format!("no instance is called {}", quoted(name)))?
            }
        };
        Ok(self.timetables[position]
            .get_or_insert_with(|| Timetable::new(&self.instances[position])))
    }

    fn turn(&mut self, name: &str) -> Option<usize> {
        let waiting = self.namesakes.get_mut(self.instances[self.names.find(name)?].name())?;
        if let [.., _, current] = waiting[..]
            && self.timetables[current].as_ref().is_some_and(Timetable::is_full)
        {
            waiting.pop();
        }
        waiting.last().copied()
    }

    pub fn judge(self) -> Vec<Option<Verdict>> {
        let judge = |it: Timetable<'_>| judge(it.instance, it.entries, it.conflicts);
        self.timetables.into_iter().map(|timetable| timetable.map(judge)).collect()
    }
}
