//! Shares out real flow jobs as a solution of the relaxation suggests, by subset sums.
//!
//! The solution cuts the flow work into a chain of groups. Usually the makespan hangs on one cut,
//! and the others have room to move. So the cut with the least room is made first, while there are
//! the most jobs to choose from, and the programme is solved again after each.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use super::flow_sums::FlowSums;
use super::placed_jobs::{Group, Place};
use super::programme::Programme;
use super::rule::{Measure, Rule};
use super::unplaced_jobs::Stretch;
use crate::shop::Time;
use crate::solve::subset_sum::ShouldStop;

/// Which run of groups is given its jobs next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    LeastRoom,
    /// One that only small jobs have time to pass, before others use those up.
    SmallestJobs,
}

#[derive(Clone)]
pub struct Assignment<'a> {
    programme: Programme,
    flow: &'a [Time],
    groups: &'a [Group],
    /// For each cut, an operation whose machine does the groups up to that cut before it.
    cuts: Vec<usize>,
    /// For each group, the rank of the largest job that has time to pass.
    first_rank: Vec<usize>,
    /// Groups that are not yet told apart share a pool. This is each group's, and each job's.
    pool_of_group: Vec<u8>,
    pool_of_job: Vec<u8>,
    /// Each pool's total.
    totals: Vec<Time>,
}

/// Parting a run of groups from the rest of one pool.
struct Parting {
    run: Range<usize>,
    pool: u8,
    /// The run's work in other pools, all of whose groups it has.
    settled: Time,
}

impl<'a> Assignment<'a> {
    /// Holds the programme to the chain of `groups`, which is its vertex's. `None` if that takes
    /// it to its limit.
    pub fn new(
        flow: &'a [Time],
        groups: &'a [Group],
        sequences: &[Vec<usize>; 3],
        stretches: &[Stretch],
        mut programme: Programme,
    ) -> Option<Self> {
        let cut_of = |&op: &usize| groups.partition_point(|group| group.place.is_before(op));
        let mut operations = sequences.concat();
        operations.sort_by_key(cut_of);
        let mut rules = Vec::new();
        for [from, to] in operations.array_windows() {
            rules.push(Measure::Flow.at_least(*from, *to, 0));
            rules
                .extend((cut_of(from) == cut_of(to)).then(|| Measure::Flow.at_most(*from, *to, 0)));
        }
        let passage = |group: &Group, rank: usize| -> Vec<Rule> {
            let passed = stretches.iter().filter(|s| group.place.is_between(s.from, s.to));
            let rule =
                |s: &Stretch| Measure::Delay.at_least(s.from, s.to, s.delay + s.steps * flow[rank]);
            passed.filter(|stretch| stretch.steps > 0).map(rule).collect()
        };
        // Every group keeps the time that the vertex gives it, before any takes more.
        let ranks = 0..flow.len() - 1;
        for group in groups {
            let rank = first(ranks.clone(), |rank| programme.obeys(&passage(group, rank)));
            rules.extend(passage(group, rank));
        }
        programme.impose(&rules)?;
        let mut first_rank = Vec::new();
        for group in groups {
            let rank = first(ranks.clone(), |rank| programme.allows(&passage(group, rank)));
            programme.impose(&passage(group, rank))?;
            first_rank.push(rank);
        }
        operations.dedup_by_key(|op| cut_of(op));
        Some(Self {
            programme,
            flow,
            groups,
            cuts: operations,
            first_rank,
            pool_of_group: vec![0; groups.len()],
            pool_of_job: vec![0; flow.len()],
            totals: vec![flow.iter().sum()],
        })
    }

