//! The graph of one schedule under every rule, with changes that can be tried and undone.
//!
//! Each resource's operations form a ring through one extra node, the resource's anchor, whose end
//! is when the resource is first free.

mod times;

use crate::shop::Time;
use crate::solve::general::improve::order::Order;
use crate::solve::general::problem::{Choice, JOB, MACHINE, Plan, Problem, Side};

/// Ends are worked out in runs of this many, between which a trial can be given up.
const RUN: usize = 32;

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// Neighbours on the machine and in the job, by [`Side`].
    pub previous: [u32; 2],
    pub next: [u32; 2],
    pub machine: u32,
    /// Whether it is the first of a job that follows others.
    is_linked: bool,
    pub duration: Time,
    pub setup: Time,
    /// The wait of the operation before it in its job.
    lag: Time,
}

pub struct Graph<'a> {
    problem: &'a Problem<'a>,
    /// The operations, then the anchors.
    pub nodes: Vec<Node>,
    pub ends: Vec<Time>,
    order: Order,
    /// What the trial has changed, as it was: nodes, and stretches of the order with their starts.
    old_nodes: Vec<(u32, Node)>,
    old_order: Vec<u32>,
    old_stretches: Vec<(usize, usize)>,
    /// The operations whose predecessors it has changed.
    touched: Vec<u32>,
    /// The positions whose ends it has worked out, and by position the ends as they were.
    swept: std::ops::Range<usize>,
    old_ends: Vec<Time>,
    /// No change before the position `examined` has a successor past the position `reach`.
    examined: usize,
    reach: usize,
    is_changing: bool,
    finished: [u32; RUN + 1],
    /// The change in the machines' total of durations and set-ups.
    pub added_load: Time,
    /// Positions passed over since the graph was made.
    pub steps: u64,
}

