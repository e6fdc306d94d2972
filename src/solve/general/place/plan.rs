//! Where every operation is placed, and that as a schedule.

use super::{Placement, Preference, Score, Standing, Subset, Workload};
use crate::shop::{Assignments, OperationId, ResourceId, Rule, Schedule};

#[derive(Clone, Default)]
pub struct Plan {
    /// By operation.
    pub placements: Vec<Placement>,
    /// Who meets each operation's needs, from [`Workload::crew_range`].
    pub crews: Vec<Option<ResourceId>>,
    pub score: Score,
}

impl Plan {
    pub fn crew(&self, workload: &Workload<'_>, op: OperationId) -> &[Option<ResourceId>] {
        let alternative = self.placements[op.index()].mode.alternative as usize;
        &self.crews[workload.crew_range(op)][..workload.instance.needs(op, alternative).len()]
    }

    /// The preference for an operation's mode and crew here.
    pub fn preference(&self, workload: &Workload<'_>, op: OperationId) -> Preference {
        let Placement { standing, mode, .. } = self.placements[op.index()];
        let crew = self.crew(workload, op).iter().flatten();
        let choices = crew.fold(Subset::default(), |set, &it| set | Subset::resource(it));
        if standing == Standing::Unplaced {
            Preference::NONE
        } else {
            Preference { mode: Some(mode), choices, ..Preference::NONE }
        }
    }

    /// It is feasible if the score has no violation.
    pub fn schedule(&self, workload: &Workload<'_>) -> Schedule {
        let (instance, placements) = (workload.instance, &self.placements);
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
            assignments.push(
                instance.has_alternative_needs(op).then_some(alternative),
                self.crew(workload, op),
            );
        }
        schedule.with_assignments(assignments)
    }
}
