//! The moves worth trying, and what each is likely to give.
//!
//! A block is a run of a longest path on one machine, or within one stage of a job. Only a change
//! of a block's first or last operation can shorten the path. So an inner operation moves to either
//! end, or an end moves inside: the neighbourhood N7 of Zhang, Li, Guan and Rao (2007).

use fastrand::Rng;

use super::graph::{Graph, Move};
use crate::shop::Time;
use crate::solve::general::problem::{JOB, MACHINE, Side};

/// The longest paths through consecutive operations of one resource, given their neighbours on
/// their other resources. Two spans join in constant time, so a block's moves cost linear time
/// together. The estimate is that of Balas and Vazacopoulos (1998).
#[derive(Clone, Copy)]
struct Span {
    /// From the span's start to its end.
    across: Time,
    /// In from another resource, to the span's end.
    entering: Time,
    /// From the span's start, out to another resource.
    leaving: Time,
    /// In from another resource and out to one.
    within: Time,
}

impl Span {
    fn then(self, later: Span) -> Span {
        Span {
            across: self.across + later.across,
            entering: (self.entering + later.across).max(later.entering),
            leaving: self.leaving.max(self.across + later.leaving),
            within: self.within.max(later.within).max(self.entering + later.leaving),
        }
    }

    /// The longest path when the resource is free at `before` and has `after` to follow.
    fn longest(self, before: Time, after: Time) -> Time {
        let end = self.entering.max(before + self.across);
        self.within.max(before + self.leaving).max(end + after)
    }
}

/// An operation of a block, with the end before it and the tail after it on the block's resource.
#[derive(Clone, Copy)]
struct Member {
    op: u32,
    span: Span,
    before: Time,
    after: Time,
}

#[derive(Default)]
pub struct Neighbourhood {
    block: Vec<Member>,
    /// The moves, each with an estimate of the makespan after it. Some may close a cycle.
    pub moves: Vec<(Time, Move)>,
    /// The path, from its end.
    pub path: Vec<u32>,
}

impl Neighbourhood {
    /// Lists the moves on one longest path, chosen at random.
    pub fn survey(&mut self, graph: &Graph, rng: &mut Rng) {
        self.moves.clear();
        self.path.clear();
        let exits = &graph.exits;
        let (early, late) = exits.split_at(rng.usize(..exits.len()));
        let critical = late.iter().chain(early).find(|&&e| graph.length_to(e) == graph.makespan);
        let Some(&(anchor, exit_side)) = critical else { return };
        let mut op = graph.nodes[anchor as usize].previous[exit_side];
        // The path is walked backwards. `last` ends the block on `side` that it has reached.
        let (end, mut last, mut side) = (op, op, exit_side);
        let mut coins = rng.u64(..);
        loop {
            self.path.push(op);
            let previous = graph.nodes[op as usize].previous;
            let [on_machine, in_job] = [graph.end_before(op, MACHINE), graph.end_before(op, JOB)];
            coins = coins.rotate_left(1);
            let via = if in_job + (coins & 1) as Time > on_machine { JOB } else { MACHINE };
            let earlier = previous[via];
            let done = graph.is_anchor(earlier);
            let fixed =
                done || (via == JOB && graph.stages[earlier as usize] != graph.stages[op as usize]);
            if fixed || via != side {
                if op != last {
                    // Where the path begins or ends with a block, that end of it gains nothing.
                    let opens_path = done && graph.ends[previous[side] as usize] == graph.head(op);
                    let closes_path = last == end
                        && graph.tails[graph.nodes[last as usize].next[side] as usize]
                            == graph.tails[anchor as usize];
                    let (has_gaps, known) = (graph.has_gaps(op, side), self.moves.len());
                    self.add_block(
                        graph,
                        side,
                        (op, last),
                        (has_gaps || !opens_path, has_gaps || !closes_path),
                    );
                    for (estimate, step) in self.moves[known..].iter_mut().take_while(|_| has_gaps)
                    {
                        *estimate = graph.estimate(*step);
                    }
                }
                (last, side) = (if fixed { earlier } else { op }, via);
            }
            if done {
                return;
            }
            op = earlier;
        }
    }

