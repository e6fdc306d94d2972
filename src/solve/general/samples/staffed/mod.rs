//! Seeded tiny shops with a random subset of all rules, people and shifts included, and their
//! optima by exhaustive search.
//!
//! The search reads the spec as the manual does, hour by hour, and shares nothing with validation,
//! the check or the solver. [`draw`] writes a spec, [`hours`] and [`steps`] read it, [`board`] says
//! what may be added to a partial schedule, and [`exhaustive`] tries everything that may.

mod board;
mod draw;
mod exhaustive;
mod hours;
mod steps;
mod tests;

use fastrand::Rng;

use self::board::{Board, Placed};
use self::steps::Shop;
pub use super::rules::seeds;
use crate::shop::{
    Assignments, Instance, InstanceSpec, JobSpec, MachineId, OperationSpec, ResourceId, Scale,
    Schedule, Time, Work,
};

/// The beginnings that the search may try for one shop. A shop that takes more is drawn again with
/// an operation fewer, so that no seed holds a test up.
const PATIENCE: u64 = 300_000;

/// An instance, and its optimum unless it has no schedule.
pub fn sample(seed: u64) -> (Instance, Option<i64>) {
    let sample = Sample::new(seed);
    let optimum = sample.optimum();
    (sample.instance, optimum)
}

/// A shop that is too large to search, but in which a change can be far from the plan's end.
pub fn larger(seed: u64) -> Instance {
    let mut rng = Rng::with_seed(seed);
    let density = draw::density(&mut rng);
    let mut specs =
        (0..).map(|failures| draw::spec(&mut rng, 60 - (failures / 4).min(50), density));
    specs.find_map(|spec| Instance::new(spec).ok()).unwrap()
}

/// A valid shop, and a best schedule if it has any.
pub struct Sample {
    pub instance: Instance,
    /// The instance's ticks in an hour.
    ticks: Time,
    /// In hours.
    shop: Shop,
    best: Option<(i64, Vec<Placed>)>,
}

impl Sample {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut operations = [2, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6][seed as usize % 11];
        let density = draw::density(&mut rng);
        loop {
            let spec = draw::spec(&mut rng, operations, density);
            let (finer, ticks) = in_finer_ticks(&spec, &mut rng);
            let Ok(instance) = Instance::new(finer) else { continue };
            let shop = Shop::new(spec);
            match exhaustive::best(&shop, PATIENCE) {
                Ok(best) => return Self { instance, ticks, shop, best },
                Err(exhaustive::OutOfPatience) => operations -= 1,
            }
        }
    }

    pub fn optimum(&self) -> Option<i64> {
        self.best.as_ref().map(|&(value, _)| self.value_in_ticks(value))
    }

    pub fn best_schedule(&self) -> Option<Schedule> {
        self.best.as_ref().map(|(_, placed)| self.schedule(placed))
    }

    fn value_in_ticks(&self, value: i64) -> i64 {
        if self.instance.objective().is_time() { value * self.ticks } else { value }
    }

    fn schedule(&self, placed: &[Placed]) -> Schedule {
        let (mut machines, mut assignments) = (Vec::new(), Assignments::new());
        for (step, placed) in self.shop.steps.iter().zip(placed) {
            let mode = &step.modes[placed.mode];
            let name = mode.machine.map(|machine| &self.shop.machines[machine].name);
            machines.push(name.map_or(MachineId::NONE, |it| self.instance.machine_id(it).unwrap()));
            let has_work = mode.duration > 0 && step.conditions.end.is_none();
            let crew = mode.takes.iter().map(|take| {
                let is_used = has_work && (placed.course.setup > 0 || !take.is_for_setup);
                is_used.then(|| ResourceId::new(take.resource))
            });
            assignments.push(mode.alternative, &crew.collect::<Vec<_>>());
        }
        let starts = placed.iter().map(|placed| placed.course.start * self.ticks).collect();
        Schedule::with_machines(starts, machines).with_assignments(assignments)
    }

    /// The value of these modes and starts, in hours, and how each operation runs. `None` if they
    /// break a rule.
    fn judge(&self, decisions: &[(usize, Time)]) -> Option<(i64, Vec<Placed>)> {
        Board::replay(&self.shop, decisions).map(|board| (board.value(), board.into_placed()))
    }
}

/// The same shop, now and then in minutes or in tenths of an hour, and its ticks in an hour.
///
/// Its optimum only scales: a schedule stays feasible when every beginning is rounded down to the
/// hour, since each operation then takes for a whole hour what it took in that hour's last tick. That
/// fails where a set-up can pause: one that leaves a single tick for the next shift lets its work
/// start a tick into that shift. Such a shop stays in hours.
fn in_finer_ticks(spec: &InstanceSpec, rng: &mut Rng) -> (InstanceSpec, Time) {
    let mut finer = spec.clone();
    let ticks = rng.choice([1, 1, 1, 1, 10, 60]).unwrap();
    let is_set_up =
        |it: &OperationSpec| it.conditions().setup_left.unwrap_or(it.conditions().setup) > 0;
    let has_own =
        |job: &JobSpec| matches!(&job.work, Work::Operations(all) if all.iter().any(is_set_up));
    let has_setups = !spec.setups.is_empty() || spec.jobs.iter().any(has_own);
    let has_pauses = spec.calendar.is_some() || spec.downtime.iter().any(|it| it.pause);
    let ticks = if has_setups && has_pauses { 1 } else { ticks };
    match ticks {
        10 => finer.scale = Scale::new(1).unwrap(),
        60 => finer.unit = "min".into(),
        _ => {}
    }
    finer.for_each_time(|time| *time *= ticks);
    (finer, ticks)
}
