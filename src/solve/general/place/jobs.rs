//! The rules of a job: its dates and links, its stages, one place at a time, and what it costs.

use super::machines::Hold;
use super::workload::Stage;
use super::{Engine, Run};
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{JobId, OperationId, Time};

#[derive(Clone, Copy)]
pub(super) struct StageState {
    /// When its operations may start, once one has asked.
    ready: Option<Time>,
    /// The last end so far, waits included.
    end: Time,
    unplaced: u32,
}

impl StageState {
    pub fn new(stage: &Stage) -> Self {
        Self { ready: None, end: 0, unplaced: stage.len() as u32 }
    }
}

impl Engine<'_> {
    /// When an operation may start by its job, once all that it must follow is placed.
    pub(super) fn ready(&mut self, op: OperationId) -> Time {
        let number = self.workload.stage_number(op);
        let ready = self.state.stages[number].ready.unwrap_or_else(|| {
            let job = self.instance.job(self.workload.stages()[number].job);
            let earlier = match number > self.workload.stages_of(job.id()).start {
                true => self.state.stages[number - 1].end,
                false => {
                    job.after().iter().map(|&it| self.job_end(it)).fold(job.release(), Time::max)
                }
            };
            earlier.max(self.instance.now())
        });
        *self.state.stages[number].ready.insert(ready)
    }

    /// When a placed operation could have started by its job.
    pub fn was_ready(&self, op: OperationId) -> Time {
        self.state.stages[self.workload.stage_number(op)].ready.unwrap_or(0)
    }

    /// When a job ends whose operations are all placed.
    pub fn job_end(&self, job: JobId) -> Time {
        self.state.stages[self.workload.stages_of(job).end - 1].end
    }

    /// Counts an operation as done. One that holds a lock before it is `ready` ends that much later.
    pub(super) fn complete(&mut self, op: OperationId, ready: Time) {
        let (run, number) = (self.state.placements[op.index()].run, self.workload.stage_number(op));
        let end =
            (run.end + (ready - run.start).max(0) + self.instance.wait(op)).min(2 * MAX_TOTAL_TIME);
        let (stage, score) = (&mut self.state.stages[number], &mut self.state.score);
        (stage.end, stage.unplaced) = (stage.end.max(end), stage.unplaced - 1);
        score.makespan = score.makespan.max(end);
        let (job, end) = (self.instance.job(self.workload.stages()[number].job), stage.end);
        if stage.unplaced == 0 && number + 1 == self.workload.stages_of(job.id()).end {
            let objective = self.instance.objective();
            score.value = objective.combine(score.value, objective.cost(job.terms(), end));
            // A larger value could not be reported exactly.
            let overflow = Time::from(score.value > MAX_TOTAL_TIME);
            self.state.total_end += end as f64;
            self.violate(job.deadline().map_or(0, |deadline| end - deadline).max(overflow));
        }
    }

    fn stage_queue(&self, op: OperationId) -> Option<usize> {
        Some(self.workload.stages()[self.workload.stage_number(op)].queue? as usize)
    }

    /// The time before which an operation of this duration seeks no gap in its stage.
    pub(super) fn stage_floor(&self, op: OperationId, duration: Time) -> Time {
        let queue = self.stage_queue(op).filter(|_| duration + self.instance.wait(op) > 0);
        queue.map_or(0, |number| self.state.queue_frontiers[number].floor)
    }

    /// The end of the last operation of its stage that a run would overlap, waits included.
    pub(super) fn stage_busy_until(&self, op: OperationId, run: Run) -> Option<Time> {
        let (queue, end) =
            (&self.state.queues[self.stage_queue(op)?], run.end + self.instance.wait(op));
        let begun = &queue[..queue.partition_point(|hold| hold.begin < end)];
        begun.last().map(|hold| hold.end).filter(|&until| until > run.start && end > run.start)
    }

    /// The earliest start of an operation of no length, which takes room only for its wait.
    pub(super) fn first_free_in_stage(&self, op: OperationId, mut start: Time) -> Time {
        while let Some(until) = self.stage_busy_until(op, Run::plain(start, 0)) {
            start = until;
        }
        start
    }

    /// Keeps the rest of a placed operation's stage away from it.
    pub(super) fn hold_stage(&mut self, op: OperationId, is_reserved: bool) {
        let run = self.state.placements[op.index()].run;
        let hold = Hold { begin: run.start, end: run.end + self.instance.wait(op), op };
        if let Some(number) = self.stage_queue(op).filter(|_| hold.end > hold.begin) {
            let position = self.state.queues[number].partition_point(|it| it.begin < hold.begin);
            self.enqueue(number, position, hold, is_reserved);
        }
    }
}
