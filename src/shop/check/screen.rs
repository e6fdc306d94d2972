//! The schedule check's quick ways to see that all is well. They cannot say what is wrong, and
//! expect classic rules, and starts of 0 or more whose ends do not overflow.

use crate::shop::{Instance, Operation, Rule, Time};

pub(super) fn handles(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        OtherObjective => true,
        EarliestStarts | Links | Waits | Pins | Choices | FamilySetups | Downtime => false,
        NoMachine | Needs | OwnSetups | Pauses | Unbroken | Locks | Deadlines => false,
        ReportedProgress | SetupsUnderWay => false,
    }
}

/// Up to this many operations, looking at every pair is quicker than sorting.
const FEW_OPERATIONS: usize = 4;

/// How many of a machine's latest busy spells an operation may prolong.
const RECENT_SPELLS: usize = 8;

/// True only if the job's operations keep to their stages and apart. False for any long job.
pub(super) fn job_is_clear(operations: &[Operation], starts: &[Time]) -> bool {
    if operations.len() > FEW_OPERATIONS {
        return false;
    }
    // The operators do not short-circuit, since no branch here could be predicted.
    let mut clear = true;
    for (index, (a, &start_a)) in operations.iter().zip(starts).enumerate() {
        for (b, &start_b) in operations[..index].iter().zip(starts) {
            let a_first = (start_a + a.duration <= start_b) & (a.stage <= b.stage);
            let b_first = (start_b + b.duration <= start_a) & (b.stage <= a.stage);
            clear &= a_first | b_first;
        }
    }
    clear
}

/// Whether no machine runs two operations at once. Operations that run back to back are joined
/// into spells first, so that a tight schedule leaves little to sort.
pub(super) fn machines_are_clear(instance: &Instance, starts: &[Time]) -> bool {
    let mut machines: Vec<Vec<[Time; 2]>> = vec![Vec::new(); instance.machines().len()];
    for (op, &start) in instance.operations().iter().zip(starts) {
        if op.duration == 0 {
            continue;
        }
        let spells = &mut machines[op.machine.index()];
        let first = spells.len().saturating_sub(RECENT_SPELLS);
        let recent = spells[first..].iter().rev();
        let ending_here =
            recent.fold(0_u32, |bits, spell| bits << 1 | u32::from(spell[1] == start));
        match spells.get_mut(first + ending_here.trailing_zeros() as usize) {
            Some(spell) => spell[1] = start + op.duration,
            None => spells.push([start, start + op.duration]),
        }
    }
    machines.iter_mut().all(|spells| {
        spells.sort_unstable_by_key(|spell| spell[0]);
        spells.array_windows().all(|[earlier, later]| earlier[1] <= later[0])
    })
}
