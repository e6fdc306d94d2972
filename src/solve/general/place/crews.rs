//! Who meets an operation's needs, where skills leave a choice.

use super::fit::Request;
use super::matching::{Candidate, Matching};
use super::{Blocker, Engine, Preference, Run, Subset};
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
    /// The number of the request's kind in the memo.
    kind: usize,
    /// For the first of each set of equal open needs: its position, and its candidates.
    distinct: Vec<usize>,
    candidates: Vec<Vec<Candidate>>,
    matching: Matching,
}

impl<'a> Engine<'a> {
    /// The run that ends first, or nearly so, with the `crew` that gives it. Someone whose shift is
    /// about to end may begin soonest, but would leave the work standing overnight.
    pub(super) fn fit_crew(
        &mut self,
        request: Request<'a>,
        preference: &Preference,
        is_thorough: bool,
        crew: &mut Crew,
    ) -> Option<Run> {
        crew.clear();
        self.crews.open.clear();
        for (at, &need) in request.needs.iter().enumerate() {
            let (able, is_used) =
                (self.instance.able(need), need.during == During::Whole || request.setup > 0);
            crew.push((is_used && able.len() == 1).then(|| able[0]));
            self.crews.open.extend((is_used && able.len() > 1).then_some(at));
        }
        let (kind, is_whole) = (self.kind_of(&request), self.crews.open.is_empty());
        let alone = self.recall((kind, &request), crew, None, is_whole)?;
        if is_whole {
            return Some(alone);
        }
        let mut scratch = std::mem::take(&mut self.crews);
        scratch.trial.clone_from(crew);
        scratch.kind = kind;
        let later = Request {
            begin: if request.is_exact { request.begin } else { alone.begin },
            ..request
        };
        let found = match scratch.open[..] {
            [at] => self.choose_one(later, at, alone, preference, &mut scratch, crew),
            _ => self.choose_several(later, preference, &mut scratch, crew),
        };
        let mut trials = if is_thorough { MAX_TRIALS } else { 0 };
        let found = found.or_else(|| self.try_each(&request, &scratch.open, crew, &mut trials));
        self.crews = scratch;
        let is_held_up = |run: &Run| run.blocker != Blocker::Job;
        found.map(|run| if is_held_up(&run) { run } else { Run { blocker: alone.blocker, ..run } })
    }

    /// The candidates for a need of an operation that could begin at `begin`, the preferred first. Of
    /// many, it keeps those who would be done soonest after all their other work.
    fn shortlist(
        &mut self,
        request: &Request<'_>,
        need: Need,
        begin: Time,
        preference: &Preference,
        scratch: &mut Scratch,
    ) {
        let (able, all) = (self.instance.able(need), self.instance.availabilities());
        let (most, list) = (self.effort.people + scratch.open.len() - 1, &mut scratch.shortlist);
        let entry =
            |end, resource| (end, self.workload.rank(resource, preference.shuffle), resource);
        list.clear();
        if able.len() <= most {
            let chosen = able.iter().filter(|&&it| preference.choices.meets(Subset::resource(it)));
            list.extend(chosen.map(|&resource| entry(0, resource)));
            if list.is_empty() {
                list.extend(able.iter().map(|&resource| entry(0, resource)));
            }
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
        preference: &Preference,
        scratch: &mut Scratch,
        crew: &mut Crew,
    ) -> Option<Run> {
        self.shortlist(&request, request.needs[at], alone.begin, preference, scratch);
        let mut best = None;
        for &(.., resource) in &scratch.shortlist {
            scratch.trial[at] = Some(resource);
            let tried = Some((resource, request.needs[at]));
            let Some(run) = self.recall((scratch.kind, &request), &scratch.trial, tried, true)
            else {
                continue;
            };
            (best, crew[at]) = (Some(run), Some(resource));
            (request.limit, request.horizon) = (run.end - 1, run.end - 1);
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
        preference: &Preference,
        scratch: &mut Scratch,
        crew: &mut Crew,
    ) -> Option<Run> {
        let Scratch { open, distinct, matching, .. } = scratch;
        distinct.clear();
        matching.lists.clear();
        for &at in &*open {
            let alike = distinct.iter().position(|&it| request.needs[it] == request.needs[at]);
            matching.lists.push(alike.unwrap_or(distinct.len()));
            distinct.extend(alike.is_none().then_some(at));
        }
        let mut best = None;
        for _ in 0..MAX_ROUNDS {
            self.find_candidates(&request, preference, scratch);
            let Scratch { open, trial, distinct, candidates, matching, .. } = scratch;
            self.work += 30 * open.len() as u64;
            let resources = self.instance.resources().len();
            let Some(least_end) = matching.solve(&candidates[..distinct.len()], resources) else {
                break;
            };
            let mut last_begin = request.begin;
            for (&at, chosen) in open.iter().zip(&matching.chosen) {
                (trial[at], last_begin) = (Some(chosen.resource), last_begin.max(chosen.begin));
            }
            if let Some(run) = self.fit(&request, trial, true) {
                crew.clone_from(trial);
                (best, request.limit, request.horizon) = (Some(run), run.end - 1, run.end - 1);
            }
            open.iter().for_each(|&at| trial[at] = None);
            if request.limit < least_end || last_begin == request.begin {
                break;
            }
            request.begin = last_begin;
        }
        best
    }

    fn find_candidates(
        &mut self,
        request: &Request<'a>,
        preference: &Preference,
        scratch: &mut Scratch,
    ) {
        scratch
            .candidates
            .resize_with(scratch.distinct.len().max(scratch.candidates.len()), Vec::new);
        for number in 0..scratch.distinct.len() {
            let (at, need) = (scratch.distinct[number], request.needs[scratch.distinct[number]]);
            self.shortlist(
                request,
                need,
                request.begin.max(request.start - request.setup),
                preference,
                scratch,
            );
            scratch.candidates[number].clear();
            for &(.., resource) in &scratch.shortlist {
                scratch.trial[at] = Some(resource);
                let run = self.recall(
                    (scratch.kind, request),
                    &scratch.trial,
                    Some((resource, need)),
                    false,
                );
                scratch.candidates[number].extend(run.map(|Run { begin, end, .. }| Candidate {
                    resource,
                    begin,
                    end,
                }));
            }
            scratch.trial[at] = None;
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
