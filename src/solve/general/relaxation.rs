//! A shop with people, shifts or locks, searched as if it had machines alone.
//!
//! Where those rules hardly bind, the searches for machines are far quicker than any that knows them.
//! The engine then turns their plans into schedules, and the population goes by the values of those.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::Work;
use super::place::{Score, Team};
use super::problem::{Plan, Problem};
use super::search::{Incumbent, List};
use crate::shop::{Class, Instance, MachineId, Rule, Time};

/// Rules hardly bind if they delay a first plan's jobs by no more than this share, which is about what
/// the searches for machines gain over the others.
const MAX_DELAY: f64 = 0.03;

pub struct Relaxation<'a> {
    /// The best plan under all rules.
    pub incumbent: &'a Incumbent<'a>,
    /// The hours of all machines, if the problem's times are the time that those have worked.
    hours: Option<Class>,
    /// No plan of the problem has a lower value, in the instance's units.
    bound: AtomicI64,
}

impl<'a> Relaxation<'a> {
    pub fn new(incumbent: &'a Incumbent<'a>) -> Self {
        Self {
            incumbent,
            hours: shared_hours(incumbent.workload.instance),
            bound: AtomicI64::new(0),
        }
    }

    pub fn bound(&self) -> i64 {
        self.bound.load(Relaxed)
    }

    /// Takes a bound on the problem's values, and returns one on the instance's.
    pub fn raise_bound(&self, bound: i64) -> i64 {
        self.bound.fetch_max(bound, Relaxed);
        self.on_the_clock(bound)
    }

    /// The earliest time on the instance's clock for one of the problem's.
    pub fn on_the_clock(&self, time: Time) -> Time {
        let Some(class) = self.hours else { return time };
        let instance = self.incumbent.workload.instance;
        let mut team = Team::new(instance.availabilities());
        team.add(class, 1);
        team.work(0, time, instance.horizon(), &mut Vec::new()).unwrap_or(time)
    }

    /// Offers the plan's machines and order under all rules. Returns what they score and when the
    /// jobs end in all, unless the time is up, and the work that it took.
    pub fn judge(&self, problem: &Problem, plan: &Plan) -> (Option<(Score, f64)>, Work) {
        let (incumbent, mut engine) = (self.incumbent, self.incumbent.engine());
        let list = List::of_schedule(incumbent.workload, &problem.export(plan));
        let is_placed = list.place(&mut engine, || incumbent.search.is_interrupted());
        let judged = is_placed.then(|| {
            let ends = incumbent.workload.jobs.iter().map(|&job| engine.job_end(job) as f64);
            (incumbent.offer(&engine), ends.sum())
        });
        (judged, engine.work)
    }

    /// Whether the rules that the problem drops cost this plan next to nothing.
    pub fn is_close(&self, problem: &Problem, plan: &Plan) -> bool {
        let (instance, schedule) = (self.incumbent.workload.instance, problem.export(plan));
        let end = |op| {
            let duration = || instance.duration_on(op, schedule.machine(instance, op)).unwrap_or(0);
            instance.pinned_end(op).unwrap_or_else(|| schedule.starts()[op.index()] + duration())
                + instance.wait(op)
        };
        let ends = instance.jobs().map(|job| job.operation_ids().map(end).fold(0, Time::max));
        let relaxed: f64 = ends.map(|end| self.on_the_clock(end) as f64).sum();
        let before = instance.now() as f64 * instance.jobs().len() as f64;
        self.judge(problem, plan).0.is_some_and(|(score, ends)| {
            score.violation == 0 && ends - relaxed <= MAX_DELAY * (relaxed - before)
        })
    }
}

/// The hours of all machines, if they have the same and nothing else goes by the clock.
fn shared_hours(instance: &Instance) -> Option<Class> {
    let is_timeless = |rule| {
        use Rule::*;
        match rule {
            Links | Choices | FamilySetups | Pauses => true,
            // The problem drops these.
            Needs | OwnSetups | Unbroken | Locks | Deadlines => true,
            OtherObjective | EarliestStarts | Waits | Pins | ReportedProgress | Downtime => false,
            NoMachine | SetupsUnderWay => false,
        }
    };
    let all = instance.availabilities();
    let mut classes = (0..instance.machines().len()).map(|it| all.of_machine(MachineId::new(it)));
    let first = classes
        .next()
        .filter(|_| instance.has_pauses() && instance.rules().is_within(is_timeless))?;
    classes.all(|class| class == first).then_some(first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::Control;
    use crate::solve::general::bound::Bounds;
    use crate::solve::general::place::Workload;
    use crate::solve::general::prove::sequences::Sequences;
    use crate::solve::general::samples::{patient, serial_plan, staffed};
    use crate::solve::general::{incumbent, problem};
    use crate::solve::search::Search;

    /// The bound from the relaxation's own optimum.
    fn bound(instance: &Instance) -> i64 {
        let (options, control, workload) = (patient(1), Control::new(), Workload::new(instance));
        let (search, problem) =
            (Search::new(instance, &options, &control, None), Problem::new(instance));
        let under_all_rules = Incumbent::new(&search, &workload);
        let relaxation = Relaxation::new(&under_all_rules);
        let incumbent = incumbent::Incumbent::relaxed(&relaxation, &problem, serial_plan(&problem));
        incumbent.raise_bounds(Bounds::new(&problem).thorough(|| false));
        let mut prover = Sequences::prover(&incumbent, 0);
        while incumbent.bound() < incumbent.value() && !search.should_stop() {
            prover.step().unwrap();
        }
        search.bound()
    }

    #[test]
    fn no_relaxation_is_harder_than_its_shop() {
        let (mut relaxed, mut tight) = (0, 0);
        for seed in staffed::seeds(400) {
            let (instance, Some(optimum)) = staffed::sample(seed) else { continue };
            if problem::relaxes(&instance) {
                let bound = bound(&instance);
                assert!(bound <= optimum, "{seed}");
                (relaxed, tight) = (relaxed + 1, tight + usize::from(bound == optimum));
            }
        }
        assert!(relaxed > 100 && 4 * tight > relaxed, "{tight} of {relaxed}");
    }

    #[test]
    fn hours_that_all_machines_share_only_stretch_the_makespan() {
        use crate::shop::{CalendarSpec, Clock, JobKind};
        use crate::solve::general::samples::shop;
        for seed in 0..20 {
            let plain = shop(seed, &[JobKind::Flow, JobKind::Open], 3, 3);
            let mut spec = plain.to_spec();
            let calendar = CalendarSpec {
                hours: "08:00-09:00".into(),
                clock: Some(Clock::Wall),
                ..CalendarSpec::new("2027-01-04T08:00")
            };
            (spec.unit, spec.calendar) = ("min".into(), Some(calendar));
            // Each full hour but the last is followed by 23 that are closed.
            let worked = crate::solve::exhaustive::optimum(&plain);
            assert_eq!(
                bound(&Instance::new(spec).unwrap()),
                worked + (worked - 1) / 60 * 23 * 60,
                "{seed}"
            );
        }
    }
}
