//! Plans: a machine for each operation, and an order on each machine and in each job.

use super::{Choice, Problem, Timeline};
use crate::shop::Time;

/// A schedule as a list of every operation, with each job's stages in order and each job after
/// those that it must follow. The starts are those of a [`Timeline`] that takes them in turn.
#[derive(Clone, Debug)]
pub struct Plan {
    pub order: Vec<u32>,
    /// By operation. Empty if no operation has a choice.
    pub choices: Vec<Choice>,
    pub value: i64,
    pub makespan: Time,
}

impl Plan {
    /// Stands in for a plan until there is one, and is worse than any.
    pub const NONE: Plan =
        Plan { order: Vec::new(), choices: Vec::new(), value: i64::MAX, makespan: Time::MAX };

    /// Lower is better.
    pub fn score(&self) -> (i64, Time) {
        (self.value, self.makespan)
    }
}

impl Problem<'_> {
    /// The plan of these machines and this order.
    pub fn plan(&self, order: Vec<u32>, choices: Vec<Choice>) -> Plan {
        debug_assert_eq!(order.len(), self.ops.len());
        let mut timeline = Timeline::new(self);
        for &op in &order {
            timeline.append(op as usize, self.chosen(&choices, op as usize));
        }
        timeline.into_plan(order, choices)
    }

    /// The plan that lists the operations by a key, and those with equal keys by number. The key
    /// must not fall from stage to stage of a job, nor along a link.
    pub fn plan_by<K: Ord>(&self, choices: Vec<Choice>, key: impl FnMut(usize) -> K) -> Plan {
        self.plan(self.order_by(key), choices)
    }

    pub fn order_by<K: Ord>(&self, mut key: impl FnMut(usize) -> K) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.ops.len() as u32).collect();
        order.sort_by_cached_key(|&op| key(op as usize));
        order
    }

    /// The plan of this order, with each operation on its `given` machine, or else on the one that
    /// suits it when its turn comes.
    pub fn plan_greedily(&self, order: Vec<u32>, given: impl Fn(usize) -> Option<Choice>) -> Plan {
        let (mut timeline, mut choices) = (Timeline::new(self), self.quickest_choices());
        for op in order.iter().map(|&op| op as usize) {
            if let Some(choice) = choices.get_mut(op) {
                *choice = given(op).unwrap_or_else(|| timeline.best_choice(op, None));
            }
            timeline.append(op, self.chosen(&choices, op));
        }
        timeline.into_plan(order, choices)
    }

    /// Choices for a plan, with every operation on its quickest machine.
    pub fn quickest_choices(&self) -> Vec<Choice> {
        let count = if self.has_choices() { self.ops.len() } else { 0 };
        (0..count).map(|op| self.quickest(op)).collect()
    }

    /// The time that a plan's machines spend on set-ups.
    pub fn total_setup(&self, plan: &Plan) -> Time {
        let mut timeline = Timeline::new(self);
        let setups = plan.order.iter().map(|&op| op as usize).map(|op| {
            let choice = self.chosen(&plan.choices, op);
            let setup = timeline.setup(op, choice.machine);
            timeline.append(op, choice);
            setup
        });
        setups.sum()
    }

    /// When each operation starts.
    pub fn starts(&self, plan: &Plan) -> Vec<Time> {
        let (mut timeline, mut starts) = (Timeline::new(self), vec![0; self.ops.len()]);
        for op in plan.order.iter().map(|&op| op as usize) {
            starts[op] = timeline.append(op, self.chosen(&plan.choices, op));
        }
        starts
    }
}
