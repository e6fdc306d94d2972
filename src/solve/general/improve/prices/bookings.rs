//! The cells of machine time, their prices, and the jobs that have booked them.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use super::scans::{self, BLOCK};
use crate::shop::Time;
use crate::solve::general::problem::Problem;

/// The penalty for overbooking a cell by one. Costs are whole numbers, which add up fastest.
pub const PENALTY: i32 = 1 << 12;

/// Setting up one operation's row of the table takes as long as this many cells.
pub const ROW_CELLS: usize = 150;

/// An operation's cells if its job never waited.
struct Span {
    pool: usize,
    start: usize,
    end: usize,
}

/// How the prices change after a round.
#[derive(Clone, Copy)]
pub struct Repricing {
    /// The share of a price that is kept, and the share that it trades with each neighbour.
    pub kept: f32,
    pub spread: f32,
    /// The change for each booking too many, as a share of the penalty.
    pub rate: f32,
}

/// What a job pays for each cell by which it ends after one.
#[derive(Clone, Copy)]
pub struct Lateness {
    pub since: usize,
    pub rate: i64,
}

pub struct Bookings {
    /// The cells by which every job must end.
    horizon: usize,
    /// By pool and cell: the price, and what one more booking costs if that is above 0. The cost is
    /// the price, and the penalty for half a booking more than those beyond the pool's machines.
    prices: Vec<Vec<i32>>,
    costs: Vec<Vec<i32>>,
    spans: Vec<Span>,
    /// By operation, the cells that it is behind its span. `None` until it is booked.
    delays: Vec<Option<usize>>,
    /// By operation of one job and by delay, the least cost of the job up to there.
    table: Vec<i32>,
    /// The running total of the costs along one operation's cells. Like each row of costs and of the
    /// table, it ends with a block to spare.
    totals: Vec<i32>,
}

impl Bookings {
    /// For flow jobs that can each end by `horizon`, where no two pools share a machine.
    pub fn new(problem: &Problem, horizon: Time, cell: f64) -> Self {
        let cells = |time: Time| (time as f64 / cell).round() as usize;
        let (horizon, mut spans) = (cells(horizon), Vec::with_capacity(problem.ops.len()));
        let mut costs = vec![Vec::new(); problem.pools().len()];
        for (job, ops) in problem.jobs().enumerate() {
            let mut time = problem.free[problem.machines + job];
            for op in ops {
                let pool = problem.way(problem.way_numbers(op).start).pool as usize;
                spans.push(Span { pool, start: cells(time), end: cells(time + problem.span(op)) });
                time += problem.span(op);
                if costs[pool].is_empty() {
                    costs[pool] = vec![PENALTY / 2; horizon + BLOCK];
                    for &machine in &problem.pools()[pool] {
                        let free = cells(problem.free[machine as usize]);
                        costs[pool].iter_mut().skip(free).for_each(|it| *it -= PENALTY);
                    }
                }
            }
        }
        Self {
            horizon,
            prices: costs.iter().map(|cells| vec![0; cells.len().min(horizon)]).collect(),
            costs,
            delays: vec![None; spans.len()],
            spans,
            table: Vec::new(),
            totals: vec![0; horizon + 1 + BLOCK],
        }
    }

    /// Twice the middle of an operation's cells.
    pub fn middle(&self, op: usize) -> usize {
        self.spans[op].start + self.spans[op].end + 2 * self.delays[op].unwrap_or(0)
    }

    /// Moves a job to its cheapest cells, with no operation going further than `reach`. Returns how many
    /// cells it looked at.
    pub fn rebook(&mut self, ops: Range<usize>, reach: usize, lateness: Lateness) -> usize {
        dispatch!(Level::new(), simd => self.rebook_in(simd, ops, reach, lateness))
    }

    #[inline(always)]
    fn rebook_in<S: Simd>(
        &mut self,
        simd: S,
        ops: Range<usize>,
        reach: usize,
        lateness: Lateness,
    ) -> usize {
        for op in ops.clone() {
            self.book(op, -PENALTY);
        }
        let length = self.spans[ops.end - 1].end;
        let width = self.horizon - length + 1;
        let seen = self.fill_table(simd, ops.clone(), reach, width);
        let (stride, ends) = (width + BLOCK, self.window(ops.end - 1, reach, width));
        // The table's costs never rise along a row, so without a cost for lateness the last is least.
        let last = &self.table[ops.len() * stride..];
        let timely = lateness.since.saturating_sub(length).clamp(ends.start, ends.end - 1);
        let late = |delay: usize| (length + delay).saturating_sub(lateness.since) as i64;
        let cost = |&delay: &usize| i64::from(last[delay]) + lateness.rate * late(delay);
        let mut delay = (timely..ends.end).min_by_key(cost).unwrap_or(0);
        for (row, op) in ops.enumerate().rev() {
            let Range { start, end } = self.window(op, reach, width);
            let costs = &self.table[(row + 1) * stride..][start..end.min(delay + 1)];
            delay = start + costs.partition_point(|&cost| cost > costs[costs.len() - 1]);
            self.delays[op] = Some(delay);
            self.book(op, PENALTY);
        }
        seen + length
    }

    /// Changes every price, and returns how many there are.
    pub fn reprice(&mut self, repricing: Repricing) -> usize {
        dispatch!(Level::new(), _ => self.reprice_all(repricing));
        self.prices.iter().map(Vec::len).sum()
    }