    /// The priorities that could make a difference.
    pub fn priorities(&self) -> &'static [Priority] {
        if self.first_rank.iter().all(|&rank| rank == 0) {
            &[Priority::LeastRoom]
        } else {
            &[Priority::LeastRoom, Priority::SmallestJobs]
        }
    }

    /// How often the programme has been solved.
    pub fn solves(&self) -> u64 {
        self.programme.solves
    }

    /// A place for each flow job. `None` if the programme's limit or the stop signal comes first.
    pub fn places(
        &mut self,
        priority: Priority,
        sums: &mut FlowSums<'_>,
        stop: ShouldStop<'_>,
    ) -> Option<Vec<Place>> {
        while let Some((parting, window)) = self.next_parting(priority) {
            self.part(&parting, window, sums, stop).filter(|()| !stop())?;
        }
        let mut place_of_pool = vec![Place::ANYWHERE; self.totals.len()];
        for (group, &pool) in self.groups.iter().zip(&self.pool_of_group) {
            place_of_pool[usize::from(pool)] = group.place;
        }
        Some(self.pool_of_job.iter().map(|&pool| place_of_pool[usize::from(pool)]).collect())
    }

    /// The next parting, and the work that its run may have at no cost.
    fn next_parting(&mut self, priority: Priority) -> Option<(Parting, RangeInclusive<Time>)> {
        let count = self.groups.len();
        let runs = (0..count).map(|group| group..group + 1).chain((2..count).map(|end| 0..end));
        let partings: Vec<Parting> = runs.filter_map(|run| self.parting(run)).collect();
        let with_window = |parting: Parting| {
            let window =
                self.programme.room(self.cuts[parting.run.start], self.cuts[parting.run.end]);
            (parting, window)
        };
        partings.into_iter().map(with_window).min_by_key(|(parting, window)| {
            let first_rank = self.first_rank[parting.run.clone()].iter().copied().min();
            let urgency = first_rank.filter(|_| priority == Priority::SmallestJobs);
            (Reverse(urgency), window.end() - window.start())
        })
    }

    /// `None` unless the run parts exactly one pool.
    fn parting(&self, run: Range<usize>) -> Option<Parting> {
        let (mut parted, mut settled) = (Vec::new(), 0);
        for (pool, total) in (0..).zip(&self.totals) {
            match self.largest_on_each_side(pool, &run) {
                [Some(_), Some(_)] => parted.push(pool),
                [Some(_), None] => settled += total,
                _ => {}
            }
        }
        let [pool] = parted[..] else { return None };
        Some(Parting { run, pool, settled })
    }

    /// The first rank that a pool's groups admit in the run and outside it, if it has any there.
    fn largest_on_each_side(&self, pool: u8, run: &Range<usize>) -> [Option<usize>; 2] {
        [true, false].map(|inside| {
            let is_there = |&g: &usize| self.pool_of_group[g] == pool && run.contains(&g) == inside;
            (0..self.groups.len()).filter(is_there).map(|group| self.first_rank[group]).min()
        })
    }

    fn part(
        &mut self,
        &Parting { ref run, pool, settled }: &Parting,
        window: RangeInclusive<Time>,
        sums: &mut FlowSums<'_>,
        stop: ShouldStop<'_>,
    ) -> Option<()> {
        let [inside, outside] = self.largest_on_each_side(pool, run).map(|rank| rank.unwrap_or(0));
        let members = (inside..self.flow.len()).filter(|&rank| self.pool_of_job[rank] == pool);
        let (forced, free): (Vec<usize>, Vec<usize>) = members.partition(|&rank| rank < outside);
        let items: Vec<Time> = free.iter().map(|&rank| self.flow[rank]).collect();
        let base = settled + forced.iter().map(|&rank| self.flow[rank]).sum::<Time>();
        let found = sums.nearest(&items, window.start() - base..=window.end() - base, stop);

        let (from, to) = (self.cuts[run.start], self.cuts[run.end]);
        let exactly = |sum: Time| {
            [
                Measure::Flow.at_least(from, to, base + sum),
                Measure::Flow.at_most(from, to, base + sum),
            ]
        };
        let makespan = |sum| self.programme.makespan_with(&exactly(sum)).unwrap_or(Time::MAX);
        let subset = found.subsets().map(|subset| subset.sum).map(makespan).zip(found.subsets());
        let (_, subset) = subset.min_by_key(|&(makespan, _)| makespan)?;
        self.programme.impose(&exactly(subset.sum))?;

        let (new_pool, total) = (self.totals.len() as u8, base - settled + subset.sum);
        self.totals[usize::from(pool)] -= total;
        self.totals.push(total);
        let chosen = free.iter().zip(&subset.chosen).filter(|pair| *pair.1).map(|pair| pair.0);
        forced.iter().chain(chosen).for_each(|&rank| self.pool_of_job[rank] = new_pool);
        let moved =
            self.pool_of_group[run.clone()].iter_mut().filter(|of_group| **of_group == pool);
        moved.for_each(|of_group| *of_group = new_pool);
        Some(())
    }
}

/// The first rank in the range from which on a test holds, or else the range's end.
fn first(mut ranks: Range<usize>, mut holds: impl FnMut(usize) -> bool) -> usize {
    // The very first is the likeliest.
    let mut rank = ranks.start;
    while !ranks.is_empty() {
        ranks = if holds(rank) { ranks.start..rank } else { rank + 1..ranks.end };
        rank = usize::midpoint(ranks.start, ranks.end);
    }
    ranks.start
}
