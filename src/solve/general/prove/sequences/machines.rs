//! The machines' constraints: one operation at a time, set-ups and downtime.
//!
//! A set-up between every ordered pair would be too strong where a third operation in between is
//! quicker. So a pair is held apart only by the shortest way from the one to the other. Where that
//! is less than the set-up, or a set-up must avoid downtime, each operation also chooses its direct
//! predecessor, which gives the set-up exactly.

use aries_solver::prelude::{Dom, LinSum, Lit, Model, leq, or};

use super::variables::{Meaning, Times, Variables, distinct_choices};
use crate::shop::Time;
use crate::solve::general::problem::{Family, Problem};
use crate::solve::general::prove::edge_finding::{EdgeFinding, Task};

/// The operations that may run on one machine.
#[derive(Default)]
pub struct Queue {
    /// In rising order, each with its duration there.
    pub ops: Vec<(usize, Time)>,
    /// The families of those, and the machine's first. Empty if no set-up takes time.
    families: Vec<Family>,
    /// By two positions in `families`, the least time from an operation's end to a later one's start.
    gaps: Vec<Vec<Time>>,
    pub needs_neighbours: bool,
}

impl Queue {
    pub fn all(problem: &Problem) -> Vec<Queue> {
        let mut queues: Vec<Queue> = (0..problem.machines).map(|_| Queue::default()).collect();
        for op in 0..problem.ops.len() {
            for choice in distinct_choices(problem, op) {
                queues[choice.machine as usize].ops.push((op, choice.duration));
            }
        }
        (0..).zip(&mut queues).for_each(|(machine, queue)| queue.find_gaps(problem, machine));
        queues
    }

    /// Shortest paths between the families, where passing through one takes its shortest operation.
    fn find_gaps(&mut self, problem: &Problem, machine: u32) {
        let mut families: Vec<Family> =
            self.ops.iter().map(|&(op, _)| problem.family(op)).collect();
        families.push(problem.first_family(machine));
        families.sort_unstable();
        families.dedup();
        let row = |&from| families.iter().map(|&to| problem.setup(machine, from, to)).collect();
        let setups: Vec<Vec<Time>> = families.iter().map(row).collect();
        if setups.iter().flatten().all(|&setup| setup == 0) {
            return;
        }
        let mut gaps = setups.clone();
        for (via, &family) in families.iter().enumerate() {
            let members = self.ops.iter().filter(|&&(op, _)| problem.family(op) == family);
            let Some(shortest) = members.map(|&(_, duration)| duration).min() else { continue };
            let onward = gaps[via].clone();
            for row in &mut gaps {
                let until = row[via].saturating_add(shortest);
                for (gap, onward) in row.iter_mut().zip(&onward) {
                    *gap = until.saturating_add(*onward).min(*gap);
                }
            }
        }
        self.needs_neighbours = gaps != setups || !problem.downtime(machine).is_empty();
        (self.families, self.gaps) = (families, gaps);
    }

    fn gap(&self, from: Family, to: Family) -> Time {
        let [from, to] = [from, to].map(|family| self.families.binary_search(&family).ok());
        from.zip(to).map_or(0, |(from, to)| self.gaps[from][to])
    }
}

