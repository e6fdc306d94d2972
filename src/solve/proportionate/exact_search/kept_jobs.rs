//! The largest open jobs, which the relaxation keeps. The other open jobs are left out.

use super::rule::{
    Choice, END, FIRST, Measure, Rule, START, Widest, job_of, machine_of, operation,
};
use super::simplex::Vertex;
use crate::shop::Time;

/// With the two markers, their operations have a bit each in a `u64`.
pub const MAX_KEPT: usize = 20;

/// Two or more durations, the giant first.
#[derive(Clone, Copy)]
pub struct Kept<'a>(pub &'a [Time]);

impl Kept<'_> {
    /// Counting the markers.
    pub fn operations(self) -> usize {
        operation(self.0.len(), 0)
    }

    pub fn duration(self, operation: usize) -> Time {
        if operation < FIRST { 0 } else { self.0[job_of(operation)] }
    }

    /// The rules of every schedule with the giant against the flow, or else of its mirror image in
    /// time, when no makespan is under `least`.
    pub fn rules(self, flow_total: Time, least: Time) -> Vec<Rule> {
        let [m1, m2, m3] = [0, 1, 2].map(|machine| operation(0, machine));
        let mut rules = vec![
            Measure::Flow.at_least(START, END, flow_total),
            Measure::Flow.at_most(START, END, flow_total),
            Measure::Time.at_least(START, END, least),
            self.in_job(m3, m2),
            self.in_job(m2, m1),
        ];
        rules.extend(self.on_machine(operation(1, 1), m2));
        for op in FIRST..self.operations() {
            rules.extend(self.on_machine(START, op));
            rules.extend(self.on_machine(op, END));
        }
        rules
    }

    /// Weighs the order of every two operations that share a job or a machine.
    pub fn weigh_overlaps(self, widest: &mut Widest<'_>) {
        for (a, b) in self.pairs() {
            if machine_of(a) == machine_of(b) {
                widest.weigh(self.machine_order(a, b));
            } else if job_of(a) == job_of(b) {
                let branches = [[self.in_job(a, b); 2], [self.in_job(b, a); 2]];
                widest.weigh(Choice { branches, orders: false });
            }
        }
    }

    /// An order on a machine that no choice has settled. Bit `b` of `settled[a]` says one has.
    pub fn open_order(self, vertex: &Vertex, settled: &[u64]) -> Option<Choice> {
        let is_open = |&(a, b): &(_, _)| machine_of(a) == machine_of(b) && settled[a] >> b & 1 == 0;
        let (a, b) = self.pairs().find(is_open)?;
        let mut nearer = Widest::new(vertex, i128::MIN);
        nearer.weigh(self.machine_order(a, b));
        nearer.choice
    }

    /// Each machine's operations as the vertex orders them, with the markers.
    pub fn sequences(self, vertex: &Vertex) -> [Vec<usize>; 3] {
        [0, 1, 2].map(|machine| {
            let mut sequence = vec![START];
            sequence.extend((0..self.0.len()).map(|job| operation(job, machine)));
            sequence[1..].sort_by_key(|&op| Measure::Time.of(op, vertex));
            sequence.push(END);
            sequence
        })
    }

    fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        (FIRST..self.operations()).flat_map(|a| (FIRST..a).map(move |b| (a, b)))
    }

    fn machine_order(self, a: usize, b: usize) -> Choice {
        Choice { branches: [self.on_machine(a, b), self.on_machine(b, a)], orders: true }
    }

    fn on_machine(self, from: usize, to: usize) -> [Rule; 2] {
        [
            Measure::Delay.at_least(from, to, self.duration(from)),
            Measure::Flow.at_least(from, to, 0),
        ]
    }

    fn in_job(self, from: usize, to: usize) -> Rule {
        Measure::Time.at_least(from, to, self.duration(from))
    }
}
