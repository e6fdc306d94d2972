//! The best schedule in which the giant, the largest job and an open one, does not part the
//! flow jobs while it runs against them. docs/open-case.md proves it, as Theorem 1.

use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::{FLOW, M2_M3_M1, M3_M1_M2, Pattern, Plan};
use crate::solve::proportionate::incumbent::Incumbent;
use crate::solve::proportionate::sides::Sides;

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
    let share = sides(shop).balance(&shop.open()[1..], &|| incumbent.should_stop());
    incumbent.propose(plan(shop, &share.subset.chosen));
    shop.largest_open() + share.bound
}

/// The giant's two sides. The first has the flow jobs, and the other open jobs are to share.
pub fn sides(shop: &Proportionate<'_>) -> Sides {
    let giant = shop.largest_open();
    Sides { floor: giant, first: shop.flow_total, second: 0, shared: shop.open_total - giant }
}

/// The plan in which the marked open jobs join the flow jobs. `joining` leaves out the giant.
pub fn plan(shop: &Proportionate<'_>, joining: &[bool]) -> Plan {
    let mut block_of = vec![FLOWING; shop.flow_count];
    block_of.push(GIANT);
    block_of.extend(joining.iter().map(|&joins| if joins { FLOWING } else { APART }));
    Plan::new(shop, block_of, &[LATIN_SQUARE])
}
