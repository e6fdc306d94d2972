//! Works out how an entry has an operation run: as which alternative, and who meets each need.

use super::entries::Details;
use crate::shop::{
    Assignments, During, Instance, MachineId, Need, OperationId, ResourceId, Schedule, Time,
};

/// All that is chosen for an operation but its start.
#[derive(Clone)]
pub struct Mode {
    pub machine: MachineId,
    pub duration: Time,
    /// Present if the machine alone does not tell it.
    pub alternative: Option<usize>,
    /// For each need.
    pub resources: Vec<Option<ResourceId>>,
    /// A resource that the entry names, and for which no need is left.
    pub spare: Option<ResourceId>,
}

impl Mode {
    pub fn needs<'a>(&self, instance: &'a Instance, operation: OperationId) -> &'a [Need] {
        instance.needs(operation, self.alternative.unwrap_or(0))
    }

    /// Each need, with whoever meets it.
    pub fn staffing(
        &self,
        instance: &Instance,
        operation: OperationId,
    ) -> impl Iterator<Item = (Need, Option<ResourceId>)> {
        self.needs(instance, operation).iter().copied().zip(self.resources.iter().copied())
    }
}

/// The modes on a machine that fit an entry best. There is none if the operation cannot run there.
/// The entry's own alternative is passed over if it is not one for that machine.
pub fn modes(
    instance: &Instance,
    operation: OperationId,
    machine: MachineId,
    details: &Details,
) -> Vec<Mode> {
    let mode = |alternative: Option<usize>, duration| {
        let needs = instance.needs(operation, alternative.unwrap_or(0));
        let (resources, spare, misfit) = staff(instance, needs, &details.resources);
        (misfit, Mode { machine, duration, alternative, resources, spare })
    };
    if !instance.has_alternative_needs(operation) {
        return Vec::from_iter(instance.duration_on(operation, machine).map(|it| mode(None, it).1));
    }
    let ways = instance.ways(operation).enumerate();
    let mut ways: Vec<_> =
        ways.filter(|(_, way)| way.station.contains(machine, instance.groups())).collect();
    if let Some(&stated) = ways.iter().find(|(at, _)| details.alternative == Some(*at as u32)) {
        ways = vec![stated];
    }
    let mut modes: Vec<_> =
        ways.into_iter().map(|(at, way)| mode(Some(at), way.duration)).collect();
    let least = modes.iter().map(|&(misfit, _)| misfit).min();
    modes.retain(|&(misfit, _)| Some(misfit) == least);
    modes.dedup_by_key(|(_, mode)| (mode.duration, mode.needs(instance, operation)));
    modes.into_iter().map(|(_, mode)| mode).collect()
}

/// How badly the resources that an entry names fit some needs: how many are wrong, spare or
/// missing, and how many it leaves to be understood.
type Misfit = (usize, usize);

/// Gives the needs the resources that are named: in their order where that will do, with or without
/// the needs of the set-up, and else by who is able. A need that only one can meet gets that one.
fn staff(
    instance: &Instance,
    needs: &[Need],
    named: &[Option<ResourceId>],
) -> (Vec<Option<ResourceId>>, Option<ResourceId>, Misfit) {
    let is_able = |at: usize, resource| instance.able(needs[at]).binary_search(&resource).is_ok();
    let is_whole = |&at: &usize| needs[at].during == During::Whole;
    let (mut met, mut left) = (vec![None; needs.len()], Vec::new());
    let mut order: Vec<usize> = (0..needs.len()).collect();
    let places: Vec<usize> =
        order.iter().copied().filter(|at| named.len() == needs.len() || is_whole(at)).collect();
    let fits = |(&at, resource): (&usize, &Option<_>)| resource.is_none_or(|it| is_able(at, it));
    if places.len() == named.len() && places.iter().zip(named).all(fits) {
        places.iter().zip(named).for_each(|(&at, &resource)| met[at] = resource);
    } else {
        left.extend(named.iter().flatten());
        order.sort_by_key(|at| (!is_whole(at), instance.able(needs[*at]).len()));
        for &at in &order {
            met[at] = left.iter().position(|&it| is_able(at, it)).map(|found| left.remove(found));
        }
    }
    let (mut wrong, mut understood) = (left.len(), 0);
    // Whoever is left stands in for a need that is left, so that the check says why that will not do.
    let mut left = left.into_iter();
    for at in order {
        if met[at].is_some() {
            continue;
        }
        met[at] = left.next();
        match (met[at], instance.able(needs[at])) {
            (Some(_), _) => {}
            (None, &[only]) => {
                met[at] = Some(only);
                understood += usize::from(is_whole(&at));
            }
            (None, _) => wrong += usize::from(is_whole(&at)),
        }
    }
    (met, left.next(), (wrong, understood))
}

/// The schedule with what these modes choose. They are in the order of their operations.
pub fn with_modes<'m>(
    schedule: Schedule,
    modes: impl Iterator<Item = (OperationId, &'m Mode)>,
) -> Schedule {
    let (mut assignments, mut next) = (Assignments::new(), 0);
    for (operation, mode) in modes {
        (next..operation.index()).for_each(|_| assignments.push(None, &[]));
        assignments.push(mode.alternative, &mode.resources);
        next = operation.index() + 1;
    }
    schedule.with_assignments(assignments)
}
