//! The machines that have work to do, numbered in order of first use, and their pools.

use std::ops::Range;

use super::{Family, NO_FAMILY, Problem};
use crate::shop::{Instance, MachineId, Station, Time};

pub struct Machine {
    /// An imaginary machine has that of the real one which it stands for.
    pub id: MachineId,
    pub is_real: bool,
    /// The pool of this machine alone.
    pub pool: u32,
    pub has_setups: bool,
    pub first_family: Family,
    /// What is left of its downtime once it is free, and the time from the first to the last of it.
    pub downtime: Vec<Range<Time>>,
    pub down: Range<Time>,
}

impl Problem<'_> {
    /// The family that a machine is set up for when it is first free.
    pub fn first_family(&self, machine: u32) -> Family {
        self.machine_details[machine as usize].first_family
    }

    /// Whether a machine has set-ups or downtime.
    pub fn has_changes_or_stops(&self, machine: u32) -> bool {
        let details = &self.machine_details[machine as usize];
        details.has_setups || !details.downtime.is_empty()
    }

    /// In order, and apart from one another.
    pub fn downtime(&self, machine: u32) -> &[Range<Time>] {
        &self.machine_details[machine as usize].downtime
    }
}

pub struct Numbering<'a> {
    instance: &'a Instance,
    pub machines: Vec<Machine>,
    pub pools: Vec<Vec<u32>>,
    /// By the instance's machines, and by its groups.
    pub numbers: Vec<Option<u32>>,
    group_pools: Vec<Option<u32>>,
}

impl<'a> Numbering<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            machines: Vec::new(),
            pools: Vec::new(),
            numbers: vec![None; instance.machines().len()],
            group_pools: vec![None; instance.groups().len()],
        }
    }

    /// The pool for a way to run an operation.
    pub fn pool(&mut self, station: Station, duration: Time) -> u32 {
        let groups = self.instance.groups();
        let first = station.members(groups).next().unwrap_or(MachineId::new(0));
        let machine = match station {
            _ if duration == 0 => self.add(first, false),
            Station::Group(group) if station.size(groups) > 1 => return self.group_pool(group),
            _ => self.number(first),
        };
        self.machines[machine as usize].pool
    }

    fn group_pool(&mut self, group: u32) -> u32 {
        if let Some(pool) = self.group_pools[group as usize] {
            return pool;
        }
        let members = self.instance.groups()[group as usize].members();
        let members = members.iter().map(|&id| self.number(id)).collect();
        self.pools.push(members);
        *self.group_pools[group as usize].insert(self.pools.len() as u32 - 1)
    }

    fn number(&mut self, id: MachineId) -> u32 {
        let number = self.numbers[id.index()].unwrap_or_else(|| self.add(id, true));
        *self.numbers[id.index()].insert(number)
    }

    fn add(&mut self, id: MachineId, is_real: bool) -> u32 {
        let (number, pool) = (self.machines.len() as u32, self.pools.len() as u32);
        let (first_family, downtime) = (NO_FAMILY, Vec::new());
        let has_setups = self.instance.setups().apply_to(id);
        self.machines.push(Machine {
            id,
            is_real,
            pool,
            has_setups,
            first_family,
            downtime,
            down: 0..0,
        });
        self.pools.push(vec![number]);
        number
    }
}
