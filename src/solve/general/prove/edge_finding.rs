//! Edge finding (Carlier and Pinson, 1989) on a resource that runs one task at a time.
//!
//! If a task and a set of others cannot all fit before the set's last deadline, the task comes after
//! the whole set. Aries has such a propagator, but cannot apply it to a task that may yet go to
//! another machine, and is several times slower on queues as short as ours.

#[cfg(test)]
mod tests;

use aries_solver::core::state::{DomainsSnapshot, Explanation, InvalidUpdate};
use aries_solver::prelude::{Dom, Lit, Model, SignedVar, Solution, Var, VarCst};
use aries_solver::reasoners::cp::propagator::justified::{
    DomainsAndJustifications, JustifiedPropagator, MutDomExt, PropagatorWithJustifications,
};
use aries_solver::reasoners::cp::{DynPropagator, PropagatorId, UserPropagator, Watches};

use crate::shop::Time;

/// The literals that together imply an inference.
type Reason = Vec<Lit>;

/// A variable plus a constant.
#[derive(Clone, Copy, Debug)]
struct Moment(SignedVar, Time);

impl Moment {
    fn mirrored(self) -> Self {
        Self(-self.0, -self.1)
    }

    fn at_least(self, time: Time) -> Lit {
        self.0.geq(time - self.1)
    }

