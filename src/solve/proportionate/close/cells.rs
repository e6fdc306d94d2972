//! Flow jobs that have a place: before or after each operation of the whole jobs.

use super::fluid::Stretch;
use super::rule::{END, FIRST, Measure, Rule, START, machine_of};
use super::whole::Whole;
use crate::shop::Time;
use crate::solve::proportionate::blocks::Block;

/// A place among the whole jobs' operations, each of which has a bit. Until the place is chosen
/// on all three machines, some operations are in neither set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    after: u64,
    before: u64,
}

impl Place {
    pub const ANYWHERE: Place = Place { after: 1 << START, before: 1 << END };

    /// This place, narrowed to just after entry `gap` of one machine's sequence.
    pub fn narrowed(self, sequence: &[usize], gap: usize) -> Place {
        let bits = |operations: &[usize]| operations.iter().fold(0, |bits, op| bits | 1 << op);
        let (earlier, later) = sequence.split_at(gap + 1);
        Place { after: self.after | bits(earlier), before: self.before | bits(later) }
    }

    /// The last entry of one machine's sequence that it comes after.
    pub fn gap(self, sequence: &[usize]) -> usize {
        sequence.partition_point(|op| self.after >> op & 1 == 1) - 1
    }

    pub fn is_between(self, from: usize, to: usize) -> bool {
        self.after >> from & self.before >> to & 1 == 1
    }
}

/// The jobs that share a place, which can run as one block.
#[derive(Clone, Copy)]
pub struct Cell {
    pub place: Place,
    pub block: Block,
}

/// `cells` and one more job.
pub fn with_job(cells: &[Cell], place: Place, duration: Time) -> Vec<Cell> {
    let (mut cells, block) = (cells.to_vec(), Block::job(duration));
    match cells.iter_mut().find(|cell| cell.place == place) {
        Some(cell) => cell.block = cell.block.merge(block),
        None => cells.push(Cell { place, block }),
    }
    cells
}

/// The placed work that an operation's machine does before it.
pub fn work_before(cells: &[Cell], operation: usize) -> Time {
    between(cells, START, operation).total
}

/// What the placed jobs mean for every two operations that a flow job could run between.
pub struct Consequences {
    pub rules: Vec<Rule>,
    pub stretches: Vec<Stretch>,
}

impl Consequences {
    pub fn of(cells: &[Cell], whole: Whole<'_>) -> Self {
        let (mut rules, mut stretches) = (Vec::new(), Vec::new());
        for from in START..whole.operations() {
            for to in (FIRST..whole.operations()).chain([END]).filter(|&to| to != from) {
                let first = if from == START { 0 } else { machine_of(from) };
                let last = if to == END { 2 } else { machine_of(to) };
                let Some(steps) = last.checked_sub(first).map(|steps| steps as Time) else {
                    continue;
                };
                let (inside, outside) = (between(cells, from, to), between(cells, to, from).total);
                // The work that passes exceeds the difference in flow by the jobs that come
                // before `from` and yet after `to`.
                let delay = whole.duration(from) + outside;
                let placed_flow = inside.total - outside;
                stretches.push(Stretch { from, to, steps, placed_flow, delay });
                if inside.total > 0 && (steps == 0 || from == START || to == END) {
                    rules.push(Measure::Flow.at_least(from, to, inside.total));
                }
                if inside.total > 0 && steps > 0 {
                    let lag = steps * inside.largest;
                    rules.push(Measure::Delay.at_least(from, to, delay + lag));
                    let time = whole.duration(from) + inside.total + lag;
                    rules.push(Measure::Time.at_least(from, to, time));
                }
            }
        }
        Self { rules, stretches }
    }
}

fn between(cells: &[Cell], from: usize, to: usize) -> Block {
    let inside = cells.iter().filter(|cell| cell.place.is_between(from, to));
    inside.fold(Block::default(), |block, cell| block.merge(cell.block))
}
