//! Chooses the columns that name and order the rows of a job.

use foldhash::HashSet;

use super::column::{Column, Evidence};
use super::columns::Table;
use super::job_column;
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{link_parts, stem};

/// Whether the rows are steps, of which a job has several.
pub fn are_rows(table: &Table<'_>, job: Option<usize>) -> bool {
    [Role::Step, Role::Stage, Role::Operation].into_iter().any(|role| table.offers(role))
        && job.is_some_and(|job| table.repeats(job))
}

pub fn claim(table: &mut Table<'_>, job: Option<usize>) -> Result<(), Diagnostic> {
    let named = [Role::Step, Role::Operation].map(|role| table.headed(role)).concat();
    let is_hinted = |it: &Column<'_>| match it.named {
        None => it.heading.hint == Some(Role::Step) && !it.heading.speaks_of_time(),
        Some(Role::Carry | Role::Job) => {
            it.heading.hint == Some(Role::Step)
                || it.heading.has_word("index no nr number") && it.heading.words.len() == 1
        }
        _ => false,
    };
    let mut hinted = table.free(|it| is_hinted(it) && it.varies && it.cells.are_mostly_times());
    // The number of a step begins anew with each job, where that of a row or an order does not.
    hinted.retain(|&at| {
        table.columns[at].named.is_none()
            || (table.repeats(at) && table.texts(at).any(|text| text == "1"))
    });
    let is_numbered = |at: usize| {
        let mut stems = table.texts(at).map(stem);
        let first = stems.next().flatten();
        table.columns[at].cells.are_mostly_times() || first.is_some() && stems.all(|it| it == first)
    };
    // A number that is the same throughout each job, but not for all of them, orders the jobs.
    let orders_jobs = |at: usize| {
        let first = table.texts(at).next();
        job.is_some() && !table.columns[at].varies && table.texts(at).any(|it| Some(it) != first)
    };
    let all = named.iter().chain(&hinted).copied();
    let fitting: Vec<usize> = all.filter(|&at| is_numbered(at) && !orders_jobs(at)).collect();
    table.claim_first(&fitting, Role::Step, Evidence::Heading);
    // A second number may be a sequence that the plan would not keep, so it is left to be doubted.
    let is_label = |it: &Column<'_>| it.is_named(Role::Operation) || !it.cells.are_mostly_times();
    for at in named {
        if is_label(&table.columns[at]) || !are_rows(table, job) && is_same(table, at) {
            table.claim(at, Role::Operation, Evidence::Heading);
        }
    }
    match (job, table.position(Role::Step)) {
        (Some(job), Some(step)) => job_column::add_parts(table, job, step),
        (None, Some(step)) if table.repeats(step) => {
            return Err("steps come more than once, but the header has no column \"job\"".into());
        }
        _ => {}
    }
    let links = table.free(|it| it.is_named(Role::After) || it.heading.may_name(Role::AfterStep));
    let links: Vec<usize> = links.into_iter().filter(|&at| names_steps(table, at, job)).collect();
    table.claim_first(&links, Role::AfterStep, Evidence::Cells);
    Ok(())
}

/// Whether every row has the same value.
fn is_same(table: &Table<'_>, at: usize) -> bool {
    table.texts(at).collect::<HashSet<_>>().len() <= 1
}

/// Whether each cell of a column names steps of its own job.
fn names_steps(table: &Table<'_>, at: usize, job: Option<usize>) -> bool {
    let own = |row| job.and_then(|job| table.columns[job].text(row));
    let labels = || table.with_role(Role::Step).chain(table.with_role(Role::Operation));
    let cells = |row| labels().filter_map(move |it| Some((own(row), it.text(row)?)));
    let known: HashSet<_> = table.data().flat_map(cells).collect();
    let jobs = job.map(|job| table.values(&table.columns[job])).unwrap_or_default();
    let parts = |row| link_parts(table.columns[at].text(row).unwrap_or_default());
    let mut named = table.sample().flat_map(|row| parts(row).map(move |it| (own(row), it)));
    named.clone().any(|(_, name)| !jobs.contains(name) || table.columns[at].varies)
        && named.all(|it| known.contains(&it) || it.1 == "0")
}
