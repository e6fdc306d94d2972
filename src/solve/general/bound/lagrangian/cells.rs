//! The machines' time, cut into cells.
//!
//! Every moment is rounded down to a cell, and so is every duration. An operation then lies within
//! the cells from that of its start to that of its end, the last left out. So what does not overlap
//! in a schedule does not overlap in cells, and whatever follows still follows.

use foldhash::HashMap;

use crate::shop::Time;
use crate::solve::general::problem::{Problem, Way};

/// Sets of machines that share their multipliers, because any operation that can take one can take them all.
pub struct Classes {
    /// By machine. One that is never busy has none.
    of_machines: Vec<Option<usize>>,
    /// By pool, the classes of its machines.
    of_pools: Vec<Vec<usize>>,
    count: usize,
}

impl Classes {
    pub fn new(problem: &Problem) -> Self {
        let mut is_used = vec![false; problem.pools().len()];
        let ways = (0..problem.ops.len()).flat_map(|op| problem.ways(op));
        ways.filter(|way| way.duration > 0).for_each(|way| is_used[way.pool as usize] = true);
        let mut memberships = vec![Vec::new(); problem.machines];
        for (pool, machines) in problem.pools().iter().enumerate().filter(|it| is_used[it.0]) {
            machines.iter().for_each(|&machine| memberships[machine as usize].push(pool));
        }
        let mut of_pools = vec![Vec::new(); is_used.len()];
        let mut numbers = HashMap::default();
        let mut classify = |pools: Vec<usize>| {
            let next = numbers.len();
            *numbers.entry(pools).or_insert_with_key(|pools| {
                pools.iter().for_each(|&pool| of_pools[pool].push(next));
                next
            })
        };
        let of_machines = memberships.into_iter();
        let of_machines = of_machines.map(|it| (!it.is_empty()).then(|| classify(it))).collect();
        Self { of_machines, of_pools, count: numbers.len() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// By class.
    pub fn machines(&self) -> Vec<Vec<u32>> {
        let mut machines = vec![Vec::new(); self.count];
        for (machine, class) in (0..).zip(&self.of_machines) {
            class.iter().for_each(|&class| machines[class].push(machine));
        }
        machines
    }

    /// The classes that a way can take. One that takes no time is free in any, so the first serves.
    pub fn of(&self, way: Way) -> &[usize] {
        if way.duration == 0 { &[0] } else { &self.of_pools[way.pool as usize] }
    }
}

#[derive(Clone, Copy)]
pub struct Cells {
    /// The time in one cell.
    pub length: Time,
    /// The cells that have a multiplier. Later ones are free.
    pub priced: usize,
}

impl Cells {
    /// The cell of a moment, or the whole cells in a duration.
    pub fn of(self, time: Time) -> usize {
        (time / self.length) as usize
    }

    /// Class by class and cell by cell, the machines that are up.
    pub fn capacities(self, problem: &Problem, classes: &Classes) -> Vec<i32> {
        let mut changes = vec![0; classes.count() * self.priced];
        for (machine, class) in (0..).zip(&classes.of_machines) {
            let Some(class) = *class else { continue };
            let row = &mut changes[class * self.priced..][..self.priced];
            let free = problem.free[machine as usize];
            let spells = problem.downtime(machine).iter();
            let spells = spells.flat_map(|it| [(it.start.max(free), -1), (it.end.max(free), 1)]);
            for (time, change) in spells.chain([(free, 1)]) {
                row.get_mut(self.of(time)).into_iter().for_each(|it| *it += change);
            }
        }
        for row in changes.chunks_mut(self.priced) {
            (1..row.len()).for_each(|cell| row[cell] += row[cell - 1]);
        }
        changes
    }
}
