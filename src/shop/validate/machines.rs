//! Settles the machines and groups, and what each name stands for.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::faults::Faults;
use crate::shop::limits::{MAX_GROUP_MEMBERS, MAX_GROUPS, MAX_MACHINES, MAX_NAME_BYTES};
use crate::shop::stations::Station;
use crate::shop::{
    Field, Group, GroupSpec, Instance, InstanceSpec, JobSpec, MachineId, Members, Place, Work,
};

const DEFAULT_MACHINES: [&str; 3] = ["M1", "M2", "M3"];

#[derive(Default)]
pub struct Machines<'a> {
    names: Vec<String>,
    stations: HashMap<Cow<'a, str>, Station>,
    pub groups: Vec<Group>,
    /// The stations that a job of one duration visits, and then the members of any groups that
    /// nothing else declares.
    listed: Vec<Station>,
    route_length: usize,
}

impl<'a> Machines<'a> {
    /// `None` if there are too many, or the groups are unusable.
    pub fn new(spec: &'a InstanceSpec, faults: &mut Faults) -> Option<Self> {
        let mut machines = Self::default();
        let members = machines.name_groups(&spec.groups, faults)?;
        let route = if spec.machines.is_empty() {
            machines.mentioned(spec, &members, faults)?
        } else {
            listed(spec, faults)?
        };
        for name in route {
            let station = machines.declare(name.into());
            machines.listed.push(station);
            if let Station::Group(group) = station {
                for member in &members[group as usize] {
                    machines.declare(member.clone());
                }
            }
        }
        machines.route_length = machines.listed.len();
        for (index, (group, members)) in spec.groups.iter().zip(members).enumerate() {
            let is_implied = spec.machines.is_empty();
            let ids = members.into_iter().filter_map(|member| {
                if !machines.stations.contains_key(&member) && !is_implied {
                    let (place, group) = (Place::instance(Field::GroupAt(index)), &group.name);
                    let cause = "is not one of the instance's machines; list it, or the group";
                    faults.add(place, format_args!("{member:?} of group {group:?} {cause}"));
                }
                machines.declare_member(member)
            });
            let (ids, is_counted) = (ids.collect(), matches!(group.members, Members::Count(_)));
            machines.groups.push(Group::new(group.name.clone(), ids, is_counted));
        }
        let place = Place::instance(Field::Machines);
        faults.check_count(place, machines.len(), "machines", MAX_MACHINES).then_some(machines)
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, machine: MachineId) -> &str {
        &self.names[machine.index()]
    }

    /// The stations that a job of one duration visits.
    pub fn route(&self) -> &[Station] {
        &self.listed[..self.route_length]
    }

    pub fn find(&self, name: &str) -> Option<Station> {
        self.stations.get(name).copied()
    }

    /// As [`Machines::find`], with a fault for an unknown name.
    pub fn require(&self, name: &str, place: Place, faults: &mut Faults) -> Option<Station> {
        let station = self.find(name);
        if station.is_none() && faults.check_length(place, name) {
            let groups = if self.groups.is_empty() { "" } else { " or groups" };
            faults
                .add(place, format_args!("{name:?} is not one of the instance's machines{groups}"));
        }
        station
    }

    pub fn move_into(self, instance: &mut Instance) {
        instance.machines = self.names;
        instance.groups = self.groups;
        instance.listed = self.listed;
    }

    /// What the name stands for: a new machine, unless it is known.
    fn declare(&mut self, name: Cow<'a, str>) -> Station {
        *self.stations.entry(name).or_insert_with_key(|name| {
            self.names.push(name.to_string());
            Station::Machine(MachineId::new(self.names.len() - 1))
        })
    }

    fn declare_member(&mut self, name: Cow<'a, str>) -> Option<MachineId> {
        let known = self.len();
        let Station::Machine(machine) = self.declare(name) else { return None };
        if machine.index() >= known {
            self.listed.push(Station::Machine(machine));
        }
        Some(machine)
    }

