//! The best schedule of a tiny shop, by trying every beginning of every operation in every mode.
//!
//! The earliest beginning is not enough: a later operation's set-up may need a person before this
//! one starts, and an earlier course may take a person in hours that a later one leaves free. So a
//! beginning is passed over only if an earlier one takes nothing more that anyone could still want.
//! A best schedule whose starts have the least sum is never passed over.
//!
//! There is no horizon. Beginnings are tried until the hours run out, the bound is reached, an
//! earlier one is better for certain, or a whole cycle of an idle shop has had none that fits.

use super::board::{Board, Placed};
use super::steps::{Course, Mode, Shop};
use crate::shop::Time;

#[derive(Debug)]
pub struct OutOfPatience;

/// A value and its schedule, or `None` if there is no schedule.
pub type Best = Option<(i64, Vec<Placed>)>;

/// `patience` is the number of beginnings that it may try.
pub fn best(shop: &Shop, patience: u64) -> Result<Best, OutOfPatience> {
    search(shop, patience, None)
}

/// The best schedule in which nothing begins after `last`, with no beginning passed over.
pub fn best_by_brute_force(shop: &Shop, patience: u64, last: Time) -> Result<Best, OutOfPatience> {
    search(shop, patience, Some(last))
}

fn search(
    shop: &Shop,
    patience: u64,
    tries_all_until: Option<Time>,
) -> Result<Best, OutOfPatience> {
    let Some(board) = Board::new(shop) else { return Ok(None) };
    let releases = shop.spec.jobs.iter().map(|job| job.rules().release);
    let fixed = releases.chain(shop.steps.iter().filter_map(|step| step.lock));
    let settled = fixed.fold(shop.cycle.settled.max(shop.spec.now), Time::max);
    let mut search = Enumeration { board, settled, patience, tries_all_until, best: None };
    search.extend((shop.spec.now, 0))?;
    Ok(search.best)
}

/// A start, and a rank among the steps that start together: first those that take no time, and
/// then the others by number.
type Turn = (Time, usize);

struct Enumeration<'a> {
    board: Board<'a>,
    /// From then on, an idle shop is the same in every cycle.
    settled: Time,
    patience: u64,
    tries_all_until: Option<Time>,
    best: Best,
}

