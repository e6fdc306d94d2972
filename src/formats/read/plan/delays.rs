//! Finds the work that an earlier plan had begun, but that lies behind a delay which the instance
//! reports.

use std::ops::Range;

use foldhash::HashMap;

use crate::shop::{During, Instance, JobId, MachineId, OperationId, ResourceId, Time};

/// What an operation keeps from other work.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Held {
    Job(JobId),
    Machine(MachineId),
}

/// It is told of operations in the order in which they were to start.
pub struct Delays<'a> {
    instance: &'a Instance,
    /// Until when each is held, and the reported operation that is to blame.
    held: HashMap<Held, (Time, OperationId)>,
    /// What unfinished work takes of each resource, and a reported operation among that work.
    taken: HashMap<ResourceId, (u64, Option<OperationId>)>,
}

/// Whether the instance itself says how far an operation has got. That overrides any plan.
pub fn is_reported(instance: &Instance, operation: OperationId) -> bool {
    let progress = instance.reported_end(operation).or(instance.remaining(operation));
    progress.or(instance.setup_left(operation)).is_some()
        || instance.lock(operation).is_some_and(|lock| lock >= instance.now())
}

impl<'a> Delays<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, held: HashMap::default(), taken: HashMap::default() }
    }

    /// Takes note of an operation that [`is_reported`], which the plan had on this machine.
    pub fn report(&mut self, operation: OperationId, planned: MachineId) {
        let instance = self.instance;
        let Some(end) = instance.pinned_end(operation) else {
            return self.hold(operation, planned, Time::MAX, operation);
        };
        self.hold(operation, instance.operations()[operation.index()].machine, end, operation);
        let needs = instance.needs(operation, 0).iter().filter(|_| end > instance.now());
        for &need in needs.filter(|need| need.during == During::Whole) {
            let (count, blamed) = self.taken.entry(instance.able(need)[0]).or_default();
            (*count, *blamed) = (*count + u64::from(need.count), Some(operation));
        }
    }

    /// The reported operation that has kept this one from beginning as planned, if there is one.
    /// What was to follow this one is then held up too.
    pub fn holding_up(
        &mut self,
        operation: OperationId,
        machine: MachineId,
        planned: Range<Time>,
        takes: &[(ResourceId, u32)],
    ) -> Option<OperationId> {
        let (instance, job) = (self.instance, self.instance.job_of(operation));
        let jobs = job.after().iter().copied().chain([job.id()]).map(Held::Job);
        let room = machine.real().filter(|_| !planned.is_empty()).map(Held::Machine);
        let mut holds = jobs.chain(room).filter_map(|it| self.held.get(&it));
        let takes = if planned.end > instance.now() { takes } else { &[] };
        let blamed =
            holds.find(|&&(until, _)| until > planned.start).map(|it| it.1).or_else(|| {
                takes.iter().find_map(|&(resource, count)| {
                    let &(taken, blamed) = self.taken.get(&resource)?;
                    let capacity = instance.resource_availability(resource).most();
                    blamed.filter(|_| taken + u64::from(count) > u64::from(capacity))
                })
            });
        match blamed {
            Some(blamed) => {
                let machine = if planned.is_empty() { MachineId::NONE } else { machine };
                self.hold(operation, machine, Time::MAX, blamed);
            }
            None => {
                for &(resource, count) in takes {
                    self.taken.entry(resource).or_default().0 += u64::from(count);
                }
            }
        }
        blamed
    }

    fn hold(&mut self, operation: OperationId, machine: MachineId, end: Time, blamed: OperationId) {
        let job = Held::Job(self.instance.job_of(operation).id());
        let job = (job, end.saturating_add(self.instance.wait(operation)));
        for (what, until) in
            machine.real().map(|it| (Held::Machine(it), end)).into_iter().chain([job])
        {
            let held = self.held.entry(what).or_insert((until, blamed));
            *held = (*held).max((until, blamed));
        }
    }
}
