//! The rules that bind a job: its dates, its links, its order, and one place at a time.

use super::{Check, screen};
use crate::shop::{Job, OperationId};

impl Check<'_> {
    /// Checks pins, locks, `now`, release times, deadlines and `after`.
    pub(super) fn dates(&mut self) {
        if self.is_classic {
            return;
        }
        let (instance, starts) = (self.instance, self.starts);
        let (now, show) = (instance.now(), |time| instance.scale().display(time));
        for (op, &start) in starts.iter().enumerate() {
            match instance.pin(OperationId::new(op)) {
                Some(pin) if start != pin => {
                    self.report(&[op], || {
                        format!("an operation has left its pin at {}", show(pin))
                    });
                }
                None if start < now => {
                    self.report(&[op], || format!("an operation starts before now, {}", show(now)));
                }
                _ => {}
            }
            if let Some(lock) = instance.lock(OperationId::new(op)).filter(|&lock| start != lock) {
                self.report(&[op], || format!("an operation has left its lock at {}", show(lock)));
            }
        }
        let last = |job: Job<'_>| job.operation_range().max_by_key(|&op| self.end_of_wait(op));
        let lasts: Vec<usize> = instance.jobs().filter_map(last).collect();
        for job in instance.jobs() {
            let Some(first) = job.operation_range().min_by_key(|&op| starts[op]) else { continue };
            let (name, release) = (job.name(), job.release());
            if starts[first] < release {
                self.report(&[first], || {
                    format!("job {name:?} starts before its release at {}", show(release))
                });
            }
            let last = lasts[job.id().index()];
            if let Some(deadline) = job.deadline().filter(|&it| self.end_of_wait(last) > it) {
                self.report(&[last], || {
                    format!("job {name:?} ends after its deadline at {}", show(deadline))
                });
            }
            for &other in job.after() {
                let (last, other) = (lasts[other.index()], instance.job(other).name());
                if starts[first] < self.end_of_wait(last) {
                    self.report(&[last, first], || {
                        format!("job {name:?} starts before job {other:?} has ended")
                    });
                }
            }
        }
    }

    pub(super) fn jobs(&mut self) {
        let operations = self.instance.operations();
        let mut order = Vec::new();
        for job in self.instance.jobs() {
            let range = job.operation_range();
            if self.is_classic
                && screen::job_is_clear(job.operations(), &self.starts[range.clone()])
            {
                continue;
            }
            order.clear();
            order.extend(range);
            order.sort_unstable_by_key(|&op| (operations[op].stage, self.starts[op]));
            self.stages(job, &order);
        }
    }

    /// Checks one job, given its operations by stage and start.
    fn stages(&mut self, job: Job<'_>, order: &[usize]) {
        let (operations, name) = (self.instance.operations(), job.name());
        let mut last_of_earlier: Option<usize> = None;
        for stage in order.chunk_by(|&a, &b| operations[a].stage == operations[b].stage) {
            if let Some(earlier) = last_of_earlier
                && self.end_of_wait(earlier) > self.starts[stage[0]]
            {
                self.report(&[earlier, stage[0]], || format!("job {name:?} is out of order"));
            }
            self.overlaps(stage, Self::end_of_wait, || {
                format!("job {name:?} runs two operations at once")
            });
            last_of_earlier = stage.iter().copied().max_by_key(|&op| self.end_of_wait(op));
        }
    }
}
