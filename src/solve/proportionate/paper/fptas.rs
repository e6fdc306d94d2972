//! Liu et al.'s approximation schemes A(ε), B(ε) and C(ε).
//!
//! Each returns `None` if the stop signal or the memory cap ends a subset sum early.

use super::schedules;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::Plan;
use crate::solve::proportionate::leaders::{Leader, leaders};
use crate::solve::subset_sum::scheme::{Epsilon, straddle};
use crate::solve::subset_sum::{ShouldStop, Subset};

/// C(ε) tries this many leaders if they could improve its schedule at all, and further ones only if
/// its guarantee needs them. That leaves O(1/ε) subset sums of the paper's n.
const LEADERS_IN_FULL: usize = 64;

/// A(ε), for a largest job that is a flow job (Figure 3.4).
///
/// Proc is optimal when both halves of the open jobs reach that job's length, or neither does
/// (Lemmas 3.1 and 3.2). Otherwise the half nearest that length, on either side, is near enough.
pub fn flow_max(shop: &Proportionate<'_>, epsilon: Epsilon, stop: ShouldStop<'_>) -> Option<Plan> {
    let (open, total, largest) = (shop.open(), shop.open_total, shop.largest_flow());
    if total <= largest || total >= 3 * largest {
        return Some(greedy_halves(shop));
    }
    let found = straddle(open, largest, epsilon, stop)?;
    let under = schedules::proc(shop, &found.below.complement(total).chosen);
    Some(found.above.iter().map(|a| schedules::proc(shop, &a.chosen)).fold(under, Plan::shorter))
}

/// Step 1 of A(ε): A takes open jobs until it reaches the largest flow job.
pub fn greedy_halves(shop: &Proportionate<'_>) -> Plan {
    let mut a = Subset::empty(shop.open());
    for index in 0..shop.open().len() {
        if a.sum < shop.largest_flow() {
            a.add(shop.open(), index);
        }
    }
    schedules::proc(shop, &a.chosen)
}

/// C(ε), for one open job that is larger than every flow job (Figure 6.6).
pub fn one_open(shop: &Proportionate<'_>, epsilon: Epsilon, stop: ShouldStop<'_>) -> Option<Plan> {
    if shop.flow_total <= shop.largest_open() {
        return Some(schedules::four_thirds(shop)); // Lemma 6.1
    }
    let mut best = schedules::one_open_around(shop);
    for (tried, leader) in leaders(shop, best.makespan()).into_iter().enumerate() {
        let makespan = best.makespan();
        let to_beat =
            if tried < LEADERS_IN_FULL { makespan } else { epsilon.implied_bound(makespan) };
        if leader.bound >= to_beat {
            break;
        }
        if tried > 0 && stop() {
            return None;
        }
        best = best.shorter(with_leader(shop, &leader, epsilon, stop)?);
    }
    Some(best)
}

/// B(ε): the early side should just about fill the time that the open job spends on M3
/// (Figure 6.5). If the leader does so alone, no follower need join it (Lemma 6.5).
fn with_leader(
    shop: &Proportionate<'_>,
    leader: &Leader,
    epsilon: Epsilon,
    stop: ShouldStop<'_>,
) -> Option<Plan> {
    let plan =
        |followers: &Subset| schedules::one_open_against(shop, leader.early(&followers.chosen));
    let (followers, room) = (leader.followers(shop), shop.largest_open() - 2 * leader.duration);
    if room <= 0 {
        return Some(plan(&Subset::empty(followers)));
    }
    let found = straddle(followers, room, epsilon, stop)?;
    Some(found.above.iter().map(plan).fold(plan(&found.below), Plan::shorter))
}
