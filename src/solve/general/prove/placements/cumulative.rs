//! A resource's capacity, by time-tabling with pointwise explanations (Schutt, Feydy, Stuckey and
//! Wallace, 2011).
//!
//! Every inference is one clause about one moment: these tasks cannot all be running then. A task
//! runs from one of its times to another, and a person's only while the task's team is in.

use std::ops::Range;
use std::sync::Arc;

use aries_solver::core::state::{DomainsSnapshot, Explanation, InvalidUpdate};
use aries_solver::prelude::{Dom, Lit, Model, Solution, Var};
use aries_solver::reasoners::cp::propagator::justified::{
    DomainsAndJustifications, JustifiedPropagator, PropagatorWithJustifications,
};
use aries_solver::reasoners::cp::{DynPropagator, PropagatorId, UserPropagator, Watches};

use super::course::{Course, infer};
use super::{Placements, Reason};
use crate::shop::{Availabilities, Booking, During, ResourceId, Time};
use crate::solve::general::place::Team;

/// Whose hours a task pauses by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pausing {
    Never,
    AsSetup,
    AsWork,
}

#[derive(Clone, Debug)]
struct Task {
    course: Arc<Course>,
    is_taken: Lit,
    count: i64,
    from: Var,
    until: Var,
    pausing: Pausing,
}

#[derive(Clone, Debug)]
struct Cumulative {
    all: Arc<Availabilities>,
    resource: ResourceId,
    is_tool: bool,
    tasks: Vec<Task>,
    /// What pinned operations take.
    pinned: Vec<Booking>,
}

impl Placements<'_> {
    pub(super) fn post_resource(&self, model: &mut Model, resource: ResourceId) {
        let (instance, mut tasks) = (self.instance, Vec::new());
        let is_tool = instance.resource(resource).tool;
        for (_, course) in self.open() {
            for taking in course.takes.iter().filter(|it| it.resource == resource) {
                let (is_taken, count) = (taking.is_taken, taking.need.count.into());
                let mut add = |from, until, pausing| {
                    let course = Arc::clone(course);
                    tasks.extend((from != until).then_some(Task {
                        course,
                        is_taken,
                        count,
                        from,
                        until,
                        pausing,
                    }));
                };
                let is_whole = taking.need.during == During::Whole;
                if is_tool || !instance.has_pauses() {
                    add(
                        course.begin,
                        if is_whole { course.end } else { course.setup_end },
                        Pausing::Never,
                    );
                } else {
                    add(course.begin, course.setup_end, Pausing::AsSetup);
                    add(
                        course.start,
                        if is_whole { course.end } else { course.start },
                        Pausing::AsWork,
                    );
                }
            }
        }
        if !tasks.is_empty() {
            let running = self
                .workload
                .ops()
                .iter()
                .filter(|&&op| instance.pinned_end(op) > Some(instance.now()));
            let bookings =
                running.filter_map(|&op| instance.pinned_course(op)).flat_map(|it| it.bookings);
            let pinned = bookings.filter(|booking| booking.resource == resource).collect();
            let all = Arc::clone(instance.availabilities());
            model.enforce_user_propagator(Cumulative { all, resource, is_tool, tasks, pinned });
        }
    }
}

/// A task whose pauses are known, or that has none.
struct Known<'a> {
    task: &'a Task,
    team: Team<'a>,
    /// Why its pauses are those.
    reason: Reason,
    /// It is sure to run then, whenever its team is in.
    compulsory: Range<Time>,
}

impl Known<'_> {
    fn runs_at(&self, time: Time) -> bool {
        self.compulsory.contains(&time) && self.team.first_stretch(time, 1, time).is_some()
    }
}

/// A span in which the same tasks are sure to run, and the capacity that they leave.
struct Segment {
    span: Range<Time>,
    room: i64,
}

impl Cumulative {
    fn known<'a>(&'a self, task: &'a Task, domains: &impl Dom) -> Option<Known<'a>> {
        let is_taken = domains.entails(task.is_taken);
        let (team, reason) = match task.pausing {
            _ if domains.entails(!task.is_taken) => return None,
            Pausing::Never => (Team::new(&self.all), Vec::new()),
            _ => {
                let decided = task.course.decided(domains).filter(|_| is_taken)?;
                let timing = decided.timing?;
                let team = if task.pausing == Pausing::AsSetup {
                    timing.setup_team
                } else {
                    timing.work_team
                };
                (team, decided.reason)
            }
        };
        let compulsory =
            if is_taken { domains.ub(task.from)..domains.lb(task.until) } else { 0..0 };
        Some(Known { task, team, reason, compulsory })
    }

