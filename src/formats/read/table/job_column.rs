//! Chooses the column that names the jobs, by its heading or else by its cells.

use foldhash::HashMap;

use super::column::{Column, Evidence};
use super::columns::Table;
use super::heading::has;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{Link, link_parts};

/// So few rows count 1, 2 by chance too often to be taken for numbered.
const MIN_NUMBERED_ROWS: usize = 3;

/// Gives the role to the best column, and returns its position. If `names_machines`, the sheet has
/// a column of machines, so a job may have several rows.
pub fn choose(table: &mut Table<'_>, names_machines: bool) -> Option<usize> {
    let (job, evidence) = match table.position(Role::Job) {
        Some(given) => (given, Evidence::Given),
        None => (by_links(table).map(|at| (at, Evidence::Cells)))
            .or_else(|| by_heading(table, names_machines).map(|at| (at, Evidence::Heading)))
            .or_else(|| by_cells(table, names_machines).map(|at| (at, Evidence::Cells)))?,
    };
    table.claim(job, Role::Job, evidence);
    table.mark_varying(job);
    Some(job)
}

/// A list of tasks names its predecessors by a column of ids, whatever else it calls the tasks.
fn by_links(table: &Table<'_>) -> Option<usize> {
    let links = table.columns.iter().position(|it| it.is_named(Role::After))?;
    let is_key = |&at: &usize| {
        let ids = table.values(&table.columns[at]);
        let mut named = table.texts(links).flat_map(link_parts).peekable();
        named.peek().is_some()
            && named.all(|it| ids.contains(it) || ids.contains(Link::of(it).job))
            && !table.repeats(at)
    };
    let labels = table.headed(Role::Job);
    // With several rows for a job, the links are between its steps.
    let has_steps = labels.iter().any(|&at| {
        table.repeats(at) && !table.columns[at].heading.has_word("name project product item")
    });
    let others = table.free(|it| it.is_named(Role::Operation) || it.heading.is_of_labels());
    labels.into_iter().chain(others).take(8).find(is_key).filter(|_| !has_steps)
}

fn by_heading(table: &mut Table<'_>, names_machines: bool) -> Option<usize> {
    let mut candidates = table.headed(Role::Job);
    if names_machines && let Some(at) = order_of_steps(table, &candidates) {
        table.claim(at, Role::Step, Evidence::Cells);
        candidates.retain(|&other| other != at);
    }
    let has_steps = [Role::Step, Role::Stage, Role::Operation].iter().any(|&it| table.offers(it));
    let is_sure = |at: usize| table.columns[at].heading.has_word("job jobs");
    candidates.retain(|&at| is_sure(at) || names_machines || has_steps || !is_sparse(table, at));
    // A job's name comes once for each row of the job; any other label may not.
    let fits = |&at: &usize| match (names_machines || has_steps, &table.columns[at].heading) {
        (true, heading) => {
            !heading.has_word("id no nr number index")
                || heading.words.len() > 1
                || table.repeats(at)
        }
        (false, _) => !table.has_duplicates(at),
    };
    let first = *candidates.first()?;
    let unique = || by_cells(table, false).filter(|&at| !names_machines && !table.repeats(at));
    let found = candidates.iter().copied().find(|at| is_sure(first) || fits(at));
    let is_id = |&at: &usize| table.columns[at].heading.is_of_labels();
    found.or_else(|| unique().filter(is_id)).or(Some(first))
}

/// Whether it has numbers in a few rows, as a machine that most jobs skip does.
pub fn is_sparse(table: &Table<'_>, at: usize) -> bool {
    table.columns[at].cells.are_mostly_times()
        && 3 * table.texts(at).count() <= 2 * table.sample().count()
        && table.columns[..at].iter().any(|it| it.cells.are_mostly_words())
}

