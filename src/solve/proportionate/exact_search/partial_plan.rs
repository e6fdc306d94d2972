//! A plan for the flow jobs and the kept open jobs, and the search for room in it for the rest.

use std::cmp::Reverse;

use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::{Block, Pattern, Plan, ROUTES, Route, Timing};
use crate::solve::subset_sum::ShouldStop;

/// The other open jobs may form this many blocks. Each fills a gap on some machine, and there are
/// seldom more than three to a machine.
const MAX_INSERTED: usize = 12;

#[derive(Clone)]
pub struct PartialPlan {
    routes: Vec<Route>,
    orders: [Vec<u8>; 3],
    blocks: Vec<Block>,
    /// By rank, the blocks of the flow jobs and the kept jobs.
    block_of: Vec<u8>,
}

/// A route for a new block, and its position in each machine's order.
#[derive(Clone, Copy)]
struct Slot {
    route: Route,
    positions: [usize; 3],
}

impl PartialPlan {
    pub fn new(shop: &Proportionate<'_>, pattern: Pattern<'_>, block_of: Vec<u8>) -> Self {
        let blocks = Block::all(shop, &block_of, pattern.routes.len());
        let is_used = |&block: &u8| blocks[usize::from(block)].total > 0;
        let orders = pattern.orders.map(|order| order.iter().copied().filter(is_used).collect());
        Self { routes: pattern.routes.to_vec(), orders, blocks, block_of }
    }

    /// `Time::MAX` if the pattern contradicts itself.
    pub fn makespan(&self) -> Time {
        self.timing().map_or(Time::MAX, |timing| timing.makespan)
    }

    /// Inserts the other open jobs without passing the makespan `limit`. The largest that is left
    /// starts a block wherever that can grow the most, and the others join it by first fit.
    pub fn complete(
        mut self,
        shop: &Proportionate<'_>,
        limit: Time,
        stop: ShouldStop<'_>,
    ) -> Option<Plan> {
        let (durations, most_blocks) = (&shop.durations, self.blocks.len() + MAX_INSERTED);
        let mut left: Vec<usize> =
            (self.block_of.len()..durations.len()).filter(|&rank| durations[rank] > 0).collect();
        self.block_of.resize(durations.len(), 0);
        while let Some(&first) = left.first() {
            if self.blocks.len() == most_blocks || stop() {
                return None;
            }
            let total = left.iter().map(|&rank| durations[rank]).sum();
            let (slot, room) = self.roomiest(Block { total, largest: durations[first] }, limit)?;
            let mut block = Block::default();
            left.retain(|&rank| {
                let fits = block.total + durations[rank] <= room;
                if fits {
                    block = block.merge(Block::job(durations[rank]));
                    self.block_of[rank] = self.blocks.len() as u8;
                }
                !fits
            });
            self.insert(slot, block);
        }
        let orders = self.orders.each_ref().map(Vec::as_slice);
        Some(Plan::new(shop, self.block_of, &[Pattern { routes: &self.routes, orders }]))
    }

    /// The slot that takes the most of these jobs, the largest among them, and how much that is.
    fn roomiest(&mut self, jobs: Block, limit: Time) -> Option<(Slot, Time)> {
        let (mut best, mut room) = (None, jobs.largest - 1);
        for (at_most, slot) in self.slots(jobs.largest, limit)? {
            let mut too_much = at_most.min(jobs.total) + 1;
            // Most slots fail at the first total, and most of the others take the last.
            let mut guesses = [room + 1, too_much - 1].into_iter();
            while too_much - room > 1 {
                let total = guesses.next().unwrap_or(Time::midpoint(room, too_much));
                self.insert(slot, Block { total, ..jobs });
                let fits = self.makespan() <= limit;
                self.remove_last(slot);
                if fits { (best, room) = (Some(slot), total) } else { too_much = total }
            }
        }
        best.map(|slot| (slot, room))
    }

    /// The slots that might take a job of this length, each after the most that it could take if
    /// its three visits did not push each other's neighbours. The roomiest come first.
    fn slots(&self, length: Time, limit: Time) -> Option<Vec<(Time, Slot)>> {
        let (forwards, backwards) = (self.timing()?, self.reversed().timing()?);
        let gaps = [0, 1, 2].map(|machine| {
            let end = |timing: &Timing, &block: &u8| {
                timing.starts[usize::from(block)][machine] + self.blocks[usize::from(block)].total
            };
            let order = &self.orders[machine];
            let gap = |position: usize| {
                let from = order[..position].last().map_or(0, |block| end(&forwards, block));
                let to = limit - order.get(position).map_or(0, |block| end(&backwards, block));
                (to - from >= length).then_some((position, from, to))
            };
            (0..=order.len()).filter_map(gap).collect::<Vec<_>>()
        });
        let pairs = gaps[0].iter().flat_map(|&m1| gaps[1].iter().map(move |&m2| (m1, m2)));
        let mut slots = Vec::new();
        for gaps in pairs.flat_map(|(m1, m2)| gaps[2].iter().map(move |&m3| [m1, m2, m3])) {
            for route in ROUTES {
                let (mut ready, mut room) = (0, Time::MAX);
                for (_, from, to) in route.map(|machine| gaps[usize::from(machine)]) {
                    let start = from.max(ready);
                    (ready, room) = (start + length, room.min(to - start));
                }
                let slot = Slot { route, positions: gaps.map(|(position, ..)| position) };
                slots.extend((room >= length).then_some((room, slot)));
            }
        }
        slots.sort_by_key(|&(room, _)| Reverse(room));
        Some(slots)
    }

    /// The same blocks with time reversed.
    fn reversed(&self) -> Self {
        Self {
            routes: self.routes.iter().map(|&[a, b, c]| [c, b, a]).collect(),
            orders: self.orders.each_ref().map(|order| order.iter().rev().copied().collect()),
            blocks: self.blocks.clone(),
            block_of: Vec::new(),
        }
    }

    fn timing(&self) -> Option<Timing> {
        let orders = self.orders.each_ref().map(Vec::as_slice);
        Pattern { routes: &self.routes, orders }.time(&self.blocks)
    }

    fn insert(&mut self, slot: Slot, block: Block) {
        for (order, position) in self.orders.iter_mut().zip(slot.positions) {
            order.insert(position, self.blocks.len() as u8);
        }
        self.routes.push(slot.route);
        self.blocks.push(block);
    }

    fn remove_last(&mut self, slot: Slot) {
        for (order, position) in self.orders.iter_mut().zip(slot.positions) {
            order.remove(position);
        }
        self.routes.pop();
        self.blocks.pop();
    }
}
