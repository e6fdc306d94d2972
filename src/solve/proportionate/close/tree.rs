//! Branch and bound on the relaxation (docs/open-case.md, Theorem 3).
//!
//! It first orders the whole jobs' operations, and then gives the flow jobs their places, largest
//! first. At every node it branches on any choice that the vertex dodges. With every open job whole
//! and every flow job placed, a leaf is a schedule.

use super::cells::{self, Cell, Consequences, Place};
use super::fluid::FlowJobs;
use super::pour::pour;
use super::rule::{Choice, Rule, START, Widest};
use super::simplex::{Pivot, Vertex};
use super::sketch::{Sketch, fluid_cells};
use super::whole::Whole;
use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::Order;
use crate::solve::search::Search;

/// These keep the recursion within a thread's stack. A node past them is left unsettled.
const MAX_PLACED: usize = 64;
const MAX_RULES: usize = 600;

/// With fewer jobs than this left, placing them is quicker than branching on their sums.
const FEWEST_FOR_HOLES: usize = 5;

/// One order of the whole jobs may take this share of the nodes, so that others get their turn.
const SHARE_PER_ORDER: u64 = 8;

/// Nodes between two looks at the stop signal, under a millisecond.
const NODES_PER_POLL: u64 = 32;

/// More sketches than this are more than the annealer has time for.
const MAX_SKETCHES: usize = 64;

/// The machines in the order in which a job's place on them is chosen. M2 is the tightest.
const PLACING_ORDER: [usize; 3] = [1, 0, 2];

pub struct Outcome {
    /// No schedule with the giant against the flow is shorter.
    pub bound: Time,
    /// Whether more nodes could change anything.
    pub cut_short: bool,
    /// Patterns that the relaxation favours, each with its makespan there.
    pub sketches: Vec<(Time, Sketch)>,
}

/// Searches at most about `nodes` nodes, and offers each better schedule.
pub fn explore(
    shop: &Proportionate<'_>,
    search: &Search<'_>,
    flow: &FlowJobs<'_>,
    whole: Whole<'_>,
    nodes: u64,
) -> Outcome {
    let mut tree = Tree {
        shop,
        search,
        flow,
        whole,
        is_complete: shop.open().get(whole.0.len()).is_none_or(|&next| next == 0),
        rules: whole.rules(shop.flow_total, search.lower_bound()),
        settled: vec![0; whole.operations()],
        sequences: None,
        places: Vec::new(),
        nodes: 0,
        last_node: nodes,
        nodes_per_order: nodes / SHARE_PER_ORDER,
        outcome: Outcome { bound: Time::MAX, cut_short: false, sketches: Vec::new() },
    };
    tree.node(Vertex::origin(2 * whole.operations()), &[], &Consequences::of(&[], whole));
    tree.outcome.bound = tree.outcome.bound.min(search.makespan());
    tree.outcome
}

struct Tree<'a> {
    shop: &'a Proportionate<'a>,
    search: &'a Search<'a>,
    flow: &'a FlowJobs<'a>,
    whole: Whole<'a>,
    /// Whether every open job is whole.
    is_complete: bool,
    /// The standing rules, and those of the branches taken.
    rules: Vec<Rule>,
    settled: Vec<u64>,
    /// Each machine's order of the whole jobs, once all of it is settled.
    sequences: Option<[Vec<usize>; 3]>,
    /// The places of the largest flow jobs.
    places: Vec<Place>,
    nodes: u64,
    last_node: u64,
    nodes_per_order: u64,
    outcome: Outcome,
}