impl Variables<'_> {
    pub(super) fn post_machines(&mut self, model: &mut Model, a: usize) {
        let problem = self.problem;
        let mut rivals = Vec::new();
        for (choice, chosen) in self.choices[a].clone() {
            let (machine, queue) = (choice.machine, &self.queues[choice.machine as usize]);
            let gap = queue.gap(problem.first_family(machine), problem.family(a));
            let earliest = problem.free[machine as usize] + gap;
            model.enforce(or([!chosen, self.times[a].start.geq(earliest)]));
            // A job's own order keeps its operations apart, but leaves no room for a set-up.
            let is_rival = |b| problem.job_of(b) != problem.job_of(a) || !queue.families.is_empty();
            let later = queue.ops.iter().filter(|&&(b, _)| b > a && is_rival(b));
            rivals.extend(later.map(|&(b, _)| (b, machine)));
            self.post_downtime(model, a, machine, chosen);
        }
        rivals.sort_unstable();
        for shared in rivals.chunk_by(|one, other| one.0 == other.0) {
            let machines: Vec<u32> = shared.iter().map(|&(_, machine)| machine).collect();
            self.post_pair(model, a, shared[0].0, &machines);
        }
    }

    /// Orders two operations, whenever they are both on one of these machines.
    fn post_pair(&mut self, model: &mut Model, a: usize, b: usize, machines: &[u32]) {
        let (first, second) = (a as u32, b as u32);
        let [before, after] = if self.choices[a].len() == 1 && self.choices[b].len() == 1 {
            let precedes = self.decision(model, Meaning::Precedes(first, second));
            [precedes, !precedes]
        } else {
            let meanings = [(first, second), (second, first)];
            let orders =
                meanings.map(|(a, b)| self.decision(model, Meaning::PrecedesIfTogether(a, b)));
            model.enforce(or([!orders[0], !orders[1]]));
            for &machine in machines {
                let [on_a, on_b] = [a, b].map(|op| self.runs_on(op, machine).unwrap_or(Lit::FALSE));
                model.enforce(or([!on_a, !on_b, orders[0], orders[1]]));
            }
            orders
        };
        self.post_order(model, before, (a, b), machines);
        self.post_order(model, after, (b, a), machines);
    }

    fn post_order(&self, model: &mut Model, order: Lit, (a, b): (usize, usize), machines: &[u32]) {
        let families = [a, b].map(|op| self.problem.family(op));
        let gap = |machine: u32| self.queues[machine as usize].gap(families[0], families[1]);
        let least = machines.iter().map(|&machine| gap(machine)).min().unwrap_or(0);
        let (end, start) = (self.times[a].end, self.times[b].start);
        model.enforce_if(order, leq(end + least, start));
        for &machine in machines.iter().filter(|&&machine| gap(machine) > least) {
            let [on_a, on_b] = [a, b].map(|op| self.runs_on(op, machine).unwrap_or(Lit::FALSE));
            // It is no decision: once the others are set, it is either implied or of no effect.
            let is_here = model.new_variable(0, 1).geq(1);
            model.enforce(or([!order, !on_a, !on_b, is_here]));
            model.enforce_if(is_here, leq(end + gap(machine), start));
        }
    }

    fn post_downtime(&mut self, model: &mut Model, op: usize, machine: u32, chosen: Lit) {
        let Times { begin, start, end } = self.times[op];
        let begin = if self.queues[machine as usize].needs_neighbours { begin } else { start };
        let (earliest, latest) = (model.lb(begin), model.ub(end));
        let spells = self.problem.downtime(machine).iter();
        for spell in spells.filter(|spell| earliest < spell.end && spell.start < latest) {
            let is_after = self.decision(model, Meaning::StartsFrom(op as u32, spell.end));
            model.enforce(or([!chosen, !is_after, begin.geq(spell.end)]));
            model.enforce(or([!chosen, is_after, end.var.leq(spell.start - end.shift)]));
        }
    }

    /// Posts what concerns all the operations of a machine at once.
    pub fn post_queue(&mut self, model: &mut Model, machine: u32) {
        self.post_load(model, machine);
        if self.queues[machine as usize].needs_neighbours {
            self.post_neighbours(model, machine);
        }
    }

    /// Edge finding makes a conflict dearer, but proofs on job shops up to seven times faster.
    fn post_load(&self, model: &mut Model, machine: u32) {
        let task = |&(op, duration): &(usize, Time)| {
            let Times { start, end, .. } = self.times[op];
            Some(Task::new(start, duration, end, self.runs_on(op, machine)?))
        };
        EdgeFinding::post(model, self.queues[machine as usize].ops.iter().filter_map(task));
    }

    /// Each operation on the machine has a predecessor there, or comes first, and no two share one.
    /// Time runs forward from each to the next, so they form one chain.
    fn post_neighbours(&mut self, model: &mut Model, machine: u32) {
        let problem = self.problem;
        let ops: Vec<usize> = self.queues[machine as usize].ops.iter().map(|it| it.0).collect();
        let on = |this: &Self, op| this.runs_on(op, machine).unwrap_or(Lit::FALSE);
        let mut entries: Vec<Vec<Lit>> = ops.iter().map(|&op| vec![!on(self, op)]).collect();
        for earlier in ops.iter().copied().map(Some).chain([None]) {
            let family = earlier.map_or(problem.first_family(machine), |op| problem.family(op));
            let mut exits = LinSum::zero();
            for (&op, entries) in
                ops.iter().zip(&mut entries).filter(|(op, _)| Some(**op) != earlier)
            {
                let Times { begin, start, .. } = self.times[op];
                let (from, later) = (earlier.map(|op| op as u32), op as u32);
                let follows =
                    self.decision(model, Meaning::Follows { machine, earlier: from, later });
                model.enforce(or([!follows, on(self, op)]));
                model.enforce_if(
                    follows,
                    leq(begin + problem.setup(machine, family, problem.family(op)), start),
                );
                if let Some(earlier) = earlier {
                    model.enforce(or([!follows, on(self, earlier)]));
                    model.enforce_if(follows, leq(self.times[earlier].end, begin));
                } else {
                    model.enforce(or([!follows, begin.geq(problem.free[machine as usize])]));
                }
                entries.push(follows);
                exits += follows.variable();
            }
            model.enforce_if(Lit::TRUE, leq(exits, 1));
        }
        entries.into_iter().for_each(|entries| model.enforce(or(entries)));
    }
}