impl Enumeration<'_> {
    fn extend(&mut self, not_before: Turn) -> Result<(), OutOfPatience> {
        let Some(ends) = self.earliest_ends(not_before.0) else { return Ok(()) };
        let value = self.board.value_of(|job| ends[job]);
        if !self.would_improve(value) {
            return Ok(());
        } else if self.board.placed.iter().all(Option::is_some) {
            self.best = Some((value, self.board.placed.iter().flatten().copied().collect()));
        }
        let shop = self.board.shop;
        for (at, step) in shop.steps.iter().enumerate() {
            for mode in 0..if self.board.placed[at].is_none() { step.modes.len() } else { 0 } {
                self.try_mode(at, mode, not_before, &ends)?;
            }
        }
        Ok(())
    }

    fn would_improve(&self, value: i64) -> bool {
        self.best.as_ref().is_none_or(|&(best, _)| value < best)
    }

    fn try_mode(
        &mut self,
        at: usize,
        number: usize,
        not_before: Turn,
        ends: &[Time],
    ) -> Result<(), OutOfPatience> {
        let shop = self.board.shop;
        let (step, mode) = (&shop.steps[at], &shop.steps[at].modes[number]);
        let takes_time = mode.duration + step.wait > 0;
        let Some(ready) = self.board.ready(at, takes_time) else { return Ok(()) };
        let ready = ready.max(shop.spec.now).max(step.lock.unwrap_or(0));
        let turn = |course: &Course| (course.start, if takes_time { at + 1 } else { 0 });
        let has_left_lock = |course: &Course| step.lock.is_some_and(|lock| lock != course.start);
        if mode.duration == 0 {
            let course = Course::plain(ready, ready);
            let is_next = turn(&course) >= not_before && !has_left_lock(&course);
            return if is_next { self.descend(at, number, course, turn(&course)) } else { Ok(()) };
        }
        let idle =
            (0..shop.steps.len()).map(|at| self.board.over(at)).fold(self.settled, Time::max);
        let mut earlier: Vec<Course> = Vec::new();
        for course in self.board.courses(at, mode, ready) {
            self.patience = self.patience.checked_sub(1).ok_or(OutOfPatience)?;
            let over = course.end + step.wait;
            let end_of = |job: usize| if job == step.job { ends[job].max(over) } else { ends[job] };
            if has_left_lock(&course)
                || !self.board.is_in_time(at, over)
                || !self.would_improve(self.board.value_of(end_of))
                || (earlier.is_empty() && course.begin >= idle + shop.cycle.period)
                || self.tries_all_until.is_some_and(|last| course.begin > last)
            {
                break;
            } else if !self.board.fits(at, mode, &course) {
                continue;
            }
            let start = course.start.max(not_before.0);
            let wanted = mode.takes.iter().map(|take| self.wanted_from(take.resource, at, start));
            let wanted: Vec<Time> = wanted.collect();
            let takes = || mode.takes.iter().copied().zip(wanted.iter().copied());
            let is_as_good = |other: &Course| {
                takes().all(|(take, since)| {
                    mode.held(take, *other, since).all(|hour| mode.holds(take, &course, hour))
                })
            };
            let may_pass = self.tries_all_until.is_none();
            if turn(&course) >= not_before && !(may_pass && earlier.iter().rev().any(is_as_good)) {
                self.descend(at, number, course, turn(&course))?;
            }
            earlier.push(course);
            let is_out_of_the_way =
                takes().all(|(take, since)| mode.held(take, earlier[0], since).next().is_none());
            if may_pass && is_out_of_the_way {
                break;
            }
        }
        Ok(())
    }

    fn descend(
        &mut self,
        at: usize,
        mode: usize,
        course: Course,
        turn: Turn,
    ) -> Result<(), OutOfPatience> {
        self.patience = self.patience.checked_sub(1).ok_or(OutOfPatience)?;
        self.board.placed[at] = Some(Placed { mode, course });
        self.extend(turn)?;
        self.board.placed[at] = None;
        Ok(())
    }

    /// The first hour in which a step that is not placed, other than `except`, could take a
    /// resource if it starts at `start` or later. This never falls as `start` rises.
    fn wanted_from(&self, resource: usize, except: usize, start: Time) -> Time {
        let earliest = |mode: &Mode| {
            let longest = mode.setups.iter().copied().fold(0, usize::max);
            // A set-up fills the last of its hours before the start, and no hour of work lies between.
            let worked = mode.work_hours.number(start).checked_sub(1);
            let worked = worked.and_then(|number| mode.work_hours.hour(number)).unwrap_or(0);
            let hours = &mode.setup_hours;
            mode.work_hours.hour(mode.work_hours.number(start))?;
            let begin = hours.hour(hours.number(worked)).and_then(|_| {
                hours.hour(hours.number(start).saturating_sub(longest)).map(|it| it.min(start))
            });
            Some(begin.unwrap_or(start).max(self.board.last_on(mode.machine).0))
        };
        let steps = self.board.shop.steps.iter().enumerate();
        let open = steps.filter(|&(at, _)| at != except && self.board.placed[at].is_none());
        let modes = open.flat_map(|(_, step)| &step.modes);
        let rivals = modes.filter(|mode| mode.takes.iter().any(|take| take.resource == resource));
        rivals.filter(|mode| mode.duration > 0).filter_map(earliest).fold(Time::MAX, Time::min)
    }

    /// When each job can end at the soonest if no other step starts before `since`. `None` if some
    /// lock, deadline or last hour is out of reach.
    fn earliest_ends(&self, since: Time) -> Option<Vec<Time>> {
        let (board, shop) = (&self.board, self.board.shop);
        let (mut overs, mut ends) = (vec![0; shop.steps.len()], vec![0; shop.spec.jobs.len()]);
        // By job, its end if its other steps ran back to back.
        let mut packed = vec![None; ends.len()];
        for &at in &shop.order {
            let step = &shop.steps[at];
            overs[at] = board.over(at);
            if board.placed[at].is_none() {
                let free = since.max(shop.spec.jobs[step.job].rules().release);
                let ready = step.follows.iter().map(|&other| overs[other]).fold(free, Time::max);
                let end = |mode: &Mode| {
                    let (free, _) = board.last_on(mode.machine.filter(|_| mode.duration > 0));
                    let start = step.lock.unwrap_or(ready.max(free));
                    mode.end_of(start, mode.duration).filter(|_| start >= ready.max(free))
                };
                overs[at] = step.modes.iter().filter_map(end).min()? + step.wait;
                let packed = packed[step.job].get_or_insert(free.max(board.busy_until(step.job)));
                *packed += step.modes.iter().map(|mode| mode.duration).min()? + step.wait;
            }
            ends[step.job] = ends[step.job].max(overs[at]).max(packed[step.job].unwrap_or(0));
            board.is_in_time(at, ends[step.job]).then_some(())?;
        }
        Some(ends)
    }
}
