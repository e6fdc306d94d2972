//! Branch and bound on the relaxation (docs/open-case.md, Theorem 7).
//!
//! It first orders the kept jobs' operations, and then gives the flow jobs their places, largest
//! first. At every node it branches on any choice that the vertex dodges. With every open job kept
//! and every flow job placed, a leaf is a schedule. Elsewhere schedules come from subset sums.

use super::kept_jobs::Kept;
use super::layout::{Layout, unplaced_groups};
use super::placed_jobs::{self, Consequences, Group, Place};
use super::rule::{Choice, Rule, START, Widest, enforce_worst};
use super::schedules::Schedules;
use super::simplex::{Pivot, Vertex};
use super::unplaced_jobs::FlowJobs;
use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::search::Search;

/// These keep the recursion within a thread's stack. A node past them is left unsettled.
const MAX_PLACED: usize = 64;
const MAX_RULES: usize = 600;

/// With fewer jobs than this left, placing them is quicker than branching on their sums.
const FEWEST_FOR_HOLES: usize = 5;

/// One order of the kept jobs may take this share of the nodes, so that others get their turn.
const SHARE_PER_ORDER: u64 = 8;

/// Nodes between two looks at the stop signal, under a millisecond.
const NODES_PER_POLL: u64 = 32;

/// More layouts than this are more than the annealer has time for.
const MAX_LAYOUTS: usize = 64;

/// The machines in the order in which a job's place on them is chosen. M2 is the tightest.
const PLACING_ORDER: [usize; 3] = [1, 0, 2];

pub struct Outcome {
    /// No schedule with the giant against the flow is shorter.
    pub bound: Time,
    /// Whether more nodes could change anything.
    pub cut_short: bool,
    /// Patterns that the relaxation favours, each with its makespan there.
    pub layouts: Vec<(Time, Layout)>,
}

/// Searches at most about `nodes` nodes, and offers each better schedule.
pub fn explore(
    shop: &Proportionate<'_>,
    search: &Search<'_>,
    flow: &FlowJobs<'_>,
    schedules: &mut Schedules<'_>,
    kept: Kept<'_>,
    nodes: u64,
) -> Outcome {
    schedules.budget = nodes / 2;
    let mut tree = Tree {
        shop,
        search,
        flow,
        schedules,
        kept,
        is_complete: shop.open().get(kept.0.len()).is_none_or(|&next| next == 0),
        rules: kept.rules(shop.flow_total, search.lower_bound()),
        settled: vec![0; kept.operations()],
        sequences: None,
        places: Vec::new(),
        nodes: 0,
        last_node: nodes,
        nodes_per_order: nodes / SHARE_PER_ORDER,
        outcome: Outcome { bound: Time::MAX, cut_short: false, layouts: Vec::new() },
    };
    tree.node(Vertex::origin(2 * kept.operations()), &[], &Consequences::of(&[], kept));
    tree.outcome.bound = tree.outcome.bound.min(search.makespan());
    tree.outcome
}

struct Tree<'a, 's> {
    shop: &'a Proportionate<'a>,
    search: &'a Search<'a>,
    flow: &'a FlowJobs<'a>,
    schedules: &'a mut Schedules<'s>,
    kept: Kept<'a>,
    /// Whether every open job is kept.
    is_complete: bool,
    /// The standing rules, and those of the branches taken.
    rules: Vec<Rule>,
    settled: Vec<u64>,
    /// Each machine's order of the kept jobs, once all of it is settled.
    sequences: Option<[Vec<usize>; 3]>,
    /// The places of the largest flow jobs.
    places: Vec<Place>,
    nodes: u64,
    last_node: u64,
    nodes_per_order: u64,
    outcome: Outcome,
}

impl Tree<'_, '_> {
    fn node(&mut self, mut vertex: Vertex, groups: &[Group], placed: &Consequences) {
        if let Some(makespan) = self.settle(&mut vertex, &placed.rules) {
            self.expand(&vertex, makespan, groups, placed);
        }
    }

