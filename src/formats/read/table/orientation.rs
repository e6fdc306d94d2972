//! Brings a sheet into the form that is read: one row of headings, and a row for each job where the
//! file has one for each machine.

use super::columns::Table;
use super::header;
use super::heading::{Heading, has};
use crate::formats::read::budget::Budget;
use crate::formats::read::options::{ReadOptions, Rows};
use crate::formats::read::role::Role;
use crate::formats::read::sheet::Grid;

/// `is_alone` says that the sheet has no others beside it, so that it has to hold the work.
pub fn oriented(
    grid: Grid,
    is_alone: bool,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Grid, String> {
    budget.spend(grid.column_bytes())?;
    let grid = match header::wrapped(&grid) {
        Some(upper) => grid.joined(upper, budget)?,
        None => grid,
    };
    if options.rows == Some(Rows::Jobs) {
        return Ok(grid);
    }
    let table = Table::of_first_rows(&grid, options);
    let Some((first, rest)) = table.columns.split_first() else { return Ok(grid) };
    let is_labelled = first.cells.are_mostly_words()
        || first.named.is_some()
        || (table.header.is_some() && first.heading.text.is_empty());
    let is_matrix = rest
        .iter()
        .all(|it| it.cells.words == 0 && it.named.is_none_or(|role| role == Role::Ignore));
    let is_job = |it: &Heading<'_>| is_numbered(it, "j job order lot patient");
    let is_machine = |it: &Heading<'_>| is_numbered(it, "m machine mc");
    let are_jobs = rest.iter().filter(|it| it.named.is_none()).all(|it| is_job(&it.heading));
    let are_machines = rest.iter().any(|it| is_machine(&it.heading));
    let names_machines = first.is_named(Role::Machine) && !first.is_given && !table.repeats(0)
        || table.texts(0).all(|text| is_machine(&Heading::new(text)))
            && first.cells.are_mostly_words();
    let is_same = rest.iter().any(|it| table.texts(0).take(3).any(|text| text == it.heading.text))
        && first.cells.are_mostly_words();
    let is_shown = rest.len() > 1 && !are_machines && (are_jobs || (names_machines && is_alone));
    let is_asked = options.rows == Some(Rows::Machines);
    if is_same
        || !((is_matrix && (is_shown || is_asked))
            || (is_asked && is_alone && !table.offers(Role::Duration)))
    {
        return Ok(grid);
    }
    let rows = table.header.into_iter().chain(table.data());
    let corner = (is_labelled && table.header.is_some()).then_some("job");
    let turned = grid.transposed(rows, corner, budget)?;
    budget.spend(turned.column_bytes()).map(|()| turned)
}

/// Whether it is one of these words with a number, as "M3" is.
fn is_numbered(heading: &Heading<'_>, stems: &str) -> bool {
    matches!(heading.stem(), Some([stem]) if has(stems, stem))
}
