//! Gives their roles to the columns of the lists of jobs, alternatives, machines and set-ups.

use foldhash::HashSet;

use super::column::{Column, Evidence};
use super::columns::Table;
use super::details::Context;
use super::{job_column, operation_columns, work};
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;

/// `routed` are the names that the sheet of work gives its jobs. If a second column has them, and
/// not the jobs' own, they are products: each job has the operations of its product.
pub fn jobs(table: &mut Table<'_>, routed: &HashSet<&str>) -> Result<(), Diagnostic> {
    work::check_unique(table)?;
    let key = best_match(table, routed, |it| {
        matches!(it.named, None | Some(Role::Job | Role::Carry | Role::Family | Role::Route))
    });
    let job = job_column::choose(table, false).or(key).ok_or("the list has no column \"job\"")?;
    table.claim(job, Role::Job, Evidence::Cells);
    if !table.texts(job).any(|name| routed.contains(name)) {
        table.claim_first(key.as_slice(), Role::Product, Evidence::Cells);
    }
    Ok(())
}

/// The columns that name the same operations in the sheet of work and in a list of their machines.
pub fn key_of_operations(work: &Table<'_>, list: &Table<'_>) -> Option<usize> {
    let is_key = |it: &Column<'_>| matches!(it.named, Some(Role::Operation | Role::Step));
    list.find(is_key).into_iter().find(|&at| {
        let is_namesake = |it: &&Column<'_>| it.heading.words == list.columns[at].heading.words;
        let ids = work.columns.iter().find(is_namesake).map(|it| work.values(it));
        ids.is_some_and(|ids| list.texts(at).any(|text| ids.contains(text)))
    })
}

pub fn alternatives(table: &mut Table<'_>, work: &Table<'_>) -> Result<(), Diagnostic> {
    let key = key_of_operations(work, table);
    table.claim_first(key.as_slice(), Role::Operation, Evidence::Cells);
    for role in [Role::Machine, Role::Job] {
        table.claim_first(&table.headed(role), role, Evidence::Heading);
    }
    let is_whole = operation_columns::claim_duration(table, true, &Context::default())
        && table.has(Role::Operation)
        && table.has(Role::Machine);
    let cause = "alternatives need the columns \"operation\", \"machine\" and \"duration\"";
    is_whole.then_some(()).ok_or(cause.into())
}

/// `used` are the names that the work has for its machines.
pub fn machines(
    table: &mut Table<'_>,
    used: &HashSet<&str>,
    is_work_timed: bool,
) -> Result<(), Diagnostic> {
    use Role::{Carry, Count, Group, Job, Kind, Machine, Operation, Rate, Stage};
    let is_label = |it: &Column<'_>| {
        matches!(it.named, None | Some(Machine | Job | Kind | Group | Operation | Stage | Carry))
    };
    let matched = best_match(table, used, |it| it.role().is_none() && is_label(it));
    let mut names = [table.headed(Machine), table.headed(Job)].concat();
    names.extend(table.free(|it| it.named.is_none() && it.cells.are_mostly_words()));
    let own = matched.filter(|at| names.contains(at) && !table.repeats(*at));
    let names: Vec<usize> = own.into_iter().chain(names).chain(table.headed(Group)).collect();
    table.claim_first(&names, Machine, Evidence::Heading);
    let name = table.position(Machine).ok_or("the list has no column \"machine\"")?;
    // The operations may name a kind of machine, or a work centre, whatever its heading.
    let is_needed = || used.iter().any(|it| !table.texts(name).any(|own| own == *it));
    let group = matched.filter(|&at| at != name).or_else(|| {
        best_match(table, used, |it| it.role().is_none() && is_label(it)).filter(|_| is_needed())
    });
    let groups: Vec<usize> = group.into_iter().chain(table.headed(Group)).collect();
    table.claim_first(&groups, Group, Evidence::Cells);
    let counts = table.free(|it| {
        it.is_named(Job)
            && it.heading.has_word("number num")
            && it.cells.are_mostly_times()
            && !job_column::is_counting(table, it.index)
    });
    if !table.offers(Count) {
        table.claim_first(&counts, Count, Evidence::Hint);
    }
    if !is_work_timed {
        table.claim_first(&table.headed(Rate), Rate, Evidence::Heading);
    }
    Ok(())
}

pub fn setups(table: &mut Table<'_>) -> Result<(), Diagnostic> {
    use Role::{Carry, Duration, Family, From, Group, Job, Machine, Setup, Times, To, Unsupported};
    if let Some(from) = matrix_rows(table) {
        table.shape = Shape::SetupMatrix;
        table.claim(from, From, Evidence::Cells);
        for column in &mut table.columns[from + 1..] {
            let is_note = column.is_named(Carry) && !column.cells.may_be_times();
            if !is_note && !column.heading.text.is_empty() {
                column.claim(Times, Evidence::Cells);
            }
        }
    }
    table.claim_first(
        &[Machine, Group].map(|it| table.headed(it)).concat(),
        Machine,
        Evidence::Heading,
    );
    if table.shape == Shape::SetupMatrix {
        return Ok(());
    }
    for (role, words) in [(From, "from previous prev"), (To, "to next")] {
        let is_spare = |it: &Column<'_>| matches!(it.named, None | Some(Carry | Unsupported));
        let hinted = table.free(|it| is_spare(it) && it.heading.has_word(words));
        table.claim_first(&[table.headed(role), hinted].concat(), role, Evidence::Heading);
    }
    if !table.has(From) {
        let others = table.free(|it| it.heading.has_word("colour color material type"));
        let mut labels = [table.headed(Family), table.headed(Job), others].concat();
        labels.retain(|&at| table.columns[at].cells.are_mostly_words());
        table.claim_first(&labels, To, Evidence::Cells);
    }
    let mut numbers = table.free(|it| it.is_unknown() && it.cells.are_mostly_times());
    numbers.truncate(usize::from(numbers.len() == 1));
    let durations = [table.headed(Duration), table.headed(Setup), numbers].concat();
    table.claim_first(&durations, Duration, Evidence::Heading);
    let cause = "set-ups need a column \"duration\", beside \"machine\", \"from\" and \"to\" as \
        wanted, or a matrix with the same families down and across";
    table.has(Duration).then_some(()).ok_or(cause.into())
}

/// The column whose cells are the headings to its right, as in a matrix of set-ups.
pub fn matrix_rows(table: &Table<'_>) -> Option<usize> {
    (0..table.columns.len().min(3)).find(|&at| {
        let across: HashSet<&str> =
            table.columns[at + 1..].iter().map(|it| it.heading.name).collect();
        let shared: HashSet<&str> = table.texts(at).filter(|text| across.contains(text)).collect();
        shared.len() > 1 && 2 * shared.len() > across.len()
    })
}

/// The column that has the most of these names, among those that pass the test.
pub fn best_match(
    table: &Table<'_>,
    names: &HashSet<&str>,
    may_be: impl Fn(&Column<'_>) -> bool,
) -> Option<usize> {
    let candidates =
        table.find(|it| may_be(it) && (it.named.is_some() || it.cells.are_mostly_words()));
    let shared = |at: usize| {
        table.texts(at).filter(|text| names.contains(text)).collect::<HashSet<_>>().len()
    };
    let scored = candidates.into_iter().take(64).rev().map(|at| (shared(at), at));
    scored.max_by_key(|&(count, _)| count).filter(|&(count, _)| count > 0).map(|(_, at)| at)
}