    fn expand(&mut self, vertex: &Vertex, makespan: Time, groups: &[Group], placed: &Consequences) {
        if let Some(choice) = self.dodged_choice(vertex, placed) {
            self.branch(vertex, choice, groups, placed);
        } else if let Some(sequences) = &self.sequences {
            if self.places.is_empty() {
                if self.schedules.assign(vertex, &self.rules, sequences, &placed.stretches) {
                    // Placing the jobs one by one could not raise this node's bound.
                    return self.leave_unsettled(makespan);
                }
                // The subset sums may have found a hole.
                if let Some(choice) = self.dodged_choice(vertex, placed) {
                    return self.branch(vertex, choice, groups, placed);
                }
            }
            self.place_next(vertex, makespan, groups);
        } else if let Some(choice) = self.kept.open_order(vertex, &self.settled) {
            self.branch(vertex, choice, groups, placed);
        } else {
            self.enter_order(vertex, makespan, placed);
        }
    }

    /// Moves the vertex until it obeys every rule, and returns its makespan. `None` if the node is
    /// closed, or left unsettled.
    fn settle(&mut self, vertex: &mut Vertex, more_rules: &[Rule]) -> Option<Time> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_POLL) && self.search.should_stop() {
            (self.last_node, self.nodes_per_order) = (0, 0);
        }
        loop {
            let makespan = self.shop.flow_total + vertex.value_rounded_up();
            if makespan >= self.cutoff() {
                return None;
            }
            match enforce_worst(vertex, self.rules.iter().chain(more_rules)) {
                Pivot::Moved => continue,
                Pivot::Infeasible => return None,
                Pivot::Stayed if self.nodes > self.last_node => self.outcome.cut_short = true,
                Pivot::Stayed if self.rules.len() <= MAX_RULES => return Some(makespan),
                Pivot::Stayed | Pivot::Overflow => {}
            }
            self.leave_unsettled(makespan);
            return None;
        }
    }

    /// A node this long is of no use. Where leaves are no schedules, placing jobs serves only the
    /// bound, which cannot rise past a node left unsettled.
    fn cutoff(&self) -> Time {
        let only_bounds = !self.is_complete && self.sequences.is_some();
        self.search.makespan().min(if only_bounds { self.outcome.bound } else { Time::MAX })
    }

    fn leave_unsettled(&mut self, makespan: Time) {
        self.outcome.bound = self.outcome.bound.min(makespan);
    }

    fn dodged_choice(&self, vertex: &Vertex, placed: &Consequences) -> Option<Choice> {
        let (mut widest, unplaced) =
            (Widest::new(vertex, 0), self.flow.unplaced(self.places.len()));
        self.kept.weigh_overlaps(&mut widest);
        for &stretch in placed.stretches.iter().filter(|stretch| stretch.steps > 0) {
            unplaced.weigh_passage(stretch, &mut widest);
        }
        let left = self.flow.durations.len() - self.places.len();
        if widest.choice.is_none() && self.sequences.is_some() && left >= FEWEST_FOR_HOLES {
            for &stretch in placed.stretches.iter().filter(|s| s.from == START || s.steps == 0) {
                unplaced.weigh_hole(stretch, &mut widest);
            }
        }
        if widest.choice.is_none() && self.sequences.is_some() {
            for &stretch in placed.stretches.iter().filter(|s| s.is_on_one_machine()) {
                self.schedules.sums.weigh_hole(left, stretch, &mut widest);
            }
        }
        widest.choice
    }

    fn branch(&mut self, vertex: &Vertex, choice: Choice, groups: &[Group], placed: &Consequences) {
        let Rule { from, to, .. } = choice.branches[0][0];
        let (later, bit) = (from.max(to), u64::from(choice.orders) << from.min(to));
        let before = self.settled[later];
        self.settled[later] |= bit;
        let mut children = choice.branches.map(|rules| {
            let mut vertex = vertex.clone();
            self.rules.extend(rules);
            let makespan = self.settle(&mut vertex, &placed.rules);
            self.rules.truncate(self.rules.len() - rules.len());
            makespan.map(|makespan| (makespan, rules, vertex))
        });
        children.sort_by_key(|child| child.as_ref().map(|&(makespan, ..)| makespan));
        for (makespan, rules, vertex) in children.into_iter().flatten() {
            // The first child may have found a schedule that closes the second.
            if makespan < self.cutoff() {
                self.rules.extend(rules);
                self.expand(&vertex, makespan, groups, placed);
                self.rules.truncate(self.rules.len() - rules.len());
            }
        }
        self.settled[later] = before;
    }

    /// Searches the flow jobs' places, now that the kept jobs' order is settled.
    fn enter_order(&mut self, vertex: &Vertex, makespan: Time, placed: &Consequences) {
        let sequences = self.kept.sequences(vertex);
        let layout = Layout::new(vertex, &sequences, unplaced_groups(vertex, &sequences, &[]));
        if self.outcome.layouts.len() < MAX_LAYOUTS {
            self.outcome.layouts.push((makespan, layout));
        }
        let last_node = self.last_node;
        self.last_node = last_node.min(self.nodes + self.nodes_per_order);
        self.sequences = Some(sequences);
        self.node(vertex.clone(), &[], placed);
        self.sequences = None;
        if self.nodes_per_order > 0 {
            self.last_node = last_node;
        }
    }

    fn place_next(&mut self, vertex: &Vertex, makespan: Time, groups: &[Group]) {
        let Some(sequences) = &self.sequences else { return };
        let placed = self.places.len();
        if placed == self.flow.durations.len() {
            let layout = Layout::new(vertex, sequences, groups.to_vec());
            self.schedules.offer(&layout.plan(self.shop, &self.places));
        }
        if placed == self.flow.durations.len().min(MAX_PLACED) {
            // If the schedule just offered is as short as this, the leaf lowers no bound.
            return self.leave_unsettled(makespan);
        }
        let roomiest =
            unplaced_groups(vertex, sequences, groups).into_iter().max_by_key(|c| c.block.total);
        let favourite = roomiest.map_or(Place::ANYWHERE, |group| group.place);
        self.narrow(vertex, groups, Place::ANYWHERE, favourite, &PLACING_ORDER);
    }

    /// Tries every gap for the next job on the first of `machines`, nearest the favourite first.
    fn narrow(
        &mut self,
        vertex: &Vertex,
        groups: &[Group],
        place: Place,
        favourite: Place,
        machines: &[usize],
    ) {
        let (Some(sequences), [machine, rest @ ..]) = (&self.sequences, machines) else { return };
        let (sequence, rank) = (&sequences[*machine], self.places.len());
        let mut options: Vec<Place> =
            (0..sequence.len() - 1).map(|gap| place.narrowed(sequence, gap)).collect();
        options.sort_by_key(|option| option.gap(sequence).abs_diff(favourite.gap(sequence)));
        let duration = self.flow.durations[rank];
        // Equal jobs are interchangeable, so their places need only be tried in one order.
        let twin =
            self.places.last().copied().filter(|_| self.flow.durations[rank - 1] == duration);
        for place in options {
            if rest.is_empty() && twin.is_some_and(|twin| place > twin) {
                continue;
            }
            let more_groups = placed_jobs::with_job(groups, place, duration);
            let (mut vertex, placed) = (vertex.clone(), Consequences::of(&more_groups, self.kept));
            if rest.is_empty() {
                self.places.push(place);
                self.node(vertex, &more_groups, &placed);
                self.places.pop();
            } else if self.settle(&mut vertex, &placed.rules).is_some() {
                self.narrow(&vertex, groups, place, favourite, rest);
            }
        }
    }
}
