//! A complete plan as a schedule.

use super::Engine;
use crate::shop::{Assignments, OperationId, ResourceId, Rule, Schedule};

impl Engine<'_> {
    /// Who meets each need of an operation that runs as this alternative.
    pub fn crew(&self, op: OperationId, alternative: u32) -> &[Option<ResourceId>] {
        let count = self.instance.needs(op, alternative as usize).len();
        &self.state.crews[self.workload.crew_range(op)][..count]
    }

    /// It is feasible if every operation is placed, and the score has no violation.
    pub fn schedule(&self) -> Schedule {
        let (instance, placements) = (self.instance, &self.state.placements);
        let starts = placements.iter().map(|placement| placement.run.start).collect();
        let schedule = match instance.has_choices() {
            true => Schedule::with_machines(
                starts,
                placements.iter().map(|it| it.mode.machine).collect(),
            ),
            false => Schedule::new(starts),
        };
        let mut assignments = Assignments::new();
        let has_needs = instance.rules().contains(Rule::Needs);
        for (op, placement) in (0..).map(OperationId::new).zip(placements).take_while(|_| has_needs)
        {
            let alternative = placement.mode.alternative as usize;
            let crew = self.crew(op, placement.mode.alternative);
            assignments.push(instance.has_alternative_needs(op).then_some(alternative), crew);
        }
        schedule.with_assignments(assignments)
    }
}
