//! Schedules made of blocks: jobs that share a route, back to back in one order on every machine.
//!
//! A block needs its total on each machine, and its starts must lie its largest job apart along
//! its route. So the makespan of a few blocks costs the same whatever the number of jobs.

use super::Proportionate;
use crate::shop::{JobId, Time};

/// The order in which a job visits the machines, as indices from 0.
pub type Route = [u8; 3];

/// The routes, named by the paper's numbers for the machines.
pub const FLOW: Route = [0, 1, 2];
pub const M1_M3_M2: Route = [0, 2, 1];
pub const M2_M1_M3: Route = [1, 0, 2];
pub const M2_M3_M1: Route = [1, 2, 0];
pub const M3_M1_M2: Route = [2, 0, 1];
pub const M3_M2_M1: Route = [2, 1, 0];
pub const ROUTES: [Route; 6] = [FLOW, M1_M3_M2, M2_M1_M3, M2_M3_M1, M3_M1_M2, M3_M2_M1];

/// All that a schedule needs to know of a block's jobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub total: Time,
    pub largest: Time,
}

impl Block {
    pub fn job(duration: Time) -> Block {
        Block { total: duration, largest: duration }
    }

    /// `count` blocks, given the blocks of the first jobs by rank.
    pub fn all(shop: &Proportionate<'_>, block_of: &[u8], count: usize) -> Vec<Block> {
        let mut blocks = vec![Block::default(); count];
        for (&block, &duration) in block_of.iter().zip(&shop.durations) {
            let block = &mut blocks[usize::from(block)];
            *block = block.merge(Block::job(duration));
        }
        blocks
    }

    pub fn merge(self, other: Block) -> Block {
        Block { total: self.total + other.total, largest: self.largest.max(other.largest) }
    }
}

/// Each block's route, and each machine's order of the blocks.
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a> {
    pub routes: &'a [Route],
    pub orders: [&'a [u8]; 3],
}

/// When each block starts on each machine.
#[derive(Clone, Debug)]
pub struct Timing {
    pub starts: Vec<[Time; 3]>,
    pub makespan: Time,
}

impl Pattern<'_> {
    /// Starts every block as early as it can. `None` if routes and orders contradict each other.
    pub fn time(&self, blocks: &[Block]) -> Option<Timing> {
        let mut starts = vec![[0; 3]; blocks.len()];
        // For each block, the visits that it has made and when the next may start.
        let mut progress = vec![(0, 0); blocks.len()];
        let (mut waiting, mut free) = (self.orders, [0; 3]);
        while waiting.iter().any(|order| !order.is_empty()) {
            let mut stuck = true;
            for machine in 0..3 {
                while let [block, rest @ ..] = waiting[machine] {
                    let block = usize::from(*block);
                    let (Block { total, largest }, (visits, ready)) =
                        (blocks[block], progress[block]);
                    // An empty block must not tie the machines together.
                    if total > 0 {
                        if usize::from(self.routes[block][visits]) != machine {
                            break;
                        }
                        let start = free[machine].max(ready);
                        starts[block][machine] = start;
                        free[machine] = start + total;
                        progress[block] = (visits + 1, start + largest);
                    }
                    (waiting[machine], stuck) = (rest, false);
                }
            }
            if stuck {
                return None;
            }
        }
        Some(Timing { starts, makespan: free[0].max(free[1]).max(free[2]) })
    }
}

/// A schedule in blocks. Every flow job is in a block whose route is [`FLOW`].
#[derive(Clone, Debug)]
pub struct Plan {
    /// Each job's block, by rank.
    pub block_of: Vec<u8>,
    blocks: Vec<Block>,
    timing: Timing,
}

/// The order of the jobs within a block, which has no bearing on the makespan.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// The paper's, with the jobs of no length last.
    LongestFirst,
    /// The instance's, which reads and writes memory in sequence. Jobs of no length run at 0.
    AsGiven,
}

impl Plan {
    /// The shortest plan with these blocks and one of these patterns. Its makespan is `Time::MAX`
    /// if every pattern contradicts itself.
    pub fn new(shop: &Proportionate<'_>, block_of: Vec<u8>, patterns: &[Pattern<'_>]) -> Plan {
        let blocks = Block::all(shop, &block_of, patterns[0].routes.len());
        let timings = patterns.iter().filter_map(|pattern| pattern.time(&blocks));
        let best = timings.min_by_key(|timing| timing.makespan);
        Plan {
            block_of,
            blocks,
            timing: best.unwrap_or(Timing { starts: Vec::new(), makespan: Time::MAX }),
        }
    }

    pub fn makespan(&self) -> Time {
        self.timing.makespan
    }

    pub fn shorter(self, other: Plan) -> Plan {
        if other.makespan() < self.makespan() { other } else { self }
    }

    /// The start of every operation of the instance. Each is as early as the order of its job and
    /// of its machine allow.
    ///
    /// A block's jobs need not all wait for its largest, but in any order its last one ends on each
    /// machine when the timing says. So each block is a small flow shop of its own, which starts
    /// when the blocks before it end.
    pub fn starts(&self, shop: &Proportionate<'_>, order: Order) -> Vec<Time> {
        let mut starts = vec![0; shop.instance.operations().len()];
        let mut fronts: Vec<Front> = (0..self.blocks.len()).map(|b| self.front(b)).collect();
        let place = |(position, block): (u32, u8)| {
            let job = JobId::new(position as usize);
            let duration = shop.duration_of(job);
            if duration > 0 || order == Order::LongestFirst {
                shop.place(job, fronts[usize::from(block)].append(duration), &mut starts);
            }
        };
        let by_rank = shop.positions.iter().copied().zip(self.block_of.iter().copied());
        match order {
            Order::LongestFirst => by_rank.for_each(place),
            Order::AsGiven => {
                let mut by_position = vec![0; self.block_of.len()];
                by_rank.for_each(|(position, block)| by_position[position as usize] = block);
                (0..).zip(by_position).for_each(place);
            }
        }
        starts
    }

    /// A block before its first job.
    fn front(&self, block: usize) -> Front {
        let starts = self.timing.starts[block];
        let mut route = [0, 1, 2];
        route.sort_by_key(|&machine| starts[machine]);
        let free = route.map(|machine| {
            let visits = self.timing.starts.iter().zip(&self.blocks);
            let ends = visits.map(|(starts, block)| starts[machine] + block.total);
            ends.filter(|&end| end <= starts[machine]).max().unwrap_or(0)
        });
        let step_at =
            [0, 1, 2].map(|m| usize::from(route[1] == m) + 2 * usize::from(route[2] == m));
        Front { free, step_at }
    }
}

/// How far the jobs of one block have come.
struct Front {
    /// When each machine is next free, in the order of the block's route.
    free: [Time; 3],
    /// Where M1, M2 and M3 come in that route.
    step_at: [usize; 3],
}

impl Front {
    /// Adds a job, and returns its starts on M1, M2 and M3.
    fn append(&mut self, duration: Time) -> [Time; 3] {
        let first = self.free[0];
        let second = self.free[1].max(first + duration);
        let starts = [first, second, self.free[2].max(second + duration)];
        self.free = starts.map(|start| start + duration);
        self.step_at.map(|step| starts[step])
    }
}
