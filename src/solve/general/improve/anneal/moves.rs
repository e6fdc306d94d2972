//! Random changes to a schedule, most of them where a costly job is held up.

use fastrand::Rng;

use super::graph::Graph;
use crate::shop::Time;
use crate::solve::general::problem::{Choice, JOB, MACHINE, NO_FAMILY, Problem};

/// The share of moves that start from an operation on a costly job's longest path.
const CRITICAL_SHARE: f64 = 0.8;

/// A path serves one move for each this many of its operations, before another is walked.
const OPERATIONS_PER_MOVE: f64 = 4.0;

/// The shares of the kinds of move, each among the moves for which it is possible.
const JOB_SHIFT_SHARE: f64 = 0.05;
const REORDER_SHARE: f64 = 0.3;
const TRANSFER_SHARE: f64 = 0.5;
const EXCHANGE_SHARE: f64 = 0.5;
const FAMILY_SHARE: f64 = 0.3;
const OVERTAKE_SHARE: f64 = 0.2;

/// The chance that an operation passes one more neighbour.
const FURTHER: f64 = 0.4;

/// How far along its machine an operation looks for another of its family.
const FAMILY_RANGE: usize = 12;

/// A job is shifted by up to this many mean durations, and by less far more often.
const LONGEST_SHIFT: f64 = 30.0;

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

    /// Takes an operation past some of those before it on its machine, or the one before it past
    /// some of those after it.
    fn resequence(&mut self, graph: &mut Graph, op: u32) -> bool {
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
    fn overtake(&mut self, graph: &mut Graph, op: u32) -> bool {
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
    fn join_family(&mut self, graph: &mut Graph, op: u32) -> bool {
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

    /// Takes an operation to another machine, perhaps in exchange for one that runs there then.
    fn transfer(&mut self, graph: &mut Graph, op: u32) -> bool {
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
    fn reorder(&mut self, graph: &mut Graph, op: u32) -> bool {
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
    fn shift_job(&mut self, graph: &mut Graph, op: u32) -> bool {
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

/// Moves an operation along its own machine.
fn place(graph: &mut Graph, op: u32, after: u32) -> bool {
    graph.lift(op);
    graph.insert(op, graph.choice(op), after)
}
