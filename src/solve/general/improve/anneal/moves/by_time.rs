//! Moves that pick a time for an operation, and put it wherever its machine is by then.

use super::{Graph, Moves};
use crate::shop::Time;
use crate::solve::general::problem::{Choice, JOB, MACHINE};

/// The share of transfers that take another operation back.
const EXCHANGE_SHARE: f64 = 0.5;

/// A job is shifted by up to this many mean durations, and by less far more often.
const LONGEST_SHIFT: f64 = 30.0;

impl Moves<'_> {
    /// Takes an operation to another machine, perhaps in exchange for one that runs there then.
    pub(super) fn transfer(&mut self, graph: &mut Graph, op: u32) -> bool {
        let (present, choice) = (graph.choice(op), self.random_choice(op));
        if choice.machine == present.machine {
            return self.resequence(graph, op);
        }
        let (ready, start) = (graph.ready(op), graph.start(op));
        let time = ready + (self.rng.f64() * (start - ready + present.duration) as f64) as Time;
        let (after, vacated) =
            (self.locate(graph, choice.machine, time), graph.nodes[op as usize].previous[MACHINE]);
        let other = graph.nodes[after as usize].next[MACHINE];
        graph.lift(op);
        if self.may_move(graph, other)
            && self.chance(EXCHANGE_SHARE)
            && let Some(return_choice) = self.problem.choice_on(other as usize, present.machine)
        {
            graph.lift(other);
            if !graph.insert(other, return_choice, vacated) {
                return false;
            }
        }
        graph.insert(op, choice, after)
    }

    fn random_choice(&mut self, op: u32) -> Choice {
        let way = self.problem.way(self.rng.usize(self.problem.way_numbers(op as usize)));
        let pool = &self.problem.pools()[way.pool as usize];
        Choice { machine: pool[self.rng.usize(..pool.len())], duration: way.duration }
    }

    /// Gives an operation another place in its stage, and a place on its machine to match.
    pub(super) fn reorder(&mut self, graph: &mut Graph, op: u32) -> bool {
        let other = self.rng.usize(self.problem.stage_of(op as usize)) as u32;
        if other == op {
            return false;
        }
        let (after, time) = match graph.start(other) <= graph.start(op) {
            true => (graph.nodes[other as usize].previous[JOB], graph.ready(other)),
            false => (other, graph.ends[other as usize] - graph.nodes[op as usize].duration),
        };
        if after == op {
            return false;
        }
        if self.rng.u8(..4) == 0 {
            return graph.reorder(op, after);
        }
        let later = time + (self.rng.f64() * self.mean_duration) as Time;
        let choice = if self.rng.bool() { graph.choice(op) } else { self.random_choice(op) };
        let vacated = graph.start(op);
        let trades = self.may_move(graph, other) && self.rng.bool();
        graph.lift(op);
        if trades {
            graph.lift(other);
        }
        graph.reorder(op, after)
            && self.insert_at(graph, op, choice, later)
            && (!trades || {
                let neighbour = graph.nodes[op as usize].duration;
                let time = if time <= vacated {
                    graph.start(other).max(later + neighbour)
                } else {
                    graph.start(other) - neighbour
                };
                self.insert_at(graph, other, graph.choice(other), time)
            })
    }

    /// Moves an operation's job in time: the whole of it, or its part up to or from there.
    pub(super) fn shift_job(&mut self, graph: &mut Graph, op: u32) -> bool {
        let problem = self.problem;
        let distance = (self.mean_duration * LONGEST_SHIFT.powf(self.rng.f64())) as Time;
        let (is_later, is_whole) = (self.rng.bool(), self.rng.bool());
        let job = problem.job_of(op as usize);
        let mut at = if is_later && !is_whole { op } else { graph.job(job).next[JOB] };
        let mut ready = graph.ready(at);
        self.shifted.clear();
        while !graph.is_anchor(at) {
            let start = ready.max(graph.start(at) + if is_later { distance } else { -distance });
            ready = start + graph.nodes[at as usize].duration + problem.wait(at as usize);
            if self.may_move(graph, at) {
                self.shifted.push((at, start));
            }
            if at == op && !is_later && !is_whole {
                break;
            }
            at = graph.nodes[at as usize].next[JOB];
        }
        self.shifted.iter().for_each(|&(op, _)| graph.lift(op));
        if is_later {
            self.shifted.reverse();
        }
        !self.shifted.is_empty()
            && (0..self.shifted.len()).all(|at| {
                let (op, start) = self.shifted[at];
                self.insert_at(graph, op, graph.choice(op), start)
            })
    }

    fn insert_at(&mut self, graph: &mut Graph, op: u32, choice: Choice, time: Time) -> bool {
        let after = self.locate(graph, choice.machine, time);
        graph.insert(op, choice, after)
    }

    /// The last node on a machine that is half done by this time, or its anchor.
    fn locate(&mut self, graph: &mut Graph, machine: u32, time: Time) -> u32 {
        let middle = |it: u32| graph.ends[it as usize] - graph.nodes[it as usize].duration / 2;
        let mut node = self.hints[machine as usize];
        let Choice { machine: found_on, .. } = graph.choice(node);
        if found_on != machine || graph.nodes[node as usize].next[MACHINE] == node {
            node = graph.anchor(machine);
        }
        let mut steps = 0;
        while !graph.is_anchor(node) && middle(node) > time {
            (node, steps) = (graph.nodes[node as usize].previous[MACHINE], steps + 1);
        }
        while let next = graph.nodes[node as usize].next[MACHINE]
            && !graph.is_anchor(next)
            && middle(next) <= time
        {
            (node, steps) = (next, steps + 1);
        }
        graph.steps += steps;
        self.hints[machine as usize] = node;
        node
    }
}
