//! A plan as a list of operations, each with its machine and its crew, and changes to it that can be
//! tried and undone.
//!
//! Each operation comes after all before it in the list that share its job, its machine or its
//! units. So one pass gives all times, and no change of the list can close a cycle.

mod choose;
mod plans;
mod times;

use fastrand::Rng;

use super::crews::Crews;
use super::units::Units;
use crate::shop::{JobId, OperationId, ResourceId, Time};
use crate::solve::general::Work;
use crate::solve::general::place::{Mode, Run, Subset, Workload};
use crate::solve::general::search::choices::Choices;
use crate::solve::general::setup_table::Family;

/// An operation, or after those a job. The operations of a job form a ring through it.
#[derive(Clone, Copy)]
pub struct Node {
    pub previous: u32,
    pub next: u32,
    pub mode: Mode,
    crew: u32,
    pub family: Family,
    pub job: JobId,
    /// Whether it is to choose its machine and its people again, when its turn comes.
    pub chooses: Choosing,
    /// Whether it has a lock, a set-up under way or no length, or its job follows others.
    is_special: bool,
    pub duration: Time,
    own_setup: Time,
    wait: Time,
    pub takes: Subset,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choosing {
    No,
    /// It has been given another mode.
    People,
    All,
    /// Something other than what it has.
    Other,
}

#[derive(Clone, Copy)]
pub struct Times {
    pub run: Run,
    pub setup: Time,
    /// When its machine and its units were free, and when its job was.
    pub free: Time,
    pub ready: Time,
    /// What it adds to the violation.
    pub miss: Time,
}

pub struct AssignedList<'a> {
    pub workload: &'a Workload<'a>,
    pub choices: &'a Choices<'a>,
    pub rng: Rng,
    pub order: Vec<u32>,
    positions: Vec<u32>,
    pub nodes: Vec<Node>,
    pub times: Vec<Times>,
    /// By node: when an operation's job is free of it, and when a job is first free.
    done: Vec<Time>,
    pub job_ends: Vec<Time>,
    units: Units,
    crews: Crews<'a>,
    /// When each machine is free, then its family, and then when each unit is free.
    state: Vec<Time>,
    /// The state before each block of this many positions, and the same under the trial.
    block: usize,
    checkpoints: Vec<Time>,
    trial_checkpoints: Vec<Time>,
    pub trial: Trial,
    scratch: choose::Scratch,
    pub work: Work,
}

/// What has been changed since the list was last kept.
#[derive(Default)]
pub struct Trial {
    nodes: Vec<(u32, Node)>,
    times: Vec<(u32, Times)>,
    /// Moves in the list, from one position to another.
    moves: Vec<(usize, usize)>,
    /// The jobs whose ends have changed, with their ends as they were.
    pub ends: Vec<(JobId, Time)>,
    /// The first position that has changed, and the last that has or is sure to.
    first: usize,
    reach: usize,
    /// The last position that a move has touched.
    last_moved: usize,
    /// The blocks whose times have been worked out.
    swept: std::ops::Range<usize>,
    /// What it adds to the set-ups and the work, to the operations' ends, and to the violation.
    pub load: Time,
    pub delay: f64,
    pub violation: i128,
}

impl<'a> AssignedList<'a> {
    pub fn position(&self, op: u32) -> usize {
        self.positions[op as usize] as usize
    }

    pub fn is_job(&self, node: u32) -> bool {
        node as usize >= self.times.len()
    }

    /// A job's node, whose neighbours are its first and its last operation.
    pub fn job(&self, job: JobId) -> &Node {
        &self.nodes[self.times.len() + job.index()]
    }

    fn stage(&self, op: u32) -> usize {
        self.workload.stage_number(id(op))
    }

