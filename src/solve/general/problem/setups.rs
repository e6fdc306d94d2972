//! Set-up times, in a table where that is small enough.

use foldhash::HashMap;

use super::machines::Machine;
use super::{Family, NO_FAMILY, Problem};
use crate::shop::{FamilyId, Instance, Time};

/// Filling a table of this size takes some tens of milliseconds. Beyond it, each set-up is looked
/// up in the instance.
const MAX_CELLS: usize = 500_000;

pub struct SetupTable {
    /// By [`Family`], the instance's.
    ids: Vec<Option<FamilyId>>,
    /// By the instance's families.
    numbers: Vec<Family>,
    /// A square for each set of machines that share their set-ups, and where each machine's begins.
    cells: Vec<Time>,
    offsets: Vec<usize>,
}

impl SetupTable {
    pub fn new(instance: &Instance) -> Self {
        let numbers = vec![NO_FAMILY; instance.families().len()];
        Self { ids: vec![None], numbers, cells: Vec::new(), offsets: Vec::new() }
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

    /// Fills the table, once every family has its number.
    pub fn fill(&mut self, instance: &Instance, machines: &[Machine], unit: Time) {
        let square = self.ids.len().saturating_pow(2);
        let (mut squares, mut examples) = (HashMap::default(), Vec::new());
        let offsets = machines.iter().map(|machine| {
            let stations = machine.is_real.then(|| instance.setups().stations(machine.id));
            *squares.entry(stations).or_insert_with(|| {
                examples.push(machine);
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
        let cells = cells.map(|(machine, (from, to))| self.look_up(instance, machine, from, to));
        (self.cells, self.offsets) = (cells.map(|ticks| ticks / unit).collect(), offsets);
    }

    fn look_up(&self, instance: &Instance, machine: &Machine, from: Family, to: Family) -> Time {
        let [from, to] = [from, to].map(|family| self.ids[family as usize]);
        if machine.is_real { instance.setup(machine.id, from, to) } else { 0 }
    }
}

impl Problem<'_> {
    /// The number of families, [`NO_FAMILY`] included.
    pub fn family_count(&self) -> usize {
        self.setups.ids.len()
    }

    #[inline]
    pub fn setup(&self, machine: u32, from: Family, to: Family) -> Time {
        let table = &self.setups;
        match table.offsets.get(machine as usize) {
            Some(offset) => table.cells[offset + from as usize * table.ids.len() + to as usize],
            None if to == NO_FAMILY => 0,
            None => {
                let machine = &self.machine_details[machine as usize];
                table.look_up(self.instance, machine, from, to) / self.unit
            }
        }
    }
}
