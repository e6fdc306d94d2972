//! Schedules in which the giant, the largest job and an open one, runs against the flow.
//!
//! It then parts the work on M2 into an early and a late side. A side takes at least the giant's
//! length, and at least its flow jobs plus the longer of its open jobs and its largest flow job
//! (docs/open-case.md, Theorem 2). This finds the split that makes that bound least, and plans
//! each better split on the way. With one open job the plan meets the bound (Lemma 6.4).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{Range, RangeInclusive};

use crate::shop::Time;
use crate::solve::proportionate::incumbent::Incumbent;
use crate::solve::proportionate::leaders::{Leader, leaders};
use crate::solve::proportionate::parted_plans;
use crate::solve::proportionate::sides::Sides;
use crate::solve::subset_sum::{Nearest, Subset, nearest};

/// Sharpening a bound is quick, and asking whether to stop may write out a schedule.
const STEPS_PER_POLL: u64 = 16;

/// Returns a bound on the schedules of this kind with flow jobs on both sides, or the incumbent's
/// makespan if that is less.
pub fn solve(incumbent: &Incumbent<'_>) -> Time {
    let leaders = leaders(incumbent.shop, incumbent.makespan());
    let Some(first) = leaders.first() else { return incumbent.makespan() };
    let mut splits = Splits::new(incumbent, &leaders);
    let mut unsettled = if splits.exact { Time::MAX } else { first.bound };

    // A leader's bound is sharpened when it first comes up, and it is searched the next time.
    let entry = |(index, leader): (usize, &Leader)| Reverse((leader.bound, Next::Sharpen, index));
    let mut queue: BinaryHeap<_> = leaders.iter().enumerate().map(entry).collect();
    let mut steps = 0_u64;
    while let Some(Reverse((bound, next, index))) = queue.pop()
        && splits.could_improve(bound)
    {
        let leader = &leaders[index];
        splits.locate(leader);
        match next {
            Next::Sharpen => {
                queue.push(Reverse((splits.sharper_bound(leader).max(bound), Next::Search, index)));
            }
            Next::Search => splits.search(leader),
        }
        if !splits.exact {
            unsettled = unsettled.min(bound);
        }
        steps += 1;
        let is_due = next == Next::Search || steps.is_multiple_of(STEPS_PER_POLL);
        if is_due && splits.could_improve(bound) && incumbent.should_stop() {
            return unsettled.min(bound);
        }
    }
    splits.least.min(unsettled)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Next {
    Search,
    Sharpen,
}

struct Splits<'a> {
    incumbent: &'a Incumbent<'a>,
    giant: Time,
    /// The open jobs but the giant.
    others: &'a [Time],
    /// With more early open work than this, the late side waits for the largest flow job.
    spare: Time,
    /// The least early open work that is `spare` or more.
    most: Option<Subset>,
    /// The early open work nearest to a leader's length, and the lengths for which it is that.
    at_leader: (Nearest, Range<Time>),
    /// The least bound of any split so far, or the makespan to beat.
    least: Time,
    /// False if the stop signal or the memory cap has cut short a subset sum for this leader.
    /// Its splits are then still good plans, but prove nothing.
    exact: bool,
}

impl<'a> Splits<'a> {
    fn new(incumbent: &'a Incumbent<'a>, leaders: &[Leader]) -> Self {
        let shop = incumbent.shop;
        let (giant, others) = (shop.largest_open(), &shop.open()[1..]);
        let spare = shop.open_total - giant - shop.largest_flow();
        if leaders.iter().any(|leader| leader.duration <= spare) {
            // Without the waits, the sides share all jobs alike: one subset sum bounds every leader.
            let mut jobs = [shop.flow(), others].concat();
            jobs.sort_by_key(|&duration| Reverse(duration));
            let sides = Sides { floor: giant, first: 0, second: 0, shared: jobs.iter().sum() };
            let share = sides.balance(&jobs, &|| incumbent.should_stop());
            incumbent.search.raise_bound(giant + share.bound);
        }
        let Nearest { below, above, exact } =
            nearest(others, spare..=spare, &|| incumbent.should_stop());
        let (most, least) = (above.or(below), incumbent.makespan());
        let at_leader = (Nearest { below: None, above: None, exact }, 0..0);
        Self { incumbent, giant, others, spare, most, at_leader, least, exact }
    }

