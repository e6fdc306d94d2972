//! A partial schedule, to which operations are added in the order of their starts.

use super::steps::{Course, Mode, Shop};
use crate::shop::{Objective, Time};

/// How one step runs.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub mode: usize,
    pub course: Course,
}

pub struct Board<'a> {
    pub shop: &'a Shop,
    pub placed: Vec<Option<Placed>>,
}

impl<'a> Board<'a> {
    /// With the pins in place, unless they contradict each other or the hours.
    pub fn new(shop: &'a Shop) -> Option<Self> {
        let mut board = Self { shop, placed: vec![None; shop.steps.len()] };
        let mut pins = Vec::new();
        for &at in &shop.order {
            let (step, mode) = (&shop.steps[at], &shop.steps[at].modes[0]);
            let Some(start) = step.pin else { continue };
            let end = match (step.conditions.end, step.conditions.remaining) {
                (Some(end), _) => end,
                (_, Some(left)) => mode.end_of(shop.spec.now, left)?,
                _ => mode.end_of(start, mode.duration)?,
            };
            pins.push((at, Course::plain(start, end)));
        }
        pins.sort_by_key(|&(at, course)| (course.start, course.end + shop.steps[at].wait));
        for (at, course) in pins {
            let (step, mode) = (&shop.steps[at], &shop.steps[at].modes[0]);
            let (free, _) = board.last_on(mode.machine.filter(|_| course.end > course.start));
            let ready = board.ready(at, course.end + step.wait > course.start)?;
            (course.start >= ready.max(free) && board.has_room(mode, &course)).then_some(())?;
            board.placed[at] = Some(Placed { mode: 0, course });
        }
        Some(board)
    }

    /// The whole schedule with this mode and start for each step, unless that breaks a rule.
    pub fn replay(shop: &'a Shop, decisions: &[(usize, Time)]) -> Option<Self> {
        let (mut board, mut order) = (Self::new(shop)?, shop.order.clone());
        order.sort_by_key(|&at| {
            let (step, (mode, start)) = (&shop.steps[at], decisions[at]);
            (start, step.modes[mode].duration + step.wait > 0)
        });
        for at in order {
            let (step, (number, start)) = (&shop.steps[at], decisions[at]);
            if let Some(pin) = step.pin {
                (start == pin).then_some(())?;
                continue;
            }
            let mode = &step.modes[number];
            let ready = board.ready(at, mode.duration + step.wait > 0)?.max(shop.spec.now);
            (start >= ready && step.lock.is_none_or(|lock| lock == start)).then_some(())?;
            let course = match mode.duration {
                0 => Course::plain(start, start),
                _ => board
                    .courses(at, mode, start)
                    .next()
                    .filter(|course| course.start == start && board.fits(at, mode, course))?,
            };
            board.placed[at] = Some(Placed { mode: number, course });
        }
        (0..shop.steps.len()).all(|at| board.is_in_time(at, board.over(at))).then_some(board)
    }

    pub fn into_placed(self) -> Vec<Placed> {
        self.placed.into_iter().flatten().collect()
    }

    /// When a step and its wait are over, or 0 if it is not placed.
    pub fn over(&self, at: usize) -> Time {
        self.placed[at].map_or(0, |placed| placed.course.end + self.shop.steps[at].wait)
    }

    /// Whether the job's deadline lets a step be over then.
    pub fn is_in_time(&self, at: usize, over: Time) -> bool {
        let job = &self.shop.spec.jobs[self.shop.steps[at].job];
        job.rules().deadline.is_none_or(|deadline| over <= deadline)
    }

    /// When its job lets a step start. `None` while something that must come first is not placed.
    pub fn ready(&self, at: usize, keeps_job_busy: bool) -> Option<Time> {
        let step = &self.shop.steps[at];
        let mut ready = self.shop.spec.jobs[step.job].rules().release;
        for &other in &step.follows {
            self.placed[other]?;
            ready = ready.max(self.over(other));
        }
        Some(if keeps_job_busy { ready.max(self.busy_until(step.job)) } else { ready })
    }