impl<'a> Graph<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            nodes: Vec::new(),
            ends: Vec::new(),
            order: Order::default(),
            old_nodes: Vec::new(),
            old_order: Vec::new(),
            old_stretches: Vec::new(),
            touched: Vec::new(),
            swept: 0..0,
            old_ends: vec![0; problem.ops.len()],
            examined: 0,
            reach: 0,
            is_changing: false,
            finished: [0; _],
            added_load: 0,
            steps: 0,
        }
    }

    pub fn load(&mut self, plan: &Plan) {
        let (problem, count) = (self.problem, self.problem.ops.len());
        self.nodes.clear();
        self.nodes.extend((0..count).map(|op| {
            let Choice { machine, duration } = problem.chosen(&plan.choices, op);
            Node { machine, duration, ..Node::default() }
        }));
        self.nodes.extend((0..problem.resources() as u32).map(|machine| {
            let anchor = [count as u32 + machine; 2];
            Node { previous: anchor, next: anchor, machine, ..Node::default() }
        }));
        self.ends = problem.starts(plan);
        self.ends.iter_mut().zip(&self.nodes).for_each(|(end, node)| *end += node.duration);
        self.ends.extend(&problem.free);
        self.order.load(&plan.order, self.nodes.len());
        for &op in &plan.order {
            let resources =
                [self.nodes[op as usize].machine, problem.ops[op as usize].resources[JOB]];
            for (side, resource) in resources.into_iter().enumerate() {
                let anchor = self.anchor(resource);
                self.link(side, self.nodes[anchor as usize].previous[side], op);
                self.link(side, op, anchor);
            }
            self.commit();
        }
        self.sort();
    }

    /// Writes the machines and the order into a plan.
    pub fn save(&self, plan: &mut Plan) {
        let count = if self.problem.has_choices() { self.order.ops.len() } else { 0 };
        plan.order.clone_from(&self.order.ops);
        plan.choices.clear();
        plan.choices.extend((0..count as u32).map(|op| self.choice(op)));
    }

    /// Lists the operations by start, so that neighbours in time are neighbours in the order.
    pub fn sort(&mut self) {
        let mut ops = self.order.ops.clone();
        ops.sort_by_key(|&op| self.start(op));
        self.order.write(0, &ops);
        self.steps += 10 * ops.len() as u64;
    }

    pub fn anchor(&self, resource: u32) -> u32 {
        self.order.ops.len() as u32 + resource
    }

    pub fn is_anchor(&self, node: u32) -> bool {
        node as usize >= self.order.ops.len()
    }

    pub fn choice(&self, op: u32) -> Choice {
        let Node { machine, duration, .. } = self.nodes[op as usize];
        Choice { machine, duration }
    }

    pub fn start(&self, op: u32) -> Time {
        self.ends[op as usize] - self.nodes[op as usize].duration
    }

    /// When an operation's job is ready for it.
    #[inline]
    pub fn ready(&self, op: u32) -> Time {
        let node = &self.nodes[op as usize];
        let ready = self.ends[node.previous[JOB] as usize] + node.lag;
        if node.is_linked { self.linked_ready(op, ready) } else { ready }
    }

    #[cold]
    fn linked_ready(&self, op: u32, ready: Time) -> Time {
        let earlier = self.problem.predecessors(self.problem.job_of(op as usize));
        earlier.iter().map(|&job| self.job_end(job as usize)).fold(ready, Time::max)
    }

    /// A job's anchor, whose neighbours are its first and its last operation.
    pub fn job(&self, job: usize) -> &Node {
        &self.nodes[self.order.ops.len() + self.problem.machines + job]
    }

    pub fn job_end(&self, job: usize) -> Time {
        self.ends[self.job(job).previous[JOB] as usize] + self.job(job).lag
    }

    /// Takes an operation off its machine, until [`Graph::insert`] puts it on one.
    pub fn lift(&mut self, op: u32) {
        self.unlink(MACHINE, op);
        self.link(MACHINE, op, op);
    }

    /// Puts a lifted operation on a machine. After `false`, which means a cycle, the trial can only
    /// be undone.
    pub fn insert(&mut self, op: u32, choice: Choice, after: u32) -> bool {
        let node = &mut self.nodes[op as usize];
        self.added_load += choice.duration - node.duration;
        (node.machine, node.duration) = (choice.machine, choice.duration);
        self.splice(MACHINE, op, after)
    }

    /// Moves an operation within its job, with the outcome of [`Graph::insert`].
    pub fn reorder(&mut self, op: u32, after: u32) -> bool {
        self.unlink(JOB, op);
        self.splice(JOB, op, after)
    }

    fn unlink(&mut self, side: Side, op: u32) {
        let Node { previous, next, .. } = self.nodes[op as usize];
        self.link(side, previous[side], next[side]);
    }

    fn splice(&mut self, side: Side, op: u32, after: u32) -> bool {
        let before = self.nodes[after as usize].next[side];
        self.link(side, after, op);
        self.link(side, op, before);
        let at = self.order.position(op);
        if !self.is_anchor(after) && self.order.position(after) > at {
            self.carry::<true>(op, at, self.order.position(after))
        } else if !self.is_anchor(before) && self.order.position(before) < at {
            self.carry::<false>(op, self.order.position(before), at)
        } else {
            true
        }
    }

    fn carry<const FORWARD: bool>(&mut self, op: u32, first: usize, last: usize) -> bool {
        let (problem, nodes) = (self.problem, &self.nodes);
        self.old_stretches.push((first, self.old_order.len()));
        self.old_order.extend(&self.order.ops[first..=last]);
        self.steps += 2 * (last - first) as u64;
        let behind = |node: usize| if FORWARD { nodes[node].previous } else { nodes[node].next };
        let first_job = problem.ops.len() + problem.machines;
        let depends = |op: u32, marked: &[bool]| {
            let [on_machine, in_job] = behind(op as usize).map(|node| node as usize);
            let is_linked = problem.has_links() && in_job >= first_job && {
                let job = in_job - first_job;
                let jobs =
                    if FORWARD { problem.predecessors(job) } else { problem.successors(job) };
                jobs.iter().any(|&job| marked[behind(first_job + job as usize)[JOB] as usize])
            };
            marked[on_machine] | marked[in_job] | is_linked
        };
        match FORWARD {
            true => self.order.carry(op, first..last + 1, depends),
            false => self.order.carry(op, (first..last + 1).rev(), depends),
        }
    }

    fn link(&mut self, side: Side, from: u32, to: u32) {
        let (problem, is_first, is_last) = (self.problem, self.is_anchor(from), self.is_anchor(to));
        self.old_nodes.extend([from, to].map(|node| (node, self.nodes[node as usize])));
        self.nodes[from as usize].next[side] = to;
        let node = &mut self.nodes[to as usize];
        node.previous[side] = from;
        if side == JOB {
            node.lag = if is_first { 0 } else { problem.wait(from as usize) };
            node.is_linked = is_first
                && !is_last
                && !problem.predecessors(problem.job_of(to as usize)).is_empty();
        } else if problem.has_setups() && !is_last {
            let last = if is_first {
                problem.first_family(node.machine)
            } else {
                problem.family(from as usize)
            };
            let setup = problem.setup(node.machine, last, problem.family(to as usize));
            self.added_load += setup - std::mem::replace(&mut node.setup, setup);
        }
        if !is_last {
            self.touched.push(to);
        } else if side == JOB && !is_first {
            self.touched.push(from);
        }
    }

    /// Keeps the trial, whose sweep must have ended.
    pub fn commit(&mut self) {
        self.old_nodes.clear();
        self.old_order.clear();
        self.old_stretches.clear();
        self.touched.clear();
        (self.swept, self.added_load) = (0..0, 0);
    }

    pub fn undo(&mut self) {
        let swept = self.swept.clone();
        for (&op, &end) in self.order.ops[swept.clone()].iter().zip(&self.old_ends[swept]) {
            self.ends[op as usize] = end;
        }
        for &(start, saved_at) in self.old_stretches.iter().rev() {
            self.order.write(start, &self.old_order[saved_at..]);
            self.old_order.truncate(saved_at);
        }
        self.old_nodes.iter().rev().for_each(|&(at, node)| self.nodes[at as usize] = node);
        self.commit();
    }
}