    #[inline(always)]
    fn reprice_all(&mut self, Repricing { kept, spread, rate }: Repricing) {
        let mut old = Vec::new();
        for (prices, costs) in self.prices.iter_mut().zip(&mut self.costs) {
            // The first and last cells are their own outer neighbours.
            old.clear();
            old.extend(prices.first());
            old.extend_from_slice(prices);
            old.extend(prices.last());
            for ((price, cost), &[before, old, after]) in
                prices.iter_mut().zip(costs).zip(old.array_windows())
            {
                let excess = (*cost - old - PENALTY / 2) as f32;
                let smoothed = old as f32 + spread * ((before - old) + (after - old)) as f32;
                *price = whole(kept * smoothed + rate * excess);
                *cost += *price - old;
            }
        }
    }

    /// The delays that an operation may take. Along a job, neither end of them ever falls.
    fn window(&self, op: usize, reach: usize, width: usize) -> Range<usize> {
        self.delays[op].map_or(0..width, |delay| {
            delay.saturating_sub(reach)..width.min(delay.saturating_add(reach).saturating_add(1))
        })
    }

    /// Works out each operation's row within its window, and returns how many cells that took.
    #[inline(always)]
    fn fill_table<S: Simd>(
        &mut self,
        simd: S,
        ops: Range<usize>,
        reach: usize,
        width: usize,
    ) -> usize {
        let stride = width + BLOCK;
        self.table.resize(self.table.len().max((ops.len() + 1) * stride), 0);
        // Keeps the cost of the whole job within an `i32`.
        let most =
            i32::MAX / (self.spans[ops.end - 1].end - self.spans[ops.start].start + 1) as i32;
        let (mut known, mut seen) = (self.window(ops.start, reach, width).start, 0);
        self.table[known] = 0;
        for (row, op) in ops.enumerate() {
            let (window, span) = (self.window(op, reach, width), &self.spans[op]);
            let (before, after) = self.table[row * stride..][..2 * stride].split_at_mut(stride);
            // Beyond its window, the operation before gains nothing from more room.
            let (least, length) = (before[known], span.end - span.start);
            before[known..window.end].fill(least);
            let cells = &self.costs[span.pool][span.start + window.start..];
            let cells = &cells[..(length + window.len() - 1).next_multiple_of(BLOCK)];
            scans::sums(simd, cells, most, &mut self.totals[1..]);
            let terms = [&before[window.start..], &self.totals[length..], &self.totals];
            scans::minima(
                simd,
                terms,
                &mut after[window.start..][..window.len().next_multiple_of(BLOCK)],
            );
            (known, seen) = (window.end - 1, seen + window.len() + ROW_CELLS);
        }
        seen
    }

    #[inline(always)]
    fn book(&mut self, op: usize, change: i32) {
        let Span { pool, start, end } = self.spans[op];
        if let Some(delay) = self.delays[op] {
            self.costs[pool][start + delay..end + delay].iter_mut().for_each(|it| *it += change);
        }
    }
}

/// A price rounded and cut to its limits. Adding 2^23 leaves a whole number in a float's last bits, and
/// unlike a cast it becomes a vector instruction.
#[inline(always)]
fn whole(price: f32) -> i32 {
    const SHIFT: f32 = (1 << 23) as f32;
    ((price.clamp(0.0, SHIFT) + SHIFT).to_bits() - SHIFT.to_bits()) as i32
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, OperationSpec};

    const HORIZON: usize = 2 * BLOCK + 9;

    /// Every way to delay the three operations of a job, each by no less than the one before.
    fn courses(width: usize) -> impl Iterator<Item = [usize; 3]> {
        (0..width).flat_map(|c| (0..=c).flat_map(move |b| (0..=b).map(move |a| [a, b, c])))
    }

    #[test]
    fn a_job_takes_the_cheapest_course_within_its_reach() {
        for seed in 0..200 {
            let mut rng = Rng::with_seed(seed);
            let operations = ["A", "B", "C"].map(|name| OperationSpec::new(name, rng.i64(1..5)));
            let job = JobSpec::new("", JobKind::Flow, operations.into());
            let instance = Instance::new(InstanceSpec::new("", vec![job])).unwrap();
            let mut bookings = Bookings::new(&Problem::new(&instance), HORIZON as Time, 1.0);
            let (length, mut last) = (bookings.spans[2].end, None::<[usize; 3]>);
            for reach in [1, 0, 2, 1, usize::MAX, 3] {
                let mut row = || (0..HORIZON + BLOCK).map(|_| rng.i32(-5..20)).collect::<Vec<_>>();
                let costs = vec![row(), row(), row()];
                let lateness = Lateness { since: rng.usize(..2 * HORIZON), rate: rng.i64(0..4) };
                bookings.costs.clone_from(&costs);
                (0..3).for_each(|op| bookings.book(op, PENALTY));
                bookings.rebook(0..3, reach, lateness);

                let cost = |course: [usize; 3]| {
                    let cells = bookings.spans.iter().zip(course).flat_map(|(span, delay)| {
                        &costs[span.pool][span.start + delay..span.end + delay]
                    });
                    let booked: i64 = cells.map(|&cost| i64::from(cost.max(0))).sum();
                    booked
                        + lateness.rate * (length + course[2]).saturating_sub(lateness.since) as i64
                };
                let is_near = |course: &[usize; 3]| {
                    last.is_none_or(|last| (0..3).all(|op| last[op].abs_diff(course[op]) <= reach))
                };
                let taken = [0, 1, 2].map(|op| bookings.delays[op].unwrap());
                assert!(taken.is_sorted() && is_near(&taken), "{seed}");
                let least = courses(HORIZON + 1 - length).filter(is_near).map(cost).min();
                assert_eq!(Some(cost(taken)), least, "{seed}");
                last = Some(taken);
            }
        }
    }
}
