//! The rules of a job: its dates and links, its stages, one place at a time, and what it costs.

use super::machines::Hold;
use super::workload::Stage;
use super::{Engine, Run, Score, Standing};
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{JobId, OperationId, Time};

#[derive(Clone, Copy)]
pub(super) struct StageState {
    /// When its operations may start, once one has asked.
    pub ready: Option<Time>,
    /// The last end so far, waits included.
    pub end: Time,
    unplaced: u32,
}

impl StageState {
    pub fn new(stage: &Stage) -> Self {
        Self { ready: None, end: 0, unplaced: stage.len() as u32 }
    }
}

impl Engine<'_> {
    /// When an operation may start by its job, once all that it must follow is placed.
    pub fn ready(&mut self, op: OperationId) -> Time {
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

    /// The score of a complete plan.
    pub fn score(&self) -> Score {
        let jobs = self.instance.jobs().map(|job| (job.terms(), self.job_end(job.id())));
        Score::new(self.instance.objective(), self.violation(), jobs)
    }

    /// That of the operations so far.
    pub fn violation(&self) -> i128 {
        self.state.totals.violation
    }

    /// Whether all of a job's operations are placed.
    pub fn is_complete(&self, job: JobId) -> bool {
        self.state.stages[self.workload.stages_of(job).end - 1].unplaced == 0
    }

    /// Counts an operation as done.
    pub(super) fn complete(&mut self, op: OperationId, ready: Time) {
        let (number, end) = (self.workload.stage_number(op), self.done_at(op, ready));
        let stage = &mut self.state.stages[number];
        (stage.end, stage.unplaced) = (stage.end.max(end), stage.unplaced - 1);
        self.state.totals.latest = self.state.totals.latest.max(end);
        self.state.totals.violation += self.misses(op);
    }

    /// Undoes [`Engine::complete`], and leaves the operation waiting. [`Engine::recount_stage`] has
    /// to follow.
    pub(super) fn reopen(&mut self, op: OperationId) {
        self.state.totals.violation -= self.misses(op);
        self.state.placements[op.index()].standing = Standing::Waiting;
        self.state.stages[self.workload.stage_number(op)].unplaced += 1;
    }

    /// Leaves a stage with the end and the holds of its operations that are still placed.
    pub(super) fn recount_stage(&mut self, number: usize) {
        let (ready, placements) = (self.state.stages[number].ready, &self.state.placements);
        let is_placed = |op: OperationId| placements[op.index()].standing != Standing::Waiting;
        let placed = self.workload.ops_of(number).iter().filter(|&&op| is_placed(op));
        let end = placed.map(|&op| self.done_at(op, ready.unwrap_or(0))).max();
        if let Some(queue) = self.workload.stages()[number].queue {
            self.state.queues[queue as usize].retain(|hold| is_placed(hold.op));
        }
        let stage = &mut self.state.stages[number];
        (stage.ready, stage.end) = (end.and(ready), end.unwrap_or(0));
    }

    /// When an operation's job is free of it. One that holds a lock before it is `ready` ends that
    /// much later.
    fn done_at(&self, op: OperationId, ready: Time) -> Time {
        let run = self.placement(op).run;
        let delay = if self.instance.lock(op).is_some() { (ready - run.start).max(0) } else { 0 };
        (run.end + delay + self.instance.wait(op)).min(2 * MAX_TOTAL_TIME)
    }

    /// What an operation misses, and what its job does if it completes that.
    fn misses(&self, op: OperationId) -> i128 {
        let job = self.instance.job(self.workload.job_of(op));
        let is_last =
            || self.workload.stage_number(op) + 1 == self.workload.stages_of(job.id()).end;
        let deadline = job.deadline().filter(|_| is_last() && self.is_complete(job.id()));
        let late = deadline.map_or(0, |deadline| (self.job_end(job.id()) - deadline).max(0));
        i128::from(self.placement(op).miss) + i128::from(late)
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
        let hold =
            Hold { begin: run.start, start: run.start, end: run.end + self.instance.wait(op), op };
        if let Some(number) = self.stage_queue(op).filter(|_| hold.end > hold.begin) {
            let position = self.state.queues[number].partition_point(|it| it.begin < hold.begin);
            self.enqueue(number, position, hold, is_reserved);
        }
    }
}
