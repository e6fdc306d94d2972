//! The linear rules of the relaxation.
//!
//! Each operation of a kept job has two variables: the flow work that its machine does before it,
//! and its delay, which is its start less that work. Every rule bounds a difference between two
//! operations: in flow, in delay, or in their sum, which is time.

use super::simplex::{Pivot, Vertex};
use crate::shop::Time;

/// Operations 0 and 1 are markers of no length, at the end and at the start of every machine.
/// The end's delay is variable 0, which the programme minimises.
pub const END: usize = 0;
pub const START: usize = 1;
pub const FIRST: usize = 2;

/// The operation of the `job`-th largest open job on a machine.
pub fn operation(job: usize, machine: usize) -> usize {
    FIRST + 3 * job + machine
}

pub fn job_of(operation: usize) -> usize {
    (operation - FIRST) / 3
}

pub fn machine_of(operation: usize) -> usize {
    (operation - FIRST) % 3
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Delay,
    Flow,
    Time,
}

impl Measure {
    /// Where the vertex puts an operation, times its denominator.
    pub fn of(self, operation: usize, vertex: &Vertex) -> i128 {
        let [delay, flow] = [0, 1].map(|at| vertex.values()[2 * operation + at]);
        match self {
            Measure::Delay => delay,
            Measure::Flow => flow,
            Measure::Time => delay + flow,
        }
    }

    /// How far the vertex puts `to` past `from`, rounded down.
    pub fn between(self, from: usize, to: usize, vertex: &Vertex) -> Time {
        (self.of(to, vertex) - self.of(from, vertex)).div_euclid(vertex.denominator()) as Time
    }

    pub fn at_least(self, from: usize, to: usize, least: Time) -> Rule {
        Rule { from, to, measure: self, least }
    }

    pub fn at_most(self, from: usize, to: usize, most: Time) -> Rule {
        self.at_least(to, from, -most)
    }
}

/// In one measure, operation `to` is at least `least` past operation `from`.
#[derive(Clone, Copy)]
pub struct Rule {
    pub from: usize,
    pub to: usize,
    measure: Measure,
    least: Time,
}

impl Rule {
    /// By how much the vertex breaks the rule, times its denominator.
    pub fn shortfall(&self, vertex: &Vertex) -> i128 {
        let distance = self.measure.of(self.to, vertex) - self.measure.of(self.from, vertex);
        i128::from(self.least) * vertex.denominator() - distance
    }

    /// The rule's left side, as signed variables.
    pub fn terms(&self) -> [(usize, i32); 4] {
        let [delay, flow] = [Measure::Flow, Measure::Delay].map(|m| i32::from(self.measure != m));
        let (from, to) = (2 * self.from, 2 * self.to);
        [(to, delay), (from, -delay), (to + 1, flow), (from + 1, -flow)]
    }
}

/// One pivot: enforces the rule that the vertex breaks the most, or else that nothing is negative.
pub fn enforce_worst<'r>(vertex: &mut Vertex, rules: impl Iterator<Item = &'r Rule>) -> Pivot {
    match rules.map(|rule| (rule.shortfall(vertex), rule)).max_by_key(|pair| pair.0) {
        Some((shortfall, rule)) if shortfall > 0 => vertex.enforce(&rule.terms(), shortfall),
        _ => vertex.enforce_signs(),
    }
}

/// Every schedule obeys both rules of one branch or the other.
#[derive(Clone, Copy)]
pub struct Choice {
    pub branches: [[Rule; 2]; 2],
    /// Whether it settles the order of two operations on a machine.
    pub orders: bool,
}

/// Finds, among the choices shown to it, the one that a vertex is farthest from making.
pub struct Widest<'a> {
    pub vertex: &'a Vertex,
    /// With the nearer branch first.
    pub choice: Option<Choice>,
    width: i128,
}

impl<'a> Widest<'a> {
    /// Ignores a choice unless the vertex misses both branches by more than `width`.
    pub fn new(vertex: &'a Vertex, width: i128) -> Self {
        Self { vertex, choice: None, width }
    }

    pub fn weigh(&mut self, mut choice: Choice) {
        let miss = |[a, b]: [Rule; 2]| a.shortfall(self.vertex).max(b.shortfall(self.vertex));
        let [first, second] = choice.branches.map(miss);
        if first.min(second) > self.width {
            if second < first {
                choice.branches.reverse();
            }
            (self.choice, self.width) = (Some(choice), first.min(second));
        }
    }
}
