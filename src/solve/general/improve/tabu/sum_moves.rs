//! The moves worth trying when the objective is a sum over the jobs, and what each is likely to give.
//!
//! Only a change on a late job's longest path can gain, but it may delay any other job. So each
//! move is written as a shift in the ends of the operations that it touches, and one pass over the
//! graph carries the shifts of many moves to the jobs' ends at once, in 16-bit lanes that the
//! compiler turns into vector instructions.

use fastrand::Rng;

use super::graph::{Graph, Move};
use crate::shop::Time;
use crate::solve::general::problem::{JOB, MACHINE, Problem};

/// The moves of one pass. More of them find a better move, but not in proportion to their cost.
const LANES: usize = 32;
type Lanes = [i16; LANES];

/// The longest duration and the largest weight are rounded to at most this many steps, which leaves
/// a lane room for the shifts of a move.
const STEPS: i64 = 2000;

/// The chance that an operation is also tried one place further ahead.
const FURTHER: f64 = 0.3;

#[derive(Default)]
pub struct SumMoves {
    /// By node, and by move: what the move itself adds to its end, and how far its end shifts.
    pushes: Vec<Lanes>,
    shifts: Vec<Lanes>,
    pushed: Vec<(u32, usize)>,
    /// The survey in which each operation was last on a path.
    seen: Vec<u32>,
    surveys: u32,
    /// By job: its anchor, the time from which it costs, and its rounded weight.
    jobs: Vec<(u32, Time, i16)>,
    /// A lane counts time, and a job its weight, with this many bits dropped.
    time_bits: u32,
    weight_bits: u32,
    segment: Vec<(u32, Time)>,
}

impl SumMoves {
    pub fn new(problem: &Problem) -> Self {
        let bits =
            |largest: Option<i64>| i64::BITS - (largest.unwrap_or(0) / STEPS).leading_zeros();
        let (jobs, nodes) = (0..problem.jobs().len(), problem.ops.len() + problem.resources());
        let weight_bits = bits(jobs.clone().map(|job| problem.terms(job).weight).max());
        let job = |job: usize| {
            let terms = problem.terms(job);
            let since = problem.objective.costs_from(terms)?;
            let weight = (terms.weight + (1 << weight_bits) - 1) >> weight_bits;
            Some(((problem.ops.len() + problem.machines + job) as u32, since, weight as i16))
        };
        Self {
            pushes: vec![[0; LANES]; nodes],
            shifts: vec![[0; LANES]; nodes],
            seen: vec![0; problem.ops.len()],
            jobs: jobs.filter_map(job).filter(|&(_, _, weight)| weight > 0).collect(),
            time_bits: bits(problem.ops.iter().map(|op| op.duration).max()),
            weight_bits,
            ..Self::default()
        }
    }

    /// Lists moves on the longest paths of some late jobs, each with an estimate of the value
    /// after it, given the value now.
    pub fn survey(
        &mut self,
        graph: &Graph,
        value: i64,
        moves: &mut Vec<(Time, Move)>,
        rng: &mut Rng,
    ) {
        moves.clear();
        self.surveys = self.surveys.wrapping_add(1);
        for drawn in 0..self.jobs.len() {
            let other = rng.usize(drawn..self.jobs.len());
            self.jobs.swap(drawn, other);
            let (anchor, since, _) = self.jobs[drawn];
            let last = graph.nodes[anchor as usize].previous[JOB];
            if graph.end_before(anchor, JOB) > since && !self.walk(graph, last, moves, rng) {
                break;
            }
        }
        for (lane, &(_, step)) in moves.iter().enumerate() {
            self.push(graph, step, lane);
        }
        match graph.rules {
            None => self.propagate(graph, |_| [0; 2]),
            Some(_) => self.propagate(graph, |op| graph.lags[op]),
        }
        let changes = self.changes(graph);
        for ((estimate, _), change) in moves.iter_mut().zip(changes) {
            let scale = 1 << (self.time_bits + self.weight_bits).min(62);
            *estimate = value.saturating_add((change as i64).saturating_mul(scale));
        }
        self.pushed.drain(..).for_each(|(op, lane)| self.pushes[op as usize][lane] = 0);
    }

