//! The best place for a job in a flow shop's schedule, where jobs may pass one another.
//!
//! All places are tried in the time of one makespan, from heads and tails (Taillard, 1990). At the
//! best of them the job may also trade places with a neighbour part of the way along the route
//! (after Benavides and Ritt, 2018), which one order for all machines cannot express.

use fastrand::Rng;

use crate::shop::Time;
use crate::solve::general::Work;
use crate::solve::general::flow_shop::{FlowShop, Leg};

/// Trading places costs four plain places, so only the most promising neighbours are tried.
const NEIGHBOURS: usize = 8;

pub struct Inserter<'a> {
    shop: &'a FlowShop,
    heads: Profile<true>,
    tails: Profile<false>,
    /// The longest path through the job, by the place where it goes.
    lengths: Vec<Time>,
    neighbours: Vec<usize>,
    rows: [Vec<Time>; 4],
    /// All the work done so far.
    pub work: Work,
}

impl<'a> Inserter<'a> {
    pub fn new(shop: &'a FlowShop) -> Self {
        Self {
            shop,
            heads: Profile::new(shop),
            tails: Profile::new(shop),
            lengths: Vec::new(),
            neighbours: Vec::new(),
            rows: std::array::from_fn(|_| vec![0; shop.machines]),
            work: 0,
        }
    }

    pub fn work_per_leg(shop: &FlowShop) -> Work {
        3 * shop.machines as Work + 16
    }

    /// Adds the job where the longest path through it is shortest, and returns the makespan.
    pub fn insert(&mut self, legs: &mut Vec<Leg>, job: u32, rng: &mut Rng) -> Time {
        let (shop, count) = (self.shop, legs.len());
        self.heads.update(shop, legs.iter());
        self.tails.update(shop, legs.iter().rev());
        self.lengths.clear();
        let (mut least, mut place, mut ties) = (Time::MAX, 0, 0);
        for at in 0..=count {
            let (mut end, mut length) = (0, 0);
            let margins = self.heads.row(at).iter().zip(self.tails.row(count - at));
            for ((&head, &tail), &time) in margins.zip(shop.row(job)) {
                end = head.max(end) + time;
                length = length.max(end + tail);
            }
            self.lengths.push(length);
            if length <= least {
                ties = if length < least { 1 } else { ties + 1 };
                least = length;
                place = if rng.u32(..ties) == 0 { at } else { place };
            }
        }

        self.neighbours.clear();
        self.neighbours.extend(0..count);
        if count > NEIGHBOURS {
            let promise = |&at: &usize| self.lengths[at] + self.lengths[at + 1];
            self.neighbours.select_nth_unstable_by_key(NEIGHBOURS, promise);
            self.neighbours.truncate(NEIGHBOURS);
        }
        let (whole, mut crossing) = (shop.whole(job), None);
        for index in 0..self.neighbours.len() {
            let at = self.neighbours[index];
            for (leader, passer) in [(whole, legs[at]), (legs[at], whole)] {
                let (length, machine) = self.cross(leader, passer, at, count - at - 1);
                if length < least {
                    (least, crossing) = (length, Some((at, leader, passer, machine)));
                }
            }
        }
        match crossing {
            Some((at, leader, passer, machine)) => {
                let split =
                    [Leg { to: machine, ..leader }, passer, Leg { from: machine, ..leader }];
                legs.splice(at..=at, split);
            }
            None => legs.insert(place, whole),
        }
        self.work += (count + 4 * self.neighbours.len() + 1) as Work * Self::work_per_leg(shop);
        self.heads.row(count).iter().copied().fold(least, Time::max)
    }

    /// The best machine at which `passer` overtakes `leader`, and the longest path through them.
    /// They stand between the first `before` legs and the last `after`.
    fn cross(&mut self, leader: Leg, passer: Leg, before: usize, after: usize) -> (Time, u16) {
        let (shop, heads, tails) = (self.shop, self.heads.row(before), self.tails.row(after));
        let [leader_ends, passer_ends, leader_tails, passer_tails] = &mut self.rows;
        self.heads.extend(shop, leader, heads, leader_ends);
        self.heads.extend(shop, passer, leader_ends, passer_ends);
        self.tails.extend(shop, leader, tails, leader_tails);
        self.tails.extend(shop, passer, leader_tails, passer_tails);
        // Paths that leave before the crossing, join after it, or run through it along a job.
        let mut leaving = 0;
        for machine in 1..shop.machines {
            leaving = leaving.max(passer_ends[machine - 1] + tails[machine - 1]);
            let by_leader = leader_ends[machine - 1] + leader_tails[machine];
            let by_passer = passer_ends[machine - 1] + passer_tails[machine];
            leader_tails[machine] = leaving.max(by_leader).max(by_passer);
        }
        let shared = leader.from.max(passer.from) + 1..leader.to.min(passer.to);
        let (mut joining, mut best) = (0, (Time::MAX, 0));
        for machine in (shared.start..shop.machines as u16).rev() {
            let at = usize::from(machine);
            joining = joining.max(heads[at] + passer_tails[at]);
            let length = joining.max(leader_tails[at]);
            if length < best.0 && machine < shared.end {
                best = (length, machine);
            }
        }
        best
    }
}

