//! Finds the operation that each entry means.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use foldhash::HashMap;

use super::entries::Entry;
use crate::formats::extent::has_irregular_ends;
use crate::shop::{Instance, MachineId, OperationId, Station, Time};

/// A way to run an operation that no entry has taken yet. A group is not spelt out, since many
/// operations may name a large one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Opening {
    station: Station,
    rank: Rank,
}

/// Entries take the openings of their machine in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// 0 unless the entries show their lengths.
    duration: Time,
    stage: u32,
    /// An operation with fewer machines goes first, as another may do for the rest.
    choices: usize,
    operation: OperationId,
}

/// The operation at an entry's position, if its job has one there.
pub fn at_position(instance: &Instance, entry: &Entry) -> Option<OperationId> {
    instance.job(entry.job).operation_range().nth(entry.position? as usize).map(OperationId::new)
}

/// Fills the gaps in `paired`, which has an operation for some of the entries: any other entry for
/// which `is_free` holds stands for its job's next visit to its machine.
pub fn pair_by_machine(
    instance: &Instance,
    entries: &[Entry],
    paired: &mut [Option<OperationId>],
    is_free: impl Fn(&Entry) -> bool,
) {
    let ticks = |at: usize| entries[at].ticks(instance.scale()).unwrap_or_default();
    let mut open: Vec<usize> =
        (0..entries.len()).filter(|&at| paired[at].is_none() && is_free(&entries[at])).collect();
    if open.is_empty() {
        return;
    }
    open.sort_by_cached_key(|&at| (entries[at].job, ticks(at)));
    let has_ends = !has_irregular_ends(instance) && entries.iter().all(|entry| entry.end.is_some());
    let mut is_taken = vec![false; instance.operations().len()];
    paired.iter().flatten().for_each(|operation| is_taken[operation.index()] = true);

    let mut groups_of: HashMap<MachineId, Vec<Station>> = HashMap::default();
    for (group, position) in instance.groups().iter().zip(0..) {
        for &machine in group.members() {
            groups_of.entry(machine).or_default().push(Station::Group(position));
        }
    }
    let openings_of = |operation: OperationId| {
        let stage = instance.operations()[operation.index()].stage;
        let choices = instance.ways(operation).map(|way| way.station.size(instance.groups())).sum();
        instance.ways(operation).map(move |way| {
            let duration = if has_ends { way.duration } else { 0 };
            Opening { station: way.station, rank: Rank { duration, stage, choices, operation } }
        })
    };
    for of_job in open.chunk_by(|&a, &b| entries[a].job == entries[b].job) {
        let operations = instance.job(entries[of_job[0]].job).operation_ids();
        let mut openings: BTreeSet<Opening> =
            operations.filter(|it| !is_taken[it.index()]).flat_map(openings_of).collect();
        for &at in of_job {
            let Some(machine) = entries[at].machine else { continue };
            let first_from = |duration| {
                let rank = Rank { duration, stage: 0, choices: 0, operation: OperationId::new(0) };
                let groups = groups_of.get(&machine).into_iter().flatten().copied();
                let firsts = groups.chain([Station::Machine(machine)]).filter_map(|station| {
                    let first = openings.range(Opening { station, rank }..).next()?;
                    (first.station == station).then_some(first.rank)
                });
                firsts.min().map(|first| first.operation)
            };
            let (start, end) = ticks(at);
            let length = end.filter(|_| has_ends).map(|end| end - start);
            paired[at] = length.and_then(first_from).or_else(|| first_from(0));
            paired[at].into_iter().flat_map(openings_of).for_each(|it| _ = openings.remove(&it));
        }
    }
}

/// `operation 2 of "Shaft" on "Saw"`, or `on "Saw" or 2 other machines`.
pub fn describe(instance: &Instance, operation: OperationId) -> impl Display {
    fmt::from_fn(move |f| {
        let job = instance.job_of(operation);
        let position = operation.index() - job.operation_range().start;
        write!(f, "operation {position} of {:?} on ", job.name())?;
        let first = instance.operations()[operation.index()].machine;
        let mut others = instance.choices(operation).map(|it| it.machine).filter(|&it| it != first);
        write!(f, "{}", named(instance, first))?;
        match (others.next(), others.count()) {
            (None, _) => Ok(()),
            (Some(second), 0) => write!(f, " or {}", named(instance, second)),
            (Some(_), more) => write!(f, " or {} other machines", more + 1),
        }
    })
}

/// A machine's name in quotes, or `no machine`.
pub fn named(instance: &Instance, machine: MachineId) -> impl Display {
    fmt::from_fn(move |f| match machine.real() {
        Some(machine) => write!(f, "{:?}", instance.machine_name(machine)),
        None => f.write_str("no machine"),
    })
}

/// The machine that an entry means. If it names none, that is none where the operation can do
/// without, and else its only one.
pub fn machine_of(instance: &Instance, operation: OperationId, entry: &Entry) -> Option<MachineId> {
    entry.machine.or_else(|| {
        let first = instance.operations()[operation.index()].machine;
        let none = instance.duration_on(operation, MachineId::NONE).map(|_| MachineId::NONE);
        none.or_else(|| instance.choices(operation).all(|it| it.machine == first).then_some(first))
    })
}
