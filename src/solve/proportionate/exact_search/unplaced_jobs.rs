//! The flow jobs that have no place yet. The relaxation may cut them anywhere, except as the
//! choices here forbid.

use super::rule::{Choice, END, Measure, START, Widest};
use crate::shop::Time;

/// The sums of the smallest jobs are listed while there are at most this many of them. The lists
/// take a millisecond, and spare the search its last 15 levels.
const MAX_LISTED_SUMS: usize = 1 << 15;
const MAX_LISTS: usize = 64;

/// The flow jobs of positive length, largest first.
pub struct FlowJobs<'a> {
    pub durations: &'a [Time],
    /// Entry `r` is the total from rank `r` on.
    tails: Vec<Time>,
    /// Entry `k` lists every subset sum of the `k` smallest jobs, ascending.
    sums: Vec<Vec<Time>>,
}

impl<'a> FlowJobs<'a> {
    pub fn new(flow: &'a [Time]) -> Self {
        let durations = &flow[..flow.partition_point(|&duration| duration > 0)];
        let mut tails = vec![0; durations.len() + 1];
        for rank in (0..durations.len()).rev() {
            tails[rank] = tails[rank + 1] + durations[rank];
        }
        let mut sums = vec![vec![0]];
        for &duration in durations.iter().rev().take(MAX_LISTS) {
            let last = &sums[sums.len() - 1];
            if last.len() > MAX_LISTED_SUMS / 2 {
                break;
            }
            let mut next = last.clone();
            next.extend(last.iter().map(|sum| sum + duration));
            next.sort();
            next.dedup();
            sums.push(next);
        }
        Self { durations, tails, sums }
    }

    /// All but the `placed` largest.
    pub fn unplaced(&self, placed: usize) -> Unplaced<'_> {
        let durations = &self.durations[placed..];
        Unplaced { durations, tails: &self.tails[placed..], sums: self.sums.get(durations.len()) }
    }
}

#[derive(Clone, Copy)]
pub struct Unplaced<'a> {
    durations: &'a [Time],
    tails: &'a [Time],
    sums: Option<&'a Vec<Time>>,
}

/// What lies between two operations, the second on the same machine or further along the flow.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub from: usize,
    pub to: usize,
    /// How many machines further.
    pub steps: Time,
    /// How much of the difference in flow is due to placed jobs.
    pub placed_flow: Time,
    /// The difference in delay that any job needs to pass, besides `steps` times its length.
    pub delay: Time,
}

impl Stretch {
    /// Whether one machine has both operations. The markers are on every machine.
    pub fn is_on_one_machine(self) -> bool {
        self.from == START || self.to == END || self.steps == 0
    }
}

impl Unplaced<'_> {
    /// The jobs that start after one operation and are done by the other either are all small and
    /// add up to little, or include a large one, which needs its length for each step.
    pub fn weigh_passage(self, stretch: Stretch, widest: &mut Widest<'_>) {
        let Stretch { from, to, steps, placed_flow, delay } = stretch;
        let little =
            |rank: usize| Measure::Flow.at_most(from, to, placed_flow + self.tails[rank + 1]);
        let large =
            |rank: usize| Measure::Delay.at_least(from, to, delay + steps * self.durations[rank]);
        let vertex = widest.vertex;
        let Some(last) = self.durations.len().checked_sub(1) else { return };
        if little(last).shortfall(vertex) <= 0 || large(0).shortfall(vertex) <= 0 {
            return;
        }
        // The first miss grows with the rank and the second shrinks: the widest is where they cross.
        let (mut low, mut high) = (0, last);
        while high - low > 1 {
            let middle = usize::midpoint(low, high);
            let crossed = little(middle).shortfall(vertex) >= large(middle).shortfall(vertex);
            (low, high) = if crossed { (low, middle) } else { (middle, high) };
        }
        for rank in [low, high] {
            let more = Measure::Flow.at_least(from, to, placed_flow + self.tails[rank + 1] + 1);
            widest.weigh(Choice {
                branches: [[little(rank); 2], [large(rank), more]],
                orders: false,
            });
        }
    }

    /// The work that a machine does before an operation is the sum of some of the jobs. Between two
    /// operations the same holds, but to branch on more than "none or some" there costs more nodes
    /// than it saves.
    pub fn weigh_hole(self, stretch: Stretch, widest: &mut Widest<'_>) {
        let Stretch { from, to, placed_flow, .. } = stretch;
        let at_least = |sum: Time| Measure::Flow.at_least(from, to, placed_flow + sum);
        let is_beyond = |&sum: &Time| at_least(sum).shortfall(widest.vertex) > 0;
        let (below, above) = if from != START {
            (Some(0), self.durations.last())
        } else if let Some(sums) = self.sums {
            let next = sums.partition_point(|sum| !is_beyond(sum));
            (next.checked_sub(1).map(|previous| sums[previous]), sums.get(next))
        } else {
            // It is at most some number of the largest, or at least one more of the smallest.
            let rank = self.tails.partition_point(is_beyond);
            let count = self.durations.len().checked_sub(rank);
            let more = rank.checked_sub(1).map(|rank| &self.tails[rank]);
            (count.map(|count| self.tails[0] - self.tails[count]), more)
        };
        if let (Some(below), Some(&above)) = (below, above) {
            let at_most = Measure::Flow.at_most(from, to, placed_flow + below);
            widest.weigh(Choice { branches: [[at_most; 2], [at_least(above); 2]], orders: false });
        }
    }
}
