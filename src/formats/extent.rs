//! What a plan has to say of each operation, by the rules that its instance uses.

use crate::shop::{Instance, OperationId, Rule};

/// Whether a machine and a start say all there is to say of an operation: it ends after its
/// duration, and any set-up lies right before it.
pub fn is_of_machines_alone(instance: &Instance) -> bool {
    instance.rules().is_within(|rule| {
        use Rule::*;
        match rule {
            OtherObjective | EarliestStarts | Links | Waits | Pins | Choices => true,
            FamilySetups | Downtime => true,
            NoMachine | Needs | OwnSetups | Pauses | Unbroken | Locks | Deadlines => false,
            ReportedProgress | SetupsUnderWay => false,
        }
    })
}

/// Whether any operation may have a set-up.
pub fn has_setups(instance: &Instance) -> bool {
    let kinds = [Rule::FamilySetups, Rule::OwnSetups, Rule::SetupsUnderWay];
    kinds.into_iter().any(|rule| instance.rules().contains(rule))
}

/// Whether results say when set-ups begin.
pub fn has_setup_starts(instance: &Instance) -> bool {
    has_setups(instance) && !is_of_machines_alone(instance)
}

pub fn has_needs(instance: &Instance) -> bool {
    instance.rules().contains(Rule::Needs)
}

/// Whether results say of any operation which alternative was chosen.
pub fn has_alternatives(instance: &Instance) -> bool {
    let mut operations = (0..instance.operations().len()).map(OperationId::new);
    has_needs(instance) && operations.any(|it| instance.has_alternative_needs(it))
}

/// Whether any operation may run on no machine.
pub fn has_work_without_machine(instance: &Instance) -> bool {
    instance.rules().contains(Rule::NoMachine)
}

/// Whether an operation may end at another time than its start plus its duration.
pub fn has_irregular_ends(instance: &Instance) -> bool {
    instance.has_pauses() || instance.rules().contains(Rule::ReportedProgress)
}