    /// The first and the last position that an operation's job leaves open to it.
    pub fn room(&self, op: u32) -> [usize; 2] {
        let (stage, job) = (self.stage(op), self.nodes[op as usize].job);
        let beyond = |step: fn(&Node) -> u32| {
            let mut along =
                std::iter::successors(Some(op), |&it| Some(step(&self.nodes[it as usize])));
            along
                .find(|&it| self.is_job(it) || self.stage(it) != stage)
                .filter(|&it| !self.is_job(it))
        };
        let linked = |jobs: &'a [JobId], end: fn(&Node) -> u32| {
            let ends = jobs.iter().map(move |&job| end(self.job(job)));
            ends.filter(|&it| !self.is_job(it)).map(|it| self.position(it))
        };
        let earlier = || linked(self.workload.instance.job(job).after(), |it| it.previous).max();
        let later = || linked(self.workload.successors(job), |it| it.next).min();
        let first = beyond(|it| it.previous).map(|it| self.position(it)).or_else(earlier);
        let last = beyond(|it| it.next).map(|it| self.position(it)).or_else(later);
        [first.map_or(0, |it| it + 1), last.unwrap_or(self.order.len()) - 1]
    }

    /// Moves an operation as near to a position as its job allows. False if it stays.
    pub fn relocate(&mut self, op: u32, to: usize) -> bool {
        let ([first, last], from) = (self.room(op), self.position(op));
        let to = to.clamp(first, last);
        if from == to {
            return false;
        }
        self.trial.moves.push((from, to));
        self.rotate(from, to);
        self.touch(from);
        self.touch(to);
        self.work += 100 + 4 * from.abs_diff(to) as Work;
        let Node { previous, next, .. } = self.nodes[op as usize];
        let (mut after, is_before) = (previous, |it| !self.is_job(it) && self.position(it) < to);
        while !self.is_job(after) && !is_before(after) {
            after = self.nodes[after as usize].previous;
        }
        let later = std::iter::successors(Some(next), |&it| Some(self.nodes[it as usize].next));
        after = later.take_while(|&it| is_before(it)).last().unwrap_or(after);
        if after != previous {
            let before = self.nodes[after as usize].next;
            [(previous, next), (after, op), (op, before)].into_iter().for_each(|it| self.link(it));
        }
        true
    }

    fn rotate(&mut self, from: usize, to: usize) {
        let op = self.order[from];
        match from < to {
            true => self.order.copy_within(from + 1..=to, from),
            false => self.order.copy_within(to..from, to + 1),
        }
        self.order[to] = op;
        for at in from.min(to)..=from.max(to) {
            self.positions[self.order[at] as usize] = at as u32;
        }
    }

    fn link(&mut self, (from, to): (u32, u32)) {
        self.change(from).next = to;
        self.change(to).previous = from;
    }

    /// A node, to be changed under the trial.
    pub fn change(&mut self, node: u32) -> &mut Node {
        self.trial.nodes.push((node, self.nodes[node as usize]));
        if !self.is_job(node) {
            self.touch(self.position(node));
        }
        &mut self.nodes[node as usize]
    }

    fn touch(&mut self, position: usize) {
        let trial = &mut self.trial;
        (trial.first, trial.reach) = (trial.first.min(position), trial.reach.max(position));
        trial.last_moved = trial.reach;
    }

    /// Keeps the trial, whose sweep must have ended.
    pub fn commit(&mut self) {
        let (blocks, size) = (self.trial.swept.clone(), self.state.len());
        let states = (blocks.start + 1) * size..(blocks.end + 1) * size;
        self.work += states.len() as Work / 8;
        self.checkpoints[states.clone()].copy_from_slice(&self.trial_checkpoints[states]);
        self.trial.clear();
    }

    pub fn undo(&mut self) {
        self.work += 8 * self.trial.times.len() as Work;
        for &(op, times) in &self.trial.times {
            self.times[op as usize] = times;
            self.done[op as usize] = times.run.end + self.nodes[op as usize].wait;
        }
        self.trial.ends.iter().for_each(|&(job, end)| self.job_ends[job.index()] = end);
        self.trial.nodes.iter().rev().for_each(|&(at, node)| self.nodes[at as usize] = node);
        while let Some((from, to)) = self.trial.moves.pop() {
            self.rotate(to, from);
        }
        self.trial.clear();
    }

    /// Who meets each of an operation's needs, if that is used.
    fn members(&self, op: u32) -> &[ResourceId] {
        &self.crews.all[self.nodes[op as usize].crew as usize].members
    }

    /// Whether an operation could take anything but what it has.
    pub fn has_choice(&self, op: u32) -> bool {
        self.choices.subset(id(op)) != self.nodes[op as usize].takes
            || self.choices.mode_count(id(op)) > 1
    }

    fn machine_count(&self) -> usize {
        self.workload.instance.machines().len()
    }
}

impl Trial {
    fn clear(&mut self) {
        self.nodes.clear();
        self.times.clear();
        self.moves.clear();
        self.ends.clear();
        (self.first, self.reach, self.last_moved, self.swept) = (usize::MAX, 0, 0, 0..0);
        (self.load, self.delay, self.violation) = (0, 0.0, 0);
    }
}

pub fn id(op: u32) -> OperationId {
    OperationId::new(op as usize)
}