/// The longest paths from one end of a schedule to each machine, after each number of legs.
struct Profile<const FORWARD: bool> {
    machines: usize,
    /// The legs that `rows` stands for, from that end.
    legs: Vec<Leg>,
    rows: Vec<Time>,
    /// By job and boundary between machines, the path up to the leg that stops there.
    stops: Vec<Time>,
}

impl<const FORWARD: bool> Profile<FORWARD> {
    fn new(shop: &FlowShop) -> Self {
        let machines = shop.machines;
        let stops = vec![0; shop.jobs * (machines + 1)];
        Self { machines, legs: Vec::new(), rows: vec![0; machines], stops }
    }

    fn row(&self, legs: usize) -> &[Time] {
        &self.rows[legs * self.machines..][..self.machines]
    }

    fn stop(&self, job: u32, boundary: u16) -> usize {
        job as usize * (self.machines + 1) + usize::from(boundary)
    }

    /// Computes the rows from the first leg that has changed.
    fn update<'l>(&mut self, shop: &FlowShop, legs: impl Iterator<Item = &'l Leg> + Clone) {
        let same = self.legs.iter().zip(legs.clone()).take_while(|(old, new)| old == new).count();
        self.legs.truncate(same);
        self.legs.extend(legs.skip(same));
        let (width, mut rows) = (self.machines, std::mem::take(&mut self.rows));
        rows.resize(rows.len().max((self.legs.len() + 1) * width), 0);
        for (row, &leg) in self.legs.iter().enumerate().skip(same) {
            let (last, next) = rows[row * width..][..2 * width].split_at_mut(width);
            let stop = self.stop(leg.job, if FORWARD { leg.to } else { leg.from });
            self.stops[stop] = self.extend(shop, leg, last, next);
        }
        self.rows = rows;
    }

    /// Writes the row that follows `last` with this leg, and returns the path up to its far end.
    #[inline]
    fn extend(&self, shop: &FlowShop, leg: Leg, last: &[Time], next: &mut [Time]) -> Time {
        let span = usize::from(leg.from)..usize::from(leg.to);
        if span.len() < last.len() {
            next.copy_from_slice(last);
        }
        let mut path = self.stops[self.stop(leg.job, if FORWARD { leg.from } else { leg.to })];
        let times = &shop.row(leg.job)[span.clone()];
        let cells = next[span.clone()].iter_mut().zip(&last[span]).zip(times);
        let fill = |((cell, &free), &time): ((&mut Time, &Time), &Time)| {
            path = free.max(path) + time;
            *cell = path;
        };
        if FORWARD {
            cells.for_each(fill)
        } else {
            cells.rev().for_each(fill)
        }
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::general::problem::Problem;
    use crate::solve::general::samples::{assert_feasible, flow_shop};

    #[test]
    fn an_insertion_predicts_the_makespan_when_jobs_pass_one_another() {
        let mut passes = 0;
        for seed in 0..100 {
            let instance = flow_shop(seed, 12, 2 + seed as usize % 12);
            let problem = Problem::new(&instance);
            let shop = FlowShop::recognise(&problem).unwrap();
            let (mut inserter, mut rng, mut legs) =
                (Inserter::new(&shop), Rng::with_seed(seed), vec![]);
            for job in (0..12).cycle().take(48) {
                legs.retain(|leg: &Leg| leg.job != job);
                let makespan = inserter.insert(&mut legs, job, &mut rng);
                if legs.iter().any(|leg| leg.job == 11) {
                    let plan = shop.plan(&problem, legs.iter().copied());
                    assert_feasible(&instance, &problem, &plan);
                    assert_eq!(makespan, plan.makespan, "{seed}");
                }
            }
            passes += legs.len() - 12;
        }
        assert!(passes > 50, "only {passes} jobs were passed");
    }
}
