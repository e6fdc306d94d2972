//! Settles the resources and skills, and the lists of needs that name them.

use foldhash::HashMap;

use super::faults::Faults;
use super::machines::Machines;
use crate::shop::instance::Subject;
use crate::shop::limits::{MAX_CAPACITY, MAX_OPERATION_NEEDS};
use crate::shop::resources::Resources;
use crate::shop::{Field, InstanceSpec, Need, NeedSpec, NeedsId, Place, ResourceId};

#[derive(Default)]
pub struct ResourceNames<'a> {
    resources: Resources,
    /// What each name stands for, as [`Need::name`] counts.
    numbers: HashMap<&'a str, u32>,
    lists: HashMap<&'a [NeedSpec], NeedsId>,
}

impl<'a> ResourceNames<'a> {
    pub fn new(spec: &'a InstanceSpec, machines: &Machines<'_>, faults: &mut Faults) -> Self {
        let mut names = Self::default();
        let place = |index| Place::instance(Field::ResourceAt(index));
        for (index, resource) in spec.resources.iter().enumerate() {
            let (name, place) = (resource.name.as_str(), place(index));
            check_capacity(resource.capacity, "a capacity", place, faults);
            if !faults.check_name(place, name, "a resource") {
                continue;
            } else if machines.find(name).is_some() {
                let cause = "is also the name of a machine or group; give each its own name";
                faults.add(place, format_args!("resource {name:?} {cause}"));
            } else if names.numbers.insert(name, index as u32).is_some() {
                faults.add(place, format_args!("resource {name:?} is given twice"));
            }
        }
        let count = spec.resources.len();
        let mut able: Vec<Vec<ResourceId>> =
            (0..count).map(|it| vec![ResourceId::new(it)]).collect();
        for (index, resource) in spec.resources.iter().enumerate() {
            for skill in &resource.skills {
                if !faults.check_name(place(index), skill, "a skill") {
                    continue;
                }
                let number = *names.numbers.entry(skill).or_insert_with(|| {
                    names.resources.skills.push(skill.clone());
                    able.push(Vec::new());
                    able.len() as u32 - 1
                }) as usize;
                if number < count || machines.find(skill).is_some() {
                    let cause = "is also the name of a machine, group or resource; rename one";
                    faults.add(place(index), format_args!("skill {skill:?} {cause}"));
                } else if able[number].last() != Some(&ResourceId::new(index)) {
                    able[number].push(ResourceId::new(index));
                }
            }
        }
        able.iter().enumerate().for_each(|(name, able)| names.resources.able.set(name, able));
        names.resources.listed = spec.resources.clone();
        names
    }

    /// The id of a list of needs. `place` gives that of the need at a position, and `whose` names
    /// the operation.
    pub fn needs(
        &mut self,
        specs: &'a [NeedSpec],
        place: impl Fn(usize) -> Place,
        whose: impl Fn() -> String,
        faults: &mut Faults,
    ) -> NeedsId {
        if specs.is_empty()
            || !faults.check_count(place(0), specs.len(), "needs", MAX_OPERATION_NEEDS)
        {
            return 0;
        } else if let Some(&id) = self.lists.get(specs) {
            return id;
        }
        let mut needs = Vec::with_capacity(specs.len());
        for (at, NeedSpec { resource, count, during }) in specs.iter().enumerate() {
            check_capacity(*count, "a count", place(at), faults);
            match self.numbers.get(resource.as_str()) {
                Some(&name) => needs.push(Need { name, count: *count, during: *during }),
                None if faults.check_length(place(at), resource) => {
                    let cause = "but no resource has that name or that skill";
                    faults.add(place(at), format_args!("{} needs {resource:?}, {cause}", whose()));
                }
                None => {}
            }
        }
        let id = self.lists.len() as NeedsId + 1;
        self.resources.needs.set(id as usize, &needs);
        self.lists.insert(specs, id);
        id
    }

    /// What an entry of shifts or of downtime holds for, or `None` after a fault.
    pub fn subject(
        &self,
        [machine, resource]: [Option<&str>; 2],
        machines: &Machines<'_>,
        place: Place,
        faults: &mut Faults,
    ) -> Option<Subject> {
        let name = match (machine, resource) {
            (None, None) => return Some(Subject::Everything),
            (Some(name), None) => {
                return machines.require(name, place, faults).map(Subject::Station);
            }
            (None, Some(name)) => name,
            (Some(_), Some(_)) => {
                let cause = "it names a machine and a resource; give an entry for each";
                faults.add(place, format_args!("{cause}"));
                return None;
            }
        };
        match self.numbers.get(name).map(|&number| number as usize) {
            Some(number) if number < self.resources.listed.len() => {
                return Some(Subject::Resource(ResourceId::new(number)));
            }
            Some(_) => faults.add(place, format_args!("{name:?} is a skill; name a resource")),
            None if faults.check_length(place, name) => {
                faults.add(place, format_args!("{name:?} is not one of the instance's resources"));
            }
            None => {}
        }
        None
    }

    pub fn into_resources(self) -> Resources {
        self.resources
    }
}

pub fn check_capacity(amount: u32, what: &str, place: Place, faults: &mut Faults) {
    if !(1..=MAX_CAPACITY).contains(&amount) {
        let cause = format_args!("{amount} will not do; {what} is from 1 to {MAX_CAPACITY}");
        faults.add(place, cause);
    }
}
