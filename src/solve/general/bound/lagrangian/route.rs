//! One job's cheapest course through the shop at given prices, by dynamic programming.

use super::cells::{Cells, Classes};
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::bound::Windows;
use crate::solve::general::problem::Problem;

/// Of a stage, every order of this many operations is tried, those on the busiest machines. The
/// others are left out, which only lowers the cost.
const MAX_UNORDERED: usize = 4;

/// More than any course costs.
const UNREACHED: i64 = i64::MAX;

/// The states through which a job can pass. Each is a set of operations that are done.
pub struct Route {
    /// A state comes after all that lead to it. Nothing is done in the first, and all in the last.
    states: Vec<State>,
    /// The job's earliest end if it has the shop to itself.
    pub earliest_end: Time,
}

struct State {
    /// The first cell by which it can be reached, and the fewest from there to the job's end.
    earliest: usize,
    remaining: usize,
    steps: Vec<Step>,
}

/// An operation on one class of machines, which leads to a state from another.
struct Step {
    from: usize,
    earliest: usize,
    class: usize,
    /// The cells for which it keeps its machine, and its job.
    duration: usize,
    span: usize,
}

/// The cells that a job takes, and that of its end.
#[derive(Clone)]
pub struct Course {
    pub bookings: Vec<Booking>,
    pub end: usize,
}

#[derive(Clone, Copy)]
pub struct Booking {
    pub class: usize,
    pub start: usize,
    pub end: usize,
}

/// By class and cell, the total price of the cells before it.
pub struct Tariff {
    pub totals: Vec<Vec<i64>>,
}

impl Tariff {
    pub fn price(&self, Booking { class, start, end }: Booking) -> i64 {
        self.totals[class][end] - self.totals[class][start]
    }
}

impl Route {
    /// By job.
    pub fn all(problem: &Problem, windows: &Windows, classes: &Classes, cells: Cells) -> Vec<Self> {
        let mut loads = vec![0.0; problem.pools().len()];
        for op in 0..problem.ops.len() {
            let choices = problem.choices(op).count() as f64;
            problem.ways(op).for_each(|it| loads[it.pool as usize] += it.duration as f64 / choices);
        }
        let load = |op| problem.ways(op).map(|it| loads[it.pool as usize]).fold(f64::MAX, f64::min);
        let route = |job| {
            let release = problem.job(job).map(|op| windows.heads[op]).min().unwrap_or(0);
            let first = State { earliest: cells.of(release), remaining: usize::MAX, steps: vec![] };
            let mut route = Self { states: vec![first], earliest_end: windows.job_ends[job] };
            for stage in problem.stages_of(job) {
                let mut ops: Vec<usize> = stage.collect();
                ops.sort_by(|&a, &b| load(b).total_cmp(&load(a)));
                ops.truncate(MAX_UNORDERED);
                route.add_stage(problem, windows, (classes, cells), &ops);
            }
            route.count_remaining();
            route
        };
        (0..problem.jobs().len()).map(route).collect()
    }

    /// At least the number of steps in a job's route.
    pub fn steps(problem: &Problem, classes: &Classes, job: usize) -> usize {
        let options = |op| problem.ways(op).map(|way| classes.of(way).len()).sum::<usize>();
        let steps = problem.stages_of(job).map(|stage| {
            let kept = stage.len().min(MAX_UNORDERED);
            (stage.map(options).max().unwrap_or(0) * kept) << (kept - 1)
        });
        steps.sum()
    }

    fn add_stage(
        &mut self,
        problem: &Problem,
        windows: &Windows,
        (classes, cells): (&Classes, Cells),
        ops: &[usize],
    ) {
        let before = self.states.len() - 1;
        for done in 1..1_usize << ops.len() {
            let mut steps = Vec::new();
            for (bit, &op) in ops.iter().enumerate().filter(|(bit, _)| done >> bit & 1 == 1) {
                let from = before + (done ^ 1 << bit);
                let earliest = self.states[from].earliest.max(cells.of(windows.heads[op]));
                for way in problem.ways(op) {
                    let [duration, span] =
                        [0, problem.wait(op)].map(|it| cells.of(way.duration + it));
                    let step = |&class| Step { from, earliest, class, duration, span };
                    steps.extend(classes.of(way).iter().map(step));
                }
            }
            let earliest = steps.iter().map(|step| step.earliest + step.span).min().unwrap_or(0);
            self.states.push(State { earliest, remaining: usize::MAX, steps });
        }
    }