    fn add_block(
        &mut self,
        graph: &Graph,
        side: Side,
        (first, last): (u32, u32),
        (change_first, change_last): (bool, bool),
    ) {
        self.block.clear();
        let mut op = first;
        loop {
            let node = &graph.nodes[op as usize];
            let end = |side: Side| graph.end_before(op, side);
            let tail = |side: Side| graph.tail_after(op, side);
            let (across, head, rest) = (node.duration, end(1 - side), tail(1 - side));
            let (entering, leaving) = (head + across, across + rest);
            let span = Span { across, entering, leaving, within: entering + rest };
            self.block.push(Member { op, span, before: end(side), after: tail(side) });
            if op == last {
                break;
            }
            op = node.next[side];
        }
        let Self { block, moves, .. } = self;
        let mut add = |first: &Member, last: &Member, forward, span: Span| {
            let step = Move { side, first: first.op, last: last.op, forward };
            moves.push((span.longest(first.before, last.after), step));
        };
        let size = block.len();
        let (front, back) = (&block[0], &block[size - 1]);
        if change_first {
            let mut inner = block[1].span;
            add(front, &block[1], true, inner.then(front.span));
            for member in &block[2..] {
                add(front, member, false, member.span.then(front.span).then(inner));
                inner = inner.then(member.span);
                add(front, member, true, inner.then(front.span));
            }
        }
        // Moves from one end to the other change both, and are listed once.
        let rest = &block[usize::from(change_first)..size - 1];
        if change_last && let Some((neighbour, rest)) = rest.split_last() {
            let mut inner = neighbour.span;
            add(neighbour, back, true, back.span.then(inner));
            for member in rest.iter().rev() {
                add(member, back, true, inner.then(back.span).then(member.span));
                inner = member.span.then(inner);
                add(member, back, false, back.span.then(inner));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter::repeat_n;

    use super::*;
    use crate::solve::general::problem::Problem;
    use crate::solve::general::samples::{assert_feasible, awkward, serial_plan};

    /// The longest path through a move's operations, by walking them in their new order. Ends and
    /// tails on their other resources are those from before the move.
    fn walk(before: &Graph, step: Move) -> Time {
        let mut ops = vec![step.first];
        while let Some(&op) = ops.last().filter(|&&op| op != step.last) {
            ops.push(before.nodes[op as usize].next[step.side]);
        }
        if step.forward {
            ops.rotate_left(1)
        } else {
            ops.rotate_right(1)
        }
        let end =
            |op: u32, side: Side| before.ends[before.nodes[op as usize].previous[side] as usize];
        let tail =
            |op: u32, side: Side| before.tails[before.nodes[op as usize].next[side] as usize];
        let (mut now, mut longest) = (end(step.first, step.side), 0);
        for op in ops {
            now = now.max(end(op, 1 - step.side)) + before.nodes[op as usize].duration;
            longest = longest.max(now + tail(op, 1 - step.side));
        }
        longest.max(now + tail(step.last, step.side))
    }

    #[test]
    fn a_random_walk_stays_feasible_with_true_times_and_estimates() {
        let (mut graph, mut neighbourhood, mut steps) =
            (Graph::default(), Neighbourhood::default(), 0);
        for seed in 0..200 {
            let (instance, mut rng) = (awkward(seed, 7), Rng::with_seed(seed));
            let problem = Problem::new(&instance);
            graph.load(
                &problem.ops,
                &serial_plan(&problem).order,
                repeat_n((0, 0), problem.resources()),
            );
            for _ in 0..50 {
                neighbourhood.survey(&graph, &mut rng);
                for &(estimate, step) in &neighbourhood.moves {
                    assert_eq!(estimate, walk(&graph, step), "{seed}");
                }
                neighbourhood.moves.retain(|&(_, step)| graph.allows(step));
                let Some(&(_, step)) = rng.choice(&neighbourhood.moves) else { break };
                graph.apply(step);
                steps += 1;

                let plan = problem.plan(graph.order.ops.clone(), Vec::new());
                assert_feasible(&instance, &problem, &plan);
                assert_eq!(graph.makespan, plan.makespan, "{seed}");
                assert_eq!(graph.tails.iter().max(), Some(&plan.makespan), "{seed}");
            }
        }
        assert!(steps > 5000, "only {steps} moves were tried");
    }
}