    /// Enters the groups' names, and returns the names of each one's members.
    fn name_groups(
        &mut self,
        groups: &'a [GroupSpec],
        faults: &mut Faults,
    ) -> Option<Vec<Vec<Cow<'a, str>>>> {
        let size = |group: &GroupSpec| match &group.members {
            Members::Count(count) => *count as usize,
            Members::Named(names) => names.len(),
        };
        let total = groups.iter().map(size).fold(0, usize::saturating_add);
        let whole = Place::instance(Field::Groups);
        let mut usable = faults.check_count(whole, groups.len(), "groups", MAX_GROUPS)
            && faults.check_count(whole, total, "members of groups", MAX_GROUP_MEMBERS);
        usable.then_some(())?;
        let place = |index| Place::instance(Field::GroupAt(index));
        for (index, group) in groups.iter().enumerate() {
            let name = group.name.as_str();
            faults.check_name(place(index), name, "a group").then_some(())?;
            if self.stations.insert(name.into(), Station::Group(index as u32)).is_some() {
                faults.add(place(index), format_args!("group {name:?} is given twice"));
            }
            if size(group) == 0 {
                let cause = format_args!("group {name:?} has no machines; give it at least one");
                faults.add(place(index), cause);
                usable = false;
            }
        }
        let mut all = Vec::new();
        for (index, GroupSpec { name, members }) in groups.iter().enumerate() {
            let members: Vec<Cow<'_, str>> = match members {
                Members::Count(count) => {
                    (1..=*count).map(|n| format!("{name} {n}").into()).collect()
                }
                Members::Named(names) => names.iter().map(Into::into).collect(),
            };
            let mut seen = HashSet::default();
            for member in &members {
                faults.check_name(place(index), member, "a machine").then_some(())?;
                if self.stations.contains_key(member) {
                    let cause = "is itself the name of a group; a group's members are machines";
                    faults.add(place(index), format_args!("{member:?} of group {name:?} {cause}"));
                    usable = false;
                } else if !seen.insert(member) {
                    faults.add(place(index), format_args!("group {name:?} has {member:?} twice"));
                }
            }
            all.push(members);
        }
        usable.then_some(all)
    }

    /// The names that the operations use, in order of first mention. A machine is left out if
    /// one of its groups is among them.
    fn mentioned(
        &self,
        spec: &'a InstanceSpec,
        members: &[Vec<Cow<'a, str>>],
        faults: &mut Faults,
    ) -> Option<Vec<&'a str>> {
        let (mut names, mut seen) = (Vec::new(), HashSet::default());
        for (job_index, job) in spec.jobs.iter().enumerate() {
            let Work::Operations(operations) = &job.work else { continue };
            for (position, operation) in operations.iter().enumerate() {
                for (field, name, _) in operation.named_ways() {
                    if seen.insert(name) {
                        let place = Place::operation(job_index, position, field);
                        faults.check_name(place, name, "a machine");
                        names.push(name);
                    }
                    if names.len() > MAX_MACHINES + members.len() {
                        let count = MAX_MACHINES + 1;
                        let cause = format_args!(
                            "{count} or more machines, over the limit of {MAX_MACHINES}"
                        );
                        faults.add(Place::instance(Field::Machines), cause);
                        return None;
                    }
                }
            }
        }
        let groups = names.iter().filter_map(|name| match self.find(name)? {
            Station::Group(group) => Some(&members[group as usize]),
            Station::Machine(_) => None,
        });
        let covered: HashSet<&str> = groups.flatten().map(AsRef::as_ref).collect();
        names.retain(|name| !covered.contains(name));
        let needs_route = |job: &JobSpec| matches!(job.work, Work::Proportionate(_));
        let is_default = names.is_empty() && spec.jobs.iter().any(needs_route);
        Some(if is_default { DEFAULT_MACHINES.to_vec() } else { names })
    }
}

/// The names in the instance's own list, each once.
fn listed<'a>(spec: &'a InstanceSpec, faults: &mut Faults) -> Option<Vec<&'a str>> {
    let (place, limit) = (Place::instance(Field::Machines), MAX_MACHINES);
    faults.check_count(place, spec.machines.len(), "machines", limit).then_some(())?;
    let (mut names, mut seen) = (Vec::new(), HashSet::default());
    for (index, name) in spec.machines.iter().enumerate() {
        let place = Place::instance(Field::MachineAt(index));
        faults.check_name(place, name, "a machine");
        if seen.insert(name) {
            names.push(name.as_str());
        } else if name.len() <= MAX_NAME_BYTES {
            faults.add(place, format_args!("machine {name:?} is listed twice"));
        }
    }
    Some(names)
}
