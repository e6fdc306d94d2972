//! A job's subproblem: its cheapest path through the shop at given multipliers, by dynamic
//! programming over the operations that are done and the cell.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16};

use super::cells::{Cells, Classes};
use super::detail::PASS_OVERHEAD;
use super::multipliers::{Booking, FORBIDDEN, Multipliers, Tickets};
use crate::solve::general::problem::{Family, Problem};

/// Of a stage, every order of this many operations is tried, those on the busiest machines. The
/// others are left out, which only lowers the cost. Each further one would more than double the work
/// and gain next to nothing, since a machine that is not busy has multipliers near zero.
pub const MAX_UNORDERED: usize = 4;

/// The numbers in a vector.
const LANES: usize = 16;

pub struct JobSubproblem {
    pub modes: Vec<Mode>,
    /// A state comes after all that lead to it. Nothing is done in the first, and all in the last.
    states: Vec<State>,
    /// The multipliers' rows of the links to the jobs that it follows, and from it to others.
    pub links_in: Vec<usize>,
    pub links_out: Vec<usize>,
}

/// An operation on one class of machines.
pub struct Mode {
    pub class: usize,
    pub family: Family,
    /// The cells for which it keeps its machine, and its job.
    pub duration: usize,
    span: usize,
    /// The first cell in which it can start.
    earliest: usize,
    /// If the class's set-ups are counted.
    pub tickets: Option<Tickets>,
}

/// A set of operations that are done.
struct State {
    /// The first cell by which it can be reached.
    earliest: usize,
    /// The states that lead to it, each with the mode that does.
    arcs: Vec<(usize, usize)>,
}

/// The cell in which a job ends, and its modes with the cells in which they start, last first.
#[derive(Default)]
pub struct Path {
    pub end: usize,
    starts: Vec<(usize, usize)>,
}

/// By state, the least price of reaching it by each cell from its earliest on. By mode, the price
/// of starting in each cell from its earliest on.
#[derive(Default)]
pub struct Table {
    states: Vec<i32>,
    modes: Vec<i32>,
    /// The cells in a state's row, and in a mode's.
    width: usize,
    mode_width: usize,
}

pub struct Size {
    pub modes: usize,
    pub states: usize,
    pub arcs: usize,
}

impl Size {
    /// The work of filling a table, in passes over a row. An arc's is the quickest kind.
    pub fn passes(&self) -> usize {
        4 * (self.modes + self.states) + self.arcs
    }
}

impl JobSubproblem {
    /// Each of the `stages` has the operations that may run in any order.
    pub fn new(
        problem: &Problem,
        (classes, cells): (&Classes, Cells),
        release: usize,
        stages: impl Iterator<Item = Vec<usize>>,
    ) -> Self {
        let (mut modes, mut states) = (Vec::new(), vec![State { earliest: release, arcs: vec![] }]);
        for ops in stages {
            let before = states.len() - 1;
            let earliest = states[before].earliest;
            let add_modes = |&op: &usize| {
                let (first, family) = (modes.len(), problem.family(op));
                for way in problem.ways(op) {
                    let [duration, span] =
                        [0, problem.wait(op)].map(|wait| cells.of(way.duration + wait));
                    let mode =
                        |&class| Mode { class, family, duration, span, earliest, tickets: None };
                    modes.extend(classes.of(way).iter().map(mode));
                }
                first..modes.len()
            };
            let of_ops: Vec<Range<usize>> = ops.iter().map(add_modes).collect();
            for done in 1..1_usize << ops.len() {
                let last = (0..ops.len()).filter(|bit| done >> bit & 1 == 1);
                let arcs_of = |bit: usize| {
                    of_ops[bit].clone().map(move |mode| (before + (done ^ 1 << bit), mode))
                };
                let arcs: Vec<_> = last.flat_map(arcs_of).collect();
                let ends =
                    arcs.iter().map(|&(from, mode)| states[from].earliest + modes[mode].span);
                states.push(State { earliest: ends.min().unwrap_or(earliest), arcs });
            }
        }
        Self { modes, states, links_in: Vec::new(), links_out: Vec::new() }
    }

    /// At least its size.
    pub fn size(problem: &Problem, classes: &Classes, job: usize) -> Size {
        let modes = |op| problem.ways(op).map(|way| classes.of(way).len()).sum::<usize>();
        problem.stages_of(job).fold(Size { modes: 0, states: 1, arcs: 0 }, |size, stage| {
            let kept = stage.len().min(MAX_UNORDERED);
            let modes = kept * stage.map(modes).max().unwrap_or(0);
            Size {
                modes: size.modes + modes,
                states: size.states + (1 << kept) - 1,
                arcs: size.arcs + (modes << (kept - 1)),
            }
        })
    }

    /// The first cell by which the job can end.
    pub fn first_end(&self) -> usize {
        self.states[self.states.len() - 1].earliest
    }

    /// The cell by which the job can end if it starts after the first `priced`.
    pub fn free_end(&self, priced: usize) -> usize {
        self.first_end() + priced.saturating_sub(self.states[0].earliest)
    }

    /// What a path takes. One with no starts lies after all the cells that have a multiplier.
    pub fn bookings(&self, path: &Path, mut book: impl FnMut(Booking)) {
        for &(mode, start) in &path.starts {
            let Mode { class, duration, tickets, .. } = self.modes[mode];
            book(Booking::Cells(class, start..start + duration));
            tickets
                .and_then(|it| it.at(start))
                .into_iter()
                .for_each(|it| book(Booking::Ticket(it)));
        }
        if let Some(&(_, start)) = path.starts.last() {
            self.links_in.iter().for_each(|&row| book(Booking::Cells(row, start..usize::MAX)));
        }
        self.links_out.iter().for_each(|&row| book(Booking::Cells(row, 0..path.end)));
    }

