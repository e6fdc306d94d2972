//! The disjunctive graph of one schedule, kept up to date as operations move.
//!
//! Each resource's operations form a ring through one extra node, the resource's anchor. An
//! anchor's end is when the resource becomes free, and its tail is what must follow the resource's
//! last operation. The tail is zero unless the graph is a window into a longer schedule.

use std::ops::Range;

use crate::shop::Time;
use crate::solve::general::improve::order::Order;
use crate::solve::general::problem::{JOB, MACHINE, Op, Side};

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
pub struct Graph {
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
}

impl Graph {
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

    /// Lets paths end with the jobs, since a machine may gain its first operation or lose its last.
    pub fn exit_by_jobs(&mut self, machines: usize) {
        let anchors = self.order.ops.len() + machines..self.nodes.len();
        self.exits.clear();
        self.exits.extend(anchors.map(|anchor| (anchor as u32, JOB)));
    }

    pub fn is_anchor(&self, node: u32) -> bool {
        node as usize >= self.order.ops.len()
    }

    pub fn head(&self, op: u32) -> Time {
        self.ends[op as usize] - self.nodes[op as usize].duration
    }

    /// The longest path that leaves through this exit.
    pub fn length_to(&self, (anchor, side): (u32, Side)) -> Time {
        let last = self.nodes[anchor as usize].previous[side];
        self.ends[last as usize] + self.tails[anchor as usize]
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
        self.makespan = self.exits.iter().map(|&exit| self.length_to(exit)).max().unwrap_or(0);
    }
}
