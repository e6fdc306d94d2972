//! The shared best plan, which need not be a schedule yet.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::misses;
use super::plan::Plan;
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{Instance, Schedule, Time, Timetable};
use crate::solve::general::place::{Engine, Score, Workload};
use crate::solve::search::{self, Search};

pub struct Incumbent<'a> {
    pub search: &'a Search<'a>,
    pub workload: &'a Workload<'a>,
    /// An engine that holds the pinned operations alone.
    pub pins: Engine<'a>,
    best: Mutex<(Score, Arc<Plan>)>,
}

impl<'a> Incumbent<'a> {
    pub fn new(search: &'a Search<'a>, workload: &'a Workload<'a>) -> Self {
        let worst = Score { violation: Time::MAX, value: i64::MAX, makespan: Time::MAX };
        Self {
            search,
            workload,
            pins: Engine::new(workload),
            best: Mutex::new((worst, Arc::default())),
        }
    }

    pub fn best(&self) -> (Score, Arc<Plan>) {
        self.lock().clone()
    }

    /// An engine on which to place a whole plan.
    pub fn engine(&self) -> Engine<'a> {
        let mut engine = Engine::blank(self.workload);
        engine.copy_from(&self.pins);
        engine
    }

    /// Keeps a plan that an engine has placed if it is the best yet, and publishes its schedule.
    pub fn offer(&self, engine: &Engine<'_>, plan: &Plan) {
        let (score, mut best) = (engine.score(), self.lock());
        if score < best.0 {
            *best = (score, Arc::new(plan.clone()));
            match score.violation {
                0 => self.publish(engine.schedule(), score),
                _ => self.search.explain_lack(misses::describe(engine)),
            }
        }
    }

    /// Offers a feasible schedule, and before it the plan that starts its operations as early as the
    /// engine can.
    pub fn offer_schedule(&self, schedule: &Schedule) {
        let (plan, mut engine) = (Plan::of_schedule(self.workload, schedule), self.engine());
        if plan.place(&mut engine, 0..plan.order.len(), |_| !self.search.is_interrupted()) {
            self.offer(&engine, &plan);
        }
        let timetable = Timetable::new(self.workload.instance, schedule);
        let (score, mut best) = (
            Score { violation: 0, value: timetable.value(), makespan: timetable.makespan() },
            self.lock(),
        );
        if score < best.0 && score.value <= MAX_TOTAL_TIME {
            *best = (score, Arc::new(plan));
            self.publish(schedule.clone(), score);
        }
    }

    /// Offers the instance's earlier plan, with the new work fitted in, and with no gaps filled. Among
    /// schedules of equal value, one that keeps its machines and orders is preferred.
    pub fn offer_previous(&self) {
        for is_new_last in
            [true, false].into_iter().filter(|_| self.workload.instance.has_previous())
        {
            let (plan, mut engine) = (Plan::of_previous(self.workload, is_new_last), self.engine());
            engine.effort.reach = 0;
            if plan.place(&mut engine, 0..plan.order.len(), |_| !self.search.is_interrupted()) {
                self.offer(&engine, &plan);
                (engine.score().violation == 0)
                    .then(|| self.publish(engine.schedule(), engine.score()));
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

    fn lock(&self) -> MutexGuard<'_, (Score, Arc<Plan>)> {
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
