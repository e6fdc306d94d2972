//! The disjunctive graph of one schedule, kept up to date as operations move.
//!
//! Each resource's operations form a ring through one extra node, the resource's anchor. An
//! anchor's end is when the resource becomes free, and its tail is what must follow the resource's
//! last operation. The tail is zero unless the graph is a window into a longer schedule.
//!
//! Set-ups and waits are lags on the arcs. Downtime is exact in the ends, and the tails take each
//! operation's present delay by it for part of its duration.

use std::ops::Range;

use crate::shop::Time;
use crate::solve::general::improve::order::Order;
use crate::solve::general::problem::{Choice, JOB, MACHINE, Op, Problem, Side};

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// Neighbours on the machine and in the job, by [`Side`].
    pub previous: [u32; 2],
    pub next: [u32; 2],
    pub duration: Time,
}

/// Takes one end of a run of operations on a resource to the other end.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub side: Side,
    pub first: u32,
    pub last: u32,
    /// Whether `first` goes after `last`, or else `last` before `first`.
    pub forward: bool,
}

#[derive(Default)]
pub struct Graph<'a> {
    /// The operations, then the anchors.
    pub nodes: Vec<Node>,
    pub stages: Vec<u32>,
    /// The longest path up to each node, and from it on. Both include its own duration.
    pub ends: Vec<Time>,
    pub tails: Vec<Time>,
    pub order: Order,
    /// The anchors at which a longest path can end, each with its side.
    pub exits: Vec<(u32, Side)>,
    pub makespan: Time,
    /// The problem, if it has set-ups, waits or downtime. The rest is empty otherwise.
    pub rules: Option<&'a Problem<'a>>,
    /// By node: its machine, the lags from the nodes before it, and its delay by downtime.
    machines: Vec<u32>,
    pub lags: Vec<[Time; 2]>,
    delays: Vec<Time>,
}

