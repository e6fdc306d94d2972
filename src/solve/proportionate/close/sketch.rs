//! Reads a pattern of blocks off a solution of the relaxation.

use super::cells::{Cell, Place, work_before};
use super::rule::{Measure, job_of, operation};
use super::simplex::Vertex;
use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::{Block, FLOW, Pattern, Plan, Route};

/// A block for each whole job, largest first, and then one for each cell.
pub struct Sketch {
    pub routes: Vec<Route>,
    orders: [Vec<u8>; 3],
    pub cells: Vec<Cell>,
}

impl Sketch {
    pub fn new(vertex: &Vertex, sequences: &[Vec<usize>; 3], mut cells: Vec<Cell>) -> Self {
        let whole = sequences[0].len() - 2;
        let route = |job| {
            let mut route = FLOW;
            route.sort_by_key(|&m| Measure::Time.of(operation(job, usize::from(m)), vertex));
            route
        };
        let mut routes: Vec<Route> = (0..whole).map(route).collect();
        routes.resize(whole + cells.len(), FLOW);

        // Within a gap, every machine takes the cells in M2's order.
        cells.sort_by_key(|cell| [1, 0, 2].map(|machine| cell.place.gap(&sequences[machine])));
        let orders = sequences.each_ref().map(|sequence| {
            let jobs = (1..=whole).map(|at| (2 * at, job_of(sequence[at])));
            let cells = cells.iter().map(|cell| 2 * cell.place.gap(sequence) + 1).zip(whole..);
            let mut slots: Vec<(usize, usize)> = jobs.chain(cells).collect();
            slots.sort_unstable();
            slots.into_iter().map(|(_, block)| block as u8).collect()
        });
        Self { routes, orders, cells }
    }

    pub fn whole(&self) -> usize {
        self.routes.len() - self.cells.len()
    }

    pub fn pattern(&self) -> Pattern<'_> {
        Pattern { routes: &self.routes, orders: self.orders.each_ref().map(Vec::as_slice) }
    }

    /// The plan with every open job whole, and the flow jobs in these places, by rank.
    pub fn plan(&self, shop: &Proportionate<'_>, places: &[Place]) -> Plan {
        let cell = |place: &Place| self.cells.iter().position(|cell| cell.place == *place);
        let flow = places.iter().filter_map(cell).map(|cell| (self.whole() + cell) as u8);
        let mut block_of: Vec<u8> = flow.collect();
        // Jobs of no length may join any block of their route.
        block_of.resize(shop.flow_count, self.whole() as u8);
        block_of.extend(0..self.whole() as u8);
        block_of.resize(shop.durations.len(), 0);
        Plan::new(shop, block_of, &[self.pattern()])
    }
}

/// The places that the vertex gives to the fluid, each with how much of it goes there.
pub fn fluid_cells(vertex: &Vertex, sequences: &[Vec<usize>; 3], placed: &[Cell]) -> Vec<Cell> {
    let fluid_before = |&op: &usize| {
        (Measure::Flow.of(op, vertex) / vertex.denominator()) as Time - work_before(placed, op)
    };
    let mut cuts: Vec<Time> = sequences.iter().flatten().map(fluid_before).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let cell = |&[from, to]: &[Time; 2]| {
        let place = sequences.iter().fold(Place::ANYWHERE, |place, sequence| {
            let passed =
                sequence[1..sequence.len() - 1].partition_point(|op| fluid_before(op) <= from);
            place.narrowed(sequence, passed)
        });
        Cell { place, block: Block { total: to - from, largest: 0 } }
    };
    cuts.array_windows().map(cell).collect()
}
