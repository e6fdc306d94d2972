//! One set of multipliers in whole numbers, laid out for the subproblems to look up.
//!
//! There is a row of them for each class of machines and for each link, with one for each priced
//! cell. A link is priced as a machine that the earlier job holds until it ends, and the later job
//! from when it starts. The tickets come after the rows.

use std::ops::Range;

/// Prices are cut off here, which only lowers a bound. Three of them add up within an `i32`.
pub const FORBIDDEN: i32 = 1 << 29;

/// Something that a subproblem's solution pays for.
pub enum Booking {
    /// Of a row. They may reach past the priced ones.
    Cells(usize, Range<usize>),
    Ticket(usize),
}

/// The multipliers that an operation pays to a machine for being set up for its family when it
/// starts: one for each period of time.
#[derive(Clone, Copy)]
pub struct Tickets {
    pub first: usize,
    pub count: usize,
    /// The cells in a period.
    pub period: usize,
}

impl Tickets {
    /// The one for a start in this cell. Late starts need none.
    pub fn at(self, cell: usize) -> Option<usize> {
        Some(cell / self.period).filter(|&it| it < self.count).map(|it| self.first + it)
    }
}

pub struct Multipliers {
    priced: usize,
    /// Row by row and cell by cell, the machines that are up.
    pub capacities: Vec<i32>,
    /// Row by row, the sum of the multipliers before each priced cell, and of all.
    totals: Vec<i64>,
    pub tickets: Vec<i32>,
}

impl Multipliers {
    pub fn new(priced: usize, capacities: Vec<i32>, tickets: usize) -> Self {
        let totals = vec![0; capacities.len() / priced * (priced + 1)];
        Self { priced, capacities, totals, tickets: vec![0; tickets] }
    }

    /// Rounds the values, of the cells and then of the tickets. Returns the worth of all the cells.
    pub fn set(&mut self, values: &[f32]) -> i128 {
        let whole = |value: f32| (value as i32).clamp(0, FORBIDDEN);
        let (cells, tickets) = values.split_at(self.capacities.len());
        self.tickets.iter_mut().zip(tickets).for_each(|(ticket, &value)| *ticket = whole(value));
        let rows = cells.chunks(self.priced).zip(self.capacities.chunks(self.priced));
        let mut worth = 0;
        for (totals, (values, capacities)) in self.totals.chunks_mut(self.priced + 1).zip(rows) {
            let mut sum = 0;
            for ((total, &value), &up) in totals[1..].iter_mut().zip(values).zip(capacities) {
                let price = i64::from(if up == 0 { FORBIDDEN } else { whole(value) });
                worth += i128::from(price * i64::from(up));
                sum += price;
                *total = sum;
            }
        }
        worth
    }

    /// A row's totals from a cell on. There is at least one.
    #[inline(always)]
    fn totals(&self, row: usize, from: usize) -> &[i64] {
        &self.totals[row * (self.priced + 1)..][from.min(self.priced)..=self.priced]
    }

    pub fn price(&self, booking: Booking) -> i64 {
        match booking {
            Booking::Cells(row, cells) => {
                self.totals(row, cells.end)[0] - self.totals(row, cells.start)[0]
            }
            Booking::Ticket(ticket) => self.tickets[ticket].into(),
        }
    }

    /// Writes the price of `duration` cells of a row, for each start from the `first` on.
    #[inline(always)]
    pub fn write_starts(&self, row: usize, first: usize, duration: usize, prices: &mut [i32]) {
        let (since, until) = (self.totals(row, first), self.totals(row, first + duration));
        let (within, across) = prices.split_at_mut(until.len().min(prices.len()));
        for (price, (until, since)) in within.iter_mut().zip(until.iter().zip(since)) {
            *price = (until - since).min(FORBIDDEN.into()) as i32;
        }
        across.fill(0);
        self.add_rests(row, first + within.len(), across);
    }

    /// Adds the price of all the rest of a row, for each start from the `first` on.
    #[inline(always)]
    pub fn add_rests(&self, row: usize, first: usize, prices: &mut [i32]) {
        let all = self.totals(row, usize::MAX)[0];
        for (price, since) in prices.iter_mut().zip(self.totals(row, first)) {
            *price = (i64::from(*price) + all - since).min(FORBIDDEN.into()) as i32;
        }
    }

    /// Adds the price of the ticket, for each start from the `first` on.
    #[inline(always)]
    pub fn add_tickets(&self, tickets: Tickets, first: usize, prices: &mut [i32]) {
        let Tickets { count, period, .. } = tickets;
        let (mut rest, mut length) = (prices, period - first % period);
        for &ticket in self.tickets[tickets.first..][..count].iter().skip(first / period) {
            let (prices, later) = rest.split_at_mut(length.min(rest.len()));
            if ticket > 0 {
                prices.iter_mut().for_each(|price| *price += ticket);
            }
            (rest, length) = (later, period);
        }
    }
}
