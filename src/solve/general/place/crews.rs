//! Who meets an operation's needs, where skills leave a choice.

use super::fit::Request;
use super::{Engine, Run};
use crate::shop::{Availability, Class, During, Need, ResourceId, Time};

/// Rounds of matching, each at a later time than the last, after which the best so far is taken.
const MAX_ROUNDS: usize = 12;

/// Crews that are tried one by one, once matching has found none.
const MAX_TRIALS: usize = 2_000;

/// A shortlist is drawn from this many people or machines at the most.
pub(super) const MAX_SCANNED: usize = 256;

/// Enough periods to see past a break and a night.
const ROUGH_PERIODS: usize = 5;

pub(super) type Crew = Vec<Option<ResourceId>>;

#[derive(Default)]
pub(super) struct Scratch {
    /// The positions of the needs that leave a choice.
    open: Vec<usize>,
    trial: Crew,
    shortlist: Vec<(Time, u32, ResourceId)>,
    /// By open need: each candidate, with the run that it would give if it were the only one.
    options: Vec<Vec<(ResourceId, Run)>>,
    matching: Matching,
}

impl<'a> Engine<'a> {
    /// The run that ends first, or nearly so, with the `crew` that gives it. Someone whose shift is
    /// about to end may begin soonest, but would leave the work standing overnight.
    pub(super) fn fit_crew(
        &mut self,
        request: Request<'a>,
        shuffle: u32,
        is_thorough: bool,
        crew: &mut Crew,
    ) -> Option<Run> {
        let mut scratch = std::mem::take(&mut self.crews);
        crew.clear();
        scratch.open.clear();
        for (at, &need) in request.needs.iter().enumerate() {
            let (able, is_used) =
                (self.instance.able(need), need.during == During::Whole || request.setup > 0);
            crew.push((is_used && able.len() == 1).then(|| able[0]));
            scratch.open.extend((is_used && able.len() > 1).then_some(at));
        }
        let found = self.fit(&request, crew, scratch.open.is_empty()).and_then(|alone| {
            scratch.trial.clone_from(crew);
            let found = match scratch.open[..] {
                [] => return Some(alone),
                [at] => self.choose_one(request, at, alone, shuffle, &mut scratch, crew),
                _ => self.choose_several(request, shuffle, &mut scratch, crew),
            };
            let mut trials = if is_thorough { MAX_TRIALS } else { 0 };
            found.or_else(|| self.try_each(&request, &scratch.open, crew, &mut trials))
        });
        self.crews = scratch;
        found
    }

    /// The candidates for a need of an operation that could begin at `begin`, the preferred first. Of
    /// many, it keeps those who would be done soonest after all their other work.
    fn shortlist(
        &mut self,
        request: &Request<'_>,
        need: Need,
        begin: Time,
        shuffle: u32,
        scratch: &mut Scratch,
    ) {
        let (able, all) = (self.instance.able(need), self.instance.availabilities());
        let (most, list) = (self.effort.people + scratch.open.len() - 1, &mut scratch.shortlist);
        let entry = |end, resource| (end, self.workload.rank(resource, shuffle), resource);
        list.clear();
        if able.len() <= most {
            list.extend(able.iter().map(|&resource| entry(0, resource)));
        } else {
            let length =
                request.setup + if need.during == During::Whole { request.duration } else { 0 };
            let scanned = MAX_SCANNED.max(most).min(able.len());
            let first = request.op.index() * scanned % able.len();
            // Those who are idle and have the same hours would be done at the same time.
            let (mut idle, mut latest) = ([(Class::MAX, 0); 8], request.limit);
            for &resource in able[first..].iter().chain(able).take(scanned) {
                let (class, free) =
                    (all.of_resource(resource), self.state.load_frontiers[resource.index()].end);
                let end_from = |time| rough_end(all.class(class), need.count, time, length);
                let known = &mut idle[class as usize % 8];
                let end = match free {
                    _ if free.max(begin) + length > latest => continue,
                    _ if free > begin => end_from(free),
                    _ if known.0 == class => known.1,
                    _ => {
                        *known = (class, end_from(begin));
                        known.1
                    }
                };
                if end <= latest {
                    let entry = entry(end, resource);
                    list.insert(list.partition_point(|other| *other < entry), entry);
                    list.truncate(most);
                    latest = list.get(most - 1).map_or(latest, |last| last.0);
                }
            }
        }
        list.sort_unstable();
        self.work += 10 * able.len().min(MAX_SCANNED) as u64;
    }

    fn choose_one(
        &mut self,
        mut request: Request<'a>,
        at: usize,
        alone: Run,
        shuffle: u32,
        scratch: &mut Scratch,
        crew: &mut Crew,
    ) -> Option<Run> {
        self.shortlist(&request, request.needs[at], alone.begin, shuffle, scratch);
        let mut best = None;
        for &(.., resource) in &scratch.shortlist {
            scratch.trial[at] = Some(resource);
            let Some(run) = self.fit(&request, &scratch.trial, true) else { continue };
            (best, crew[at], request.limit) = (Some(run), Some(resource), run.end - 1);
            if run.end <= alone.end {
                break;
            }
        }
        best
    }

