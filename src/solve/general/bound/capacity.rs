//! The bound from the time that machines really have, given pins, downtime and set-ups.

use super::parallel::Task;
use crate::shop::Time;
use crate::solve::general::problem::{Family, NO_FAMILY, Problem};

/// The least set-up into each family on each machine. Empty if there are too many to work out.
pub struct Changeovers {
    /// After an operation of another family.
    change: Vec<Vec<Option<Time>>>,
}

impl Changeovers {
    pub fn new(problem: &Problem, most_lookups: usize, stop: impl Fn() -> bool) -> Self {
        let none = Self { change: Vec::new() };
        let families = if problem.has_setups() { problem.family_count() } else { return none };
        if families.saturating_pow(2).saturating_mul(problem.machines) > most_lookups {
            return none;
        }
        let mut of_pools = vec![vec![false; families]; problem.pools().len()];
        for op in 0..problem.ops.len() {
            let family = problem.family(op) as usize;
            problem.ways(op).for_each(|way| of_pools[way.pool as usize][family] = true);
        }
        let mut runs = vec![vec![false; families]; problem.machines];
        for (pool, present) in problem.pools().iter().zip(&of_pools) {
            for &machine in pool {
                runs[machine as usize].iter_mut().zip(present).for_each(|(it, is)| *it |= is);
            }
        }
        let change = (0..).zip(&runs).map(|(machine, runs)| {
            let present = || (0..families as Family).filter(|&it| runs[it as usize]);
            let into = |to: Family| {
                let others = present().filter(|&from| from != to && runs[to as usize]);
                others.map(|from| problem.setup(machine, from, to)).min()
            };
            (0..families as Family).map(|to| (!stop()).then(|| into(to))).collect::<Option<_>>()
        });
        Self { change: change.collect::<Option<_>>().unwrap_or_default() }
    }

    pub fn is_known(&self) -> bool {
        !self.change.is_empty()
    }

    /// The least set-up into a family on any of these machines: as its first operation, and after
    /// one of another family, if it may run one. The set-ups must be known.
    pub fn to_family(
        &self,
        problem: &Problem,
        machines: &[u32],
        family: Family,
    ) -> (Time, Option<Time>) {
        let first = |&it: &u32| problem.setup(it, problem.first_family(it), family);
        let change = |&it: &u32| self.change[it as usize][family as usize];
        (machines.iter().map(first).min().unwrap_or(0), machines.iter().filter_map(change).min())
    }

    /// The least time that goes into changing to these families on these machines: in all, and
    /// after each machine's first operation among those families.
    fn least(&self, problem: &Problem, machines: &[u32], families: &[Family]) -> (Time, Time) {
        if !self.is_known() {
            return (0, 0);
        }
        let mut present = vec![false; problem.family_count()];
        families.iter().for_each(|&family| present[family as usize] = true);
        let (mut in_all, mut changes) = (0, Vec::new());
        for family in (NO_FAMILY + 1..present.len() as Family).filter(|&it| present[it as usize]) {
            let (first, change) = self.to_family(problem, machines, family);
            in_all += first.min(change.unwrap_or(first));
            changes.push(change.unwrap_or(0));
        }
        changes.sort_unstable();
        (in_all, changes.iter().rev().skip(machines.len()).sum())
    }
}

/// The machines must fit all the tasks and their set-ups before the least delivery.
pub fn bound(
    problem: &Problem,
    changeovers: &Changeovers,
    machines: &[u32],
    tasks: &[Task],
    families: &[Family],
) -> Time {
    let Some(release) = tasks.iter().map(|task| task.release).min() else { return 0 };
    let delivery = tasks.iter().map(|task| task.delivery).min().unwrap_or(0);
    let work: Time = tasks.iter().map(|task| task.duration).sum();
    if work == 0 {
        return 0;
    }
    let (in_all, after_first) = changeovers.least(problem, machines, families);
    let done = |since, setups| first_done(problem, machines, since, work + setups);
    done(0, in_all).max(done(release, after_first)) + delivery
}

/// The first moment by which the machines have been up for this long together, counting from
/// `since`. The work is above zero.
fn first_done(problem: &Problem, machines: &[u32], since: Time, mut work: Time) -> Time {
    let mut changes = Vec::new();
    for &machine in machines {
        let up = problem.free[machine as usize].max(since);
        changes.push((up, 1));
        for spell in problem.downtime(machine) {
            changes.extend([(spell.start.max(up), -1), (spell.end.max(up), 1)]);
        }
    }
    changes.sort_unstable();
    let (mut now, mut working) = (0, 0);
    for (time, change) in changes {
        let done = (time - now).saturating_mul(working);
        if done >= work {
            break;
        }
        (now, working, work) = (time, working + change, work - done);
    }
    now + (work - 1) / working + 1
}
