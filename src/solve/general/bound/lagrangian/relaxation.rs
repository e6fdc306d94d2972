//! The Lagrangian function: the bound that one set of multipliers gives, in whole numbers.
//!
//! In any schedule, jobs and set-ups together pay no more for cells than all the cells are worth,
//! and the machines earn all that is paid for tickets. So its value is at least what the jobs' ends,
//! cells and tickets cost at the least, less the most that machines can earn, less that worth.

use std::ops::Range;

use super::batches::{BatchSubproblem, Setup};
use super::cells::{Cells, Classes};
use super::detail::{CELLS_PER_WORK, Detail, MULTIPLIER_WORK};
use super::jobs::{JobSubproblem, MAX_UNORDERED, Mode, Path, Table};
use super::multipliers::{Booking, FORBIDDEN, Multipliers};
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::bound::Windows;
use crate::solve::general::bound::capacity::Changeovers;
use crate::solve::general::problem::Problem;

/// Costs are scaled so that the dearest job's has this many bits. That leaves room for fine
/// multipliers below it, and for dear ones up to [`FORBIDDEN`].
const COST_BITS: u32 = 24;

/// The most set-ups that are looked up. Nothing can stop that, so it must be over in milliseconds.
const MAX_LOOKUPS: usize = 250_000;

pub struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    cells: Cells,
    /// A cost is scaled by shifting it left by the first and right by the second.
    shifts: (u32, u32),
    /// By job: its earliest end, and what follows its end under a largest cost.
    earliest_ends: Vec<Time>,
    deliveries: Vec<Option<Time>>,
    /// The value if every job ends at its earliest.
    pub alone: i64,
    jobs: Vec<JobSubproblem>,
    /// By job, its cheapest path at the last multipliers.
    paths: Vec<Path>,
    batches: Vec<BatchSubproblem>,
    multipliers: Multipliers,
    table: Table,
    pub work: Work,
}

impl<'a> Relaxation<'a> {
    /// There must be a class and a priced cell. Some plan has the value `known`.
    pub fn new(problem: &'a Problem<'a>, classes: &Classes, detail: Detail, known: i64) -> Self {
        let (windows, cells) = (Windows::new(problem), detail.cells);
        let mut jobs = job_subproblems(problem, &windows, classes, cells);
        let mut capacities = cells.capacities(problem, classes);
        let links = (0..jobs.len())
            .flat_map(|job| problem.predecessors(job).iter().map(move |&it| (it as usize, job)));
        for (row, (earlier, later)) in (classes.count()..).zip(links.take(detail.most_links)) {
            jobs[earlier].links_out.push(row);
            jobs[later].links_in.push(row);
            capacities.resize((row + 1) * cells.priced, 1);
        }
        let (batches, tickets) = batch_subproblems(problem, classes, detail, &mut jobs);
        let paths: Vec<Path> =
            jobs.iter().map(|it| Path::free(it.free_end(cells.priced))).collect();
        let last_cost = |(job, path): (usize, &Path)| {
            problem.cost(job, (path.end as Time * cells.length).max(windows.job_ends[job]))
        };
        let dearest = paths.iter().enumerate().map(last_cost).fold(0, i64::max).min(known);
        let dearest = if problem.objective.is_sum() { dearest } else { 1 };
        let bits = i64::BITS - dearest.leading_zeros();
        Self {
            problem,
            cells,
            shifts: (COST_BITS.saturating_sub(bits), bits.saturating_sub(COST_BITS)),
            deliveries: windows.deliveries(problem, problem.objective),
            alone: problem.score(windows.job_ends.iter().copied()).0,
            earliest_ends: windows.job_ends,
            jobs,
            paths,
            batches,
            multipliers: Multipliers::new(cells.priced, capacities, tickets),
            table: Table::default(),
            work: 0,
        }
    }

    /// The number of multipliers for cells, which come first.
    pub fn cell_count(&self) -> usize {
        self.multipliers.capacities.len()
    }

    /// Class by class, the tickets among the multipliers.
    pub fn tickets(&self) -> impl Iterator<Item = Range<usize>> {
        let first = self.cell_count();
        self.batches.iter().map(move |it| first + it.tickets.start..first + it.tickets.end)
    }

    /// What a unit of cost is worth in multipliers.
    pub fn scale(&self) -> f64 {
        2_f64.powi(self.shifts.0 as i32 - self.shifts.1 as i32)
    }

    /// What the jobs cost at the least in any plan with a value below the `target`, rounded up and
    /// as it is. Under a largest cost that is a count of the jobs that reach the target. Sets the
    /// `subgradient` to what is booked less what there is. Nothing if told to stop.
    pub fn solve(
        &mut self,
        values: &[f32],
        target: i64,
        subgradient: &mut [f32],
        stop: impl Fn() -> bool,
    ) -> Option<(i64, f64)> {
        let (mut total, priced) = (-self.multipliers.set(values), self.cells.priced);
        subgradient.fill(0.0);
        let (changes, tickets) = subgradient.split_at_mut(self.cell_count());
        let mut count = |booking, times: f32| match booking {
            Booking::Ticket(ticket) => tickets[ticket] += times,
            Booking::Cells(row, cells) => {
                let row = &mut changes[row * priced..][..priced];
                row.get_mut(cells.start).into_iter().for_each(|it| *it += times);
                row.get_mut(cells.end).into_iter().for_each(|it| *it -= times);
            }
        };
        for job in 0..self.jobs.len() {
            if stop() {
                return None;
            }
            total += i128::from(self.least_cost(job, target));
            self.jobs[job].bookings(&self.paths[job], |booking| count(booking, 1.0));
        }
        for batches in &self.batches {
            if stop() {
                return None;
            }
            let book = |booking, times| count(booking, times * batches.machines as f32);
            total -= i128::from(batches.solve(&self.multipliers, book)) * batches.machines as i128;
            self.work += (batches.size() / CELLS_PER_WORK) as Work;
        }
        let capacities = self.multipliers.capacities.chunks(priced);
        for (row, capacities) in changes.chunks_mut(priced).zip(capacities) {
            let mut booked = 0;
            for (change, up) in row.iter_mut().zip(capacities) {
                booked += *change as i32;
                *change = (booked - up) as f32;
            }
        }
        self.work += (MULTIPLIER_WORK * values.len()) as Work;
        let (left, right) = self.shifts;
        let rounded_up = -(-(total.max(0) << right) >> left);
        Some((rounded_up.try_into().unwrap_or(i64::MAX), total as f64 / self.scale()))
    }

