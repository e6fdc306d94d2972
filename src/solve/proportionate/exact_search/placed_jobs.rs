//! Flow jobs that have a place: before or after each operation of the kept jobs.

use super::kept_jobs::Kept;
use super::rule::{END, FIRST, Measure, Rule, START, machine_of};
use super::unplaced_jobs::Stretch;
use crate::shop::Time;
use crate::solve::proportionate::blocks::Block;

/// A place among the kept jobs' operations, each of which has a bit. Until the place is chosen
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

    pub fn is_before(self, operation: usize) -> bool {
        self.before >> operation & 1 == 1
    }

    pub fn is_between(self, from: usize, to: usize) -> bool {
        self.after >> from & self.before >> to & 1 == 1
    }
}

/// The jobs that share a place, which can run as one block.
#[derive(Clone, Copy)]
pub struct Group {
    pub place: Place,
    pub block: Block,
}

/// `groups` and one more job.
pub fn with_job(groups: &[Group], place: Place, duration: Time) -> Vec<Group> {
    let (mut groups, block) = (groups.to_vec(), Block::job(duration));
    match groups.iter_mut().find(|group| group.place == place) {
        Some(group) => group.block = group.block.merge(block),
        None => groups.push(Group { place, block }),
    }
    groups
}

/// The placed work that an operation's machine does before it.
pub fn work_before(groups: &[Group], operation: usize) -> Time {
    between(groups, START, operation).total
}

/// What the placed jobs mean for every two operations that a flow job could run between.
pub struct Consequences {
    pub rules: Vec<Rule>,
    pub stretches: Vec<Stretch>,
}

impl Consequences {
    pub fn of(groups: &[Group], kept: Kept<'_>) -> Self {
        let (mut rules, mut stretches) = (Vec::new(), Vec::new());
        for from in START..kept.operations() {
            for to in (FIRST..kept.operations()).chain([END]).filter(|&to| to != from) {
                let first = if from == START { 0 } else { machine_of(from) };
                let last = if to == END { 2 } else { machine_of(to) };
                let Some(steps) = last.checked_sub(first).map(|steps| steps as Time) else {
                    continue;
                };
                let (inside, outside) =
                    (between(groups, from, to), between(groups, to, from).total);
                // The work that passes exceeds the difference in flow by the jobs that come
                // before `from` and yet after `to`.
                let delay = kept.duration(from) + outside;
                let placed_flow = inside.total - outside;
                stretches.push(Stretch { from, to, steps, placed_flow, delay });
                if inside.total > 0 && (steps == 0 || from == START || to == END) {
                    rules.push(Measure::Flow.at_least(from, to, inside.total));
                }
                if inside.total > 0 && steps > 0 {
                    let lag = steps * inside.largest;
                    rules.push(Measure::Delay.at_least(from, to, delay + lag));
                    let time = kept.duration(from) + inside.total + lag;
                    rules.push(Measure::Time.at_least(from, to, time));
                }
            }
        }
        Self { rules, stretches }
    }
}

fn between(groups: &[Group], from: usize, to: usize) -> Block {
    let inside = groups.iter().filter(|group| group.place.is_between(from, to));
    inside.fold(Block::default(), |block, group| block.merge(group.block))
}
