//! The exact optimum when the largest job is a flow job.

use crate::solve::proportionate::incumbent::Incumbent;
use crate::solve::proportionate::paper;
use crate::solve::proportionate::sides::Sides;

/// On M2 the open jobs fall before and after the largest flow job, which spends its length on M1
/// before and on M3 after. Proc achieves the bound that follows, for the most even split.
pub fn solve(incumbent: &Incumbent<'_>) {
    let shop = incumbent.shop;
    let sides = Sides { floor: shop.largest_flow(), first: 0, second: 0, shared: shop.open_total };
    let share = sides.balance(shop.open(), &|| incumbent.should_stop());
    incumbent.propose(paper::proc(shop, &share.subset.chosen));
    incumbent.search.raise_bound(shop.flow_total + share.bound);
}
