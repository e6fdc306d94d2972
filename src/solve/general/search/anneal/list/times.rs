//! Works out the times that a trial changes, and no further than it has to.

use super::{AssignedList, Choosing, Node, Times, id};
use crate::shop::Time;
use crate::shop::limits::{MAX_PAUSES, MAX_TOTAL_TIME};
use crate::solve::general::Work;
use crate::solve::general::place::Run;
use crate::solve::general::setup_table::{Family, NO_FAMILY};

/// The work of passing an operation, and of timing it through its hours.
const STEP_WORK: Work = 45;
const TIMING_WORK: Work = 120;

/// An operation looks this many weeks ahead for its hours, and so many times its length. A crew that
/// takes longer is not worth a place in a plan.
const WEEKS_AHEAD: Time = 4;
const LENGTHS_AHEAD: Time = 64;

impl AssignedList<'_> {
    /// Starts to work out the times that the trial changes. False if it has changed nothing.
    pub fn begin_sweep(&mut self) -> bool {
        let (first, size) = (self.trial.first / self.block, self.state.len());
        let is_changed = self.trial.first != usize::MAX;
        if is_changed {
            self.trial.swept = first..first;
            self.state.copy_from_slice(&self.checkpoints[first * size..][..size]);
        }
        is_changed
    }

    /// Whether the sweep has passed every operation that has been moved.
    pub fn is_past_moves(&self) -> bool {
        self.trial.swept.end * self.block > self.trial.last_moved
    }

    /// Works out a block of times. False once nothing more can change.
    pub fn sweep(&mut self) -> bool {
        let (number, size) = (self.trial.swept.end + 1, self.state.len());
        let (from, to) = ((number - 1) * self.block, (number * self.block).min(self.order.len()));
        for position in from..to {
            self.append(position);
        }
        self.work += STEP_WORK * (to - from) as Work + size as Work / 4;
        self.trial.swept.end = number;
        self.trial_checkpoints[number * size..][..size].copy_from_slice(&self.state);
        to < self.order.len()
            && (to <= self.trial.reach || self.state != self.checkpoints[number * size..][..size])
    }

    #[inline(always)]
    fn append(&mut self, position: usize) {
        let op = self.order[position] as usize;
        let Node { previous, chooses, is_special, .. } = self.nodes[op];
        let (mut ready, mut setup_left) = (self.done[previous as usize], None);
        if is_special {
            let instance = self.workload.instance;
            ready = self.ready(op as u32).max(instance.lock(id(op as u32)).unwrap_or(0));
            setup_left = instance.setup_left(id(op as u32));
        }
        if chooses != Choosing::No {
            self.choose(position, ready);
        }
        let (node, machines) = (&self.nodes[op], self.machine_count());
        if node.duration == 0 {
            return self.record(
                op,
                Times { run: Run::plain(ready, 0), setup: 0, free: ready, ready, miss: 0 },
            );
        }
        let (crew, machine) = (&self.crews.all[node.crew as usize], node.mode.machine.index());
        let (mut free, mut setup, mut is_placed) = (self.workload.instance.now(), 0, true);
        if machine < machines {
            (free, setup) =
                (self.state[machine], setup_left.unwrap_or_else(|| self.setup(node, machine)));
            // A set-up that is under way comes first.
            is_placed = setup_left.is_none() || free == self.checkpoints[machine];
        }
        free =
            crew.bookings.iter().fold(free, |free, it| free.max(it.free(&self.state, setup > 0)));
        let (soonest, known) = (ready.max(free + setup), &self.times[op]);
        let mut run = Run { begin: soonest - setup, ..Run::plain(soonest, node.duration) };
        if !crew.is_always_in {
            // A set-up that may pause goes by when the machine is free, and not only by the soonest start.
            let is_same =
                match setup == 0 || (known.run.begin, known.run.start) == (run.begin, soonest) {
                    true => known.ready.max(known.free + setup) == soonest,
                    false => (known.free, known.ready) == (free, ready),
                };
            let is_known = is_same
                && (known.setup, known.miss) == (setup, 0)
                && chooses == Choosing::No
                && !crew.has_levels;
            let timed =
                if is_known { Some(known.run) } else { self.time(op, setup, [free, ready]) };
            (run, is_placed) = (timed.unwrap_or(run), is_placed && timed.is_some());
        }
        let node = &self.nodes[op];
        if machine < machines {
            (self.state[machine], self.state[machines + machine]) = (run.end, node.family.into());
        }
        for booking in &self.crews.all[node.crew as usize].bookings {
            booking.book(&mut self.state, setup > 0, &run);
        }
        let miss = if is_placed { 0 } else { self.workload.unplaced_penalty };
        self.record(op, Times { run, setup, free, ready, miss });
    }

    /// The set-up of an operation that comes next on a machine.
    #[inline]
    pub(super) fn setup(&self, node: &Node, machine: usize) -> Time {
        let from = || self.state[self.machine_count() + machine] as Family;
        node.own_setup
            + if node.family == NO_FAMILY {
                0
            } else {
                self.workload.setup(machine, from(), node.family)
            }
    }

    /// When an operation's job is ready for it, links included.
    fn ready(&self, op: u32) -> Time {
        let Node { previous, job, .. } = self.nodes[op as usize];
        let links =
            if self.is_job(previous) { self.workload.instance.job(job).after() } else { &[] };
        links
            .iter()
            .map(|it| self.job_ends[it.index()])
            .fold(self.done[previous as usize], Time::max)
    }

    #[inline(never)]
    fn time(&mut self, op: usize, setup: Time, [mut free, ready]: [Time; 2]) -> Option<Run> {
        let (instance, node) = (self.workload.instance, &self.nodes[op]);
        let crew = &mut self.crews.all[node.crew as usize];
        let timing = crew.timings[usize::from(setup > 0)].as_mut()?;
        (timing.setup, timing.duration) = (setup, node.duration);
        timing.is_unbroken = instance.is_unbroken(id(op as u32));
        let ahead = |week| WEEKS_AHEAD * week + LENGTHS_AHEAD * (setup + node.duration);
        let ahead = instance.availabilities().week().map_or(MAX_TOTAL_TIME, ahead);
        let limit = (free.max(ready) + ahead).min(instance.horizon() - node.wait);
        loop {
            self.work += TIMING_WORK;
            let run =
                timing.earliest(free, ready, limit).filter(|_| timing.pauses() <= MAX_PAUSES)?;
            let mut takes = timing.takes.iter().take_while(|_| crew.has_levels);
            let short = takes.find_map(|&take| {
                let hours = Some(instance.resource_availability(take.resource))
                    .filter(|it| it.has_levels())?;
                self.units.short_until(&self.state, take, hours, run)
            });
            let Some(until) = short else { return Some(run) };
            free = until;
        }
    }

    #[inline(always)]
    fn record(&mut self, op: usize, mut times: Times) {
        let (node, known, trial) = (&self.nodes[op], &mut self.times[op], &mut self.trial);
        if node.is_special {
            times.miss +=
                self.workload.instance.lock(id(op as u32)).map_or(0, |lock| times.run.start - lock);
        }
        let (done, is_last) =
            (times.run.end + node.wait, node.next as usize >= self.positions.len());
        let fields = |it: &Times| {
            [
                it.free,
                it.ready,
                it.setup,
                it.miss,
                it.run.begin,
                it.run.setup_end,
                it.run.start,
                it.run.end,
            ]
        };
        if fields(known).into_iter().zip(fields(&times)).fold(0, |bits, (a, b)| bits | (a ^ b)) != 0
        {
            trial.times.push((op as u32, *known));
            trial.load += times.setup - known.setup;
            trial.delay += (times.run.end - known.run.end) as f64;
            trial.violation += i128::from(times.miss - known.miss);
            if !is_last && known.run.end != times.run.end {
                trial.reach = trial.reach.max(self.positions[node.next as usize] as usize);
            }
            (*known, self.done[op]) = (times, done);
        }
        if is_last && self.job_ends[node.job.index()] != done {
            self.end_job(op, done);
        }
    }

    fn end_job(&mut self, op: usize, end: Time) {
        let job = self.nodes[op].job;
        let before = std::mem::replace(&mut self.job_ends[job.index()], end);
        self.trial.ends.push((job, before));
        if let Some(deadline) = self.workload.instance.job(job).deadline() {
            self.trial.violation += i128::from(end.max(deadline) - before.max(deadline));
        }
        for &next in self.workload.successors(job) {
            let first = Some(self.job(next).next).filter(|&it| !self.is_job(it));
            self.trial.reach = self.trial.reach.max(first.map_or(0, |it| self.position(it)));
        }
    }
}
