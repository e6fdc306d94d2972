//! Turns the fluid of a relaxed solution into real jobs, when they are too many to place by search.

use std::cell::Cell as Counter;

use super::cells::{Cell, Place};
use super::fluid::Stretch;
use super::rule::Measure;
use super::simplex::Vertex;
use crate::shop::Time;
use crate::solve::subset_sum::{ShouldStop, nearest};

/// A subset sum that asks this often whether to stop has had its millisecond.
const POLLS: u32 = 3;

/// A place for each flow job, so that each cell gets as nearly as can be its share, and only jobs
/// that have time to pass. `None` if the stop signal comes first.
pub fn pour(
    flow: &[Time],
    cells: &[Cell],
    vertex: &Vertex,
    stretches: &[Stretch],
    stop: ShouldStop<'_>,
) -> Option<Vec<Place>> {
    let largest_allowed = |cell: &Cell| {
        let passed =
            stretches.iter().filter(|s| s.steps > 0 && cell.place.is_between(s.from, s.to));
        let allowed = passed.map(|stretch| {
            let delay =
                Measure::Delay.of(stretch.to, vertex) - Measure::Delay.of(stretch.from, vertex);
            ((delay / vertex.denominator()) as Time - stretch.delay) / stretch.steps
        });
        allowed.fold(flow[0], Time::min)
    };
    let mut pickiest_first: Vec<(Time, Time, Place)> =
        cells.iter().map(|cell| (largest_allowed(cell), cell.block.total, cell.place)).collect();
    pickiest_first.sort_unstable();
    let (_, _, rest) = pickiest_first.pop()?;

    let mut places = vec![rest; flow.len()];
    for (largest, share, place) in pickiest_first {
        if stop() {
            return None;
        }
        let is_free = |&rank: &usize| places[rank] == rest && flow[rank] <= largest;
        let ranks: Vec<usize> = (0..flow.len()).filter(is_free).collect();
        let items: Vec<Time> = ranks.iter().map(|&rank| flow[rank]).collect();
        let polls = Counter::new(0);
        let found =
            nearest(&items, share..=share, &|| polls.replace(polls.get() + 1) >= POLLS || stop());
        if let Some(subset) = found.subsets().min_by_key(|subset| subset.sum.abs_diff(share)) {
            let taken = ranks.iter().zip(&subset.chosen).filter(|pair| *pair.1);
            taken.for_each(|(&rank, _)| places[rank] = place);
        }
    }
    (!stop()).then_some(places)
}
