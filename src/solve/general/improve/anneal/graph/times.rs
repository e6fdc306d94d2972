//! Works out the ends that a trial changes, and no further than it has to.

use super::{Graph, RUN};
use crate::solve::general::problem::{Choice, JOB, MACHINE};

impl Graph<'_> {
    /// Starts to work out the ends that the trial changes.
    pub fn begin_sweep(&mut self) {
        let positions = self.touched.iter().map(|&op| self.order.position(op));
        let first = positions.clone().min().unwrap_or(0);
        (self.swept, self.examined, self.reach) =
            (first..first, first, positions.max().unwrap_or(0));
    }

    /// Whether the sweep has passed every operation that the trial has touched.
    pub fn is_past_moves(&self) -> bool {
        self.swept.end > self.reach
    }

    /// Works out a run of ends, and returns the last operations of jobs among them. `None` once
    /// nothing more can change.
    pub fn sweep(&mut self) -> Option<&[u32]> {
        let (from, count) = (self.swept.end, self.order.ops.len());
        if from == count || (from > self.reach && !self.is_changing && self.has_died_out()) {
            return None;
        }
        let (to, mut finished, mut changes) = (count.min(from + RUN), 0, 0);
        for position in from..to {
            let op = self.order.ops[position];
            let node = &self.nodes[op as usize];
            let choice = Choice { machine: node.machine, duration: node.duration };
            let free = self.ends[node.previous[MACHINE] as usize];
            let start = self.problem.earliest_start(choice, node.setup, self.ready(op), free);
            let old = std::mem::replace(&mut self.ends[op as usize], start + node.duration);
            self.old_ends[position] = old;
            changes |= old ^ (start + node.duration);
            self.finished[finished] = op;
            finished += usize::from(node.next[JOB] as usize >= count);
        }
        (self.swept.end, self.is_changing) = (to, changes != 0);
        self.steps += (to - from) as u64;
        Some(&self.finished[..finished])
    }

    fn has_died_out(&mut self) -> bool {
        for position in self.examined..self.swept.end {
            let op = self.order.ops[position];
            let next = self.nodes[op as usize].next;
            let jobs = match self.is_anchor(next[JOB]) {
                true => self.problem.successors(self.problem.job_of(op as usize)),
                false => &[],
            };
            // Another operation may have become the job's last, and changed its end by that.
            if self.ends[op as usize] != self.old_ends[position] || !jobs.is_empty() {
                let linked = jobs.iter().map(|&job| self.job(job as usize).next[JOB]);
                let later = next.into_iter().chain(linked).filter(|&it| !self.is_anchor(it));
                self.reach = later.map(|it| self.order.position(it)).fold(self.reach, usize::max);
            }
        }
        self.examined = self.swept.end;
        self.is_past_moves()
    }
}
