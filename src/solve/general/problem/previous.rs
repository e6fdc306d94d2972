//! The earlier plan that a re-planning starts from.

use super::{Choice, JOB, Plan, Problem};
use crate::shop::Time;

/// An operation's place in the earlier plan.
#[derive(Clone, Copy, Debug)]
pub struct Previous {
    pub choice: Choice,
    /// In the instance's ticks. It gives the order, and nothing else.
    pub start: Time,
}

impl Problem<'_> {
    pub(super) fn find_previous(&self) -> Vec<Option<Previous>> {
        let count = if self.instance.has_previous() { self.ops.len() } else { 0 };
        let find = |op| {
            let previous = self.instance.previous(self.source(op))?;
            Some(Previous { choice: self.choice_of(op, previous.machine?)?, start: previous.start })
        };
        let found: Vec<_> = (0..count).map(find).collect();
        if found.iter().any(Option::is_some) { found } else { Vec::new() }
    }

    /// Whether the operations of the earlier plan are on its machines, and in its orders.
    pub fn keeps_previous(&self, plan: &Plan) -> bool {
        if self.previous.is_empty() {
            return true;
        }
        let mut latest = vec![Time::MIN; self.resources()];
        plan.order.iter().map(|&op| op as usize).all(|op| {
            let Some(Previous { choice, start }) = self.previous[op] else { return true };
            let resources = [choice.machine, self.ops[op].resources[JOB]];
            let is_next = |it: u32| std::mem::replace(&mut latest[it as usize], start) <= start;
            self.chosen(&plan.choices, op) == choice && resources.into_iter().all(is_next)
        })
    }

    /// The earlier plan's machines and orders, as far as the jobs' orders allow. What is new comes
    /// as early as it could on empty machines, or else last.
    pub fn previous_plan(&self, is_new_last: bool) -> Plan {
        let (mut keys, mut ends) = (vec![0; self.ops.len()], Vec::<Time>::new());
        for job in 0..self.jobs().len() {
            let links = self.predecessors(job).iter().map(|&other| ends[other as usize]);
            let mut floor = links.fold(Time::MIN, Time::max);
            let mut earliest = self.free[self.machines + job] * self.unit;
            for stage in self.stages_of(job) {
                for op in stage.clone() {
                    let new = if is_new_last { Time::MAX } else { earliest };
                    keys[op] = self.previous[op].map_or(new, |it| it.start).max(floor);
                    earliest = earliest.max(keys[op]).saturating_add(self.span(op) * self.unit);
                }
                floor = keys[stage].iter().copied().fold(floor, Time::max);
            }
            ends.push(floor);
        }
        self.plan_greedily(self.order_by(|op| keys[op]), |op| Some(self.previous[op]?.choice))
    }
}