    /// Fills the table for the paths that end by the `deadline`, which is not before the first end.
    /// Returns the cells that it passes over.
    pub fn fill(&self, table: &mut Table, multipliers: &Multipliers, deadline: usize) -> usize {
        dispatch!(Level::new(), simd => self.fill_in(simd, table, multipliers, deadline))
    }

    #[inline(always)]
    fn fill_in<S: Simd>(
        &self,
        simd: S,
        table: &mut Table,
        multipliers: &Multipliers,
        deadline: usize,
    ) -> usize {
        // No path that reaches a state later than this after its earliest can end by the deadline.
        let width = (deadline + 1 - self.first_end()).next_multiple_of(LANES);
        let lead =
            |&(from, mode): &(usize, usize)| self.states[from].earliest - self.modes[mode].earliest;
        let leads = self.states.iter().flat_map(|state| &state.arcs).map(lead);
        let mode_width = width + leads.max().unwrap_or(0);
        (table.width, table.mode_width) = (width, mode_width);
        table.states.resize(table.states.len().max(self.states.len() * width), 0);
        table.modes.resize(table.modes.len().max(self.modes.len() * mode_width), 0);
        for (mode, row) in self.modes.iter().zip(table.modes.chunks_mut(mode_width)) {
            multipliers.write_starts(mode.class, mode.earliest, mode.duration, row);
            if let Some(tickets) = mode.tickets {
                multipliers.add_tickets(tickets, mode.earliest, row);
            }
        }
        let first_row = &mut table.states[..width];
        first_row.fill(0);
        for &link in &self.links_in {
            multipliers.add_rests(link, self.states[0].earliest, first_row);
        }
        for (to, state) in self.states.iter().enumerate().skip(1) {
            let (earlier, later) = table.states.split_at_mut(to * width);
            let row = &mut later[..width];
            row.fill(FORBIDDEN);
            for arc @ &(from, mode) in &state.arcs {
                let delay = self.states[from].earliest + self.modes[mode].span - state.earliest;
                let before = &earlier[from * width..][..width];
                let own = &table.modes[mode * mode_width + lead(arc)..][..width];
                for (price, (before, own)) in
                    row[delay.min(width)..].iter_mut().zip(before.iter().zip(own))
                {
                    *price = (before + own).min(*price);
                }
            }
            running_minima(simd, row);
        }
        let arcs = self.states.iter().map(|state| state.arcs.len()).sum();
        let modes = self.modes.len() + self.links_in.len() + self.links_out.len();
        Size { modes, states: self.states.len(), arcs }.passes() * (width + PASS_OVERHEAD)
    }

    /// The path in a filled table whose cells and end cost the least together, and that cost, if it
    /// is below `known`. An end's cost must never fall with time.
    pub fn cheapest(
        &self,
        table: &Table,
        mut known: i64,
        end_cost: impl Fn(usize) -> i64,
    ) -> Option<(i64, Path)> {
        let row = |state: usize| &table.states[state * table.width..][..table.width];
        let mut to = self.states.len() - 1;
        let (last_row, mut next, mut end, mut spent) = (row(to), 0, None, 0);
        while let Some(skipped) =
            last_row[next..].iter().position(|&it| spent + i64::from(it) < known)
        {
            let cell = self.first_end() + next + skipped;
            (next, spent) = (next + skipped + 1, end_cost(cell));
            if spent + i64::from(last_row[next - 1]) < known {
                (known, end) = (spent + i64::from(last_row[next - 1]), Some(cell));
            }
        }
        let mut path = Path { end: end?, starts: Vec::new() };
        let mut cell = path.end;
        while to > 0 {
            let state = &self.states[to];
            let paid = row(to)[cell - state.earliest];
            let reached = state.earliest + row(to).partition_point(|&it| it > paid);
            let taken = state.arcs.iter().find_map(|&(from, number)| {
                let mode = &self.modes[number];
                let start = reached.checked_sub(mode.span)?;
                let before = row(from).get(start.checked_sub(self.states[from].earliest)?)?;
                let own = table.modes[number * table.mode_width + start - mode.earliest];
                (before + own == paid).then_some((from, number, start))
            });
            // A price that is cut off at the highest comes from no arc. Only the subgradient suffers.
            let Some((from, mode, start)) = taken else { break };
            path.starts.push((mode, start));
            (to, cell) = (from, start);
        }
        Some((known, path))
    }
}

impl Path {
    /// The path that starts after all the cells that have a multiplier.
    pub fn free(end: usize) -> Self {
        Self { end, starts: Vec::new() }
    }
}

/// Replaces each number by the least so far. The row is a whole number of vectors.
#[inline(always)]
fn running_minima<S: Simd>(simd: S, row: &mut [i32]) {
    let mut carried = i32::MAX;
    for numbers in row.as_chunks_mut::<LANES>().0 {
        let mut least = i32x16::load_array_ref(simd, numbers);
        least = least.min(least.shift_elements_right::<1>(i32::MAX));
        least = least.min(least.shift_elements_right::<2>(i32::MAX));
        least = least.min(least.shift_elements_right::<4>(i32::MAX));
        least = least.min(least.shift_elements_right::<8>(i32::MAX));
        least.min(carried).store_array(numbers);
        carried = carried.min(least[LANES - 1]);
    }
}