/// A bare "Order" that counts within each of another column's jobs is their order of steps.
fn order_of_steps(table: &Table<'_>, candidates: &[usize]) -> Option<usize> {
    let is_order = |&at: &usize| {
        let column = &table.columns[at];
        matches!(&column.heading.words[..], [word] if has("order orden ordem ordre", word))
            && column.cells.are_mostly_times()
            && table.texts(at).any(|text| matches!(text, "0" | "1" | "10"))
    };
    let order = candidates.iter().copied().find(is_order).filter(|_| !table.offers(Role::Step))?;
    let job = candidates.iter().copied().find(|&at| at != order)?;
    (!table.follows(order, job)).then_some(order)
}

fn by_cells(table: &Table<'_>, names_machines: bool) -> Option<usize> {
    // Steps that never come twice are those of one job.
    let step = table.position(Role::Step).or(table.headed(Role::Step).first().copied());
    if names_machines && step.is_some_and(|at| !table.repeats(at)) {
        return None;
    }
    let is_id = |it: &Column<'_>| {
        it.heading.is_of_labels()
            && matches!(it.named, Some(Role::Route | Role::Carry | Role::Ignore))
    };
    let ids = table.free(is_id).into_iter().find(|&at| match names_machines {
        true => table.repeats(at),
        false => table.columns[at].cells.are_mostly_words() && !table.repeats(at),
    });
    let labels = table.free(|it| it.named.is_none() && it.cells.are_mostly_words());
    let is_first = |at: usize| {
        table.columns[..at]
            .iter()
            .all(|it| !it.cells.are_mostly_times() || is_counting(table, it.index))
    };
    let label =
        labels.first().copied().filter(|&at| names_machines || is_first(at) || !table.repeats(at));
    let task = table.free(|it| it.is_named(Role::Operation)).first().copied();
    if let Some(at) = [task, label, ids].into_iter().flatten().min() {
        return Some(at);
    }
    let first = table.columns.first().filter(|it| it.role().is_none())?;
    if table.header.is_none() {
        return (table.sample().count() > MIN_NUMBERED_ROWS && is_counting(table, first.index))
            .then_some(0);
    }
    let others = table.columns.iter().skip(1).filter(|it| it.is_unknown());
    let stems: Vec<_> = others.map(|it| it.heading.stem()).collect();
    let is_series = stems.len() > 1 && stems.iter().all(|stem| stem.is_some() && *stem == stems[0]);
    let is_number = match first.named {
        None if first.heading.text.is_empty() => true,
        None if first.heading.has_word("n i j") && first.heading.words.len() == 1 => true,
        None if names_machines => table.repeats(0),
        None if first.heading.stem().is_some() || first.unit().is_some() => false,
        None => is_counting(table, first.index) || (is_series && !table.repeats(0)),
        Some(role) => role == Role::Ignore && is_counting(table, first.index),
    };
    is_number.then_some(0)
}

/// Whether the column's cells count the rows, from 0 or 1.
pub fn is_counting(table: &Table<'_>, index: usize) -> bool {
    let numbers =
        || table.sample().map(|row| row.get(index)?.text.trim_end_matches('.').parse().ok());
    let counts_from = |from: usize| numbers().zip(from..).all(|(number, n)| number == Some(n));
    (counts_from(0) || counts_from(1)) && numbers().count() >= MIN_NUMBERED_ROWS
}

/// Makes a column such as "Part" half of the job's name if the steps of a job's parts coincide,
/// since they would otherwise pass for alternatives.
pub fn add_parts(table: &mut Table<'_>, job: usize, step: usize) {
    let parts = table.free(|it| it.is_named(Role::Job) && it.varies);
    let tells_apart = |&part: &usize| {
        let [jobs, steps, parts] = [job, step, part].map(|at| &table.columns[at]);
        let mut seen = HashMap::default();
        let mut rows = table
            .sample()
            .filter_map(|row| Some((jobs.text(row)?, steps.text(row)?, parts.text(row)?)));
        table.repeats(part)
            && rows.any(|(job, step, part)| *seen.entry((job, step)).or_insert(part) != part)
    };
    if let Some(part) = parts.into_iter().find(tells_apart) {
        table.claim(part, Role::Job, Evidence::Cells);
    }
}
