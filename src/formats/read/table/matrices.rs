//! Two sheets of one size: the machines of each job's steps, and their durations.

use foldhash::HashSet;

use super::column::Evidence;
use super::columns::Table;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};

const ROUTE_WORDS: &str =
    "sequence sequences seq route routes routing routings order orders machine machines";
const TIME_WORDS: &str = "time times duration durations processing";

/// The positions of the sheet of machines and of the sheet of times.
pub fn find(tables: &[Table<'_>]) -> Option<(usize, usize)> {
    let is_matrix = |table: &Table<'_>| {
        let is_step = |at: usize| table.columns[at].named.is_none();
        let is_other =
            [Subject::Setups, Subject::People].iter().any(|it| table.title().has_word(it.titles()))
                || table.options.subject(table.grid.name.as_deref()).is_some();
        !is_other && table.columns.len() > 1 && (1..table.columns.len()).all(is_step)
    };
    let is_times =
        |table: &Table<'_>| table.columns[1..].iter().all(|it| !it.cells.are_mostly_words());
    let is_routes = |table: &Table<'_>, times: &Table<'_>| {
        let is_named = table.title().has_word(ROUTE_WORDS) && !table.title().has_word(TIME_WORDS);
        let is_named =
            is_named && (times.title().has_word(TIME_WORDS) || has_each_machine_once(table));
        is_named
            || (!is_times(table) && table.sample().count() == times.sample().count())
            || (has_each_machine_once(table) && !has_each_machine_once(times))
    };
    let matrices: Vec<usize> =
        (0..tables.len()).filter(|&at| is_matrix(&tables[at])).take(16).collect();
    let pairs =
        matrices.iter().flat_map(|&routes| matrices.iter().map(move |&times| (routes, times)));
    pairs.filter(|(routes, times)| routes != times).find(|&(routes, times)| {
        let (routes, times) = (&tables[routes], &tables[times]);
        let is_same_size = routes.columns.len() == times.columns.len();
        let has_same_jobs = routes.texts(0).next() == times.texts(0).next() && has_labels(times);
        let has_times = times.columns[1..].iter().all(|it| it.cells.dates == 0);
        (is_same_size || has_same_jobs) && has_times && is_times(times) && is_routes(routes, times)
    })
}

fn has_labels(table: &Table<'_>) -> bool {
    let first = &table.columns[0];
    let is_corner = table.header.is_some() && first.heading.text.is_empty();
    first.is_named(Role::Job) || first.cells.are_mostly_words() || is_corner
}

/// Whether every row has the same few numbers, each once.
fn has_each_machine_once(table: &Table<'_>) -> bool {
    let skipped = usize::from(has_labels(table));
    let width = table.columns.len() - skipped;
    let is_route = |cells: Vec<Option<usize>>| {
        let distinct: HashSet<usize> =
            cells.iter().flatten().copied().filter(|&it| it <= width).collect();
        distinct.len() == width
    };
    let mut rows = table
        .sample()
        .map(|row| row.cells().skip(skipped).map(|(_, it)| it.text.parse().ok()).collect());
    width > 1 && table.sample().count() > 1 && rows.all(is_route)
}

/// Gives both their roles. The times stand in the order of the steps, unless their headings are
/// the machines' names.
pub fn understand<'a>(routes: &Table<'a>, times: &Table<'a>) -> [Table<'a>; 2] {
    let first_step = usize::from(has_labels(times));
    let names = |table: &Table<'_>| -> Vec<String> {
        table.columns[first_step..].iter().map(|it| it.heading.name.to_owned()).collect()
    };
    let steps = &times.columns[first_step..];
    let are_numbered = steps.iter().all(|it| {
        it.heading.numbered == Some(Role::Machine)
            || it.heading.stem().is_some_and(|stem| stem == ["m"])
    });
    let are_named = routes.columns[first_step..].iter().any(|it| it.cells.are_mostly_words())
        && routes.texts(first_step).all(|name| steps.iter().any(|it| it.heading.name == name));
    let is_by_machine = (are_numbered || are_named) && names(routes) != names(times);
    let shape = if is_by_machine { Shape::MachineColumns } else { Shape::StepTimes };
    let (mut routes, mut times) = (routes.read_as(Shape::StepMachines), times.read_as(shape));
    for (table, role) in [(&mut routes, Role::Machine), (&mut times, Role::Times)] {
        for (at, column) in table.columns.iter_mut().enumerate() {
            column.claim(if at < first_step { Role::Job } else { role }, Evidence::Cells);
        }
    }
    if (are_numbered || are_named) && !is_by_machine {
        let doubt = "is read as each job's first step, though it is headed as a machine; if these \
                     are the times on that machine, head the other sheet's columns Step 1, Step 2";
        times.remark(first_step, Code::Ambiguous.warning(doubt));
    }
    [routes, times]
}
