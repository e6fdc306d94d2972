//! The bound from two machines of a flow shop.

use crate::shop::Time;
use crate::solve::general::flow_shop::FlowShop;

/// The best bound from two neighbouring machines of a flow shop, scheduled by Johnson's rule.
pub fn two_machines(shop: &FlowShop, stop: impl Fn() -> bool) -> Time {
    let rows = || (0..shop.jobs as u32).map(|job| shop.row(job));
    let mut margins: Vec<(Time, Time)> = rows().map(|row| (0, row.iter().skip(1).sum())).collect();
    let mut bound = 0;
    for second in (1..shop.machines).take_while(|_| !stop()) {
        let (mut before, mut after) = (Time::MAX, Time::MAX);
        for (margin, row) in margins.iter_mut().zip(rows()) {
            margin.1 -= row[second];
            (before, after) = (before.min(margin.0), after.min(margin.1));
            margin.0 += row[second - 1];
        }
        let (mut first_free, mut second_free) = (0, 0);
        for job in shop.johnson_order(|row| (row[second - 1], row[second])) {
            first_free += shop.row(job)[second - 1];
            second_free = first_free.max(second_free) + shop.row(job)[second];
        }
        bound = bound.max(before + second_free + after);
    }
    bound
}
