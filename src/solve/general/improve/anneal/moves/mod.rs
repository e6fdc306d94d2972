//! Random changes to a schedule, most of them where a costly job is held up.

mod along_machine;
mod by_time;

use fastrand::Rng;

use super::graph::Graph;
use crate::shop::Time;
use crate::solve::general::problem::{JOB, NO_FAMILY, Problem};

/// The share of moves that start from an operation on a costly job's longest path.
const CRITICAL_SHARE: f64 = 0.8;

/// A path serves one move for each this many of its operations, before another is walked.
const OPERATIONS_PER_MOVE: f64 = 4.0;

/// The shares of the kinds of move, each among the moves for which it is possible.
const JOB_SHIFT_SHARE: f64 = 0.1;
const REORDER_SHARE: f64 = 0.3;
const TRANSFER_SHARE: f64 = 0.5;
const FAMILY_SHARE: f64 = 0.3;
const OVERTAKE_SHARE: f64 = 0.2;

pub struct Moves<'a> {
    problem: &'a Problem<'a>,
    pub rng: Rng,
    /// If it is not empty, only these operations move.
    movable: Vec<u32>,
    path: Vec<u32>,
    path_uses: usize,
    /// By machine, a node that was on it when a place was last looked for.
    hints: Vec<u32>,
    shifted: Vec<(u32, Time)>,
    mean_duration: f64,
}

impl<'a> Moves<'a> {
    pub fn new(problem: &'a Problem<'a>, movable: Vec<u32>, rng: Rng) -> Self {
        let hints = (0..problem.machines).map(|it| (problem.ops.len() + it) as u32).collect();
        let (path, shifted, mean_duration) = (Vec::new(), Vec::new(), problem.mean_duration());
        Self { problem, rng, movable, path, path_uses: 0, hints, shifted, mean_duration }
    }

    /// Whether it is time for [`Moves::follow`].
    pub fn needs_path(&self) -> bool {
        self.path_uses == 0 && self.movable.is_empty()
    }

    /// Notes the operations on a job's longest path that a move could start sooner.
    pub fn follow(&mut self, graph: &Graph, job: usize) {
        let (problem, mut op) = (self.problem, graph.job(job).previous[JOB]);
        let mut length = 0;
        self.path.clear();
        while !graph.is_anchor(op) {
            let node = &graph.nodes[op as usize];
            let (ready, [on_machine, in_job]) = (graph.ready(op), node.previous);
            if graph.start(op) > ready
                || problem.has_choices()
                || problem.stage_of(op as usize).len() > 1
            {
                self.path.push(op);
            }
            op = if graph.ends[on_machine as usize] + node.setup > ready {
                on_machine
            } else if graph.is_anchor(in_job) {
                let earlier = problem.predecessors(problem.job_of(op as usize)).iter();
                let last =
                    earlier.map(|&job| job as usize).find(|&job| graph.job_end(job) == ready);
                last.map_or(in_job, |job| graph.job(job).previous[JOB])
            } else {
                in_job
            };
            length += 1;
        }
        self.path_uses = 1 + (f64::from(length) / OPERATIONS_PER_MOVE) as usize;
    }

    /// Changes the graph. After `false` there is nothing to judge, but maybe something to undo.
    pub fn propose(&mut self, graph: &mut Graph) -> bool {
        let (problem, op) = (self.problem, self.pick());
        if self.chance(JOB_SHIFT_SHARE) {
            self.shift_job(graph, op)
        } else if problem.stage_of(op as usize).len() > 1 && self.chance(REORDER_SHARE) {
            self.reorder(graph, op)
        } else if problem.has_choices()
            && problem.has_choice(op as usize)
            && self.chance(TRANSFER_SHARE)
        {
            self.transfer(graph, op)
        } else if problem.family(op as usize) != NO_FAMILY && self.chance(FAMILY_SHARE) {
            self.join_family(graph, op)
        } else if self.chance(OVERTAKE_SHARE) {
            self.overtake(graph, op)
        } else {
            self.resequence(graph, op)
        }
    }

    fn chance(&mut self, share: f64) -> bool {
        self.rng.f64() < share
    }

    fn pick(&mut self) -> u32 {
        self.path_uses = self.path_uses.saturating_sub(1);
        let among = if self.movable.is_empty() && self.chance(CRITICAL_SHARE) {
            &self.path
        } else {
            &self.movable
        };
        let picked = self.rng.choice(among).copied();
        picked.unwrap_or_else(|| self.rng.u32(..self.problem.ops.len() as u32))
    }

    fn may_move(&self, graph: &Graph, node: u32) -> bool {
        !graph.is_anchor(node)
            && (self.movable.is_empty() || self.movable.binary_search(&node).is_ok())
    }
}
