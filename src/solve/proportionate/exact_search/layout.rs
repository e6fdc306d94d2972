//! Reads a pattern of blocks off a solution of the relaxation.

use super::partial_plan::PartialPlan;
use super::placed_jobs::{Group, Place, work_before};
use super::rule::{Measure, Rule, job_of, operation};
use super::simplex::Vertex;
use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::{Block, FLOW, Pattern, Route};

/// A block for each kept job, largest first, and then one for each group.
pub struct Layout {
    pub routes: Vec<Route>,
    orders: [Vec<u8>; 3],
    pub groups: Vec<Group>,
}

impl Layout {
    pub fn new(vertex: &Vertex, sequences: &[Vec<usize>; 3], mut groups: Vec<Group>) -> Self {
        let kept = sequences[0].len() - 2;
        let route = |job| {
            let mut route = FLOW;
            route.sort_by_key(|&m| Measure::Time.of(operation(job, usize::from(m)), vertex));
            route
        };
        let mut routes: Vec<Route> = (0..kept).map(route).collect();
        routes.resize(kept + groups.len(), FLOW);

        // Within a gap, every machine takes the groups in M2's order.
        groups.sort_by_key(|group| [1, 0, 2].map(|machine| group.place.gap(&sequences[machine])));
        let orders = sequences.each_ref().map(|sequence| {
            let jobs = (1..=kept).map(|at| (2 * at, job_of(sequence[at])));
            let groups = groups.iter().map(|group| 2 * group.place.gap(sequence) + 1).zip(kept..);
            let mut slots: Vec<(usize, usize)> = jobs.chain(groups).collect();
            slots.sort_unstable();
            slots.into_iter().map(|(_, block)| block as u8).collect()
        });
        Self { routes, orders, groups }
    }

    pub fn kept(&self) -> usize {
        self.routes.len() - self.groups.len()
    }

    pub fn pattern(&self) -> Pattern<'_> {
        Pattern { routes: &self.routes, orders: self.orders.each_ref().map(Vec::as_slice) }
    }

    /// The rules that hold each kept job to its route.
    pub fn route_rules(&self, shop: &Proportionate<'_>) -> impl Iterator<Item = Rule> {
        let jobs = self.routes[..self.kept()].iter().zip(shop.open()).enumerate();
        jobs.flat_map(|(job, (route, &duration))| {
            let [a, b, c] = route.map(|machine| operation(job, usize::from(machine)));
            [Measure::Time.at_least(a, b, duration), Measure::Time.at_least(b, c, duration)]
        })
    }

    /// The plan of the kept jobs, with the flow jobs in these places, by rank.
    pub fn plan(&self, shop: &Proportionate<'_>, places: &[Place]) -> PartialPlan {
        let group = |place: &Place| self.groups.iter().position(|group| group.place == *place);
        let flow = places.iter().filter_map(group).map(|group| (self.kept() + group) as u8);
        let mut block_of: Vec<u8> = flow.collect();
        // Jobs of no length may join any block of their route.
        block_of.resize(shop.flow_count, self.kept() as u8);
        block_of.extend(0..self.kept() as u8);
        PartialPlan::new(shop, self.pattern(), block_of)
    }
}

/// The places that the vertex gives to the unplaced, each with how much of it goes there.
pub fn unplaced_groups(
    vertex: &Vertex,
    sequences: &[Vec<usize>; 3],
    placed: &[Group],
) -> Vec<Group> {
    let unplaced_before = |&op: &usize| {
        (Measure::Flow.of(op, vertex) / vertex.denominator()) as Time - work_before(placed, op)
    };
    let mut cuts: Vec<Time> = sequences.iter().flatten().map(unplaced_before).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let group = |&[from, to]: &[Time; 2]| {
        let place = sequences.iter().fold(Place::ANYWHERE, |place, sequence| {
            let passed =
                sequence[1..sequence.len() - 1].partition_point(|op| unplaced_before(op) <= from);
            place.narrowed(sequence, passed)
        });
        Group { place, block: Block { total: to - from, largest: 0 } }
    };
    cuts.array_windows().map(group).collect()
}
