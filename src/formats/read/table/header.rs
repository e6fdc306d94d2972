//! Finds the row of a sheet's headings, below its titles.

use super::heading::{Heading, UNIT_RANK};
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, Grid, Row};

/// Rows, not counting blank ones, that may stand above the header.
pub const MAX_TITLE_ROWS: usize = 100;

/// A row shows what it is within this many cells.
const SAMPLE_CELLS: usize = 64;

/// What a row has to show for being the header.
#[derive(Clone, Copy)]
pub struct Candidate {
    /// Its position among the rows that are not blank.
    pub index: usize,
    /// How many different roles its cells name.
    pub roles: usize,
    score: usize,
}

/// The header, unless the sheet begins with its numbers.
pub fn find(grid: &Grid) -> Option<Candidate> {
    let rows: Vec<Row<'_>> = grid.rows().take(MAX_TITLE_ROWS + 1).collect();
    let (mut best, mut figures): (Option<Candidate>, _) = (None, 0);
    let mut is_settled = false;
    for (index, &row) in rows.iter().enumerate() {
        if is_settled && has_figures(row) {
            continue;
        }
        let roles = roles(row);
        if roles.contains(&Role::Job) && roles.contains(&Role::Kind) && !has_figures(row) {
            return Some(Candidate { index, roles: roles.len(), score: usize::MAX });
        }
        let score = score(row, &roles, &rows[index + 1..]).filter(|_| !is_settled);
        // A line of words under rows of numbers is a remark on them.
        let is_beneath = figures > 1 && roles.len() < 2 && row.width() < 3;
        match score {
            Some(score) if !is_beneath && best.is_none_or(|best| score > best.score) => {
                (best, figures) = (Some(Candidate { index, roles: roles.len(), score }), 0);
            }
            _ if has_figures(row) && row.width() > 2 => figures += 1,
            _ => {}
        }
        is_settled |=
            figures > 2 && best.is_some_and(|best| rows[best.index].width() + 1 >= row.width());
    }
    // A title alone above a bare matrix heads none of its columns.
    let widest = rows.iter().map(|row| row.width()).max()?;
    best.filter(|best| {
        rows[best.index].width() > 1 || widest < 2 || (widest == 2 && best.roles > 0)
    })
}

/// The upper of two rows that hold the headings together, as "Work" above "center" does.
pub fn wrapped(grid: &Grid) -> Option<usize> {
    let found = find(grid)?;
    let is_wrapped = |&upper: &usize| {
        let [top, bottom, next] = [upper, upper + 1, upper + 2].map(|at| grid.row(at));
        let cells = |at| [top, bottom].map(|row| row.get(at).unwrap_or_default().text);
        let pairs = (0..grid.width().min(SAMPLE_CELLS)).map(cells).filter(|it| !it.contains(&""));
        let known = |text: &str| {
            let heading = Heading::new(text);
            heading.role.is_some_and(Role::is_read) && heading.rank < UNIT_RANK
        };
        let mut joined = pairs.map(|[top, bottom]| (known(&format!("{top} {bottom}")), known(top)));
        top.width() > 1
            && bottom.number == top.number + 1
            && !has_figures(top)
            && !has_figures(bottom)
            && has_figures(next)
            && joined.clone().any(|(is_known, _)| is_known)
            && joined.all(|(is_known, was_known)| is_known || !was_known)
    };
    let uppers = [found.index.checked_sub(1), Some(found.index)].into_iter().flatten();
    uppers.filter(|upper| upper + 2 < grid.rows().len()).find(is_wrapped)
}

/// The different roles that a row's cells name.
fn roles(row: Row<'_>) -> Vec<Role> {
    let mut roles = Vec::new();
    for (_, cell) in row.cells().take(SAMPLE_CELLS) {
        let role = Heading::new(cell.text).role;
        let is_new =
            |role: &Role| !matches!(role, Role::Carry | Role::Ignore) && !roles.contains(role);
        roles.extend(role.filter(is_new));
    }
    roles
}

fn is_figure(text: &str) -> bool {
    matches!(CellKind::of(text), CellKind::Time | CellKind::Date) && !text.starts_with('#')
}

fn has_figures(row: Row<'_>) -> bool {
    row.cells().take(SAMPLE_CELLS).any(|(_, cell)| is_figure(cell.text))
}

/// `None` for a row that cannot be a header.
fn score(row: Row<'_>, roles: &[Role], below: &[Row<'_>]) -> Option<usize> {
    let first_column = |row: Row<'_>| row.cells().next().map(|(column, _)| column);
    let has_corner = below.first().is_some_and(|&next| first_column(next) < first_column(row));
    let score = row.width() + usize::from(has_corner) + 2 * roles.len();
    if !has_figures(row) {
        // A title, or a line such as "Machines" that spans the headings beneath it.
        let last = |row: Row<'_>| row.cells().last().map(|(column, _)| column);
        let is_spanning =
            |&next: &Row<'_>| last(next) > last(row) && next.width() > 1 && !has_figures(next);
        let is_title = row.width() == 1 || below.first().is_some_and(is_spanning);
        return Some(if is_title { row.width() } else { score });
    }
    // Machines may be numbers. Then the row begins with a blank, or with a heading for the jobs.
    let mut texts = row.cells().map(|(_, cell)| cell.text);
    let first = texts.clone().next()?;
    let is_headed =
        matches!(Heading::new(first).role, Some(Role::Job | Role::Machine | Role::From));
    let is_whole = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let labels = texts.clone().filter(|text| is_figure(text)).collect::<Vec<_>>();
    let are_labels = labels.iter().all(|text| is_whole(text))
        && labels.iter().collect::<foldhash::HashSet<_>>().len() == labels.len();
    let is_pairs = first.ends_with(':') || (labels.len() == 1 && row.width() == 2);
    let counts_from =
        |from: usize| row.cells().zip(from..).all(|((_, it), n)| it.text.parse() == Ok(n));
    let is_counting = (counts_from(0) && row.width() > 2) || (counts_from(1) && row.width() > 3);
    let is_first = row.number == 1 && below.len() > 1;
    let has_names = below
        .first()
        .and_then(|next| next.cells().next())
        .is_some_and(|(_, it)| !is_figure(it.text));
    let fits =
        (has_corner && texts.all(is_whole) && (has_names || counts_from(0) || counts_from(1)))
            || is_headed
            || roles.len() > 1;
    ((fits && are_labels && !is_pairs) || (is_counting && is_first)).then_some(score)
}
