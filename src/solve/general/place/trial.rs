//! Changes to a complete plan that are tried, and then kept or undone.

use super::{Effort, Engine, Placement, State, Workload};
use crate::shop::{JobId, OperationId, Time};

#[derive(Default)]
pub(super) struct Trial {
    /// The plan as it was.
    before: State,
    pub lifted: Vec<OperationId>,
    /// The operations that have stayed, but whose set-up has changed or may have to.
    pub refitted: Vec<OperationId>,
    /// By queue and then by load, the number of the last trial that changed it.
    changed_in: Vec<u64>,
    number: u64,
}

impl Engine<'_> {
    /// Readies a complete plan for trials.
    pub fn begin_trials(&mut self) {
        self.effort = Effort::REPAIR;
        self.reopen_gaps();
        self.trial.before.copy_from(&self.state);
        self.trial.changed_in.resize(self.state.queues.len() + self.state.loads.len(), 0);
        self.trial.lifted.clear();
        self.trial.refitted.clear();
    }

    /// The operations that this trial has taken out.
    pub fn lifted(&self) -> &[OperationId] {
        &self.trial.lifted
    }

    /// When an operation's job was ready for it before the trial.
    pub fn ready_before(&self, op: OperationId) -> Option<Time> {
        self.trial.before.stages[self.workload.stage_number(op)].ready
    }

    /// When a job ended before the trial.
    pub fn job_end_before(&self, job: JobId) -> Time {
        self.trial.before.stages[self.workload.stages_of(job).end - 1].end
    }

    /// The time that a complete trial has added to set-ups and work.
    pub fn added_load(&mut self) -> Time {
        let Trial { before, lifted, refitted, .. } = &mut self.trial;
        refitted.extend(&*lifted);
        refitted.sort_unstable();
        refitted.dedup();
        let load = |it: &Placement| it.setup + it.duration;
        let added = |op: &OperationId| {
            load(&self.state.placements[op.index()]) - load(&before.placements[op.index()])
        };
        refitted.iter().map(added).sum()
    }

    /// Ends the trial. To be kept, it must have placed all that it took out, and mended the set-ups.
    pub fn end_trial(&mut self, keep: bool) {
        let Trial { before, lifted, refitted, changed_in, number } = &mut self.trial;
        let (from, to) = if keep { (&self.state, before) } else { (&*before, &mut self.state) };
        *number += 1;
        let mut is_first = |at: usize| std::mem::replace(&mut changed_in[at], *number) != *number;
        for op in lifted.drain(..).chain(refitted.drain(..)) {
            self.work += 80 + copy_operation(self.workload, op, (from, to), &mut is_first) as u64;
        }
        to.totals = from.totals;
    }
}

/// Copies all that an operation bears on in either state, and returns the bookings among that.
fn copy_operation(
    workload: &Workload<'_>,
    op: OperationId,
    (from, to): (&State, &mut State),
    is_first: &mut impl FnMut(usize) -> bool,
) -> usize {
    let (stage, crew, mut copied) = (workload.stage_number(op), workload.crew_range(op), 0);
    let machines = [from, to].map(|it| it.placements[op.index()].mode.machine.real());
    let machines = machines.into_iter().flatten().map(|machine| machine.index());
    for queue in machines.chain(workload.stages()[stage].queue.map(|it| it as usize)) {
        if is_first(queue) {
            to.queues[queue].clone_from(&from.queues[queue]);
            copied += from.queues[queue].len();
        }
    }
    for at in crew {
        for resource in [from.crews[at], to.crews[at]].into_iter().flatten() {
            if is_first(from.queues.len() + resource.index()) {
                to.loads[resource.index()].clone_from(&from.loads[resource.index()]);
                copied += from.loads[resource.index()].len();
            }
        }
        to.crews[at] = from.crews[at];
    }
    to.placements[op.index()] = from.placements[op.index()];
    to.stages[stage] = from.stages[stage];
    copied
}
