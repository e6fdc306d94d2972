//! The subgradient method, which moves the multipliers towards a higher bound.
//!
//! Jobs crowd into whichever cells are cheapest, so cell by cell a subgradient is mostly noise. What
//! matters is a slight excess that lasts for hours. So a step follows the subgradient's sums over
//! windows of every width, each scaled to the same size. Its length is a share of what the row's
//! multipliers are already, so those of a bottleneck grow quickly and those of an idle machine stay
//! near zero. Nothing here bears on whether a bound holds.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

/// A window is this many times as wide as the one before, and counts this much as much. Closer
/// widths gain nothing, and equal weights leave the multipliers too smooth for short jobs.
const WIDENING: usize = 3;
const WIDER_WEIGHT: f32 = 0.75;

/// The first step's share of a row's multipliers. After that many rounds it is half as large, after
/// twice as many a third, and so on. A first step that is much shorter takes too long to reach a
/// bottleneck's multipliers, and a longer one overshoots them.
const FIRST_STEP: f32 = 0.17;
const HALF_STEP_ROUNDS: f32 = 20.0;

/// The share of a multiplier's last change that it repeats. It evens out the crowding.
const MOMENTUM: f32 = 0.94;

/// The weight of the latest round in a window's size, which has to follow as the crowding dies down.
const LATEST_WEIGHT: f32 = 0.2;

/// Multipliers swing about the best ones, so their mean over about this share of the rounds so far
/// gives a higher bound.
const AVERAGED: f32 = 0.07;

/// A window's mean square is at least this, so that a subgradient of zeros is not scaled up.
const LEAST_SQUARE: f32 = 0.01;

/// Added to whatever decays towards zero, because subnormal numbers are slow.
const TINY: f32 = 1e-10;

/// Multipliers that follow one another in time.
pub struct Row {
    range: Range<usize>,
    /// What they are taken to be worth while they are zero, for each unit of the gap.
    least: f32,
    /// Each window's reach to either side, and the mean square of its sums.
    windows: Vec<(usize, f32)>,
}

impl Row {
    /// Besides single multipliers, it has windows of these reaches.
    pub fn new(range: Range<usize>, least: f32, reaches: Range<usize>) -> Self {
        let wider = std::iter::successors(Some(reaches.start.max(1)), |it| Some(it * WIDENING));
        let all = [0].into_iter().chain(wider.take_while(|&it| it < reaches.end));
        Self { range, least, windows: all.map(|reach| (reach, 0.0)).collect() }
    }
}

pub struct Ascent {
    pub multipliers: Vec<f32>,
    pub means: Vec<f32>,
    /// At the multipliers. A step uses it up.
    pub subgradient: Vec<f32>,
    changes: Vec<f32>,
    rows: Vec<Row>,
    /// Of one row: the subgradient's running sums, and its sums over one width of window.
    totals: Vec<f32>,
    sums: Vec<f32>,
}

impl Ascent {
    /// The rows follow one another from 0.
    pub fn new(rows: Vec<Row>) -> Self {
        let count = rows.last().map_or(0, |row| row.range.end);
        let [multipliers, means, subgradient, changes] = [(); 4].map(|()| vec![0.0; count]);
        Self { multipliers, means, subgradient, changes, rows, totals: vec![], sums: vec![] }
    }

    /// The `gap` is what the bound still lacks, in the multipliers' scale. Rounds count from 1.
    pub fn step(&mut self, round: u32, gap: f32, stop: impl Fn() -> bool) {
        for row in (0..self.rows.len()).take_while(|_| !stop()) {
            dispatch!(Level::new(), _ => self.move_row(row, round as f32, gap));
        }
    }

    #[inline(always)]
    fn move_row(&mut self, row: usize, round: f32, gap: f32) {
        self.find_direction(row, (1.0 / round).max(LATEST_WEIGHT));
        let Row { range, least, .. } = &self.rows[row];
        let means = &mut self.means[range.clone()];
        let typical = sum(means, |it| it * it) / (sum(means, |it| it) + 1.0);
        let share = FIRST_STEP / (1.0 + round / HALF_STEP_ROUNDS);
        let step = (1.0 - MOMENTUM) * share * (typical + least * gap);
        let weight = 1.0 / (1.0 + AVERAGED * round);
        let moved =
            self.multipliers[range.clone()].iter_mut().zip(&mut self.changes[range.clone()]);
        for (((multiplier, change), mean), direction) in
            moved.zip(means).zip(&self.subgradient[range.clone()])
        {
            *change = (MOMENTUM * *change + step * direction + TINY).max(-*multiplier);
            *multiplier += *change;
            *mean += weight * (*multiplier + TINY - *mean);
        }
    }

    /// Turns a row's subgradient into the direction of its step.
    #[inline(always)]
    fn find_direction(&mut self, row: usize, latest_weight: f32) {
        let Row { range, windows, .. } = &mut self.rows[row];
        let direction = &mut self.subgradient[range.clone()];
        let margin = windows.last().map_or(0, |&(reach, _)| reach);
        self.totals.clear();
        self.totals.resize(margin + 1 + direction.len(), 0.0);
        let (mut total, mut in_play) = (0, 1);
        let excesses = direction.iter().zip(&self.multipliers[range.clone()]);
        for (running, (&excess, &multiplier)) in self.totals[margin + 1..].iter_mut().zip(excesses)
        {
            // A multiplier that is about zero cannot fall.
            let can_move = (multiplier >= 1.0) | (excess > 0.0);
            total += excess as i64 * i64::from(can_move);
            in_play += u32::from(can_move);
            *running = total as f32;
        }
        self.totals.resize(self.totals.len() + margin, total as f32);
        direction.fill(0.0);
        let mut weight = 1.0;
        for (reach, square) in windows {
            let ends =
                self.totals[margin + 1 + *reach..].iter().zip(&self.totals[margin - *reach..]);
            self.sums.resize(direction.len(), 0.0);
            self.sums.iter_mut().zip(ends).for_each(|(sum, (until, since))| *sum = until - since);
            let latest = sum(&self.sums, |it| it * it) / in_play as f32 + LEAST_SQUARE;
            *square += latest_weight * (latest - *square);
            let scale = weight / square.sqrt();
            direction.iter_mut().zip(&self.sums).for_each(|(it, sum)| *it += scale * sum);
            weight *= WIDER_WEIGHT;
        }
    }
}

/// It keeps many sums apart, since floats are added in a vector only if the code says so.
#[inline(always)]
fn sum(numbers: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    let (mut sums, (chunks, rest)) = ([0.0; 32], numbers.as_chunks::<32>());
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, &number)| *sum += term(number));
    }
    sums.into_iter().chain(rest.iter().map(|&number| term(number))).sum()
}
