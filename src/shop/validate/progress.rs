//! Validates what an operation says of its start and of how far it has got.

use super::faults::Faults;
use crate::shop::progress::Progress;
use crate::shop::{Conditions, Field, Instance, OperationId, OperationSpec, Place};

/// Gives the operation that was added last its pin or its lock, and its progress.
pub fn add(
    instance: &mut Instance,
    spec: &OperationSpec,
    place: impl Fn(Field) -> Place,
    whose: impl Fn() -> String,
    faults: &mut Faults,
) {
    let (op, start) = (instance.operations.len() - 1, spec.rules().start);
    let &Conditions { locked, end, remaining, setup_left, .. } = spec.conditions();
    let (now, show) = (instance.now, |time| instance.scale.display(time));
    match locked {
        // A lock whose time has passed cannot be met, which is no fault of the input.
        true => faults.check_magnitude(place(Field::Start), start.unwrap_or(0)),
        false => faults.check_time(place(Field::Start), start.unwrap_or(0), "a start"),
    }
    faults.check_time(place(Field::SetupLeft), setup_left.unwrap_or(0), "a set-up");
    let pin = start.filter(|_| !locked);
    let mut refuse = |field, cause: &str| {
        faults.add(place(field), format_args!("{} {cause}", whose()));
        Progress::Unreported
    };
    let unpinned = "has not begun; give it the start at which it did, with no lock";
    let progress = match (pin, end, remaining, setup_left) {
        _ if locked && start.is_none() => refuse(Field::Locked, "is locked, but has no start"),
        (_, None, None, None) => Progress::Unreported,
        (None, None, None, Some(left)) => Progress::SetupLeft(left),
        (None, Some(_), ..) => refuse(Field::End, &format!("has an end, but {unpinned}")),
        (None, _, Some(_), _) => {
            refuse(Field::Remaining, &format!("has work remaining, but {unpinned}"))
        }
        (Some(_), .., Some(_)) => {
            refuse(Field::SetupLeft, "has started, so none of its set-up is left")
        }
        (Some(_), Some(_), Some(_), _) => {
            refuse(Field::Remaining, "has ended, so none of its work remains")
        }
        (Some(start), Some(end), ..) if end < start => refuse(
            Field::End,
            &format!("ends at {}, before it starts at {}", show(end), show(start)),
        ),
        (_, Some(end), ..) if end > now => {
            let (end, now) = (show(end), show(now));
            refuse(
                Field::End,
                &format!("ends at {end}, after now, {now}; give what is remaining instead"),
            )
        }
        (_, Some(end), ..) => Progress::Ended(end),
        (_, _, Some(..=0), _) => {
            refuse(Field::Remaining, "has no work remaining; give its end instead")
        }
        (_, _, Some(left), _) => Progress::Remaining(left),
    };
    instance.pins.set(op, pin);
    instance.locks.set(op, start.filter(|_| locked));
    instance.progress.set(op, progress);
}

/// Checks that each set-up under way is on one machine, which has no other.
pub fn check_setups(instance: &Instance, faults: &mut Faults) {
    let mut next =
        vec![None; if instance.progress.is_empty() { 0 } else { instance.machines.len() }];
    for (op, progress) in instance.progress.iter().enumerate() {
        let (id, machine) = (OperationId::new(op), instance.operations[op].machine);
        if !matches!(progress, Progress::SetupLeft(_)) {
            continue;
        }
        let cause =
            if machine.real().is_none() || instance.choices(id).any(|it| it.machine != machine) {
                "it does not name the one machine that is being set up".to_owned()
            } else if instance.ways(id).any(|way| way.duration == 0) {
                "an operation of no length has no set-up".to_owned()
            } else if let Some(other) = next[machine.index()].replace(id) {
                let (other, machine) = (instance.describe(other), instance.machine_name(machine));
                format!("so has {other}, and only one can come next on {machine:?}")
            } else {
                continue;
            };
        let (place, name) = (instance.place(id, Field::SetupLeft), instance.describe(id));
        faults.add(place, format_args!("{name} has a set-up under way, but {cause}"));
    }
}