impl Graph<'_> {
    /// Becomes the graph of the operations in this order. `margins` gives the end and the tail of
    /// each resource's anchor.
    pub fn load(
        &mut self,
        ops: &[Op],
        order: &[u32],
        margins: impl IntoIterator<Item = (Time, Time)>,
    ) {
        let count = ops.len();
        self.nodes.clear();
        self.nodes.extend(ops.iter().map(|op| Node { duration: op.duration, ..Node::default() }));
        self.stages.clear();
        self.stages.extend(ops.iter().map(|op| op.stage));
        self.ends.resize(count, 0);
        self.tails.resize(count, 0);
        for (anchor, (end, tail)) in (count as u32..).zip(margins) {
            self.nodes.push(Node { previous: [anchor; 2], next: [anchor; 2], duration: 0 });
            self.ends.push(end);
            self.tails.push(tail);
        }
        if self.rules.is_some() {
            self.machines.clear();
            self.machines.extend(ops.iter().map(|op| op.resources[MACHINE]));
            self.machines.extend(0..(self.nodes.len() - count) as u32);
            self.lags.resize(self.nodes.len(), [0; 2]);
            self.delays.resize(count, 0);
        }
        self.order.load(order, self.nodes.len());
        self.exits.clear();
        for &op in order {
            for (side, resource) in ops[op as usize].resources.into_iter().enumerate() {
                let anchor = count as u32 + resource;
                let last = self.nodes[anchor as usize].previous[side];
                // A path that ends a job with nothing to follow is no longer than its machine's.
                if last == anchor && (side == MACHINE || self.tails[anchor as usize] > 0) {
                    self.exits.push((anchor, side));
                }
                self.link(side, last, op);
                self.link(side, op, anchor);
            }
        }
        self.update_times(0, count);
    }

    /// Lets paths end with the jobs, since a machine may gain its first operation or lose its last, and
    /// a job may end with a wait.
    pub fn exit_by_jobs(&mut self, machines: usize) {
        let anchors = self.order.ops.len() + machines..self.nodes.len();
        self.exits.clear();
        self.exits.extend(anchors.map(|anchor| (anchor as u32, JOB)));
        self.update_times(self.order.ops.len(), 0);
    }

    pub fn is_anchor(&self, node: u32) -> bool {
        node as usize >= self.order.ops.len()
    }

    pub fn head(&self, op: u32) -> Time {
        self.ends[op as usize] - self.nodes[op as usize].duration
    }

    /// The longest path that arrives at a node by one side.
    #[inline]
    pub fn end_before(&self, node: u32, side: Side) -> Time {
        let lag = self.lags.get(node as usize).map_or(0, |lags| lags[side]);
        self.ends[self.nodes[node as usize].previous[side] as usize] + lag
    }

    /// The longest path that leaves a node by one side.
    #[inline]
    pub fn tail_after(&self, node: u32, side: Side) -> Time {
        let next = self.nodes[node as usize].next[side] as usize;
        self.tails[next] + self.lags.get(next).map_or(0, |lags| lags[side])
    }

    /// The longest path that leaves through this exit.
    pub fn length_to(&self, (anchor, side): (u32, Side)) -> Time {
        self.end_before(anchor, side) + self.tails[anchor as usize]
    }

    /// The lag between two nodes if they were neighbours. On a machine, it is that of the first.
    #[inline]
    pub fn lag(&self, side: Side, from: u32, to: u32) -> Time {
        match self.rules {
            Some(problem) if side == JOB && !self.is_anchor(from) => problem.wait(from as usize),
            Some(_) if side == MACHINE => self.setup(self.machines[from as usize], from, to),
            _ => 0,
        }
    }

    #[inline]
    pub fn setup(&self, machine: u32, from: u32, to: u32) -> Time {
        let Some(problem) = self.rules.filter(|it| it.has_setups() && !self.is_anchor(to)) else {
            return 0;
        };
        let family = if self.is_anchor(from) {
            problem.first_family(machine)
        } else {
            problem.family(from as usize)
        };
        problem.setup(machine, family, problem.family(to as usize))
    }

    /// An operation's end if on one side it followed a node that ends then.
    #[inline(always)]
    pub fn end_after(&self, op: u32, side: Side, before: (u32, Time)) -> Time {
        let node = &self.nodes[op as usize];
        match self.rules {
            None => before.1.max(self.ends[node.previous[1 - side] as usize]) + node.duration,
            Some(problem) => self.lagged_end_after(problem, op, side, before),
        }
    }

    fn lagged_end_after(
        &self,
        problem: &Problem,
        op: u32,
        side: Side,
        (from, end): (u32, Time),
    ) -> Time {
        let node = &self.nodes[op as usize];
        let (mut ends, mut lags) =
            (node.previous.map(|it| self.ends[it as usize]), self.lags[op as usize]);
        (ends[side], lags[side]) = (end, self.lag(side, from, op));
        let choice = Choice { machine: self.machines[op as usize], duration: node.duration };
        problem.earliest_start(choice, lags[MACHINE], ends[JOB] + lags[JOB], ends[MACHINE])
            + node.duration
    }

    /// Whether the operations next to this one on a side may be held apart by more than their durations.
    pub fn has_gaps(&self, op: u32, side: Side) -> bool {
        self.rules
            .is_some_and(|it| side == JOB || it.has_changes_or_stops(self.machines[op as usize]))
    }

    /// The longest path through a move's operations in their new order. Ends and tails on their other
    /// resources are those from before the move.
    pub fn estimate(&self, step: Move) -> Time {
        let Move { side, first, last, forward } = step;
        let passed = self.reversed_pairs(step).map(|pair| if forward { pair.1 } else { pair.0 });
        let ops =
            (!forward).then_some(last).into_iter().chain(passed).chain(forward.then_some(first));
        let before = self.nodes[first as usize].previous[side];
        let (mut at, mut longest) = ((before, self.ends[before as usize]), 0);
        for op in ops {
            at = (op, self.end_after(op, side, at));
            longest = longest.max(at.1 + self.tail_after(op, 1 - side));
        }
        let after = self.nodes[last as usize].next[side];
        longest.max(at.1 + self.lag(side, at.0, after) + self.tails[after as usize])
    }

    /// Whether the move surely leaves the graph without a cycle. A cycle needs a path between the
    /// moved operation's neighbour on its other resource and the operation at the far end.
    pub fn allows(&self, step: Move) -> bool {
        let other = 1 - step.side;
        let (from, to) = if step.forward {
            (self.nodes[step.first as usize].next[other], step.last)
        } else {
            (step.first, self.nodes[step.last as usize].previous[other])
        };
        if self.is_anchor(from) || self.is_anchor(to) {
            return true;
        }
        let (a, b) = (from as usize, to as usize);
        (from != to)
            & ((self.ends[a] > self.head(to))
                | (self.tails[a] - self.nodes[a].duration < self.tails[b])
                | (self.order.positions[a] > self.order.positions[b]))
    }

    /// The operations that the move's own operation passes, each paired with it in their present
    /// order.
    pub fn reversed_pairs(&self, step: Move) -> impl Iterator<Item = (u32, u32)> {
        let mut at = step.first;
        std::iter::from_fn(move || {
            let (here, next) = (at, self.nodes[at as usize].next[step.side]);
            (here != step.last).then(|| {
                at = next;
                if step.forward { (step.first, next) } else { (here, step.last) }
            })
        })
    }

    /// Makes a move that [`Graph::allows`].
    pub fn apply(&mut self, step: Move) {
        let Move { side, first, last, forward } = step;
        let (moved, after) = match forward {
            true => (first, last),
            false => (last, self.nodes[first as usize].previous[side]),
        };
        let Node { previous, next, .. } = self.nodes[moved as usize];
        self.link(side, previous[side], next[side]);
        self.link(side, moved, self.nodes[after as usize].next[side]);
        self.link(side, after, moved);

        let (from, to) = (self.order.position(first), self.order.position(last) + 1);
        self.carry(moved, from..to, forward);
        self.update_times(from, to);
    }

    /// Puts an operation on another machine, with this duration. That must not close a cycle.
    pub fn transfer(&mut self, op: u32, after: u32, duration: Time) {
        let Node { previous, next, .. } = self.nodes[op as usize];
        let before = self.nodes[after as usize].next[MACHINE];
        self.link(MACHINE, previous[MACHINE], next[MACHINE]);
        if self.rules.is_some() {
            self.machines[op as usize] = self.machines[after as usize];
        }
        self.link(MACHINE, op, before);
        self.link(MACHINE, after, op);
        self.nodes[op as usize].duration = duration;

        let at = self.order.position(op);
        let position = |node| if self.is_anchor(node) { at } else { self.order.position(node) };
        let (from, to) = (position(before).min(at), position(after).max(at) + 1);
        self.carry(op, from..to, from == at);
        self.update_times(from, to);
    }

    fn link(&mut self, side: Side, from: u32, to: u32) {
        self.nodes[from as usize].next[side] = to;
        self.nodes[to as usize].previous[side] = from;
        if self.rules.is_some() {
            self.lags[to as usize][side] = self.lag(side, from, to);
        }
    }

    /// Repairs the order after an operation has moved to the other end of these positions.
    fn carry(&mut self, moved: u32, span: Range<usize>, forward: bool) {
        let nodes = &self.nodes;
        let either = |[a, b]: [u32; 2], marked: &[bool]| marked[a as usize] | marked[b as usize];
        if forward {
            self.order.carry(moved, span, |op, marked| either(nodes[op as usize].previous, marked));
        } else {
            self.order
                .carry(moved, span.rev(), |op, marked| either(nodes[op as usize].next, marked));
        }
    }

    /// Ends before position `from` and tails from position `to` on are still right.
    fn update_times(&mut self, from: usize, to: usize) {
        match self.rules {
            None => self.update_plain_times(from, to),
            Some(problem) => self.update_lagged_times(problem, from, to),
        }
        self.makespan = self.exits.iter().map(|&exit| self.length_to(exit)).max().unwrap_or(0);
    }

    fn update_lagged_times(&mut self, problem: &Problem, from: usize, mut to: usize) {
        let (nodes, lags) = (&self.nodes[..], &self.lags[..self.nodes.len()]);
        let (ends, tails) = (&mut self.ends[..nodes.len()], &mut self.tails[..nodes.len()]);
        for (position, &op) in (from..).zip(&self.order.ops[from..]) {
            let (Node { previous: [a, b], duration, .. }, [setup, wait]) =
                (nodes[op as usize], lags[op as usize]);
            let (free, ready) = (ends[a as usize], ends[b as usize] + wait);
            let mut start = ready.max(free + setup);
            if problem.has_downtime() {
                let choice = Choice { machine: self.machines[op as usize], duration };
                let delay = problem.earliest_start(choice, setup, ready, free) - start;
                if std::mem::replace(&mut self.delays[op as usize], delay) != delay {
                    to = to.max(position + 1);
                }
                start += delay;
            }
            ends[op as usize] = start + duration;
        }
        for &op in self.order.ops[..to].iter().rev() {
            let Node { next: [a, b], duration, .. } = nodes[op as usize];
            let [a, b] = [(a, MACHINE), (b, JOB)]
                .map(|(it, side)| tails[it as usize] + lags[it as usize][side]);
            tails[op as usize] = a.max(b) + duration + self.delays[op as usize];
        }
    }

    fn update_plain_times(&mut self, from: usize, to: usize) {
        let nodes = &self.nodes[..];
        let (ends, tails) = (&mut self.ends[..nodes.len()], &mut self.tails[..nodes.len()]);
        for &op in &self.order.ops[from..] {
            let Node { previous: [a, b], duration, .. } = nodes[op as usize];
            ends[op as usize] = ends[a as usize].max(ends[b as usize]) + duration;
        }
        for &op in self.order.ops[..to].iter().rev() {
            let Node { next: [a, b], duration, .. } = nodes[op as usize];
            tails[op as usize] = tails[a as usize].max(tails[b as usize]) + duration;
        }
    }
}
