//! The subproblem of a class of machines with set-ups: the batches that earn a machine the most.
//!
//! A batch is a stretch of time for which a machine is set up for one family. The machine pays for
//! the cells of the set-up before it, and earns from each operation of the family the dearest of
//! its tickets that the batch has room for. Time goes by periods. An operation that takes less than
//! one, together with the set-up after it, has no tickets and so needs no set-up.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::detail::PASS_OVERHEAD;
use super::jobs::Mode;
use super::multipliers::{Booking, Multipliers, Tickets};
use crate::solve::general::problem::Family;

/// The work grows with the square of the periods, and more of them raise the bound no further.
const MAX_PERIODS: usize = 128;

pub struct BatchSubproblem {
    class: usize,
    pub machines: usize,
    pub tickets: Range<usize>,
    /// The cells in a period, and the periods.
    period: usize,
    periods: usize,
    families: Vec<Members>,
}

/// The least set-up into a family, in cells.
#[derive(Clone, Copy)]
pub struct Setup {
    /// After an operation of another family.
    pub change: usize,
    /// Whether it may be shorter on a machine that has not run anything yet.
    pub is_shorter_first: bool,
}

/// The operations of one family.
struct Members {
    setup: Setup,
    /// Each one's tickets, and the periods from its start to that of any later batch.
    modes: Vec<(Tickets, usize)>,
}

#[derive(Clone)]
struct Batch {
    family: usize,
    periods: Range<usize>,
    /// The cell at which its set-up ends, unless it is a first batch that has none.
    setup_end: Option<usize>,
}

impl BatchSubproblem {
    /// Gives the modes of a class their tickets, numbered from `tickets` on, unless there are no
    /// set-ups, most modes are too brief to have any, or they would be more than `most` in all.
    pub fn new(
        (class, machines): (usize, usize),
        mut modes: Vec<&mut Mode>,
        setup: impl Fn(Family) -> Setup,
        priced: usize,
        (tickets, most): (&mut usize, usize),
    ) -> Option<Self> {
        modes.sort_by_key(|mode| mode.family);
        let same_family = |a: &&mut Mode, b: &&mut Mode| a.family == b.family;
        let changes = modes.chunk_by(same_family).map(|it| setup(it[0].family).change);
        let (least_setup, all) = (changes.min()?, modes.len());
        let shortest = modes.iter().map(|mode| mode.duration).min()? + least_setup;
        let period = shortest.max(priced.div_ceil(MAX_PERIODS));
        let periods = priced.div_ceil(period);
        modes.retain(|mode| mode.duration + least_setup >= period);
        let setups: Vec<Setup> =
            modes.chunk_by(same_family).map(|it| setup(it[0].family)).collect();
        if setups.iter().all(|setup| setup.change == 0)
            || 2 * modes.len() < all
            || *tickets + modes.len() * periods > most
        {
            return None;
        }
        let first = *tickets;
        let mut issue = |mode: &mut &mut Mode| {
            let length = (mode.duration + least_setup) / period;
            let own =
                Tickets { first: *tickets, count: (periods + 1).saturating_sub(length), period };
            (mode.tickets, *tickets) = (Some(own), *tickets + own.count);
            (own, length)
        };
        let families = modes.chunk_by_mut(same_family).zip(setups);
        let families = families
            .map(|(modes, setup)| Members {
                setup,
                modes: modes.iter_mut().map(&mut issue).collect(),
            })
            .collect();
        Some(Self { class, machines, tickets: first..*tickets, period, periods, families })
    }

    /// About the cells that solving passes over.
    pub fn size(&self) -> usize {
        let modes: usize = self.families.iter().map(|members| members.modes.len()).sum();
        let passes = modes + 3 * self.families.len();
        self.periods
            * (passes * (self.periods + PASS_OVERHEAD) + 4 * self.families.len() * self.period)
    }

    /// The most that one machine earns beyond what it pays. Calls `book` with the cells of its
    /// set-ups and 1, and with the tickets that it earns and −1.
    pub fn solve(&self, multipliers: &Multipliers, mut book: impl FnMut(Booking, f32)) -> i64 {
        let best = dispatch!(Level::new(), _ => self.best_by_period(multipliers));
        let mut until = self.periods;
        while let Some(Batch { family, periods, setup_end }) = best[until].1.clone() {
            let Members { setup, modes } = &self.families[family];
            for &(tickets, length) in modes {
                let starts = periods.start..(periods.end + 1).saturating_sub(length);
                let dearest = starts.map(|it| tickets.first + it);
                let dearest = dearest.max_by_key(|&ticket| multipliers.tickets[ticket]);
                dearest.into_iter().for_each(|ticket| book(Booking::Ticket(ticket), -1.0));
            }
            let Some(end) = setup_end else { break };
            book(Booking::Cells(self.class, end - setup.change..end), 1.0);
            until = periods.start;
        }
        best[self.periods].0
    }

    /// By period, the most that is earned before it, and the last batch of that.
    #[inline(always)]
    fn best_by_period(&self, multipliers: &Multipliers) -> Vec<(i64, Option<Batch>)> {
        let (period, periods) = (self.period, self.periods);
        let mut best = vec![(0, None)];
        // By family and first period: what is earned with a batch that is still open, and its set-up.
        let mut open = vec![0; self.families.len() * periods];
        let mut setup_ends = vec![None; open.len()];
        // By mode and first period: the dearest ticket so far.
        let modes = self.families.iter().map(|members| members.modes.len());
        let mut dearest = vec![0; modes.sum::<usize>() * periods];
        let mut cheapest = (usize::MAX, None);
        for now in 0..periods {
            let (before, mut leader) = (best[now].0, best[now].clone());
            let mut dearest = dearest.chunks_mut(periods);
            cheapest.0 = usize::MAX;
            for (family, Members { setup, modes }) in self.families.iter().enumerate() {
                if cheapest.0 != setup.change {
                    let ends = (now * period).max(setup.change)..(now + 1) * period;
                    let price = |end| {
                        multipliers.price(Booking::Cells(self.class, end - setup.change..end))
                    };
                    cheapest = (setup.change, ends.map(|end| (price(end), end)).min());
                }
                let (open, setup_ends) =
                    (&mut open[family * periods..][..=now], &mut setup_ends[family * periods..]);
                (open[now], setup_ends[now]) = match cheapest.1 {
                    Some((price, end)) if price < before || !setup.is_shorter_first => {
                        (before - price, Some(end))
                    }
                    _ if setup.is_shorter_first => (0, None),
                    _ => (i64::MIN, None),
                };
                let mut has_risen = false;
                for (&(tickets, length), dearest) in modes.iter().zip(&mut dearest) {
                    let Some(start) = (now + 1).checked_sub(length) else { continue };
                    let ticket = i64::from(multipliers.tickets[tickets.first + start]);
                    if ticket > 0 {
                        for (earned, dearest) in open.iter_mut().zip(&mut dearest[..=start]) {
                            *earned += (ticket - *dearest).max(0);
                            *dearest = ticket.max(*dearest);
                        }
                        has_risen = true;
                    }
                }
                let most = if has_risen { open.iter().copied().fold(0, i64::max) } else { 0 };
                if most > leader.0 {
                    let first = open.iter().position(|&it| it == most).unwrap_or(0);
                    let (periods, setup_end) = (first..now + 1, setup_ends[first]);
                    leader = (most, Some(Batch { family, periods, setup_end }));
                }
            }
            best.push(leader);
        }
        best
    }
}