impl Tree<'_> {
    fn node(&mut self, mut vertex: Vertex, cells: &[Cell], placed: &Consequences) {
        let Some(makespan) = self.settle(&mut vertex, &placed.rules) else { return };
        if let Some(choice) = self.dodged_choice(&vertex, placed) {
            self.branch(&vertex, choice, cells, placed);
        } else if self.sequences.is_some() {
            self.place_next(&vertex, makespan, cells);
        } else if let Some(choice) = self.whole.open_order(&vertex, &self.settled) {
            self.branch(&vertex, choice, cells, placed);
        } else {
            self.enter_order(&vertex, makespan, placed);
        }
    }

    /// Moves the vertex until it obeys every rule, and returns its makespan. `None` if the node is
    /// closed, or left unsettled.
    fn settle(&mut self, vertex: &mut Vertex, more_rules: &[Rule]) -> Option<Time> {
        self.nodes += 1;
        let stopped = self.nodes.is_multiple_of(NODES_PER_POLL) && self.search.should_stop();
        if stopped {
            (self.last_node, self.nodes_per_order) = (0, 0);
        }
        loop {
            let delay = vertex.values()[0] + vertex.denominator() - 1;
            let makespan = self.shop.flow_total + (delay / vertex.denominator()) as Time;
            if makespan >= self.cutoff() {
                return None;
            }
            let rules = self.rules.iter().chain(more_rules);
            let worst = rules.map(|rule| (rule.shortfall(vertex), rule)).max_by_key(|pair| pair.0);
            let pivot = match worst {
                Some((shortfall, rule)) if shortfall > 0 => {
                    vertex.enforce(&rule.terms(), shortfall)
                }
                _ => vertex.enforce_signs(),
            };
            match pivot {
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
        let (mut widest, fluid) = (Widest::new(vertex, 0), self.flow.fluid(self.places.len()));
        self.whole.weigh_overlaps(&mut widest);
        for &stretch in placed.stretches.iter().filter(|stretch| stretch.steps > 0) {
            fluid.weigh_passage(stretch, &mut widest);
        }
        let unplaced = self.flow.durations.len() - self.places.len();
        if widest.choice.is_none() && self.sequences.is_some() && unplaced >= FEWEST_FOR_HOLES {
            for &stretch in placed.stretches.iter().filter(|s| s.from == START || s.steps == 0) {
                fluid.weigh_hole(stretch, &mut widest);
            }
        }
        widest.choice
    }

    fn branch(&mut self, vertex: &Vertex, choice: Choice, cells: &[Cell], placed: &Consequences) {
        let Rule { from, to, .. } = choice.branches[0][0];
        let (later, bit) = (from.max(to), u64::from(choice.orders) << from.min(to));
        let before = self.settled[later];
        self.settled[later] |= bit;
        for rules in choice.branches {
            self.rules.extend(rules);
            self.node(vertex.clone(), cells, placed);
            self.rules.truncate(self.rules.len() - rules.len());
        }
        self.settled[later] = before;
    }

    /// Searches the flow jobs' places, now that the whole jobs' order is settled.
    fn enter_order(&mut self, vertex: &Vertex, makespan: Time, placed: &Consequences) {
        let sequences = self.whole.sequences(vertex);
        let sketch = Sketch::new(vertex, &sequences, fluid_cells(vertex, &sequences, &[]));
        let (flow, stop) = (self.flow.durations, || self.search.should_stop());
        if self.is_complete
            && flow.len() > MAX_PLACED
            && let Some(places) = pour(flow, &sketch.cells, vertex, &placed.stretches, &stop)
        {
            self.offer(&sketch, &places);
        }
        if self.outcome.sketches.len() < MAX_SKETCHES {
            self.outcome.sketches.push((makespan, sketch));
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

    fn place_next(&mut self, vertex: &Vertex, makespan: Time, cells: &[Cell]) {
        let Some(sequences) = &self.sequences else { return };
        let placed = self.places.len();
        if placed == self.flow.durations.len() && self.is_complete {
            self.offer(&Sketch::new(vertex, sequences, cells.to_vec()), &self.places);
        }
        if placed == self.flow.durations.len().min(MAX_PLACED) {
            // If the schedule just offered is as short as this, the leaf lowers no bound.
            return self.leave_unsettled(makespan);
        }
        let roomiest =
            fluid_cells(vertex, sequences, cells).into_iter().max_by_key(|c| c.block.total);
        let favourite = roomiest.map_or(Place::ANYWHERE, |cell| cell.place);
        self.narrow(vertex, cells, Place::ANYWHERE, favourite, &PLACING_ORDER);
    }

    /// Tries every gap for the next job on the first of `machines`, nearest the favourite first.
    fn narrow(
        &mut self,
        vertex: &Vertex,
        cells: &[Cell],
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
            let more_cells = cells::with_job(cells, place, duration);
            let (mut vertex, placed) = (vertex.clone(), Consequences::of(&more_cells, self.whole));
            if rest.is_empty() {
                self.places.push(place);
                self.node(vertex, &more_cells, &placed);
                self.places.pop();
            } else if self.settle(&mut vertex, &placed.rules).is_some() {
                self.narrow(&vertex, cells, place, favourite, rest);
            }
        }
    }

    /// Offers the sketch with the flow jobs in these places, by rank.
    fn offer(&self, sketch: &Sketch, places: &[Place]) {
        let plan = sketch.plan(self.shop, places);
        if plan.makespan() < self.search.makespan() {
            self.search.offer(plan.starts(self.shop, Order::AsGiven));
        }
    }
}