    /// The segments in which anything is sure to run, in order.
    fn profile(&self, known: &[Known<'_>]) -> Vec<Segment> {
        let sure = known.iter().filter(|it| !it.compulsory.is_empty());
        let parts = sure.flat_map(|it| {
            it.team.open_within(it.compulsory.clone()).map(|span| (span, it.task.count))
        });
        let parts = parts.chain(self.pinned.iter().map(|it| (it.span.clone(), it.count.into())));
        let mut edges: Vec<(Time, i64)> =
            parts.flat_map(|(span, count)| [(span.start, count), (span.end, -count)]).collect();
        edges.sort_unstable();
        let hours = self.all.class(self.all.of_resource(self.resource));
        let (mut load, mut segments) = (0, Vec::new());
        for &[(start, change), (end, _)] in edges.array_windows() {
            load += change;
            for period in hours.periods(start..end).take_while(|_| load > 0) {
                // A tool that is away is still held by the work that pauses for it.
                let capacity = if self.is_tool { hours.most() } else { period.capacity };
                segments.push(Segment {
                    span: period.start..period.end,
                    room: i64::from(capacity) - load,
                });
            }
        }
        segments
    }

    /// Why the other tasks leave too little room for one at this time, where it is short by `excess`.
    fn reason(known: &[Known<'_>], own: usize, time: Time, mut excess: i64) -> Reason {
        let mut reason = known[own].reason.clone();
        for (_, other) in known.iter().enumerate().filter(|&(at, it)| at != own && it.runs_at(time))
        {
            let Task { is_taken, count, from, until, .. } = *other.task;
            if count < excess {
                excess -= count;
            } else {
                reason.extend(other.reason.iter().chain(&[
                    is_taken,
                    from.leq(time),
                    until.geq(time + 1),
                ]));
            }
        }
        reason
    }

    fn push(
        known: &[Known<'_>],
        at: usize,
        profile: &[Segment],
        domains: &mut DomainsAndJustifications<Reason>,
    ) -> Result<(), InvalidUpdate> {
        let (own, &Task { is_taken, count, from, until, .. }) = (&known[at], known[at].task);
        let excess =
            |it: &Segment| if own.runs_at(it.span.start) { -it.room } else { count - it.room };
        let within = |window: Range<Time>| {
            let first = profile.partition_point(|it| it.span.end <= window.start);
            let last = profile.partition_point(|it| it.span.start < window.end).max(first);
            let crowded =
                profile[first..last].iter().filter(|it| count > it.room && excess(it) > 0);
            crowded.map(move |it| {
                (it.span.start.max(window.start)..it.span.end.min(window.end), excess(it))
            })
        };
        let because = |time, excess, literals: [Lit; 2]| {
            [Self::reason(known, at, time, excess), literals.into()].concat()
        };
        let first_in = |(span, excess): (Range<Time>, i64)| {
            Some((own.team.first_stretch(span.start, 1, span.end - 1)?, excess))
        };
        if !domains.entails(is_taken) {
            let Some((time, excess)) =
                within(domains.ub(from)..domains.lb(until)).find_map(first_in)
            else {
                return Ok(());
            };
            return infer(domains, !is_taken, || {
                because(time, excess, [from.leq(time), until.geq(time + 1)])
            });
        }
        let last_in = |(span, excess): (Range<Time>, i64)| {
            Some((own.team.last_beginning(span.end, 1, span.start)?, excess))
        };
        if let Some((time, excess)) =
            within(domains.lb(from)..domains.lb(until)).rev().find_map(last_in)
        {
            infer(domains, from.geq(time + 1), || {
                because(time, excess, [is_taken, until.geq(time + 1)])
            })?;
        }
        if let Some((time, excess)) = within(domains.ub(from)..domains.ub(until)).find_map(first_in)
        {
            infer(domains, until.leq(time), || because(time, excess, [is_taken, from.leq(time)]))?;
        }
        Ok(())
    }
}

impl JustifiedPropagator<Reason> for Cumulative {
    fn setup(&self, id: PropagatorId, watches: &mut Watches) {
        for task in &self.tasks {
            if task.pausing == Pausing::Never {
                [task.from, task.until, task.is_taken.variable()]
                    .into_iter()
                    .for_each(|it| watches.add_watch(it, id));
            } else {
                task.course.watch(id, watches);
            }
        }
    }

    fn propagate(
        &mut self,
        domains: &mut DomainsAndJustifications<Reason>,
    ) -> Result<(), InvalidUpdate> {
        let known: Vec<Known<'_>> =
            self.tasks.iter().filter_map(|task| self.known(task, domains)).collect();
        let profile = self.profile(&known);
        let least_room = profile.iter().map(|segment| segment.room).min().unwrap_or(i64::MAX);
        let mut crowded = (0..known.len()).filter(|&at| known[at].task.count > least_room);
        crowded.try_for_each(|at| Self::push(&known, at, &profile, domains))
    }

    fn explain(&self, _: Lit, reason: &Reason, state: &DomainsSnapshot, out: &mut Explanation) {
        super::explain(reason, state, out);
    }
}

impl UserPropagator for Cumulative {
    fn get_propagators(&self) -> Vec<DynPropagator> {
        vec![PropagatorWithJustifications::build(self.clone())]
    }

    /// Each solution goes through the schedule check.
    fn satisfied(&self, _: &Solution) -> bool {
        true
    }
}