    /// Follows a longest path back until it joins an earlier one. False once the lanes are full.
    fn walk(
        &mut self,
        graph: &Graph,
        mut op: u32,
        moves: &mut Vec<(Time, Move)>,
        rng: &mut Rng,
    ) -> bool {
        while !graph.is_anchor(op)
            && std::mem::replace(&mut self.seen[op as usize], self.surveys) != self.surveys
        {
            let previous = graph.nodes[op as usize].previous;
            let [on_machine, in_job] = [graph.end_before(op, MACHINE), graph.end_before(op, JOB)];
            let side = if on_machine > in_job { MACHINE } else { JOB };
            let (mut first, ready) = (previous[side], on_machine.min(in_job));
            let can_pass = |other: u32| {
                !graph.is_anchor(other)
                    && (side == MACHINE
                        || graph.stages[other as usize] == graph.stages[op as usize])
            };
            // It gains nothing by passing what is over before its other resource is ready.
            let ready = if graph.has_gaps(op, side) { Time::MIN } else { ready };
            while can_pass(first) && graph.ends[first as usize] > ready {
                moves.push((0, Move { side, first, last: op, forward: false }));
                if moves.len() == LANES {
                    return false;
                }
                if rng.f64() >= FURTHER {
                    break;
                }
                first = graph.nodes[first as usize].previous[side];
            }
            op = previous[side];
        }
        true
    }

    /// Writes a move as what must be added to the ends of its operations, and of the one after
    /// them, for the graph as it is to give the ends that they would have.
    fn push(&mut self, graph: &Graph, step: Move, lane: usize) {
        let Move { side, first, last, .. } = step;
        let node = |op: u32| &graph.nodes[op as usize];
        let before = node(first).previous[side];
        let mut free = (before, graph.ends[before as usize]);
        let moved = (last, graph.end_after(last, side, free));
        let mut wanted = moved;
        self.segment.clear();
        for (op, _) in graph.reversed_pairs(step) {
            wanted = (op, graph.end_after(op, side, wanted));
            self.segment.push(wanted);
        }
        self.segment.push(moved);
        let follower = node(last).next[side];
        if !graph.is_anchor(follower) {
            self.segment.push((follower, graph.end_after(follower, side, wanted)));
        }
        for &(op, wanted) in &self.segment {
            self.pushes[op as usize][lane] =
                in_lane(wanted - graph.end_after(op, side, free), self.time_bits);
            self.pushed.push((op, lane));
            free = (op, wanted);
        }
    }

    fn propagate(&mut self, graph: &Graph, lags: impl Fn(usize) -> [Time; 2]) {
        for op in graph.order.ops.iter().map(|&op| op as usize) {
            let ([a, b], [setup, wait]) =
                (graph.nodes[op].previous.map(|node| node as usize), lags(op));
            // One of the two holds the operation up, and the other has slack.
            let lead = graph.ends[a] + setup - graph.ends[b] - wait;
            let (tight, loose) = std::hint::select_unpredictable(lead >= 0, (a, b), (b, a));
            let slack = in_lane(lead.abs(), self.time_bits);
            let (tight, loose, pushes) =
                (&self.shifts[tight], &self.shifts[loose], &self.pushes[op]);
            self.shifts[op] = std::array::from_fn(|at| {
                tight[at].max(loose[at].saturating_sub(slack)).saturating_add(pushes[at])
            });
        }
    }

    /// By move, the change in the sum.
    fn changes(&self, graph: &Graph) -> [i32; LANES] {
        let mut changes = [0_i32; LANES];
        for &(anchor, since, weight) in &self.jobs {
            let last = graph.nodes[anchor as usize].previous[JOB] as usize;
            let early = in_lane(since - graph.end_before(anchor, JOB), self.time_bits);
            for (change, &shift) in changes.iter_mut().zip(&self.shifts[last]) {
                let later = shift.max(early).saturating_sub(early.max(0));
                *change = change.wrapping_add(i32::from(later) * i32::from(weight));
            }
        }
        changes
    }
}

fn in_lane(time: Time, dropped_bits: u32) -> i16 {
    (time >> dropped_bits).clamp(i16::MIN.into(), i16::MAX.into()) as i16
}
