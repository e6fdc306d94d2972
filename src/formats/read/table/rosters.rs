//! Gives their roles to the columns of the sheets that say who there is, and when they are in.

use foldhash::HashSet;

use super::column::{Column, Evidence};
use super::columns::Table;
use super::details::{are_flags, are_moments};
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::names::name_key;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::list_parts;

/// The keys of the names that a shop's sheets have brought in so far.
#[derive(Default)]
pub struct Names {
    pub jobs: HashSet<String>,
    pub machines: HashSet<String>,
    /// With the tools.
    pub people: HashSet<String>,
    /// Those that the work needs.
    pub skills: HashSet<String>,
}

/// Whether some cell of a column has one of these names.
fn mentions(table: &Table<'_>, at: usize, names: &HashSet<String>) -> bool {
    let mut parts = table.texts(at).take(200).flat_map(|it| list_parts(it).chain([it]));
    !names.is_empty() && parts.any(|name| names.contains(&name_key(name)))
}

/// The columns that may name what a list is of, the likeliest first.
fn naming(table: &Table<'_>, role: Role, known: &HashSet<String>) -> Vec<usize> {
    let is_label = |it: &Column<'_>| it.cells.are_mostly_words() && it.named.is_none();
    let headed = table.free(|it| it.heading.may_name(role));
    let mut labels = table.headed(Role::Job);
    labels.sort_by_key(|&at| !table.columns[at].heading.has_word("name"));
    let mut all = [headed, labels, table.free(is_label)].concat();
    all.sort_by_key(|&at| {
        (!mentions(table, at, known), !table.columns[at].cells.are_mostly_words())
    });
    all
}

pub fn people(table: &mut Table<'_>, names: &Names) -> Result<(), Diagnostic> {
    let is_work = |key: &String| names.machines.contains(key) || names.skills.contains(key);
    let has_work = |table: &Table<'_>, at| {
        mentions(table, at, &names.machines) || mentions(table, at, &names.skills)
    };
    // A matrix may have the skills down its side, and the people across.
    let is_turned = !table.has(Role::Person)
        && table.columns.len() > 1
        && has_work(table, 0)
        && !mentions(table, 0, &names.people)
        && !table.columns[0].heading.may_name(Role::Person)
        && (1..table.columns.len()).all(|at| are_flags(table, at));
    if is_turned {
        table.claim(0, Role::Skill, Evidence::Cells);
    } else {
        let mut all = naming(table, Role::Person, &names.people);
        all.retain(|&at| !table.columns[at].heading.may_name(Role::Skill));
        table.claim_first(&all, Role::Person, Evidence::Heading);
    }
    for at in table.free(|it| !it.heading.text.is_empty()) {
        let column = &table.columns[at];
        let is_setter = column.heading.may_name(Role::Setter);
        let is_other = column.named.is_some() || column.heading.is_suggestive();
        // A machine that has no work this week has a heading like the others'.
        let is_marked = is_work(&name_key(column.heading.text))
            || !is_other && column.heading.has_stem_of(Role::Times);
        if is_turned || is_marked && !is_setter && (are_flags(table, at) || column.cells.words == 0)
        {
            table.claim(at, Role::Marks, Evidence::Cells);
        } else if !is_setter && column.cells.are_mostly_words() && has_work(table, at) {
            table.claim(at, Role::Skill, Evidence::Cells);
        }
    }
    claim_clock_times(table);
    let is_whole = table.has(Role::Person) || table.has(Role::Marks) && table.has(Role::Skill);
    is_whole.then_some(()).ok_or("the list has no column \"person\"".into())
}

pub fn tools(table: &mut Table<'_>, names: &Names) -> Result<(), Diagnostic> {
    table.claim_first(&naming(table, Role::Tool, &names.people), Role::Tool, Evidence::Heading);
    let is_used = table.position(Role::Tool).is_some_and(|at| mentions(table, at, &names.people));
    is_used.then_some(()).ok_or("no operation needs any of these tools".into())
}

/// The columns that say when something begins, and those that say when it ends.
fn ends(table: &Table<'_>) -> [Vec<usize>; 2] {
    let sides = [
        ([Role::Start, Role::From], "start from begin"),
        ([Role::End, Role::To], "end to until finish"),
    ];
    sides.map(|(roles, words)| {
        table.free(|it| {
            let is_named = roles.iter().any(|&role| it.is_named(role));
            (is_named || it.heading.has_word(words)) && !it.cells.are_mostly_words()
        })
    })
}

/// In a list of machines or people, the times of day at which they come and go.
pub fn claim_clock_times(table: &mut Table<'_>) {
    let is_clock = |&at: &usize| table.columns[at].cells.dates == 0 && are_moments(table, at);
    if let [Some(start), Some(end)] = ends(table).map(|all| all.into_iter().find(is_clock)) {
        table.claim_first(&[start], Role::Start, Evidence::Heading);
        table.claim_first(&[end], Role::End, Evidence::Heading);
    }
}

