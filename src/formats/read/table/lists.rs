//! Gives their roles to the columns of the sheets beside the work: jobs, machines, set-ups and
//! downtime.

use foldhash::HashSet;

use super::columns::Table;
use super::{job_column, leftovers, work};
use crate::formats::read::account::Shape;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;

/// `routed` are the names that the sheet of work gives its jobs. If a second column has them, and
/// not the jobs' own, they are products: each job has the operations of its product.
pub fn jobs(
    table: &mut Table<'_>,
    routed: &HashSet<&str>,
    options: &ReadOptions,
) -> Result<(), String> {
    leftovers::check_unique(table)?;
    work::settle_kinds(table);
    table.shape = Shape::Jobs;
    let key = best_match(table, routed, |role| {
        matches!(role, None | Some(Role::Job | Role::Carry | Role::Family | Role::Route))
    });
    let job = job_column::choose(table, false).or(key).ok_or("the list has no column \"job\"")?;
    match key.filter(|&key| key != job && !table.texts(job).any(|name| routed.contains(name))) {
        Some(key) => table.columns[key].role = Some(Role::Product),
        None => table.columns[job].assign(Role::Job),
    }
    leftovers::settle_work(table, options);
    Ok(())
}

/// `used` are the names that the work has for its machines.
pub fn machines(table: &mut Table<'_>, used: &HashSet<&str>) -> Result<(), String> {
    table.shape = Shape::Machines;
    let is_label = |role| {
        matches!(
            role,
            None | Some(
                Role::Machine
                    | Role::Job
                    | Role::Kind
                    | Role::Group
                    | Role::Operation
                    | Role::Stage
                    | Role::Carry
            )
        )
    };
    let matched = best_match(table, used, is_label);
    let mut names = [table.ranked(Role::Machine), table.ranked(Role::Job)].concat();
    names.extend(table.find(|it| it.role.is_none() && it.cells.are_mostly_words()));
    let given = names.first().copied().filter(|&at| table.columns[at].is_given);
    let is_own = |at: &usize| names.contains(at) && !table.repeats(*at);
    let name = given.or(matched.filter(is_own)).or(names.first().copied());
    let name = name
        .or(table.ranked(Role::Group).first().copied())
        .ok_or("the list has no column \"machine\"")?;
    // The operations may name a kind of machine, or a work centre, whatever its heading.
    let group = matched
        .filter(|&at| at != name)
        .or(table.ranked(Role::Group).into_iter().find(|&at| at != name));
    table.reassign(Role::Machine, Role::Ignore);
    table.reassign(Role::Group, Role::Ignore);
    table.reassign(Role::Quantity, Role::Count);
    table.columns[name].assign(Role::Machine);
    group.into_iter().for_each(|at| table.columns[at].assign(Role::Group));
    let is_count = |at: &usize| {
        ![Some(name), group].contains(&Some(*at)) && table.columns[*at].cells.are_mostly_times()
    };
    let counts = table.find(|it| {
        it.heading.has_word("number num machines")
            && it.heading.role.is_some_and(|role| matches!(role, Role::Machine | Role::Job))
    });
    if let Some(at) = counts.into_iter().find(is_count).filter(|_| !table.has(Role::Count)) {
        let is_counted = table.columns[at].heading.has_word("machines")
            || !job_column::is_counting(table, table.columns[at].index);
        table.columns[at].assign(if is_counted { Role::Count } else { Role::Ignore });
    }
    leftovers::settle_list(table, &[Role::Machine, Role::Group, Role::Count, Role::Setup]);
    Ok(())
}

