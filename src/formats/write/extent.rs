//! What a plan has to say of each operation, by the rules that its instance uses.

use crate::shop::{Instance, Rule};

/// Whether any operation may have a set-up.
pub fn has_setups(instance: &Instance) -> bool {
    let kinds = [Rule::FamilySetups, Rule::OwnSetups, Rule::SetupsUnderWay];
    kinds.into_iter().any(|rule| instance.rules().contains(rule))
}

/// Whether results say when set-ups begin. Under the rules of machines alone, a set-up lies right
/// before its work, and its length says it all.
pub fn has_setup_starts(instance: &Instance) -> bool {
    let is_of_machines = |rule| {
        use Rule::*;
        match rule {
            OtherObjective | EarliestStarts | Links | Waits | Pins | Choices => true,
            FamilySetups | Downtime => true,
            NoMachine | Needs | OwnSetups | Pauses | Unbroken | Locks | Deadlines => false,
            ReportedProgress | SetupsUnderWay => false,
        }
    };
    has_setups(instance) && !instance.rules().is_within(is_of_machines)
}

pub fn has_needs(instance: &Instance) -> bool {
    instance.rules().contains(Rule::Needs)
}
