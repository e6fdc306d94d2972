//! Reads set-ups: from a list, a matrix, or a column in the list of machines.

use super::cells::{At, Cells};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::is_any;
use crate::formats::read::names::words;
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::Row;
use crate::formats::read::table::{Column, Table};

/// Adds a sheet's set-ups, and the number of each one's row to `rows`. `known` are the machines.
pub fn read<'a>(
    table: &Table<'a>,
    known: &[&str],
    draft: &mut Draft,
    rows: &mut Vec<u32>,
    cells: &mut Cells<'_, 'a>,
) {
    let [machine, from, to] = [Role::Machine, Role::From, Role::To].map(|role| table.column(role));
    let role = match table.shape {
        Shape::List(Subject::Setups) => Role::Duration,
        Shape::SetupMatrix => Role::Times,
        _ => Role::Setup,
    };
    let durations: Vec<&Column<'a>> =
        table.with_role(role).take(if role == Role::Times { usize::MAX } else { 1 }).collect();
    let titled = if machine.is_none() && !durations.is_empty() {
        titled_machine(table, known, cells)
    } else {
        None
    };
    let mut named = None;
    for row in table.data() {
        let at = |column| At { table, row, column };
        let text = |column: Option<&Column<'a>>| column?.text(row).filter(|text| !is_any(text));
        // Matrices that stand under each other name their machine once.
        let is_continued = role == Role::Times && machine.is_some_and(|it| it.cell(row).is_none());
        named = if is_continued {
            named
        } else {
            text(machine).zip(machine).and_then(|(name, it)| cells.name(at(it), name))
        };
        let own = row.cells().filter_map(|(index, _)| {
            Some(durations[durations.binary_search_by_key(&index, |it| it.index).ok()?])
        });
        for column in own {
            let Some(cell) = column.value(row) else { continue };
            let to = if role == Role::Times {
                Some(column.heading.name).filter(|it| !is_any(it))
            } else {
                text(to)
            };
            let [from, to] = [text(from), to].map(|name| cells.family(at(column), name?));
            let Some(duration) =
                cells.length(at(column), cell).and_then(|it| cells.rounded(at(column), Some(it)))
            else {
                continue;
            };
            draft.add_setup([named.or(titled), from, to], duration);
            rows.push(row.number);
        }
        if let Err(cause) = draft.check_size() {
            return cells.faults.add(table.place(Some(row.number), None), cause);
        } else if let [only] = durations[..]
            && role == Role::Duration
            && row.width() > 1
        {
            cells.required(at(only));
        }
    }
}

/// The machine that the sheet's name, its title or its corner has, as in "Setups Booth".
fn titled_machine<'k>(
    table: &Table<'_>,
    known: &[&'k str],
    cells: &mut Cells<'_, '_>,
) -> Option<&'k str> {
    let is_above = |row: &Row<'_>| table.header.is_some_and(|header| row.number < header.number);
    let titles =
        table.grid.rows().take_while(is_above).filter_map(|row| Some(row.cells().next()?.1.text));
    let corner = table.column(Role::From).map(|column| column.heading.text);
    let texts = table.grid.name.as_deref().into_iter().chain(titles).chain(corner);
    let texts: Vec<String> =
        texts.map(|text| format!(" {} ", words(&text[..text.floor_char_boundary(200)]))).collect();
    let is_mentioned = |name: &&str| {
        let name = format!(" {} ", words(name));
        name.len() > 2 && texts.iter().any(|text| text.contains(&name))
    };
    let found = known.iter().copied().filter(is_mentioned).max_by_key(|name| name.len());
    let whom = found.map_or("every machine".to_owned(), |name| quoted(name).to_string());
    let remark = Code::Convention.note(format_args!("these set-ups hold for {whom}"));
    cells.faults.add(table.place(None, None), remark);
    found
}
