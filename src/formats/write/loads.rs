//! How busy a plan keeps each machine and resource.

use std::ops::Range;

use super::duties::Duty;
use super::plan::Plan;
use crate::shop::{Availability, MachineId, Time};

/// The shifts and breaks that are added up, for all machines and resources together and for one.
/// A plan that spans more, which takes years, is taken to go on as it began.
const MAX_PERIODS: usize = 1_000_000;
const MAX_OWN_PERIODS: usize = 4_000;

/// How a machine or a resource spends the plan.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub operations: usize,
    /// A resource's includes its set-ups, and counts each member of a crew.
    pub work: Time,
    pub setups: Time,
    /// The share that those two take of its hours up to the makespan, downtime aside.
    pub share: f64,
}

impl Load {
    fn with_share_of(self, offered: f64) -> Self {
        // Pinned work may lie in downtime.
        let busy = self.work as f64 + self.setups as f64;
        Self { share: busy / offered.max(busy).max(1.0), ..self }
    }
}

impl Plan<'_> {
    /// Each machine's load.
    pub fn loads(&self) -> Vec<Load> {
        let instance = self.instance;
        let mut loads = vec![Load::default(); instance.machines().len()];
        for task in self.tasks() {
            let Some(machine) = task.machine.real() else { continue };
            let load = &mut loads[machine.index()];
            load.operations += 1;
            load.work = load.work.saturating_add(self.work(&task));
            load.setups += task.setup;
        }
        let shared = loads.into_iter().enumerate().map(|(at, load)| {
            let machine = MachineId::new(at);
            let (hours, downtime) = (instance.availability(machine), instance.downtime(machine));
            load.with_share_of(self.offered(hours, downtime, 0))
        });
        shared.collect()
    }

    /// Each resource's load from `now` on.
    pub fn resource_loads(&self, duties: &[Duty]) -> Vec<Load> {
        let instance = self.instance;
        let mut loads = vec![Load::default(); instance.resources().len()];
        for own in duties.chunk_by(|a, b| a.resource == b.resource) {
            let (resource, work) = (own[0].resource, own.iter().map(|it| it.effort).sum::<f64>());
            let hours = instance.resource_availability(resource);
            let offered = self.offered(hours, instance.resource_downtime(resource), instance.now());
            let load = Load { operations: own.len(), work: work as Time, ..Load::default() };
            loads[resource.index()] = load.with_share_of(offered);
        }
        loads
    }

    /// Capacity times time, from `since` to the makespan and outside the downtime.
    fn offered(&self, hours: &Availability, downtime: &[Range<Time>], since: Time) -> f64 {
        let most = MAX_PERIODS / (self.instance.machines().len() + self.instance.resources().len());
        let (mut offered, mut reached) = (0.0, since);
        for period in hours.periods(since..self.makespan).take(most.min(MAX_OWN_PERIODS)) {
            let stops = &downtime[downtime.partition_point(|stop| stop.end <= period.start)..];
            let stops = stops.iter().take_while(|stop| stop.start < period.end);
            let down: Time =
                stops.map(|stop| stop.end.min(period.end) - stop.start.max(period.start)).sum();
            offered += f64::from(period.capacity) * (period.end - period.start - down) as f64;
            reached = period.end;
        }
        offered * ((self.makespan - since) as f64 / (reached - since).max(1) as f64)
    }
}