    /// Matches needs to those who would be done soonest by themselves. If they are not free together,
    /// it tries again from when the last of them is.
    fn choose_several(
        &mut self,
        mut request: Request<'a>,
        shuffle: u32,
        scratch: &mut Scratch,
        crew: &mut Crew,
    ) -> Option<Run> {
        let mut best = None;
        for _ in 0..MAX_ROUNDS {
            self.find_options(&request, shuffle, scratch);
            let Scratch { open, trial, options, matching, .. } = scratch;
            let Some(least_end) = matching.solve(&options[..open.len()]) else { break };
            let mut last_begin = request.begin;
            for ((&at, options), &chosen) in open.iter().zip(&*options).zip(&matching.chosen) {
                trial[at] = Some(options[chosen].0);
                last_begin = last_begin.max(options[chosen].1.begin);
            }
            if let Some(run) = self.fit(&request, trial, true) {
                crew.clone_from(trial);
                (best, request.limit) = (Some(run), run.end - 1);
            }
            open.iter().for_each(|&at| trial[at] = None);
            if request.limit < least_end || last_begin == request.begin {
                break;
            }
            request.begin = last_begin;
        }
        best
    }

    fn find_options(&mut self, request: &Request<'a>, shuffle: u32, scratch: &mut Scratch) {
        scratch.options.resize_with(scratch.open.len().max(scratch.options.len()), Vec::new);
        for number in 0..scratch.open.len() {
            let (at, need) = (scratch.open[number], request.needs[scratch.open[number]]);
            let alike = scratch.open[..number].iter().position(|&it| request.needs[it] == need);
            let mut options = std::mem::take(&mut scratch.options[number]);
            options.clear();
            if let Some(alike) = alike {
                options.extend_from_slice(&scratch.options[alike]);
            } else {
                let begin = request.begin.max(request.start - request.setup);
                self.shortlist(request, need, begin, shuffle, scratch);
                for &(.., resource) in &scratch.shortlist {
                    scratch.trial[at] = Some(resource);
                    options.extend(
                        self.fit(request, &scratch.trial, false).map(|run| (resource, run)),
                    );
                }
                scratch.trial[at] = None;
            }
            scratch.options[number] = options;
        }
    }

    /// The first crew that fits at all. Unlike a matching, it may give one resource several needs.
    fn try_each(
        &mut self,
        request: &Request<'a>,
        open: &[usize],
        crew: &mut Crew,
        trials: &mut usize,
    ) -> Option<Run> {
        let (&at, rest) = open.split_first()?;
        for &resource in self.instance.able(request.needs[at]) {
            let Some(left) = trials.checked_sub(1) else { break };
            (*trials, crew[at]) = (left, Some(resource));
            let run = self.fit(request, crew, rest.is_empty());
            let run = run.and_then(|run| {
                if rest.is_empty() { Some(run) } else { self.try_each(request, rest, crew, trials) }
            });
            if run.is_some() {
                return run;
            }
        }
        crew[at] = None;
        None
    }
}

/// When work is done in someone's hours, or a time before that if it takes more than a few shifts.
fn rough_end(hours: &Availability, count: u32, mut time: Time, mut length: Time) -> Time {
    for _ in 0..ROUGH_PERIODS {
        let period = hours.at(time);
        if period.capacity >= count && period.end - time >= length {
            break;
        }
        length -= if period.capacity >= count { period.end - time } else { 0 };
        time = period.end;
    }
    time.saturating_add(length)
}

/// A bottleneck matching, by augmenting paths under a threshold that rises only when it must.
#[derive(Default)]
struct Matching {
    /// By need, a position in its options.
    chosen: Vec<usize>,
    is_visited: Vec<bool>,
}

impl Matching {
    /// Gives each need a resource of its own, and returns the latest end among those.
    fn solve(&mut self, options: &[Vec<(ResourceId, Run)>]) -> Option<Time> {
        let ends = |need: usize| options[need].iter().map(|(_, run)| run.end);
        let mut threshold =
            (0..options.len()).try_fold(0, |most, it| Some(ends(it).min()?.max(most)))?;
        self.chosen.clear();
        for need in 0..options.len() {
            self.chosen.push(usize::MAX);
            loop {
                self.is_visited.clear();
                self.is_visited.resize(need + 1, false);
                if self.augment(options, need, threshold) {
                    break;
                }
                let visited = (0..=need).filter(|&it| self.is_visited[it]);
                threshold = visited.flat_map(ends).filter(|&end| end > threshold).min()?;
            }
        }
        Some(threshold)
    }

    fn augment(
        &mut self,
        options: &[Vec<(ResourceId, Run)>],
        need: usize,
        threshold: Time,
    ) -> bool {
        self.is_visited[need] = true;
        let holder = |chosen: &[usize], resource| {
            chosen
                .iter()
                .zip(options)
                .position(|(&at, it)| it.get(at).is_some_and(|it| it.0 == resource))
        };
        let mut timely = options[need].iter().enumerate().filter(|(_, it)| it.1.end <= threshold);
        let free = timely.clone().find(|(_, it)| holder(&self.chosen, it.0).is_none());
        let found = free.or_else(|| {
            timely.find(|(_, it)| {
                holder(&self.chosen, it.0).is_some_and(|other| {
                    !self.is_visited[other] && self.augment(options, other, threshold)
                })
            })
        });
        found.map(|(at, _)| self.chosen[need] = at).is_some()
    }
}
