//! How closely the relaxation models a shop: as closely as the time and the memory allow.

use super::cells::{Cells, Classes};
use super::jobs::JobSubproblem;
use crate::shop::Time;
use crate::solve::general::problem::Problem;

/// The cells in a mean duration. Rounding loses half a cell of each operation, so more than the
/// first gains under 1%, and fewer than the second leave too little.
const FINEST: f64 = 64.0;
const COARSEST: f64 = 4.0;

/// Most of the bound comes in this many rounds, and detail is given up to leave time for them. A
/// third of them seldom passes the bounds that need no search.
const ROUNDS: f64 = 60.0;

/// The multipliers of each kind, and the cells of one job's table, number at most this. Together
/// they take about 100 MB, and a pass over any of them some 10 ms.
const MAX_CELLS: f64 = 1e6;

/// With more arcs than this in the jobs' subproblems, laying them out would hold up a cancel.
pub const MAX_ARCS: usize = 100_000;

/// The cells that a pass over a table takes in a unit of work, and the work of setting a
/// multiplier, counting its bookings and moving it. Both are measured.
pub const CELLS_PER_WORK: usize = 6;
pub const MULTIPLIER_WORK: usize = 6;

/// A pass over a row costs about as much to begin as this many cells do.
pub const PASS_OVERHEAD: usize = 48;

/// With its part of the machines' subproblem, a ticket takes the work of this many cells' multipliers.
const TICKET_CELLS: usize = 4;

/// The share of the horizon that a job's table typically spans.
const LOOKED_AT: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Detail {
    pub cells: Cells,
    /// Further links only delay a job's earliest start, and further set-ups are left out.
    pub most_links: usize,
    pub most_tickets: usize,
}

impl Detail {
    /// For a plan that ends at the `horizon`. Nothing if this much work is too little for any detail.
    pub fn within(
        problem: &Problem,
        classes: &Classes,
        horizon: Time,
        budget: f64,
    ) -> Option<Self> {
        let (mut arcs, mut passes, mut largest) = (0, 0, classes.count());
        for job in 0..problem.jobs().len() {
            let size = JobSubproblem::size(problem, classes, job);
            (arcs, passes) = (arcs + size.arcs, passes + size.passes());
            largest = largest.max(size.states + size.modes);
        }
        let (horizon, mean) = (horizon as f64, problem.mean_duration());
        let of_jobs = LOOKED_AT * passes as f64 / CELLS_PER_WORK as f64;
        let work = (of_jobs + (MULTIPLIER_WORK * classes.count()) as f64) * horizon;
        let for_memory = largest as f64 * horizon / MAX_CELLS;
        let length = (work * ROUNDS / budget).max(for_memory);
        let length = length.clamp(mean / FINEST, mean / COARSEST).ceil();
        if arcs > MAX_ARCS || length < for_memory || work / length * ROUNDS / 3.0 > budget {
            return None;
        }
        let cells = Cells { length: length as Time, priced: (horizon / length) as usize + 1 };
        // Links and tickets may each take half of a round's work again.
        let spare = (budget / ROUNDS / 2.0 / MULTIPLIER_WORK as f64).min(MAX_CELLS) as usize;
        Some(Self { cells, most_links: spare / cells.priced, most_tickets: spare / TICKET_CELLS })
    }
}