/// The machines or people that the rows hold for.
fn claim_subjects(table: &mut Table<'_>, names: &Names) {
    let machines = [Role::Machine, Role::Group].map(|role| table.headed(role)).concat();
    table.claim_first(&machines, Role::Machine, Evidence::Heading);
    let labels = table.free(|it| {
        matches!(it.named, None | Some(Role::Job | Role::Unsupported)) && !it.cells.is_empty()
    });
    for (role, known) in [(Role::Person, &names.people), (Role::Machine, &names.machines)] {
        let mut found = labels.clone();
        found.retain(|&at| {
            let column = &table.columns[at];
            column.role().is_none()
                && (column.cells.are_mostly_words() || column.heading.is_of_labels())
                && mentions(table, at, known)
        });
        table.claim_first(&found, role, Evidence::Cells);
    }
}

/// For downtime, absences and breaks.
pub fn stops(table: &mut Table<'_>, names: &Names) -> Result<(), Diagnostic> {
    claim_subjects(table, names);
    let people = table.free(|it| it.heading.may_name(Role::Person) && it.cells.are_mostly_words());
    // With no column of names everything would stop, so any other names are taken for machines'.
    let is_general = table.shape == Shape::List(Subject::Breaks)
        || table.title().has_word("holiday holidays closed closures shutdown shutdowns");
    let others = table.free(|it| {
        matches!(it.named, None | Some(Role::Job))
            && it.cells.are_mostly_words()
            && !it.heading.is_suggestive()
            && !it.heading.has_word("day days weekday")
    });
    if !table.has(Role::Machine) {
        table.claim_first(&people, Role::Person, Evidence::Heading);
    }
    if !table.has(Role::Person) && !is_general {
        table.claim_first(&others, Role::Machine, Evidence::Guess);
    }
    for (all, role) in ends(table).into_iter().zip([Role::Start, Role::End]) {
        if all.len() > 1 && !table.has(role) {
            return Err(
                format!("two columns give the {role}; write its date and time in one").into()
            );
        }
        table.claim_first(&all, role, Evidence::Heading);
    }
    let days = table.free(|it| it.cells.dates > 0 && it.heading.has_word("day holiday"));
    table.claim_first(&[table.headed(Role::Date), days].concat(), Role::Date, Evidence::Heading);
    // Beside an end, a duration only says the same again.
    let role = if table.has(Role::End) { Role::Ignore } else { Role::Duration };
    table.headed(Role::Duration).first().inspect(|&&at| table.claim(at, role, Evidence::Heading));
    let has_end = table.has(Role::End) || table.has(Role::Duration);
    let is_whole = if table.has(Role::Start) { has_end } else { table.has(Role::Date) && !has_end };
    let cause = "downtime needs the columns \"start\" and \"end\", or \"start\" and \"duration\"";
    is_whole.then_some(()).ok_or(cause.into())
}

pub fn shifts(table: &mut Table<'_>, names: &Names) {
    claim_subjects(table, names);
    let is_date = |it: &Column<'_>| it.cells.dates > 0 && it.cells.dates == it.cells.midnights;
    let dates = table.free(|it| it.cells.dates > 0).into_iter().filter(|&at| {
        is_date(&table.columns[at]) || table.texts(at).all(|text| !text.contains(':'))
    });
    for at in dates.take(2).collect::<Vec<_>>() {
        table.claim(at, Role::Date, Evidence::Cells);
    }
    for (mut all, role) in ends(table).into_iter().zip([Role::Start, Role::End]) {
        all.sort_by_key(|&at| table.columns[at].heading.has_word("break lunch pause"));
        table.claim_first(&all, role, Evidence::Heading);
    }
    let is_named = table.columns.iter().any(|it| it.heading.has_word("shift shifts"));
    if !is_named && !table.title().has_word("roster rota session sessions") {
        let labels = table.free(|it| it.is_named(Role::Job) && it.cells.are_mostly_words());
        table.claim_first(&labels, Role::Shift, Evidence::Hint);
    }
}

/// Whether a sheet of shifts, with all its roles, says when anyone works.
pub fn check_shifts(table: &Table<'_>) -> Result<(), Diagnostic> {
    let has_subject = table.has(Role::Machine) || table.has(Role::Person);
    let is_whole = table.has(Role::Start) && table.has(Role::End)
        || table.has(Role::Hours)
        || table.has(Role::Shift) && has_subject;
    let cause = "shifts need a column \"hours\", or the columns \"start\" and \"end\"";
    is_whole.then_some(()).ok_or(cause.into())
}
