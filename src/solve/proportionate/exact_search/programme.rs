//! A node's linear programme, copied so that rules can be tried on it. No bound comes from here.

use std::ops::RangeInclusive;

use super::rule::{Measure, Rule, enforce_worst};
use super::simplex::{Pivot, Vertex};
use crate::shop::Time;

#[derive(Clone)]
pub struct Programme {
    rules: Vec<Rule>,
    vertex: Vertex,
    flow_total: Time,
    /// A makespan this long is of no use.
    limit: Time,
    /// How often it has been solved.
    pub solves: u64,
}

impl Programme {
    /// The vertex obeys the rules.
    pub fn new(rules: Vec<Rule>, vertex: Vertex, flow_total: Time, limit: Time) -> Self {
        Self { rules, vertex, flow_total, limit, solves: 0 }
    }

    /// Whether the vertex obeys these rules as it is.
    pub fn obeys(&self, rules: &[Rule]) -> bool {
        rules.iter().all(|rule| rule.shortfall(&self.vertex) <= 0)
    }

    /// Whether these rules would leave the makespan as it is.
    pub fn allows(&mut self, rules: &[Rule]) -> bool {
        self.obeys(rules) || self.solve(rules, self.makespan(&self.vertex) + 1).is_some()
    }

    /// The makespan with these rules, if it is under the limit.
    pub fn makespan_with(&mut self, rules: &[Rule]) -> Option<Time> {
        self.solve(rules, self.limit).map(|vertex| self.makespan(&vertex))
    }

    /// Adds these rules, unless that takes the makespan to the limit.
    pub fn impose(&mut self, rules: &[Rule]) -> Option<()> {
        self.vertex = self.solve(rules, self.limit)?;
        self.rules.extend(rules);
        Some(())
    }

    /// The flow work that may lie between two operations at no cost: at least half of the room
    /// on each side of the vertex.
    pub fn room(&mut self, from: usize, to: usize) -> RangeInclusive<Time> {
        let work = Measure::Flow.between(from, to, &self.vertex);
        let up = self.reach(|step| Measure::Flow.at_least(from, to, work + step));
        let down = self.reach(|step| Measure::Flow.at_most(from, to, work + 1 - step));
        (work + 1 - down).min(work + up)..=work + up
    }

    /// The largest power of two whose rule is allowed, or 0.
    fn reach(&mut self, rule: impl Fn(Time) -> Rule) -> Time {
        let step = |exponent: u32| (1 << exponent) >> 1;
        let (mut allowed, mut refused) = (0, self.flow_total.ilog2() + 3);
        while refused - allowed > 1 {
            let middle = u32::midpoint(allowed, refused);
            let is_allowed = self.allows(&[rule(step(middle))]);
            (allowed, refused) = if is_allowed { (middle, refused) } else { (allowed, middle) };
        }
        step(allowed)
    }

    fn solve(&mut self, more_rules: &[Rule], limit: Time) -> Option<Vertex> {
        self.solves += 1;
        let mut vertex = self.vertex.clone();
        while self.makespan(&vertex) < limit {
            match enforce_worst(&mut vertex, self.rules.iter().chain(more_rules)) {
                Pivot::Moved => {}
                Pivot::Stayed => return Some(vertex),
                Pivot::Infeasible | Pivot::Overflow => break,
            }
        }
        None
    }

    fn makespan(&self, vertex: &Vertex) -> Time {
        self.flow_total + vertex.value_rounded_up()
    }
}
