//! When an operation can run on a given machine with given resources, if it has them to itself.

use std::ops::Range;

use super::downtime::Downtime;
use super::{Blocker, Team, Workload};
use crate::shop::{Availabilities, During, MachineId, ResourceId, Time};

/// The times of an operation. Its set-up takes from `begin` to `setup_end`, pauses included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub begin: Time,
    pub setup_end: Time,
    pub start: Time,
    pub end: Time,
    pub blocker: Blocker,
}

impl Run {
    /// With no set-up and no pause.
    pub fn plain(start: Time, duration: Time) -> Self {
        let end = start.saturating_add(duration);
        Self { begin: start, setup_end: start, start, end, blocker: Blocker::Job }
    }
}

/// What an operation takes of one resource. Its set-up takes at least as much as its work.
#[derive(Clone, Copy, Debug)]
pub struct Take {
    pub resource: ResourceId,
    pub is_tool: bool,
    pub for_setup: u64,
    pub for_work: u64,
}

#[derive(Clone)]
pub struct Timing<'a> {
    all: &'a Availabilities,
    pub setup: Time,
    pub duration: Time,
    pub is_unbroken: bool,
    /// Each resource once.
    pub takes: Vec<Take>,
    pub setup_team: Team<'a>,
    pub work_team: Team<'a>,
    downtime: Vec<Downtime<'a>>,
    /// Those of the last run that was found: its set-up's, and from `first_of_work` its work's.
    stretches: Vec<Range<Time>>,
    first_of_work: usize,
}

impl<'a> Timing<'a> {
    pub fn new(all: &'a Availabilities) -> Self {
        Self {
            all,
            setup: 0,
            duration: 0,
            is_unbroken: false,
            takes: Vec::new(),
            setup_team: Team::new(all),
            work_team: Team::new(all),
            downtime: Vec::new(),
            stretches: Vec::new(),
            first_of_work: 0,
        }
    }

    /// Adds to what it takes. [`Timing::assemble`] has to follow.
    pub fn take(&mut self, resource: ResourceId, is_tool: bool, count: u32, during: During) {
        let at =
            self.takes.iter().position(|take| take.resource == resource).unwrap_or_else(|| {
                self.takes.push(Take { resource, is_tool, for_setup: 0, for_work: 0 });
                self.takes.len() - 1
            });
        self.takes[at].for_setup += u64::from(count);
        self.takes[at].for_work += if during == During::Whole { u64::from(count) } else { 0 };
    }

    /// Gathers the hours and the downtime of a machine and of the takes. False if some resource
    /// never has enough.
    ///
    /// With neither a machine nor people, an operation goes by the shop's hours. Those are left out
    /// unless `is_whole` says that no person is still to be added.
    pub fn assemble(
        &mut self,
        machine: MachineId,
        downtime: &'a [Range<Time>],
        is_whole: bool,
    ) -> bool {
        let all = self.all;
        self.setup_team.clear();
        self.work_team.clear();
        self.downtime.clear();
        self.downtime.extend(
            Some(Downtime { spells: downtime, during: During::Whole })
                .filter(|it| !it.spells.is_empty()),
        );
        let mut is_enough = true;
        if machine.real().is_some() || (is_whole && self.takes.iter().all(|take| take.is_tool)) {
            let hours = all.of_machine(machine);
            is_enough &=
                self.work_team.add(hours, 1) && (self.setup == 0 || self.setup_team.add(hours, 1));
        }
        for &Take { resource, for_setup, for_work, .. } in &self.takes {
            let (hours, spells) = (all.of_resource(resource), all.resource_downtime(resource));
            is_enough &= self.setup == 0 || self.setup_team.add(hours, for_setup);
            is_enough &= for_work == 0 || self.work_team.add(hours, for_work);
            let during = if for_work == 0 { During::Setup } else { During::Whole };
            self.downtime.extend((!spells.is_empty()).then_some(Downtime { spells, during }));
        }
        is_enough
    }

    /// Makes the look-ups of hours quicker, once it is assembled.
    #[inline]
    pub fn tabulate(&mut self, workload: &'a Workload<'_>) {
        self.setup_team.tabulate(&workload.shared_hours);
        self.work_team.tabulate(&workload.shared_hours);
    }

