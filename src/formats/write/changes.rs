//! What moved since the earlier plan.

use super::plan::{Plan, Task};
use super::wording::{count, with_unit};
use crate::shop::Instance;

/// How one operation stands to the earlier plan.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// It has begun.
    Pinned,
    Kept,
    /// It has the same machine, and another start.
    Shifted,
    /// It has another machine.
    Reassigned,
    /// The earlier plan did not have it.
    New,
}

impl Change {
    pub const ALL: [Change; 5] =
        [Change::Pinned, Change::Kept, Change::Shifted, Change::Reassigned, Change::New];

    /// `None` for work still to do in an instance that has no earlier plan.
    pub fn of(instance: &Instance, task: &Task<'_>) -> Option<Change> {
        Some(match instance.previous(task.id) {
            _ if instance.pin(task.id).is_some() => Change::Pinned,
            None => return instance.has_previous().then_some(Change::New),
            Some(previous) if previous.machine != task.machine.real() => Change::Reassigned,
            Some(previous) if previous.start != task.start => Change::Shifted,
            Some(_) => Change::Kept,
        })
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Change::Pinned => "pinned",
            Change::Kept => "kept",
            Change::Shifted => "shifted",
            Change::Reassigned => "reassigned",
            Change::New => "new",
        }
    }

    pub fn is_move(self) -> bool {
        matches!(self, Change::Shifted | Change::Reassigned)
    }
}

/// How many operations have each change, if there is an earlier plan.
pub fn counts(plan: &Plan<'_>) -> Option<[(Change, usize); 5]> {
    if !plan.instance.has_previous() {
        return None;
    }
    let mut counts = Change::ALL.map(|change| (change, 0));
    for change in plan.tasks().filter_map(|task| Change::of(plan.instance, &task)) {
        counts[change as usize].1 += 1;
    }
    Some(counts)
}

/// `2 operations moved (1 to another machine), 3 new, 4 kept, 5 begun`.
pub fn summary(plan: &Plan<'_>) -> Option<String> {
    let [pinned, kept, shifted, reassigned, new] = counts(plan)?.map(|(_, count)| count);
    let moved = count(shifted + reassigned, "operation");
    let elsewhere =
        if reassigned > 0 { format!(" ({reassigned} to another machine)") } else { String::new() };
    Some(format!("{moved} moved{elsewhere}, {new} new, {kept} kept, {pinned} begun"))
}

/// Whether an operation has begun, is locked, or can be compared with an earlier plan.
pub fn may_have_remark(instance: &Instance, task: &Task<'_>) -> bool {
    Change::of(instance, task).is_some() || instance.lock(task.id).is_some()
}

/// What there is to tell of one operation, such as `from Saw 1, 20 min later`. Empty if nothing.
pub fn remark(instance: &Instance, task: &Task<'_>) -> String {
    match (instance.lock(task.id), change(instance, task)) {
        (None, change) => change,
        (Some(_), change) if change.is_empty() => "locked".to_owned(),
        (Some(_), change) => format!("locked, {change}"),
    }
}

fn change(instance: &Instance, task: &Task<'_>) -> String {
    let previous = match (Change::of(instance, task), instance.previous(task.id)) {
        (Some(Change::Pinned), _) => return "begun".to_owned(),
        (Some(Change::New), _) => return "new".to_owned(),
        (_, None) => return String::new(),
        (_, Some(previous)) => previous,
    };
    let machine = (previous.machine != task.machine.real()).then(|| {
        format!(
            "from {}",
            previous.machine.map_or("another machine", |it| instance.machine_name(it))
        )
    });
    let shift = task.start - previous.start;
    let way = if shift > 0 { "later" } else { "earlier" };
    let shift = (shift != 0).then(|| format!("{} {way}", with_unit(instance, shift.abs())));
    machine.into_iter().chain(shift).collect::<Vec<_>>().join(", ")
}
