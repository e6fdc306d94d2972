//! Taking operations out of a complete plan, to be placed again.

use super::{Engine, Placement, Standing};
use crate::shop::OperationId;

impl Engine<'_> {
    /// Takes out an operation and all that must follow it. They join [`Engine::lifted`].
    pub fn lift(&mut self, op: OperationId) {
        let (workload, mut at) = (self.workload, self.trial.lifted.len());
        self.lift_alone(op);
        self.recount_stage(workload.stage_number(op));
        // Whatever follows an operation that is out is out too, once its turn here has come.
        while let Some(&op) = self.trial.lifted.get(at) {
            let (job, stage) = (workload.job_of(op), workload.stage_number(op));
            if workload.stages_of(job).contains(&(stage + 1)) {
                self.lift_stage(stage + 1);
            } else {
                let later = workload.successors(job).iter();
                later.for_each(|&job| self.lift_stage(workload.stages_of(job).start));
            }
            let lifted = self.trial.lifted[at..].iter();
            at += lifted.take_while(|&&it| workload.stage_number(it) == stage).count();
        }
    }

    fn lift_stage(&mut self, stage: usize) {
        self.work += 10;
        self.workload.ops_of(stage).iter().for_each(|&op| self.lift_alone(op));
        self.recount_stage(stage);
    }

    fn lift_alone(&mut self, op: OperationId) {
        let Placement { standing, mode, run, .. } = *self.placement(op);
        if standing == Standing::Waiting || self.instance.pin(op).is_some() {
            return;
        }
        self.work += 80;
        self.trial.lifted.push(op);
        self.reopen(op);
        if standing == Standing::Unplaced {
            self.state.totals.unplaced -= 1;
            return;
        }
        self.book(op, -1);
        if let Some(machine) = mode.machine.real().filter(|_| run.end > run.start) {
            let queue = &mut self.state.queues[machine.index()];
            let position = queue.partition_point(|hold| hold.begin < run.begin);
            queue.remove(position);
            let next = queue.get(position).filter(|_| self.instance.has_setups());
            self.trial.refitted.extend(next.map(|hold| hold.op));
        }
    }
}