    /// No more than a job's end, cells and tickets cost together, whatever path it takes.
    fn least_cost(&mut self, job: usize, target: i64) -> i64 {
        let (problem, multipliers, (left, right)) = (self.problem, &self.multipliers, self.shifts);
        let (subproblem, earliest) = (&self.jobs[job], self.earliest_ends[job]);
        let others = self.alone - problem.cost(job, earliest);
        let (length, delivery) = (self.cells.length, self.deliveries[job]);
        let own_cost = |cell: usize| {
            let end = (cell as Time * length).max(earliest);
            if !problem.objective.is_sum() {
                return i64::from(delivery.is_some_and(|it| end + it >= target)) << left;
            }
            let (cost, most) = (problem.cost(job, end), i64::from(FORBIDDEN));
            if cost >= target - others {
                most
            } else {
                ((cost >> right).min(most) << left).min(most)
            }
        };
        let end_cost = |cell: usize| {
            let link = |&row: &usize| multipliers.price(Booking::Cells(row, 0..cell));
            own_cost(cell) + subproblem.links_out.iter().map(link).sum::<i64>()
        };
        let mut known = own_cost(self.paths[job].end);
        subproblem.bookings(&self.paths[job], |booking| known += multipliers.price(booking));
        let mut too_late = subproblem.free_end(self.cells.priced);
        if end_cost(too_late) <= known {
            (known, self.paths[job]) = (end_cost(too_late), Path::free(too_late));
        }
        // It is no use to end where that alone costs as much as a known path.
        let mut deadline = subproblem.first_end();
        while deadline < too_late {
            let middle = (deadline + too_late) / 2;
            if end_cost(middle + 1) < known { deadline = middle + 1 } else { too_late = middle }
        }
        let passed = subproblem.fill(&mut self.table, multipliers, deadline);
        self.work += (passed / CELLS_PER_WORK) as Work;
        if let Some(cheaper) = subproblem.cheapest(&self.table, known, end_cost) {
            (known, self.paths[job]) = cheaper;
        }
        known
    }
}

fn job_subproblems(
    problem: &Problem,
    windows: &Windows,
    classes: &Classes,
    cells: Cells,
) -> Vec<JobSubproblem> {
    let mut loads = vec![0.0; problem.pools().len()];
    for op in 0..problem.ops.len() {
        let choices = problem.choices(op).count() as f64;
        problem.ways(op).for_each(|it| loads[it.pool as usize] += it.duration as f64 / choices);
    }
    let load = |op| problem.ways(op).map(|it| loads[it.pool as usize]).fold(f64::MAX, f64::min);
    let subproblem = |job| {
        let release = problem.job(job).map(|op| windows.heads[op]).min().unwrap_or(0);
        let stages = problem.stages_of(job).map(|stage| {
            let mut ops: Vec<usize> = stage.collect();
            ops.sort_by(|&a, &b| load(b).total_cmp(&load(a)));
            ops.truncate(MAX_UNORDERED);
            ops
        });
        JobSubproblem::new(problem, (classes, cells), cells.of(release), stages)
    };
    (0..problem.jobs().len()).map(subproblem).collect()
}

/// Those of the classes whose set-ups count, and the number of their tickets.
fn batch_subproblems(
    problem: &Problem,
    classes: &Classes,
    Detail { cells, most_tickets, .. }: Detail,
    jobs: &mut [JobSubproblem],
) -> (Vec<BatchSubproblem>, usize) {
    let changeovers = Changeovers::new(problem, MAX_LOOKUPS, || false);
    let mut of_classes: Vec<Vec<&mut Mode>> = (0..classes.count()).map(|_| Vec::new()).collect();
    // An operation of no length has a class, but is on none of its machines.
    let modes = jobs.iter_mut().flat_map(|job| &mut job.modes).filter(|mode| mode.duration > 0);
    modes.filter(|_| changeovers.is_known()).for_each(|mode| of_classes[mode.class].push(mode));
    let mut tickets = 0;
    let subproblem = |(class, (modes, machines)): (usize, (_, Vec<u32>))| {
        let setup = |family| {
            let (first, change) = changeovers.to_family(problem, &machines, family);
            let change = change.unwrap_or(first);
            Setup { change: cells.of(change), is_shorter_first: first < change }
        };
        let class = (class, machines.len());
        BatchSubproblem::new(class, modes, setup, cells.priced, (&mut tickets, most_tickets))
    };
    let classes = of_classes.into_iter().zip(classes.machines()).enumerate();
    (classes.filter_map(subproblem).collect(), tickets)
}
