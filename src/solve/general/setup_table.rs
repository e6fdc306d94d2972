//! Set-up times, in a table where that is small enough.

use foldhash::HashMap;

use crate::shop::{FamilyId, Instance, MachineId, Time};

/// Filling a table of this size takes some tens of milliseconds. Beyond it, each set-up is looked
/// up in the instance.
const MAX_CELLS: usize = 500_000;

/// The families that operations have are numbered from 1.
pub type Family = u32;
pub const NO_FAMILY: Family = 0;

pub struct SetupTable<'a> {
    instance: &'a Instance,
    /// By [`Family`], the instance's.
    ids: Vec<Option<FamilyId>>,
    /// By the instance's families.
    numbers: Vec<Family>,
    /// By the caller's numbers. One that stands for no machine has no set-ups.
    machines: Vec<Option<MachineId>>,
    unit: Time,
    /// A square for each set of machines that share their set-ups, and where each machine's begins.
    cells: Vec<Time>,
    offsets: Vec<usize>,
}

impl<'a> SetupTable<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (numbers, ids) = (vec![NO_FAMILY; instance.families().len()], vec![None]);
        Self {
            instance,
            ids,
            numbers,
            machines: Vec::new(),
            unit: 1,
            cells: Vec::new(),
            offsets: Vec::new(),
        }
    }

    /// Numbers a family, unless it has a number already.
    pub fn family(&mut self, id: Option<FamilyId>) -> Family {
        let Some(number) = id.map(|id| &mut self.numbers[id.index()]) else { return NO_FAMILY };
        if *number == NO_FAMILY {
            *number = self.ids.len() as Family;
            self.ids.push(id);
        }
        *number
    }

    /// The number of families, [`NO_FAMILY`] included.
    pub fn family_count(&self) -> usize {
        self.ids.len()
    }

    /// Fills the table, in units of so many ticks, once every family has its number.
    pub fn fill(&mut self, machines: Vec<Option<MachineId>>, unit: Time) {
        (self.machines, self.unit) = (machines, unit);
        let square = self.ids.len().saturating_pow(2);
        let (mut squares, mut examples) = (HashMap::default(), Vec::new());
        let offsets = self.machines.iter().enumerate().map(|(number, machine)| {
            let stations = machine.map(|it| self.instance.setups().stations(it));
            *squares.entry(stations).or_insert_with(|| {
                examples.push(number);
                square.saturating_mul(examples.len() - 1)
            })
        });
        let offsets = offsets.collect();
        if square.saturating_mul(examples.len()) > MAX_CELLS {
            return;
        }
        let families = 0..self.ids.len() as Family;
        let pairs = families.clone().flat_map(|from| families.clone().map(move |to| (from, to)));
        let cells = examples.iter().flat_map(|&machine| pairs.clone().map(move |it| (machine, it)));
        let cells = cells.map(|(machine, (from, to))| self.look_up(machine, from, to));
        (self.cells, self.offsets) = (cells.collect(), offsets);
    }

    #[inline]
    pub fn get(&self, machine: usize, from: Family, to: Family) -> Time {
        match self.offsets.get(machine) {
            Some(offset) => self.cells[offset + from as usize * self.ids.len() + to as usize],
            None if to == NO_FAMILY => 0,
            None => self.look_up(machine, from, to),
        }
    }

    fn look_up(&self, machine: usize, from: Family, to: Family) -> Time {
        let [from, to] = [from, to].map(|family| self.ids[family as usize]);
        self.machines[machine].map_or(0, |it| self.instance.setup(it, from, to) / self.unit)
    }
}
