//! Between the problem's plans and the instance's schedules.

use super::{Choice, Plan, Problem};
use crate::shop::{Job, MachineId, OperationId, Schedule, Time};
use crate::solve::general::links::linked_order;

impl Problem<'_> {
    /// A plan with the machines and orders of this feasible schedule, and so no worse.
    pub fn import(&self, schedule: &Schedule) -> Plan {
        let mut choices = self.quickest_choices();
        for (op, choice) in choices.iter_mut().enumerate() {
            let machine = schedule.machine(self.instance, self.source(op));
            *choice = self.choice_of(op, machine).unwrap_or(*choice);
        }
        self.plan_by(choices, |op| schedule.starts()[self.sources[op] as usize])
    }

    /// The plan as a schedule of the instance.
    pub fn export(&self, plan: &Plan) -> Schedule {
        let instance = self.instance;
        let count = instance.operations().len();
        let mut starts = vec![0; count];
        let mut spans = vec![0; if self.has_instants() { count } else { 0 }];
        let mut timeline = super::Timeline::new(self);
        for op in plan.order.iter().map(|&op| op as usize) {
            let (choice, source) = (self.chosen(&plan.choices, op), self.sources[op] as usize);
            starts[source] = timeline.append(op, choice) * self.unit;
            if let Some(span) = spans.get_mut(source) {
                *span = (choice.duration + self.wait(op)) * self.unit;
            }
        }
        if self.has_instants() {
            let mut ends = vec![0; instance.jobs().len()];
            let jobs = linked_order(instance);
            for job in jobs.unwrap_or_else(|| instance.jobs().map(Job::id).collect()) {
                let job = instance.job(job);
                let ready = job.after().iter().map(|other| ends[other.index()]);
                let ready = ready.fold(job.release(), Time::max);
                ends[job.id().index()] = self.complete(job, ready, &mut starts, &spans);
            }
        }
        if !instance.has_choices() {
            return Schedule::new(starts);
        }
        let mut machines: Vec<MachineId> = (0..count).map(|op| self.default_machine(op)).collect();
        for (op, &source) in self.sources.iter().enumerate() {
            let machine = self.chosen(&plan.choices, op).machine;
            machines[source as usize] = self.machine_details[machine as usize].id;
        }
        Schedule::with_machines(starts, machines)
    }

    pub(super) fn source(&self, op: usize) -> OperationId {
        OperationId::new(self.sources[op] as usize)
    }

    /// The choice that stands for one of the instance's machines.
    pub(super) fn choice_of(&self, op: usize, machine: MachineId) -> Option<Choice> {
        let duration = self.instance.duration_on(self.source(op), machine)? / self.unit;
        let way = self.ways(op).find(|way| way.duration == duration)?;
        let machine = match duration {
            0 => self.pools[way.pool as usize][0],
            _ => self.numbers[machine.index()]?,
        };
        Some(Choice { machine, duration })
    }

    /// Whether some of the instance's operations are pinned, or may take no time.
    fn has_instants(&self) -> bool {
        self.sources.len() < self.instance.operations().len()
            || self.machine_details.iter().any(|machine| !machine.is_real)
    }

    /// The machine of an operation that was left out: one on which it takes the least time.
    fn default_machine(&self, op: usize) -> MachineId {
        let (instance, groups) = (self.instance, self.instance.groups());
        let way = instance.ways(OperationId::new(op)).min_by_key(|way| way.duration);
        let machine = way.and_then(|way| way.station.members(groups).next());
        machine.unwrap_or(instance.operations()[op].machine)
    }

    /// Starts a job's pinned operations at their pins, and those that take no time as soon as their
    /// stage may. Returns the job's end.
    fn complete(&self, job: Job<'_>, mut ready: Time, starts: &mut [Time], spans: &[Time]) -> Time {
        let (instance, operations) = (self.instance, self.instance.operations());
        let mut listed: Vec<usize> = job.operation_range().collect();
        listed.sort_by_key(|&op| operations[op].stage);
        for stage in listed.chunk_by(|&a, &b| operations[a].stage == operations[b].stage) {
            let begins = ready.max(instance.now());
            for &op in stage {
                let (id, mut span) = (OperationId::new(op), spans[op]);
                if let Some((pin, end)) = instance.pin(id).zip(instance.pinned_end(id)) {
                    (starts[op], span) = (pin, end - pin + instance.wait(id));
                } else if span == 0 {
                    starts[op] = begins;
                }
                ready = ready.max(starts[op] + span);
            }
        }
        ready
    }
}
