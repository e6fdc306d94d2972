//! Moves that take an operation past its neighbours on its machine.

use super::{Graph, Moves};
use crate::solve::general::problem::{JOB, MACHINE};

/// The chance that an operation passes one more neighbour.
const FURTHER: f64 = 0.4;

/// How far along its machine an operation looks for another of its family.
const FAMILY_RANGE: usize = 12;

impl Moves<'_> {
    /// Takes an operation past some of those before it on its machine, or the one before it past
    /// some of those after it.
    pub(super) fn resequence(&mut self, graph: &mut Graph, op: u32) -> bool {
        let earlier = graph.nodes[op as usize].previous[MACHINE];
        if self.rng.bool() {
            let (mut after, ready) = (earlier, graph.ready(op));
            while !graph.is_anchor(after)
                && (after == earlier
                    || (graph.ends[after as usize] > ready && self.chance(FURTHER)))
            {
                after = graph.nodes[after as usize].previous[MACHINE];
            }
            return after != earlier && place(graph, op, after);
        }
        let moved = if self.movable.is_empty() && !graph.is_anchor(earlier) { earlier } else { op };
        let mut after = moved;
        while let next = graph.nodes[after as usize].next[MACHINE]
            && !graph.is_anchor(next)
            && (after == moved || self.chance(FURTHER))
        {
            after = next;
        }
        after != moved && place(graph, moved, after)
    }

    /// Lets an operation's job pass the job before it on this machine, and wherever else that job
    /// is just ahead of it.
    pub(super) fn overtake(&mut self, graph: &mut Graph, op: u32) -> bool {
        let (problem, earlier) = (self.problem, graph.nodes[op as usize].previous[MACHINE]);
        if graph.is_anchor(earlier) {
            return false;
        }
        let (rival, mut at) = (problem.job_of(earlier as usize), op);
        if self.rng.bool() {
            at = graph.job(problem.job_of(op as usize)).next[JOB];
        }
        let mut has_moved = false;
        while !graph.is_anchor(at) {
            let ahead = graph.nodes[at as usize].previous[MACHINE];
            if !graph.is_anchor(ahead)
                && problem.job_of(ahead as usize) == rival
                && self.may_move(graph, at)
            {
                has_moved = true;
                if !place(graph, at, graph.nodes[ahead as usize].previous[MACHINE]) {
                    return false;
                }
            }
            at = graph.nodes[at as usize].next[JOB];
        }
        has_moved
    }

    /// Takes an operation to the nearest of its family that is not its neighbour, in one direction.
    pub(super) fn join_family(&mut self, graph: &mut Graph, op: u32) -> bool {
        let (problem, is_forward) = (self.problem, self.rng.bool());
        let step = |node: &u32| {
            let node = &graph.nodes[*node as usize];
            Some(if is_forward { node.next } else { node.previous }[MACHINE])
        };
        let along = std::iter::successors(step(&op), step).take_while(|&it| !graph.is_anchor(it));
        let is_kin = |other: &u32| problem.family(*other as usize) == problem.family(op as usize);
        match along.take(FAMILY_RANGE).skip_while(is_kin).find(is_kin) {
            Some(kin) if is_forward => {
                place(graph, op, graph.nodes[kin as usize].previous[MACHINE])
            }
            Some(kin) => place(graph, op, kin),
            None => self.resequence(graph, op),
        }
    }
}

/// Moves an operation along its own machine.
fn place(graph: &mut Graph, op: u32, after: u32) -> bool {
    graph.lift(op);
    graph.insert(op, graph.choice(op), after)
}
