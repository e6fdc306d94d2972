//! The shared best plan, which need not be a schedule yet.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::list::List;
use super::misses;
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Instance, Job, Schedule, Time, Timetable};
use crate::solve::general::energy::{Energy, Goal};
use crate::solve::general::place::{Engine, Plan, Score, Workload};
use crate::solve::search::{self, Search};

pub struct Incumbent<'a> {
    pub search: &'a Search<'a>,
    pub workload: &'a Workload<'a>,
    /// An engine that holds the pinned operations alone.
    pub pins: Engine<'a>,
    best: Mutex<Arc<Plan>>,
}

impl<'a> Incumbent<'a> {
    pub fn new(search: &'a Search<'a>, workload: &'a Workload<'a>) -> Self {
        Self {
            search,
            workload,
            pins: Engine::new(workload),
            best: Mutex::new(Arc::new(Plan { score: Score::WORST, ..Plan::default() })),
        }
    }

    pub fn best(&self) -> Arc<Plan> {
        self.lock().clone()
    }

    pub fn energy(&self, goal: Goal) -> Energy {
        let instance = self.workload.instance;
        let total: f64 = instance.operations().iter().map(|op| op.duration as f64).sum();
        let mean = (total / instance.operations().len() as f64).max(1.0);
        let energy = Energy::new(
            goal.objective(instance.objective()),
            instance.jobs().map(Job::terms),
            mean,
        );
        if instance.has_pauses() { energy.with_pauses() } else { energy }
    }

    /// An engine on which to place a whole plan.
    pub fn engine(&self) -> Engine<'a> {
        let mut engine = Engine::blank(self.workload);
        engine.load(self.pins.state());
        engine
    }

    /// Keeps the plan that an engine has placed if it is the best yet, and returns its score.
    pub fn offer(&self, engine: &Engine<'_>) -> Score {
        let (score, mut best) = (engine.score(), self.lock());
        if score < best.score {
            *best = Arc::new(engine.plan());
            match score.violation {
                0 => self.publish(best.schedule(self.workload), score),
                _ => self.search.explain_lack(misses::describe(engine)),
            }
        }
        score
    }

    /// Keeps a plan if it is the best yet. One that is no schedule is placed again, since only the
    /// engine can say what it misses.
    pub fn offer_plan(&self, plan: &Plan) {
        let mut best = self.lock();
        if plan.score < best.score && plan.score.violation == 0 {
            *best = Arc::new(plan.clone());
            self.publish(plan.schedule(self.workload), plan.score);
        } else if plan.score < best.score {
            drop(best);
            let mut engine = self.engine();
            if List::of_plan(self.workload, plan)
                .place(&mut engine, || self.search.is_interrupted())
            {
                self.offer(&engine);
            }
        }
    }

    /// Offers a feasible schedule, and before it the plan that starts its operations as early as the
    /// engine can.
    pub fn offer_schedule(&self, schedule: &Schedule) {
        let (plan, mut engine) = (List::of_schedule(self.workload, schedule), self.engine());
        if plan.place(&mut engine, || self.search.is_interrupted()) {
            self.offer(&engine);
        }
        let timetable = Timetable::new(self.workload.instance, schedule);
        let score =
            Score { violation: 0, value: timetable.value(), makespan: timetable.makespan() };
        if score.value <= MAX_TOTAL_TIME {
            self.publish(schedule.clone(), score);
        }
    }

    /// Offers the instance's earlier plan, with the new work fitted in, and with no gaps filled. Among
    /// schedules of equal value, one that keeps its machines and orders is preferred.
    pub fn offer_previous(&self) {
        for is_new_last in
            [true, false].into_iter().filter(|_| self.workload.instance.has_previous())
        {
            let (plan, mut engine) = (List::of_previous(self.workload, is_new_last), self.engine());
            engine.effort.reach = 0;
            if plan.place(&mut engine, || self.search.is_interrupted()) {
                self.offer(&engine);
                (engine.score().violation == 0)
                    .then(|| self.publish(engine.plan().schedule(self.workload), engine.score()));
            }
        }
    }

    fn publish(&self, schedule: Schedule, score: Score) {
        let has_moved = has_moved(self.workload.instance, &schedule);
        self.search.offer_scored(
            schedule,
            search::Score { value: score.value, has_moved, makespan: score.makespan },
        );
    }

    fn lock(&self) -> MutexGuard<'_, Arc<Plan>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Whether a schedule departs from the machines of the earlier plan, or from its order on one.
fn has_moved(instance: &Instance, schedule: &Schedule) -> bool {
    if !instance.has_previous() {
        return false;
    }
    let mut latest = vec![Time::MIN; instance.machines().len()];
    let open = Timetable::new(instance, schedule)
        .by_machine()
        .into_iter()
        .filter(|&op| instance.pin(op).is_none());
    open.into_iter().any(|op| {
        let Some((previous, machine)) =
            instance.previous(op).and_then(|it| Some((it, it.machine?)))
        else {
            return false;
        };
        let is_elsewhere = schedule.machine(instance, op) != machine;
        match is_elsewhere {
            true => instance.duration_on(op, machine).is_some(),
            false => {
                std::mem::replace(&mut latest[machine.index()], previous.start) > previous.start
            }
        }
    })
}
