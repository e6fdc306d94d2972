//! The choices of the largest early flow job, when the largest open job runs against the flow.
//!
//! That open job parts the work on M2 into an early and a late side. By the symmetry of time the
//! largest flow job is late. The largest early flow job is the leader: the paper's J_i.

use std::iter::repeat_n;

use super::Proportionate;
use crate::shop::Time;

pub struct Leader {
    pub rank: usize,
    pub duration: Time,
    /// The total of the flow jobs ranked before it, which are all late.
    pub larger_total: Time,
    /// No schedule with this leader is shorter, even with the smaller jobs divided at will.
    pub bound: Time,
}

impl Leader {
    /// The flow jobs that may be on either side.
    pub fn followers<'s>(&self, shop: &'s Proportionate<'_>) -> &'s [Time] {
        &shop.flow()[self.rank + 1..]
    }

    /// Marks every early flow job, given the early followers.
    pub fn early(&self, followers: &[bool]) -> impl Iterator<Item = bool> {
        repeat_n(false, self.rank).chain([true]).chain(followers.iter().copied())
    }
}

/// The leaders that could give a makespan under `limit`, most promising first.
pub fn leaders(shop: &Proportionate<'_>, limit: Time) -> Vec<Leader> {
    let (flow, largest, giant) = (shop.flow(), shop.largest_flow(), shop.largest_open());
    let (mut leaders, mut larger_total) = (Vec::new(), largest);
    for (rank, &duration) in flow.iter().enumerate().skip(1) {
        let both_sides = shop.flow_total + (shop.open_total - giant).max(duration + largest);
        let longer_side = giant.max(2 * duration).max(larger_total + largest);
        let bound = giant + both_sides.max(giant + longer_side);
        // Of equal jobs, the first leaves the most followers to choose from.
        if bound < limit && duration > 0 && (rank == 1 || duration < flow[rank - 1]) {
            leaders.push(Leader { rank, duration, larger_total, bound });
        }
        larger_total += duration;
    }
    leaders.sort_by_key(|leader| leader.bound);
    leaders
}
