//! Gives a column one of the roles that a sheet's shape has a use for, if its heading names that
//! role and its cells bear it out.

use foldhash::HashSet;

use super::column::{Column, Evidence};
use super::columns::Table;
use crate::formats::read::keywords::{flag, parse_kind, priority};
use crate::formats::read::role::{Holds, Role};
use crate::formats::read::sheet::{CellKind, begins_as_a_number};
use crate::formats::read::unit::Unit;
use crate::formats::read::weekly::{Weekly, parse_days};

/// So many cells show what a column holds.
const SAMPLE_CELLS: usize = 200;

/// What the other sheets of a file offer to the one that is being read.
#[derive(Default)]
pub struct Context {
    pub has_people: bool,
    pub has_setters: bool,
    pub has_quantities: bool,
    /// Whether a list of machines says how many pieces each makes in an hour.
    pub has_rates: bool,
    /// Whether another sheet has the operations' machines and durations.
    pub has_alternatives: bool,
    /// The keys of the names in the lists of machines.
    pub machines: HashSet<String>,
}

pub fn claim(table: &mut Table<'_>, context: &Context) {
    for role in table.shape.details() {
        let mut found = table.free(|it| !it.cells.is_empty() && is_named(table, it, role));
        found.retain(|&at| fits(table, at, role) && is_usable(table, at, role, context));
        found.sort_by_key(|&at| {
            let heading = &table.columns[at].heading;
            (!heading.has_word("actual"), heading.role != Some(role), heading.rank)
        });
        match role.is_single() {
            true => table.claim_first(&found, role, Evidence::Heading),
            false => found.into_iter().for_each(|at| table.claim(at, role, Evidence::Heading)),
        }
    }
}

/// Whether the heading names the role, by itself or beside the sheet's other columns.
fn is_named(table: &Table<'_>, column: &Column<'_>, role: Role) -> bool {
    let heading = &column.heading;
    let is_hinted = |role| column.named.is_none() && heading.hint == Some(role);
    let is_implied = match role {
        Role::Setup | Role::SeparateSetup => {
            column.is_named(Role::Setup) || is_hinted(Role::Setup) && heading.speaks_of_time()
        }
        Role::Release => is_hinted(Role::Release),
        Role::Quantity => column.is_named(Role::Count) && heading.words.len() == 1,
        Role::LockedStart => {
            table.has(Role::Locked)
                && heading.has_word("start begin starts")
                && !heading.has_word("actual started")
        }
        Role::Person => {
            table.shape.has_operation_rows()
                && table.has(Role::Machine)
                && column.is_named(Role::Machine)
                && heading.has_word("resource resources")
        }
        Role::Hours => !column.cells.are_mostly_times(),
        Role::Days => heading.has_word("day days weekday weekdays workdays on when"),
        _ => false,
    };
    is_implied || column.is_named(role) || heading.may_name(role)
}

/// The first cells of a column, with the meanings that the user has given to its words.
pub fn meanings<'t>(table: &'t Table<'_>, at: usize) -> impl Iterator<Item = &'t str> + Clone {
    let texts = table.texts(at).take(SAMPLE_CELLS);
    texts.filter(|it| CellKind::of(it) != CellKind::Nothing).map(|it| table.options.meaning(it))
}

pub fn are_flags(table: &Table<'_>, at: usize) -> bool {
    meanings(table, at).all(|text| flag(text).is_some())
}

/// Whether the cells are dates or times of day, and not bare numbers.
pub fn are_moments(table: &Table<'_>, at: usize) -> bool {
    let cells = table.columns[at].cells;
    cells.dates > 0 || cells.times > 0 && meanings(table, at).all(|text| text.contains(':'))
}

pub fn fits(table: &Table<'_>, at: usize, role: Role) -> bool {
    let (column, texts) = (&table.columns[at], || meanings(table, at));
    let (cells, heading) = (column.cells, &column.heading);
    // Under a heading that says little, 0 and 1 are more likely no and yes than times.
    let is_ticked = || !column.is_named(role) && heading.unit.is_none() && are_flags(table, at);
    let has_numbers = || cells.dates == 0 && texts().any(begins_as_a_number);
    match role.holds() {
        Holds::Anything => true,
        Holds::Names => {
            (cells.are_mostly_words() || heading.is_of_labels())
                && !(cells.words > 0 && are_flags(table, at))
        }
        Holds::Lengths if column.is_named(Role::Setup) => !cells.are_mostly_words(),
        Holds::Lengths => cells.are_mostly_times() && !is_ticked(),
        Holds::Points => cells.times + cells.dates > 0 && (column.named.is_some() || !is_ticked()),
        Holds::Numbers => has_numbers(),
        Holds::Flags => are_flags(table, at),
        Holds::Kinds => heading.has_word("kind") || texts().any(|it| parse_kind(it).is_ok()),
        Holds::Units => texts().all(|text| Unit::known(text).is_some()),
        Holds::States => cells.are_mostly_words() || are_flags(table, at),
        // Of numbered priorities, 1 may be the highest or the lowest.
        Holds::Weights if cells.are_mostly_words() => {
            texts().any(|text| priority(text).is_some() || begins_as_a_number(text))
        }
        Holds::Weights => column.is_named(role),
        Holds::Hours => {
            let is_sure = heading.has_word("hours hrs time times availability available open")
                || heading.unit.is_some();
            texts().any(|text| (is_sure || text.contains(':')) && Weekly::parse(text).is_ok())
        }
        Holds::Weekdays => texts().any(|text| parse_days(text).is_some()),
    }
}

/// Whether the rest of the file has what the role needs.
fn is_usable(table: &Table<'_>, at: usize, role: Role, context: &Context) -> bool {
    let (column, heading) = (&table.columns[at], &table.columns[at].heading);
    let has_other = |test: &dyn Fn(&Column<'_>) -> bool| {
        table.columns.iter().any(|it| it.index != column.index && test(it))
    };
    let has_now = table.shape.has_operation_rows() && table.options.now.is_some();
    match role {
        Role::Start => has_now,
        Role::End => {
            has_now
                && heading.may_name(role)
                && (heading.has_word("actual") || are_moments(table, at))
        }
        Role::Locked => {
            has_other(&|it| {
                it.heading.has_word("start begin starts") || it.heading.may_name(Role::LockedStart)
            }) || table.has(Role::LockedStart)
        }
        Role::Remaining | Role::Extra => heading.speaks_of_time(),
        Role::SeparateSetup => table.has(Role::Setter) || context.has_setters,
        Role::Headcount => {
            let is_person =
                |it: &Column<'_>| it.heading.may_name(Role::Person) && it.cells.are_mostly_words();
            !heading.is_of_labels() && (context.has_people || has_other(&is_person))
        }
        Role::Skill => context.has_people,
        Role::BatchSize => {
            let is_quantity =
                |it: &Column<'_>| it.is_named(Role::Quantity) && !it.heading.may_name(role);
            context.has_quantities || has_other(&is_quantity)
        }
        Role::QuantityUnit => table.has(Role::Quantity),
        Role::After => !column.varies,
        // "Shifts" that are numbers count them, and "Mon" gives hours.
        Role::Shift => column.cells.words > 0 || heading.has_word("shift schicht turno"),
        _ => true,
    }
}