pub fn setups(table: &mut Table<'_>) -> Result<(), String> {
    table.reassign(Role::Group, Role::Machine);
    if let Some(from) = matrix_rows(table) {
        table.shape = Shape::SetupMatrix;
        for (at, column) in table.columns.iter_mut().enumerate() {
            let is_note = column.is(Role::Carry) && !column.cells.may_be_times();
            if at == from {
                column.assign(Role::From);
            } else if at > from && !is_note && !column.heading.text.is_empty() {
                column.assign(Role::Times);
            }
        }
        leftovers::settle_list(table, &[Role::Machine, Role::From, Role::Times]);
        return Ok(());
    }
    table.shape = Shape::SetupList;
    table.reassign(Role::Setup, Role::Duration);
    for column in table
        .columns
        .iter_mut()
        .filter(|it| it.role.is_none_or(|role| matches!(role, Role::Carry | Role::Unsupported)))
    {
        if column.heading.has_word("from previous prev") {
            column.assign(Role::From);
        } else if column.heading.has_word("to next") {
            column.assign(Role::To);
        }
    }
    if !table.has(Role::To) {
        let names = [table.ranked(Role::Family), table.ranked(Role::Job)].concat();
        let is_label =
            |at: &usize| !table.has(Role::From) && table.columns[*at].cells.are_mostly_words();
        let other = table.find(|it| it.heading.has_word("colour color material type"));
        if let Some(at) = names.into_iter().chain(other).find(is_label) {
            table.columns[at].assign(Role::To);
        }
    }
    if let (false, &[only]) = (
        table.has(Role::Duration),
        &table.find(|it| it.is_open() && it.cells.are_mostly_times())[..],
    ) {
        table.columns[only].assign(Role::Duration);
    }
    leftovers::settle_list(
        table,
        &[Role::Machine, Role::From, Role::To, Role::Duration, Role::Unit],
    );
    let cause = "set-ups need a column \"duration\", beside \"machine\", \"from\" and \"to\" as \
        wanted, or a matrix with the same families down and across";
    table.has(Role::Duration).then_some(()).ok_or_else(|| cause.to_owned())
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

pub fn downtime(table: &mut Table<'_>) -> Result<(), String> {
    table.shape = Shape::Downtime;
    for (from, to) in
        [(Role::From, Role::Start), (Role::To, Role::End), (Role::Group, Role::Machine)]
    {
        if !table.has(to) {
            table.reassign(from, to);
        }
    }
    for column in table.columns.iter_mut().filter(|it| !it.cells.are_mostly_words()) {
        if column.heading.has_word("start from begin") {
            column.assign(Role::Start);
        } else if column.heading.has_word("end to until finish") {
            column.assign(Role::End);
        }
    }
    // With no column of machines every machine would stop, so any other names are taken for them.
    let names =
        table.find(|it| matches!(it.role, None | Some(Role::Job)) && it.cells.are_mostly_words());
    if let (false, false, Some(&at)) =
        (table.has(Role::Machine), table.title().has_word("holiday holidays"), names.first())
    {
        table.columns[at].assign(Role::Machine);
    }
    if table.has(Role::End) {
        table.reassign(Role::Duration, Role::Ignore);
    }
    for role in [Role::Start, Role::End] {
        if table.with_role(role).count() > 1 {
            return Err(format!("two columns give the {role}; write its date and time in one"));
        }
    }
    leftovers::settle_list(
        table,
        &[Role::Machine, Role::Start, Role::End, Role::Date, Role::Duration],
    );
    let has_end = table.has(Role::End) || table.has(Role::Duration);
    let is_whole = if table.has(Role::Start) { has_end } else { table.has(Role::Date) && !has_end };
    let cause = "downtime needs the columns \"start\" and \"end\", or \"start\" and \"duration\"";
    is_whole.then_some(()).ok_or_else(|| cause.to_owned())
}

/// The column that has the most of these names, among those whose role passes the test.
pub fn best_match(
    table: &Table<'_>,
    names: &HashSet<&str>,
    may_be: impl Fn(Option<Role>) -> bool,
) -> Option<usize> {
    let candidates =
        table.find(|it| may_be(it.role) && (it.role.is_some() || it.cells.are_mostly_words()));
    let shared = |at: usize| {
        table.texts(at).filter(|text| names.contains(text)).collect::<HashSet<_>>().len()
    };
    let scored = candidates.into_iter().take(64).rev().map(|at| (shared(at), at));
    scored.max_by_key(|&(count, _)| count).filter(|&(count, _)| count > 0).map(|(_, at)| at)
}
