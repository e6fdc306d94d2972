//! Moves that take an operation of a longest path to another of its machines (after Mastrolilli
//! and Gambardella, 2000).
//!
//! On the new machine it goes after every operation that ends before its job is ready, and before
//! the first whose tail is no longer than its job's. No place in between can close a cycle.

use fastrand::Rng;

use super::graph::Graph;
use crate::shop::Time;
use crate::solve::general::problem::{Choice, JOB, MACHINE, Problem};

/// What each further unit of duration adds to an estimate. The longest path does not see the load
/// that a slow machine adds, but later moves pay for it.
const LOAD_PENALTY: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub op: u32,
    pub choice: Choice,
    /// The operation that it goes after, or the machine's anchor.
    pub after: u32,
}

#[derive(Default)]
pub struct Transfers {
    /// By machine, where the last look at it ended. A path is walked in order of time, so the next
    /// place is near.
    cursors: Vec<u32>,
    /// Machines and places looked at in the last survey.
    pub looks: usize,
}

impl Transfers {
    /// The most promising transfer on the path, if its estimate is at most `least`. `limit` gives
    /// the highest estimate at which an operation may go to a machine.
    pub fn best(
        &mut self,
        (problem, graph, choices): (&Problem, &Graph, &[Choice]),
        path: &[u32],
        mut least: Time,
        limit: impl Fn(u32, u32) -> Time,
        rng: &mut Rng,
    ) -> Option<(Time, Transfer)> {
        let (nodes, ends, tails) = (&graph.nodes[..], &graph.ends[..], &graph.tails[..]);
        let anchors = &nodes[choices.len()..][..problem.machines];
        self.cursors.clear();
        self.cursors.extend(anchors.iter().map(|anchor| anchor.previous[MACHINE]));
        self.looks = path.len();
        let (mut best, mut ties) = (None, 0);
        for &op in path {
            let (node, present) = (&nodes[op as usize], choices[op as usize]);
            let (ready, rest) = (graph.end_before(op, JOB), graph.tail_after(op, JOB));
            let left_behind =
                ends[node.previous[MACHINE] as usize] + tails[node.next[MACHINE] as usize];
            let mut try_machine = |choice: Choice| {
                let penalty = (LOAD_PENALTY * (choice.duration - present.duration) as f64) as Time;
                let floor = left_behind.max(ready + choice.duration + rest) + penalty;
                if choice.machine == present.machine || floor > least {
                    return;
                }
                let limit = limit(op, choice.machine);
                let cursor = &mut self.cursors[choice.machine as usize];
                *cursor = last_ending_by(graph, *cursor, ready);
                let mut after = *cursor;
                loop {
                    let next = nodes[after as usize].next[MACHINE];
                    let [setup, next_setup] = [(after, op), (op, next)]
                        .map(|(from, to)| graph.setup(choice.machine, from, to));
                    let start = problem.earliest_start(choice, setup, ready, ends[after as usize]);
                    let through =
                        start + choice.duration + rest.max(next_setup + tails[next as usize]);
                    let length = through.max(left_behind);
                    if length <= limit && length + penalty <= least {
                        ties = if length + penalty < least { 1 } else { ties + 1 };
                        least = length + penalty;
                        if ties == 1 || rng.u32(..ties) == 0 {
                            best = Some((least, Transfer { op, choice, after }));
                        }
                    }
                    self.looks += 1;
                    if tails[next as usize] <= rest
                        || start + choice.duration + rest + penalty > least
                    {
                        return;
                    }
                    after = next;
                }
            };
            problem.choices(op as usize).for_each(&mut try_machine);
        }
        best
    }
}

/// The last node on a machine that ends by `time`, or its anchor, looking from one of its nodes.
fn last_ending_by(graph: &Graph, mut node: u32, time: Time) -> u32 {
    while !graph.is_anchor(node) && graph.ends[node as usize] > time {
        node = graph.nodes[node as usize].previous[MACHINE];
    }
    loop {
        let next = graph.nodes[node as usize].next[MACHINE];
        if graph.is_anchor(next) || graph.ends[next as usize] > time {
            return node;
        }
        node = next;
    }
}
