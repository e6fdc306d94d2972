//! What an operation takes on one machine with one crew, worked out once for all that are alike.

use foldhash::HashMap;

use super::units::{Booking, Units};
use crate::shop::{During, MachineId, NeedsId, OperationId, ResourceId};
use crate::solve::general::place::{Mode, Subset, Timing, Workload};

pub struct Crew<'a> {
    /// Who meets each need.
    pub members: Vec<ResourceId>,
    pub resources: Subset,
    pub bookings: Vec<Booking>,
    /// Whether it never pauses, and meets no downtime.
    pub is_always_in: bool,
    pub has_levels: bool,
    /// Without a set-up and with one. `None` if some resource never has enough.
    pub timings: [Option<Timing<'a>>; 2],
}

/// Machines are alike here if they have the same hours and no downtime.
type Key = (Result<u32, MachineId>, NeedsId, Vec<ResourceId>);

#[derive(Default)]
pub struct Crews<'a> {
    pub all: Vec<Crew<'a>>,
    numbers: HashMap<Key, u32>,
    key: Vec<ResourceId>,
}

impl<'a> Crews<'a> {
    /// The position in [`Crews::all`].
    pub fn number(
        &mut self,
        (workload, units): (&'a Workload<'a>, &Units),
        (op, mode): (OperationId, Mode),
        members: &[ResourceId],
    ) -> u32 {
        let (instance, machine) = (workload.instance, mode.machine);
        let (all, downtime) = (instance.availabilities(), instance.downtime(machine));
        let is_ordinary = machine.real().is_some() && downtime.is_empty();
        let kind = if is_ordinary { Ok(all.of_machine(machine)) } else { Err(machine) };
        members.clone_into(&mut self.key);
        let key =
            (kind, instance.needs_id(op, mode.alternative as usize), std::mem::take(&mut self.key));
        let number = self.numbers.get(&key).copied().unwrap_or_else(|| {
            self.all.push(Crew::new(workload, units, (machine, key.1), members));
            self.numbers.insert(key.clone(), self.all.len() as u32 - 1);
            self.all.len() as u32 - 1
        });
        self.key = key.2;
        number
    }
}

impl<'a> Crew<'a> {
    fn new(
        workload: &'a Workload<'a>,
        units: &Units,
        (machine, needs): (MachineId, NeedsId),
        members: &[ResourceId],
    ) -> Self {
        let (instance, mut bookings) = (workload.instance, Vec::new());
        let timings = [0, 1].map(|setup| {
            let mut timing = Timing::new(instance.availabilities());
            timing.setup = setup;
            for (need, &member) in instance.needs_by_id(needs).iter().zip(members) {
                if setup > 0 || need.during == During::Whole {
                    timing.take(member, instance.resource(member).tool, need.count, need.during);
                }
            }
            bookings = timing.takes.iter().map(|&take| units.booking(take)).collect();
            let is_enough = timing.assemble(machine, instance.downtime(machine), true);
            timing.tabulate(workload);
            is_enough.then_some(timing)
        });
        Self {
            members: members.to_vec(),
            resources: members
                .iter()
                .fold(Subset::default(), |set, &it| set | Subset::resource(it)),
            bookings,
            is_always_in: timings.iter().all(|it| it.as_ref().is_some_and(Timing::is_always_in)),
            has_levels: members.iter().any(|&it| instance.resource_availability(it).has_levels()),
            timings,
        }
    }
}