    fn at_most(self, time: Time) -> Lit {
        self.0.leq(time - self.1)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Task {
    start: Moment,
    end: Moment,
    duration: Time,
    /// Whether it runs on this resource.
    is_here: Lit,
    /// The bounds when they were last read.
    release: Time,
    deadline: Time,
    presence: Option<bool>,
}

impl Task {
    pub fn new(start: Var, duration: Time, end: VarCst, is_here: Lit) -> Self {
        let [start, end] = [start + 0, end].map(|it| Moment(it.var.into(), it.shift));
        Self { start, end, duration, is_here, release: 0, deadline: 0, presence: None }
    }

    fn mirrored(self) -> Self {
        Self { start: self.end.mirrored(), end: self.start.mirrored(), ..self }
    }

    /// Whether it is sure to run here, and to end by then.
    fn ends_by(&self, deadline: Time) -> bool {
        (self.presence == Some(true)) & (self.deadline <= deadline)
    }
}

/// The tasks that end by some deadline, from one position in the order of release on.
#[derive(Clone, Copy, Debug)]
struct Block {
    first: usize,
    /// That position's release plus their durations: the last of them ends no sooner.
    end: Time,
}

impl Block {
    const NONE: Block = Block { first: 0, end: Time::MIN / 2 };
}

/// Raises the starts of tasks. Its mirror image lowers their ends.
#[derive(Clone, Debug)]
pub struct EdgeFinding {
    /// By release.
    tasks: Vec<Task>,
    /// By position, the block that ends last among those that begin there or later.
    latest: Vec<Block>,
}

impl EdgeFinding {
    /// Adds it to the model, unless the pairs' own constraints say as much.
    pub fn post(model: &mut Model, tasks: impl IntoIterator<Item = Task>) {
        let tasks: Vec<Task> = tasks.into_iter().filter(|task| task.duration > 0).collect();
        if tasks.len() > 2 {
            model.enforce_user_propagator(Self { latest: vec![Block::NONE; tasks.len()], tasks });
        }
    }

    fn read(&mut self, domains: &impl Dom) {
        for task in &mut self.tasks {
            task.release = domains.lb(task.start.0) + task.start.1;
            task.deadline = domains.ub(task.end.0) + task.end.1;
            let is_known = domains.entails(task.is_here) || domains.entails(!task.is_here);
            task.presence = is_known.then(|| domains.entails(task.is_here));
        }
        self.tasks.sort_by_key(|task| task.release);
    }

    /// Fills `latest` for the tasks that end by the deadline, and returns their total duration.
    fn find_blocks(&mut self, deadline: Time) -> Time {
        let (mut work, mut latest) = (0, Block::NONE);
        for (first, (task, slot)) in self.tasks.iter().zip(&mut self.latest).enumerate().rev() {
            let is_inside = task.ends_by(deadline);
            work += if is_inside { task.duration } else { 0 };
            if is_inside & (task.release + work >= latest.end) {
                latest = Block { first, end: task.release + work };
            }
            *slot = latest;
        }
        work
    }

    /// Why the tasks of `outer` lie between its release and `until`, and those of `inner` start no
    /// sooner than its own.
    fn reason(&self, deadline: Time, [outer, inner]: [usize; 2], until: Time) -> Reason {
        let members = self.tasks.iter().enumerate().skip(outer);
        let literals = members.filter(|(_, task)| task.ends_by(deadline)).flat_map(|(at, task)| {
            let release = self.tasks[if at < inner { outer } else { inner }].release;
            [task.is_here, task.start.at_least(release), task.end.at_most(until)]
        });
        literals.filter(|&literal| literal != Lit::TRUE).collect()
    }

    /// Moves each task that cannot run among those that end by the deadline to after them. The
    /// `longest` task tells when there is none to look for.
    fn push_past(
        &mut self,
        deadline: Time,
        longest: Time,
        domains: &mut DomainsAndJustifications<Reason>,
    ) -> Result<(), InvalidUpdate> {
        let mut work = self.find_blocks(deadline);
        let whole = self.latest[0];
        if whole.end > deadline {
            let reason = self.reason(deadline, [whole.first; 2], whole.end - 1);
            return domains.set(Lit::FALSE, reason).map(drop);
        }
        if whole.end + longest <= deadline {
            return Ok(());
        }
        // Of the blocks that begin by this position, the one that ends last.
        let mut outer = Block::NONE;
        for (at, task) in self.tasks.iter().enumerate() {
            if task.release + work > outer.end {
                outer = Block { first: at, end: task.release + work };
            }
            if task.ends_by(deadline) {
                work -= task.duration;
                continue;
            }
            if task.release >= whole.end {
                break;
            }
            if outer.end + task.duration <= deadline || task.presence == Some(false) {
                continue;
            }
            let inner = self.latest[outer.first];
            let end = inner.end + task.duration;
            let (inference, condition) = match task.presence {
                Some(_) if inner.end > task.release => {
                    (task.start.at_least(inner.end), task.is_here)
                }
                None if end > task.deadline => (!task.is_here, task.end.at_most(end - 1)),
                _ => continue,
            };
            if !domains.entails(inference) {
                let until = outer.end + task.duration - 1;
                let mut reason = self.reason(deadline, [outer.first, inner.first], until);
                reason.extend([task.start.at_least(self.tasks[outer.first].release), condition]);
                domains.set(inference, reason)?;
            }
        }
        Ok(())
    }
}

impl JustifiedPropagator<Reason> for EdgeFinding {
    fn setup(&self, id: PropagatorId, watches: &mut Watches) {
        for task in &self.tasks {
            watches.add_lb_watch(task.start.0, id);
            watches.add_ub_watch(task.end.0, id);
            watches.add_lit_watch(task.is_here, id);
        }
    }

    fn propagate(
        &mut self,
        domains: &mut DomainsAndJustifications<Reason>,
    ) -> Result<(), InvalidUpdate> {
        self.read(domains);
        let longest = self.tasks.iter().map(|task| task.duration).max().unwrap_or(0);
        for at in 0..self.tasks.len() {
            if self.tasks[at].presence == Some(true) {
                self.push_past(self.tasks[at].deadline, longest, domains)?;
            }
        }
        Ok(())
    }

    fn explain(&self, _: Lit, reason: &Reason, _: &DomainsSnapshot, out: &mut Explanation) {
        reason.iter().for_each(|&literal| out.push(literal));
    }
}

impl UserPropagator for EdgeFinding {
    fn get_propagators(&self) -> Vec<DynPropagator> {
        let mut mirrored = self.clone();
        mirrored.tasks.iter_mut().for_each(|task| *task = task.mirrored());
        [self.clone(), mirrored].map(PropagatorWithJustifications::build).into()
    }

    /// It only repeats what the pairs' own constraints say.
    fn satisfied(&self, _: &Solution) -> bool {
        true
    }
}
