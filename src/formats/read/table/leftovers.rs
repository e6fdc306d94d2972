//! Settles the columns that a sheet's shape has no use for, so that none is dropped without a word.

use super::columns::Table;
use super::doubts;
use crate::formats::read::account::Shape;
use crate::formats::read::faults::quoted;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::unit::Unit;

/// A sheet has at most one column in each of these roles.
const SINGLE: [Role; 17] = {
    use Role::{
        Count, Date, Due, End, Family, From, Kind, Quantity, Release, Route, Stage, Start, Step,
        To, Unit, Wait, Weight,
    };
    [
        Count, Date, Due, End, Family, From, Kind, Quantity, Release, Route, Stage, Start, Step,
        To, Unit, Wait, Weight,
    ]
};

/// Refuses two columns that have one heading, or that `--column` gives one role.
pub fn check_unique(table: &Table<'_>) -> Result<(), String> {
    let has_pairs =
        table.with_role(Role::Machine).count() == table.with_role(Role::Duration).count();
    for role in SINGLE.into_iter().chain([Role::Job, Role::Machine, Role::Duration]) {
        let [first, second, ..] = table.ranked(role)[..] else { continue };
        let [first, second] = [first, second].map(|at| &table.columns[at]);
        let is_paired = has_pairs && matches!(role, Role::Machine | Role::Duration);
        let [one, other] =
            [first, second].map(|it| (&it.heading.words, it.heading.bracket, it.is_given));
        if second.is_given && (SINGLE.contains(&role) || role == Role::Duration && !is_paired) {
            return Err(format!("--column gives two columns the role {role}; give it to one"));
        } else if one == other && !is_paired && !second.is_given {
            return Err(format!("two columns are headed {}; keep one", quoted(first.heading.name)));
        }
    }
    Ok(())
}

/// For a sheet of work, or a list of jobs.
pub fn settle_work(table: &mut Table<'_>, options: &ReadOptions) {
    let shape = table.shape;
    let has_operations = shape.has_operation_rows();
    for at in table.find(|it| !it.is_given) {
        let column = &table.columns[at];
        let is_timed = column.heading.speaks_of_time() && column.cells.are_mostly_times();
        let role = match column.role {
            _ if column.cells.is_empty()
                && !matches!(
                    column.role,
                    Some(Role::Job | Role::Times | Role::Machine | Role::Duration | Role::PerPiece)
                ) =>
            {
                Role::Ignore
            }
            None if column.heading.text.is_empty() => Role::Ignore,
            None if column.heading.hint == Some(Role::Release)
                && !column.cells.are_mostly_words() =>
            {
                Role::Release
            }
            None if column.heading.hint == Some(Role::Setup) && has_operations && is_timed => {
                Role::Setup
            }
            None if column.heading.hint.is_some_and(|it| it != Role::Step)
                || (is_timed && shape != Shape::MachineColumns) =>
            {
                Role::Unsupported
            }
            Some(Role::Setup) if column.belongs_to.is_some() => Role::Setup,
            Some(Role::Setup | Role::Wait) if column.cells.are_mostly_words() => Role::Unsupported,
            Some(Role::Setup | Role::Wait) if !has_operations => Role::Unsupported,
            Some(Role::Start) if !has_operations || options.now.is_none() => Role::Unsupported,
            Some(Role::After) if column.varies => Role::Unsupported,
            Some(Role::Step | Role::Stage | Role::Operation) if !has_operations => Role::Carry,
            Some(Role::Machine | Role::Route | Role::Times) if shape == Shape::Jobs => {
                Role::Unsupported
            }
            Some(Role::Duration | Role::PerPiece) if shape == Shape::Jobs => Role::Carry,
            Some(Role::Unit) if !table.texts(at).all(|text| Unit::known(text).is_some()) => {
                Role::Carry
            }
            Some(Role::Count) if !table.has(Role::Quantity) && column.heading.words.len() == 1 => {
                Role::Quantity
            }
            Some(Role::Count) => Role::Unsupported,
            Some(Role::End) => Role::Ignore,
            None | Some(Role::Date | Role::Group | Role::From | Role::To) => Role::Carry,
            Some(role) => role,
        };
        let is_lost = role == Role::Carry && table.columns[at].varies;
        table.columns[at].assign(if is_lost { Role::Ignore } else { role });
    }
    keep_single(table);
    for at in table
        .find(|it| it.varies && matches!(it.role, Some(Role::Release | Role::Due | Role::Weight)))
    {
        let taken = if table.columns[at].is(Role::Due) { "latest" } else { "first" };
        table.warn(
            at,
            format_args!("differs within a job, but holds for a whole job; the {taken} is taken"),
        );
    }
    remark(table);
    doubts::warn_of_hidden_rules(table);
}

/// For a sheet that has a use for these roles alone. Other numbers may well be rules.
pub fn settle_list(table: &mut Table<'_>, used: &[Role]) {
    for at in table.find(|it| it.role.is_none_or(|role| !used.contains(&role))) {
        let column = &table.columns[at];
        let is_harmless = matches!(column.role, Some(Role::Carry | Role::Ignore | Role::Job))
            || column.heading.has_word("cost price")
            || table.texts(at).all(|text| text == "0");
        let is_rule = column.heading.hint.is_some()
            || column.is(Role::Unsupported)
            || !column.cells.are_mostly_words();
        table.columns[at].assign(if is_rule && !is_harmless {
            Role::Unsupported
        } else {
            Role::Ignore
        });
    }
    keep_single(table);
    remark(table);
}

fn keep_single(table: &mut Table<'_>) {
    for role in SINGLE {
        for at in table.ranked(role).into_iter().skip(1) {
            let is_rule = role.is_point() || matches!(role, Role::Wait | Role::Weight);
            table.columns[at].assign(if is_rule { Role::Unsupported } else { Role::Carry });
        }
    }
}

fn remark(table: &mut Table<'_>) {
    for at in table.find(|it| it.is(Role::Unsupported)) {
        let heading = &table.columns[at].heading;
        let advice = if heading.role == Some(Role::Start) && table.shape.has_operation_rows() {
            format!(
                "; --now makes these the starts of work that has begun, and {} the earliest starts",
                table.flag(at, Role::Release)
            )
        } else if heading.role == Some(Role::Start) && table.shape != Shape::Machines {
            format!("; if these are the earliest starts, add {}", table.flag(at, Role::Release))
        } else if heading.has_word("priority prio urgency penalty") {
            format!("; if a larger number counts for more, add {}", table.flag(at, Role::Weight))
        } else if heading.has_word("capacity") && table.shape == Shape::Machines {
            format!("; if it counts machines that are alike, add {}", table.flag(at, Role::Count))
        } else {
            String::new()
        };
        table.warn(at, format_args!("the plan does not honour this column{advice}"));
    }
    let is_read = |role| !matches!(role, Role::Ignore | Role::Carry | Role::Unsupported);
    for at in table
        .find(|it| table.grid.is_hidden(it.index) && it.role.is_some_and(is_read) && !it.is_given)
    {
        table.note(at, "read, though it is hidden");
    }
}
