//! The bound that one set of prices gives, in whole numbers.
//!
//! In any schedule, the jobs together pay no more for their cells than all the machines' cells are
//! worth. So its value is at least what each job's end and cells cost at the least, less that worth.

use super::cells::{Cells, Classes};
use super::route::{Course, Route, Tariff};
use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::bound::Windows;
use crate::solve::general::problem::Problem;

/// Costs are scaled so that a known value has this many bits. That leaves room for fine prices, and
/// for the sum of millions of them.
const VALUE_BITS: u32 = 36;

/// More than any job costs. It is also the price of a cell in which no machine is up.
const MAX_PRICE: i64 = 2 << VALUE_BITS;

/// The work of pricing a cell and counting its bookings, in cells of a job's table.
pub const CELL_WORK: usize = 8;

pub struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    cells: Cells,
    /// The value of some plan. No job is charged more.
    ceiling: i64,
    /// A cost is scaled by shifting it left by the first and right by the second.
    shifts: (u32, u32),
    routes: Vec<Route>,
    /// By job, its cheapest course at the last prices.
    courses: Vec<Option<Course>>,
    capacities: Vec<i32>,
    tariff: Tariff,
    table: Vec<i64>,
    pub work: Work,
}

impl<'a> Relaxation<'a> {
    /// There must be a class and a priced cell.
    pub fn new(problem: &'a Problem<'a>, classes: &Classes, cells: Cells, ceiling: i64) -> Self {
        let routes = Route::all(problem, &Windows::new(problem), classes, cells);
        let longest = routes.iter().map(|it| it.free_end(cells.priced));
        let longest = longest.fold(cells.priced, usize::max);
        let bits = i64::BITS - ceiling.leading_zeros();
        Self {
            problem,
            cells,
            ceiling,
            shifts: (VALUE_BITS.saturating_sub(bits), bits.saturating_sub(VALUE_BITS)),
            courses: vec![None; routes.len()],
            routes,
            capacities: cells.capacities(problem, classes),
            tariff: Tariff { totals: vec![vec![0; longest + 1]; classes.count()] },
            table: Vec::new(),
            work: 0,
        }
    }

    /// The number of prices: class by class, one for each priced cell.
    pub fn size(&self) -> usize {
        self.capacities.len()
    }

    /// What a unit of the objective is worth in prices.
    pub fn scale(&self) -> f64 {
        2_f64.powi(self.shifts.0 as i32 - self.shifts.1 as i32)
    }

    /// The bound at these prices, as a whole number and in the prices' scale. Sets `excess` to each
    /// cell's bookings less its machines. Nothing if told to stop.
    pub fn solve(
        &mut self,
        prices: &[f32],
        excess: &mut [f32],
        stop: impl Fn() -> bool,
    ) -> Option<(i64, f64)> {
        let (mut total, priced) = (-self.set_prices(prices), self.cells.priced);
        excess.iter_mut().zip(&self.capacities).for_each(|(it, &up)| *it = -up as f32);
        for job in 0..self.routes.len() {
            if stop() {
                return None;
            }
            total += i128::from(self.least_cost(job));
            for booking in self.courses[job].iter().flat_map(|course| &course.bookings) {
                let cells = booking.start.min(priced)..booking.end.min(priced);
                excess[booking.class * priced..][cells].iter_mut().for_each(|it| *it += 1.0);
            }
        }
        let (left, right) = self.shifts;
        let rounded_up = -(-(total.max(0) << right) >> left) as i64;
        let settled = self.problem.settled.0;
        Some((settled + rounded_up, settled as f64 * self.scale() + total as f64))
    }

    /// Fills the tariff, and returns the worth of all the machines' cells.
    fn set_prices(&mut self, prices: &[f32]) -> i128 {
        let (mut worth, priced) = (0, self.cells.priced);
        let classes = prices.chunks(priced).zip(self.capacities.chunks(priced));
        for (totals, (prices, capacities)) in self.tariff.totals.iter_mut().zip(classes) {
            let mut sum = 0;
            for ((total, &price), &up) in totals[1..].iter_mut().zip(prices).zip(capacities) {
                let price = if up == 0 { MAX_PRICE } else { (price as i64).clamp(0, MAX_PRICE) };
                worth += i128::from(price) * i128::from(up);
                sum += price;
                *total = sum;
            }
            totals[priced + 1..].fill(sum);
        }
        self.work += (CELL_WORK * prices.len()) as Work;
        worth
    }

    /// No more than a job's end and cells cost together, whatever course it takes.
    fn least_cost(&mut self, job: usize) -> i64 {
        let route = &self.routes[job];
        let end_cost = |cell: usize| {
            let end = (cell as Time * self.cells.length).max(route.earliest_end);
            self.problem.cost(job, end).min(self.ceiling) << self.shifts.0 >> self.shifts.1
        };
        // It is no use to end where that alone costs more than the last course does now.
        let (mut deadline, mut too_late) = (route.first_end(), route.free_end(self.cells.priced));
        let known = self.courses[job].as_ref().map_or(i64::MAX, |course| {
            deadline = course.end;
            end_cost(course.end)
                + course.bookings.iter().map(|&it| self.tariff.price(it)).sum::<i64>()
        });
        while deadline < too_late {
            let middle = (deadline + too_late) / 2;
            if end_cost(middle + 1) < known { deadline = middle + 1 } else { too_late = middle }
        }
        self.work += route.fill(&mut self.table, &self.tariff, deadline);
        let (cost, course) = route.cheapest(&self.table, &self.tariff, deadline, end_cost);
        self.courses[job] = Some(course);
        cost.min(end_cost(deadline + 1))
    }
}