    fn could_improve(&self, bound: Time) -> bool {
        bound.max(self.incumbent.search.lower_bound()) < self.least
    }

    /// The leader's bound with whole open jobs. Only the followers are still divided at will.
    fn sharper_bound(&self, leader: &Leader) -> Time {
        let bound = |open: &Subset| self.giant + self.sides(leader, open.sum).least_length();
        let between = self.first_between(leader).map(|open| {
            let overfills = *self.sides(leader, open.sum).window().end() < 0;
            if overfills { bound(open) } else { leader.bound }
        });
        self.ends().map(bound).chain(between).fold(Time::MAX, Time::min)
    }

    fn search(&mut self, leader: &Leader) {
        for open in self.ends().cloned().collect::<Vec<_>>() {
            if self.could_improve(self.giant + self.sides(leader, open.sum).least_length()) {
                self.with_open_jobs(leader, &open);
            }
        }
        if let Some(open) = self.first_between(leader) {
            self.leapfrog(leader, open.clone());
        }
    }

    /// Turns to this leader.
    fn locate(&mut self, leader: &Leader) {
        let length = leader.duration;
        if !self.at_leader.1.contains(&length) {
            let found = self.nearest(self.others, length..=length);
            let from = found.below.as_ref().map_or(0, |below| below.sum);
            let nothing_above = if from == length { length + 1 } else { Time::MAX };
            let to = found.above.as_ref().map_or(nothing_above, |above| above.sum);
            self.at_leader = (found, from..to);
        }
        self.exact = self.at_leader.0.exact;
    }

    /// Early open work up to the leader's length only fills the wait for it, so the most is best.
    /// From `spare` on it is the other way round.
    fn ends(&self) -> impl Iterator<Item = &Subset> {
        self.at_leader.0.below.iter().chain(&self.most)
    }

    /// The least early open work with which neither side waits.
    fn first_between(&self, leader: &Leader) -> Option<&Subset> {
        self.at_leader.0.subsets().find(|open| (leader.duration..=self.spare).contains(&open.sum))
    }

    /// While neither side waits, only the total of early work counts. So this takes ever more
    /// early open jobs and ever fewer followers, each as the other leaves room for.
    fn leapfrog(&mut self, leader: &Leader, mut open: Subset) {
        while open.sum <= self.spare && self.could_improve(leader.bound) {
            let (low, high) = self.sides(leader, open.sum).window().into_inner();
            let followers = self.with_open_jobs(leader, &open);
            let Some(flow) = followers.filter(|flow| flow.sum < low) else { break };
            let [low, high] = [low, high].map(|edge| self.spare.min(open.sum + edge - flow.sum));
            let Nearest { below, above, .. } = self.nearest(self.others, low..=high);
            below.iter().for_each(|below| self.consider(leader, &flow, below));
            let Some(above) = above else { break };
            if self.incumbent.should_stop() {
                self.exact = false;
                break;
            }
            open = above;
        }
    }

    /// Tries the best followers for these early open jobs, and returns those that do not overfill
    /// the early side.
    fn with_open_jobs(&mut self, leader: &Leader, open: &Subset) -> Option<Subset> {
        let window = self.sides(leader, open.sum).window();
        let found = self.nearest(leader.followers(self.incumbent.shop), window);
        found.subsets().for_each(|flow| self.consider(leader, flow, open));
        found.below
    }

    fn nearest(&mut self, items: &[Time], window: RangeInclusive<Time>) -> Nearest {
        let found = nearest(items, window, &|| self.incumbent.should_stop());
        self.exact &= found.exact;
        found
    }

    fn consider(&mut self, leader: &Leader, followers: &Subset, open: &Subset) {
        let bound = self.giant + self.sides(leader, open.sum).length(followers.sum);
        self.least = self.least.min(bound);
        if bound < self.incumbent.makespan() {
            let early = leader.early(&followers.chosen);
            self.incumbent.propose(parted_plans::plan(self.incumbent.shop, early, &open.chosen));
        }
    }

    /// The two sides with this much early open work, and the followers still to share.
    fn sides(&self, leader: &Leader, early_open: Time) -> Sides {
        let shop = self.incumbent.shop;
        Sides {
            floor: self.giant,
            first: leader.duration + leader.duration.max(early_open),
            second: leader.larger_total + shop.largest_flow() + (self.spare - early_open).max(0),
            shared: shop.flow_total - leader.larger_total - leader.duration,
        }
    }
}
