//! The best schedule in which the giant, the largest job and an open one, does not run against
//! the flow. docs/open-case.md proves it, as Theorem 1.

use super::blocks::{FLOW, M2_M3_M1, M3_M1_M2, Pattern, Plan};
use super::incumbent::Incumbent;
use super::sides::Sides;
use crate::shop::Time;

/// The flow jobs, with the open jobs that join them.
const FLOWING: u8 = 0;
const GIANT: u8 = 1;
/// The other open jobs.
const APART: u8 = 2;

const LATIN_SQUARE: Pattern<'_> = Pattern {
    routes: &[FLOW, M2_M3_M1, M3_M1_M2],
    orders: [&[FLOWING, APART, GIANT], &[GIANT, FLOWING, APART], &[APART, GIANT, FLOWING]],
};

/// Proposes that schedule, and returns a bound on all such schedules.
pub fn solve(incumbent: &Incumbent<'_>) -> Time {
    let shop = incumbent.shop;
    let giant = shop.largest_open();
    let sides =
        Sides { floor: giant, first: shop.flow_total, second: 0, shared: shop.open_total - giant };
    let share = sides.balance(&shop.open()[1..], &|| incumbent.should_stop());

    let mut block_of = vec![FLOWING; shop.flow_count];
    block_of.push(GIANT);
    block_of.extend(share.subset.chosen.iter().map(|&joins| if joins { FLOWING } else { APART }));
    incumbent.propose(Plan::new(shop, block_of, &[LATIN_SQUARE]));
    giant + share.bound
}