    /// Whether no run pauses, or meets downtime.
    pub fn is_always_in(&self) -> bool {
        let is_always_in = |team: &Team<'_>| team.at(0) == Ok(Time::MIN..Time::MAX);
        self.downtime.is_empty() && is_always_in(&self.setup_team) && is_always_in(&self.work_team)
    }

    /// The earliest run whose set-up begins at `begin` or later and whose work starts at `start` or
    /// later, unless it would end after `limit`. The duration must be above 0.
    pub fn earliest(&mut self, mut begin: Time, start: Time, limit: Time) -> Option<Run> {
        let mut blocker = None;
        loop {
            let mut run = self.within_hours(begin, start, limit)?;
            let Some(back) = self.downtime.iter().filter_map(|it| it.met_by(&run)).max() else {
                run.blocker = blocker.unwrap_or(run.blocker);
                return Some(run);
            };
            (begin, blocker) = (back, Some(Blocker::Downtime));
        }
    }

    fn within_hours(&mut self, from: Time, ready: Time, limit: Time) -> Option<Run> {
        let Self { setup, duration, setup_team, work_team, stretches, .. } = self;
        let (stretch, last_start) =
            (if self.is_unbroken { *duration } else { 1 }, limit - *duration);
        let soonest = ready.max(from + *setup);
        // Most runs meet no pause.
        let lasts =
            |team: &Team<'_>, from, until| team.at(from).is_ok_and(|open| open.end >= until);
        let (begin, end) = (soonest - *setup, soonest + *duration);
        if soonest > last_start {
            return None;
        } else if lasts(work_team, soonest, end)
            && (*setup == 0
                || lasts(setup_team, begin, soonest) && lasts(work_team, soonest - 1, soonest))
        {
            stretches.clear();
            stretches.extend([begin..soonest, soonest..end]);
            self.first_of_work = 1;
            return Some(Run { begin, ..Run::plain(soonest, *duration) });
        }
        let mut start = work_team.first_stretch(soonest, stretch, last_start)?;
        let (mut begin, mut setup_end) = (start, start);
        // From this beginning on, the weeks that have been tried are like all that follow.
        let mut regular: Option<Time> = None;
        stretches.clear();
        let mut is_settled = *setup == 0;
        while !is_settled {
            // The work starts at its first moment after the set-up. So to start no sooner, the
            // set-up must still be unfinished at the last moment before that at which work could run.
            let last_open = work_team.last_beginning(start, 1, from);
            let too_soon = last_open.and_then(|it| setup_team.last_beginning(it, *setup, from));
            begin = setup_team.first_stretch(too_soon.map_or(from, |it| it + 1), 1, last_start)?;
            setup_end = setup_team.work(begin, *setup, last_start, stretches)?;
            let first = work_team.first_stretch(setup_end, 1, last_start)?;
            start = if stretch == 1 {
                first
            } else {
                work_team.first_stretch(first, stretch, last_start)?
            };
            is_settled = start == first;
            if !is_settled {
                stretches.clear();
                let regular = *regular.get_or_insert_with(|| self.all.last_exception(begin));
                self.all.week().is_none_or(|week| begin <= regular + 2 * week).then_some(())?;
            }
        }
        self.first_of_work = stretches.len();
        let end = work_team.work(start, *duration, limit, stretches)?;
        let blocker = if start > soonest { Blocker::Closed } else { Blocker::Job };
        Some(Run { begin, setup_end, start, end, blocker })
    }

    /// How often the last run that was found pauses, or once more.
    pub fn pauses(&self) -> usize {
        self.stretches.len()
    }

    /// How much of a resource the last run that was found takes, and when, in order. A tool stays
    /// with work that pauses, and people do not.
    pub fn bookings(
        &self,
        take: Take,
        run: Run,
    ) -> impl DoubleEndedIterator<Item = (Range<Time>, u64)> {
        let Take { is_tool, for_setup, for_work, .. } = take;
        let held = [(run.begin..run.setup_end, for_setup), (run.setup_end..run.end, for_work)];
        let stretches = if is_tool { &[] } else { &self.stretches[..] };
        let worked = stretches.iter().enumerate().map(move |(at, stretch)| {
            (stretch.clone(), if at < self.first_of_work { for_setup } else { for_work })
        });
        let all = held.into_iter().filter(move |_| is_tool).chain(worked);
        all.filter(|(span, count)| *count > 0 && !span.is_empty())
    }
}
