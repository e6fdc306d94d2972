//! Finds the instance that each entry of a file of plans belongs to.

use foldhash::HashMap;

use super::entries::{Details, Entries, Entry, Origin};
use super::index::NameIndex;
use super::times::compare;
use crate::formats::read::budget::Budget;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::faults::Faults;
use crate::formats::read::fraction::Fraction;
use crate::formats::read::names::words;
use crate::formats::read::quoting::quoted;
use crate::formats::read::unit::Unit;
use crate::shop::{Instance, ResourceId, Schedule, Timetable};

/// The entries of all the instances that a file of plans may speak of.
pub struct Plans<'a> {
    instances: &'a [Instance],
    names: NameIndex<'a>,
    /// The instances that share each name, the one now being filled last.
    namesakes: HashMap<&'a str, Vec<usize>>,
    entries: Vec<Option<Entries<'a>>>,
    /// What the file calls the only instance: each name, with its first place and its count.
    aliases: HashMap<String, Alias>,
    budget: Budget,
}

struct Alias {
    /// How many other names came before it.
    order: usize,
    place: String,
    count: usize,
}

impl<'a> Plans<'a> {
    pub fn new(instances: &'a [Instance], budget: &Budget) -> Self {
        let mut namesakes: HashMap<_, Vec<_>> = HashMap::default();
        for (position, instance) in instances.iter().enumerate().rev() {
            namesakes.entry(instance.name()).or_default().push(position);
        }
        let names = NameIndex::new(instances.iter().map(Instance::name));
        let entries = instances.iter().map(|_| None).collect();
        Self {
            instances,
            names,
            namesakes,
            entries,
            aliases: HashMap::default(),
            budget: budget.clone(),
        }
    }

    /// The entries of the instance with this name, which stands at `place`. Namesakes are filled in
    /// turn. One instance and one plan belong together whatever they are called, as files get
    /// renamed.
    pub fn of(
        &mut self,
        name: Option<&str>,
        place: impl Fn() -> String,
    ) -> Result<&mut Entries<'a>, String> {
        let position = match (self.instances, name) {
            ([_], None) => 0,
            ([_], Some(name)) => {
                let order = self.aliases.len();
                match self.aliases.get_mut(name) {
                    Some(alias) => alias.count += 1,
                    None => {
                        let place = place();
                        self.budget.spend(256 + 3 * name.len() + place.len())?;
                        self.aliases.insert(name.into(), Alias { order, place, count: 1 });
                    }
                }
                0
            }
            (_, None) => return Err("there are several instances; name the one meant".to_owned()),
            (_, Some(name)) => {
                self.turn(name).ok_or_else(|| format!("no instance is called {}", quoted(name)))?
            }
        };
        let instance = &self.instances[position];
        Ok(self.entries[position].get_or_insert_with(|| Entries::new(instance, &self.budget)))
    }

    pub fn are_several(&self) -> bool {
        self.instances.len() > 1
    }

    fn turn(&mut self, name: &str) -> Option<usize> {
        let waiting = self.namesakes.get_mut(self.instances[self.names.find(name)?].name())?;
        if let [.., _, current] = waiting[..]
            && self.entries[current].as_ref().is_some_and(Entries::is_full)
        {
            waiting.pop();
        }
        waiting.last().copied()
    }

    /// Adds a schedule of another instance, as if it had been written to a file.
    pub fn add_schedule(&mut self, instance: &Instance, schedule: &Schedule) -> Result<(), String> {
        let (timetable, own_unit) =
            (Timetable::new(instance, schedule), Unit::named(instance.unit()));
        let entries = self.of(Some(instance.name()), String::new)?;
        entries.offer_calendar(instance.calendar())?;
        let (from, to) = match (own_unit, entries.unit()) {
            (Some(from), Some(to)) if from != to => {
                from.seconds().zip(to.seconds()).ok_or_else(|| {
                    format!(
                        "its times are in {}, and the instance's in {}",
                        from.symbol(),
                        to.symbol()
                    )
                })?
            }
            _ => (1, 1),
        };
        let time = |ticks: i64| {
            let per_unit = i128::from(instance.scale().ticks_per_unit()) * i128::from(to);
            let time = Fraction::new(i128::from(ticks) * i128::from(from), per_unit);
            Decimal::exactly(time).map_err(|error| format!("a time {error}"))
        };
        for job in instance.jobs() {
            for (position, id) in (0..).zip(job.operation_ids()) {
                let (slot, origin) = (timetable.slot(id), Origin::Element(id.index()));
                let (start, end) = (time(slot.start)?, Some(time(slot.end)?));
                if let Some(date) = instance.start_at(slot.start) {
                    compare(entries, &origin, "start", start, date);
                }
                let name = |&id: &ResourceId| instance.resource(id).name.as_str().into();
                let details = Details {
                    alternative: schedule.alternative(id).map(|position| position as u32),
                    resources: schedule
                        .resources(id)
                        .iter()
                        .map(|it| it.as_ref().map(name))
                        .collect(),
                    setup_start: (slot.setup > 0 && entries.takes_details)
                        .then(|| time(slot.setup_start))
                        .transpose()?,
                };
                let machine = slot.machine.real().map(|machine| instance.machine_name(machine));
                let (job, position) = (job.name(), Some(position));
                entries.add(Entry { origin, job, position, machine, start, end }, details)?;
            }
        }
        Ok(())
    }

    /// Each instance's entries, or nothing if there are faults.
    pub fn finish(self, faults: &mut Faults) -> Vec<Option<Entries<'a>>> {
        self.check_aliases(faults);
        if faults.is_empty() && self.entries.iter().flatten().all(Entries::is_empty) {
            faults.add("", "there is no schedule in it");
        }
        if faults.is_empty() { self.entries } else { Vec::new() }
    }

    /// Of several names for the only instance, the right one is its own, or else the commonest.
    fn check_aliases(&self, faults: &mut Faults) {
        let mut aliases: Vec<_> =
            self.aliases.iter().map(|(name, alias)| (name, words(name), alias)).collect();
        aliases.sort_by_key(|(.., alias)| alias.order);
        let own = self.instances.first().map(|instance| words(instance.name()));
        let ranked = aliases
            .iter()
            .rev()
            .max_by_key(|(_, key, alias)| (Some(key) == own.as_ref(), alias.count));
        let Some((right, right_key, _)) = ranked else { return };
        for (name, _, alias) in aliases.iter().filter(|(_, key, _)| key != right_key) {
            let (name, right) = (quoted(name), quoted(right));
            let cause = format_args!(
                "this names {name} and the rest {right}, but there is only one instance"
            );
            faults.add(&alias.place, cause);
        }
    }
}
