//! Chooses the column that names the jobs, by its heading or else by its cells.

use foldhash::HashMap;

use super::columns::Table;
use super::heading::has;
use crate::formats::read::role::Role;

/// So few rows count 1, 2 by chance too often to be taken for numbered.
const MIN_NUMBERED_ROWS: usize = 3;

/// Leaves the role to the best column, and returns its position. If `names_machines`, the sheet
/// has a column of machines, so a job may have several rows.
pub fn choose(table: &mut Table<'_>, names_machines: bool) -> Option<usize> {
    let mut candidates = table.ranked(Role::Job);
    if let Some(&first) = candidates.first().filter(|&&at| table.columns[at].is_given) {
        table.reassign(Role::Job, Role::Carry);
        return Some(first);
    }
    if names_machines && let Some(at) = order_of_steps(table, &candidates) {
        table.columns[at].assign(Role::Step);
        candidates.retain(|&other| other != at);
    }
    let has_steps = [Role::Step, Role::Stage, Role::Operation].iter().any(|&it| table.has(it));
    let is_sure = |at: usize| table.columns[at].heading.has_word("job jobs");
    // A job's name comes once for each row of the job; any other label may not.
    let fits = |&at: &usize| match names_machines || has_steps {
        true => {
            !table.columns[at].heading.has_word("id no nr number index")
                || table.columns[at].heading.words.len() > 1
                || table.repeats(at)
        }
        false => !table.repeats(at),
    };
    let chosen = match candidates[..] {
        [] => by_cells(table, names_machines),
        [first, ..] if is_sure(first) => Some(first),
        [only] => Some(only),
        [first, ..] => candidates.iter().copied().find(fits).or(Some(first)),
    };
    table.reassign(Role::Job, Role::Carry);
    table.columns[chosen?].assign(Role::Job);
    chosen
}

/// A bare "Order" that counts within each of another column's jobs is their order of steps.
fn order_of_steps(table: &mut Table<'_>, candidates: &[usize]) -> Option<usize> {
    let is_order = |&at: &usize| {
        let column = &table.columns[at];
        matches!(&column.heading.words[..], [word] if has("order orden ordem ordre", word))
            && column.cells.are_mostly_times()
            && table.texts(at).any(|text| matches!(text, "0" | "1" | "10"))
    };
    let order = candidates.iter().copied().find(is_order).filter(|_| !table.has(Role::Step))?;
    let job = candidates.iter().copied().find(|&at| at != order)?;
    table.mark_varying(job);
    table.columns[order].varies.then_some(order)
}

fn by_cells(table: &mut Table<'_>, names_machines: bool) -> Option<usize> {
    let tasks = table.find(|it| it.is(Role::Operation) && !it.is_given);
    let steps = table.ranked(Role::Step);
    // Steps that never come twice are those of one job.
    if names_machines && steps.first().is_some_and(|&at| !table.repeats(at)) {
        return None;
    }
    let labels = table.find(|it| it.role.is_none() && it.cells.are_mostly_words());
    let is_first = |at: usize| {
        table.columns[..at]
            .iter()
            .all(|it| !it.cells.are_mostly_times() || is_counting(table, it.index))
    };
    let label =
        labels.first().copied().filter(|&at| names_machines || is_first(at) || !table.repeats(at));
    if let Some(at) = tasks.first().copied().into_iter().chain(label).min() {
        return Some(at);
    }
    let first = table.columns.first().filter(|it| !it.is_given)?;
    if table.header.is_none() {
        return (table.sample().count() > MIN_NUMBERED_ROWS && is_counting(table, first.index))
            .then_some(0);
    }
    let stems: Vec<_> = table
        .columns
        .iter()
        .skip(1)
        .filter(|it| it.is_open())
        .map(|it| it.heading.stem())
        .collect();
    let is_series = stems.len() > 1 && stems.iter().all(|stem| stem.is_some() && *stem == stems[0]);
    let is_number = match first.role {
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
    numbers().count() >= MIN_NUMBERED_ROWS && (counts_from(0) || counts_from(1))
}

/// Makes a column such as "Part" half of the job's name if the steps of a job's parts coincide,
/// since they would otherwise pass for alternatives.
pub fn add_parts(table: &mut Table<'_>, job: usize, step: usize) {
    let parts = table.find(|it| {
        it.heading.role == Some(Role::Job) && it.is(Role::Carry) && it.varies && !it.is_given
    });
    for part in parts.into_iter().filter(|&at| table.repeats(at)) {
        let [jobs, steps, parts] = [job, step, part].map(|at| &table.columns[at]);
        let mut seen = HashMap::default();
        let mut rows = table
            .sample()
            .filter_map(|row| Some((jobs.text(row)?, steps.text(row)?, parts.text(row)?)));
        if rows.any(|(job, step, part)| *seen.entry((job, step)).or_insert(part) != part) {
            return table.columns[part].assign(Role::Job);
        }
    }
}
