//! Turns nodes of the branch and bound into schedules.

use super::assignment::Assignment;
use super::flow_sums::FlowSums;
use super::layout::{Layout, unplaced_groups};
use super::partial_plan::PartialPlan;
use super::programme::Programme;
use super::rule::Rule;
use super::simplex::Vertex;
use super::unplaced_jobs::Stretch;
use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::Order;
use crate::solve::search::Search;

/// With fewer flow jobs than this, placing them one by one is quicker than subset sums.
const FEWEST_TO_ASSIGN: usize = 16;

/// Sharing out this many jobs by subset sums takes as long as a node.
const JOBS_PER_NODE: u64 = 50;

pub struct Schedules<'a> {
    shop: &'a Proportionate<'a>,
    search: &'a Search<'a>,
    flow: &'a [Time],
    pub sums: FlowSums<'a>,
    /// What sharing out jobs may still cost, in nodes. The tree does not pay for it.
    pub budget: u64,
}

impl<'a> Schedules<'a> {
    /// `flow` is the flow jobs of positive length.
    pub fn new(shop: &'a Proportionate<'a>, search: &'a Search<'a>, flow: &'a [Time]) -> Self {
        Self { shop, search, flow, sums: FlowSums::new(flow), budget: 0 }
    }

    /// Shares out the flow jobs as the vertex suggests, at a node where none is placed. Says
    /// whether that reached the node's makespan, not counting the open jobs that are left out.
    pub fn assign(
        &mut self,
        vertex: &Vertex,
        rules: &[Rule],
        sequences: &[Vec<usize>; 3],
        stretches: &[Stretch],
    ) -> bool {
        let Self { shop, search, flow, .. } = *self;
        if flow.len() < FEWEST_TO_ASSIGN || self.budget == 0 || search.should_stop() {
            return false;
        }
        let layout = Layout::new(vertex, sequences, unplaced_groups(vertex, sequences, &[]));
        let rules = rules.iter().copied().chain(layout.route_rules(shop)).collect();
        let programme = Programme::new(rules, vertex.clone(), shop.flow_total, search.makespan());
        let Some(start) = Assignment::new(flow, &layout.groups, sequences, stretches, programme)
        else {
            return false;
        };
        let makespan = shop.flow_total + vertex.value_rounded_up();
        start.priorities().iter().any(|&priority| {
            let mut assignment = start.clone();
            let places = assignment.places(priority, &mut self.sums, &|| search.should_stop());
            let cost = assignment.solves() + flow.len() as u64 / JOBS_PER_NODE;
            self.budget = self.budget.saturating_sub(cost);
            places.is_some_and(|places| self.offer(&layout.plan(shop, &places)) <= makespan)
        })
    }

    /// Offers the plan if the other open jobs fit in, and returns its makespan without them.
    pub fn offer(&self, partial: &PartialPlan) -> Time {
        let (search, makespan) = (self.search, partial.makespan());
        let limits = [makespan.max(search.lower_bound()), search.makespan() - 1];
        let complete = |limit| partial.clone().complete(self.shop, limit, &|| search.should_stop());
        if limits[0] <= limits[1]
            && let Some(plan) = limits.into_iter().find_map(complete)
        {
            search.offer(plan.starts(self.shop, Order::AsGiven));
        }
        makespan
    }
}