    fn count_remaining(&mut self) {
        let last = self.states.len() - 1;
        self.states[last].remaining = 0;
        for to in (1..=last).rev() {
            let (earlier, later) = self.states.split_at_mut(to);
            for step in &later[0].steps {
                let remaining = &mut earlier[step.from].remaining;
                *remaining = (step.span + later[0].remaining).min(*remaining);
            }
        }
    }

    /// The first cell by which the job can end.
    pub fn first_end(&self) -> usize {
        self.states[self.states.len() - 1].earliest
    }

    /// A cell by which the job can end without taking any of the first `priced`.
    pub fn free_end(&self, priced: usize) -> usize {
        self.first_end() + priced.saturating_sub(self.states[0].earliest)
    }

    /// The table has a row for each state, with these cells: the first, and how many.
    fn columns(&self, deadline: usize) -> (usize, usize) {
        (self.states[0].earliest, deadline + 1 - self.states[0].earliest)
    }

    /// Works out the least price at which each state is reached by each cell, on the way to an end
    /// by the `deadline`. That is not before the first end, nor past the tariff.
    pub fn fill(&self, table: &mut Vec<i64>, tariff: &Tariff, deadline: usize) -> Work {
        let (first, width) = self.columns(deadline);
        table.resize(table.len().max(self.states.len() * width), 0);
        table[..width].fill(0);
        let mut work = width;
        for (to, state) in self.states.iter().enumerate().skip(1) {
            let (earlier, row) = table.split_at_mut(to * width);
            let row = &mut row[..width.saturating_sub(state.remaining)];
            row.iter_mut().skip(state.earliest - first).for_each(|price| *price = UNREACHED);
            for step in &state.steps {
                let row = row.get_mut(step.earliest + step.span - first..);
                let Some(row) = row.filter(|row| !row.is_empty()) else { continue };
                let before = &earlier[step.from * width + step.earliest - first..][..row.len()];
                let totals = &tariff.totals[step.class][step.earliest..];
                let own = totals[step.duration..][..row.len()].iter().zip(totals);
                let mut least = UNREACHED;
                work += row.len();
                for ((price, before), (until, since)) in row.iter_mut().zip(before).zip(own) {
                    least = least.min(before + (until - since));
                    *price = least.min(*price);
                }
            }
        }
        work as Work
    }

    /// The course in a filled table whose cells and end cost the least together, and that cost.
    /// An end's cost must never fall with time.
    pub fn cheapest(
        &self,
        table: &[i64],
        tariff: &Tariff,
        deadline: usize,
        end_cost: impl Fn(usize) -> i64,
    ) -> (i64, Course) {
        let (first, width) = self.columns(deadline);
        let row = |state: usize| &table[state * width..][..width];
        let price = |state: usize, cell: usize| row(state)[cell - first];
        let mut to = self.states.len() - 1;
        let total = |end| (price(to, end) + end_cost(end), end);
        let later =
            (self.first_end() + 1..=deadline).filter(|&it| price(to, it) < price(to, it - 1));
        let (cost, end) = later.map(total).fold(total(self.first_end()), Ord::min);
        let (mut cell, mut bookings) = (end, Vec::new());
        while to > 0 {
            let (state, paid) = (&self.states[to], price(to, cell));
            let reached = &row(to)[state.earliest - first..=cell - first];
            cell = state.earliest + reached.partition_point(|&it| it > paid);
            let taken = state.steps.iter().find_map(|step| {
                let start = cell.checked_sub(step.span).filter(|&it| it >= step.earliest)?;
                let booking = Booking { class: step.class, start, end: start + step.duration };
                (price(step.from, start) + tariff.price(booking) == paid).then_some((step, booking))
            });
            let (step, booking) = taken.expect("every price in the table comes from a step");
            bookings.push(booking);
            (to, cell) = (step.from, booking.start);
        }
        (cost, Course { bookings, end })
    }
}