    pub fn busy_until(&self, job: usize) -> Time {
        let mut busy = 0;
        for (at, step) in self.shop.steps.iter().enumerate() {
            if step.job == job && self.placed[at].is_some_and(|it| self.over(at) > it.course.start)
            {
                busy = busy.max(self.over(at));
            }
        }
        busy
    }

    /// When a machine is free, and its last step, which is one past all if it has had none.
    pub fn last_on(&self, machine: Option<usize>) -> (Time, usize) {
        let mut last = (0, self.placed.len());
        for (at, placed) in self.placed.iter().enumerate() {
            if let Some(Placed { mode, course }) = placed
                && machine.is_some()
                && self.shop.steps[at].modes[*mode].machine == machine
                && course.end > course.start.max(last.0)
            {
                last = (course.end, at);
            }
        }
        last
    }

    /// The courses, by their beginnings, in which a step of some length would come next on its
    /// machine and start at `ready` or later. They go on for as long as the hours do.
    pub fn courses(
        &self,
        at: usize,
        mode: &'a Mode,
        ready: Time,
    ) -> impl Iterator<Item = Course> + use<'a> {
        let is_awaited = self.shop.steps.iter().enumerate().any(|(other, step)| {
            step.conditions.setup_left.is_some()
                && (other != at && self.placed[other].is_none())
                && step.modes[0].machine == mode.machine
        });
        let (free, last) = self.last_on(mode.machine);
        let (setup, free) = (mode.setups[last], free.max(self.shop.spec.now));
        let hours = mode.beginnings(setup);
        let first = hours.number(free).max(hours.number(ready).saturating_sub(setup));
        let courses = (first..).map_while(move |number| mode.course(setup, number));
        courses.take_while(move |_| !is_awaited).skip_while(move |course| course.start < ready)
    }

    /// Whether one of [`Board::courses`] keeps to the rules.
    pub fn fits(&self, at: usize, mode: &Mode, course: &Course) -> bool {
        let is_whole = course.end - course.start == mode.duration;
        (is_whole || !self.shop.steps[at].conditions.unbroken)
            && !self.shop.is_stopped(mode, course)
            && self.has_room(mode, course)
    }

    fn has_room(&self, mode: &Mode, course: &Course) -> bool {
        mode.takes.iter().all(|&take| {
            mode.held(take, *course, self.shop.spec.now).all(|hour| {
                let wanted = |mode: &Mode, course: &Course| -> u32 {
                    let same = mode.takes.iter().filter(|it| it.resource == take.resource);
                    same.filter(|&&it| mode.holds(it, course, hour)).map(|it| it.count).sum()
                };
                let others = self.shop.steps.iter().zip(&self.placed).filter_map(|(step, it)| {
                    it.as_ref().map(|placed| wanted(&step.modes[placed.mode], &placed.course))
                });
                // A tool that is away is still held by the work that pauses for it.
                let capacity = match take.is_tool {
                    true => self.shop.spec.resources[take.resource].capacity,
                    false => self.shop.resources[take.resource].capacities.at(hour),
                };
                wanted(mode, course) + others.sum::<u32>() <= capacity
            })
        })
    }

    pub fn value(&self) -> i64 {
        self.value_of(|job| {
            let own = (0..self.placed.len()).filter(|&at| self.shop.steps[at].job == job);
            own.map(|at| self.over(at)).fold(0, Time::max)
        })
    }

    /// The objective's value if the jobs end at these times.
    pub fn value_of(&self, end_of: impl Fn(usize) -> Time) -> i64 {
        let spec = &self.shop.spec;
        spec.jobs.iter().enumerate().fold(0, |value, (at, job)| {
            let (end, rules) = (end_of(at), job.rules());
            let late = (end - rules.due.unwrap_or(end)).max(0);
            match spec.objective {
                Objective::Makespan => value.max(end),
                Objective::MaxTardiness => value.max(late),
                Objective::TotalTardiness => value + rules.weight * late,
                Objective::TardyJobs => value + rules.weight * late.signum(),
                Objective::TotalFlowTime => value + rules.weight * (end - rules.release),
            }
        })
    }
}
