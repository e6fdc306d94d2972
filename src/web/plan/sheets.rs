//! Each sheet's first rows, with a role to choose above each column.

use maud::{Markup, html};

use super::reading::Reading;
use crate::formats::printable;
use crate::formats::read::{ColumnAccount, Diagnostic, Role, Shape, SheetAccount, Subject};
use crate::formats::write::wording::capitalised;
use crate::web::view::{Diagnosed, count, explained};

/// Each column has a list of all the roles, so many more would make the view slow.
const MAX_COLUMNS: usize = 60;
const MAX_SHEETS: usize = 20;

pub fn sheets(reading: &Reading) -> Markup {
    let shown = &reading.sheets[..reading.sheets.len().min(MAX_SHEETS)];
    let names: Vec<String> = (shown.iter())
        .flat_map(|sheet| {
            sheet.columns.iter().take(MAX_COLUMNS).map(|it| called(reading, sheet, it))
        })
        .collect();
    let is_shown = |given: &str| {
        let offers = |name: &String| Role::ALL.iter().any(|role| given == format!("{name}={role}"));
        names.iter().any(offers)
    };
    let others: Vec<_> = reading.query.all("column").filter(|given| !is_shown(given)).collect();
    let is_cut =
        shown.len() < reading.sheets.len() || shown.iter().any(|it| it.columns.len() > MAX_COLUMNS);
    html! {
        @for (at, sheet) in shown.iter().enumerate() { (card(reading, at, sheet)) }
        @if !others.is_empty() || is_cut {
            fieldset.card {
                legend { "Roles of columns that are not shown" }
                @for (at, given) in others.iter().enumerate() {
                    label.check {
                        input id={ "other-" (at) } type="checkbox" name="column" value=(given)
                            checked;
                        (printable(given))
                    }
                }
                @if is_cut {
                    label.field {
                        "A heading and its role"
                        input #another type="text" name="column" placeholder="Humidity=ignore";
                    }
                }
            }
        }
    }
}

/// Whether a diagnostic is shown with one of the sheets.
pub fn has_place(reading: &Reading, diagnostic: &Diagnostic) -> bool {
    reading.sheets.iter().take(MAX_SHEETS).any(|sheet| is_about(sheet, diagnostic))
}

pub fn notes<'a>(notes: impl IntoIterator<Item = &'a Diagnostic>, how: Diagnosed) -> Markup {
    html! { @for note in notes { p.notice.note { (explained(note, how)) } } }
}

fn is_about(sheet: &SheetAccount, diagnostic: &Diagnostic) -> bool {
    sheet.name == diagnostic.place.sheet
}

/// What `--column` would call the column.
fn called(reading: &Reading, sheet: &SheetAccount, column: &ColumnAccount) -> String {
    match sheet.name.as_ref().filter(|name| reading.sheets.len() > 1 && !name.contains('!')) {
        Some(name) => format!("{}!{}", name.trim(), column.heading),
        None => column.heading.clone(),
    }
}

fn card(reading: &Reading, at: usize, sheet: &SheetAccount) -> Markup {
    let shape = match sheet.is_transposed {
        true => "A row for each machine, shown here with rows and columns exchanged".to_owned(),
        false if sheet.shape == Shape::List(Subject::Settings) => {
            "Read as the plan’s settings".to_owned()
        }
        false => capitalised(&sheet.shape.to_string()),
    };
    let name = sheet.name.as_deref().map_or("Columns".into(), printable);
    html! {
        section.card.sheet.unread[!sheet.is_read()] {
            header { h2 { (name) } span.hint { (shape) } (subjects(reading, at, sheet)) }
            @if !sheet.columns.is_empty() { div.scroll { (table(reading, at, sheet)) } }
            @if sheet.columns.len() > MAX_COLUMNS {
                p.hint { "It has " (count(sheet.columns.len() - MAX_COLUMNS, "more column")) "." }
            }
            (notes(reading.notes.iter().filter(|it| is_about(sheet, it)), Diagnosed::InItsSheet))
        }
    }
}

fn table(reading: &Reading, at: usize, sheet: &SheetAccount) -> Markup {
    let columns = &sheet.columns[..sheet.columns.len().min(MAX_COLUMNS)];
    let rows = columns.first().map_or(0, |column| column.cells.len());
    let tone = |column| tone(reading, sheet, column);
    html! {
        table {
            thead {
                tr {
                    @for column in columns {
                        th scope="col" class=[tone(column)] { (printable(&column.heading)) }
                    }
                }
                tr {
                    @for (place, column) in columns.iter().enumerate() {
                        @let id = format!("role-{at}-{place}");
                        td class=[tone(column)] { (roles(reading, sheet, place, &id)) }
                    }
                }
            }
            tbody {
                @for row in 0..rows {
                    tr {
                        @for ColumnAccount { role, cells, .. } in columns {
                            td.unused[*role == Role::Ignore] { (printable(&cells[row])) }
                        }
                    }
                }
            }
        }
    }
}

/// Marks a column that a fault or a warning names.
fn tone(reading: &Reading, sheet: &SheetAccount, column: &ColumnAccount) -> Option<&'static str> {
    let names =
        |it: &Diagnostic| is_about(sheet, it) && it.place.column.as_ref() == Some(&column.heading);
    let is_faulty = reading.faults.iter().any(|fault| names(&fault.diagnostic));
    is_faulty.then_some("error").or_else(|| reading.warnings.iter().any(names).then_some("warning"))
}

/// What one sheet of several is, to choose.
fn subjects(reading: &Reading, at: usize, sheet: &SheetAccount) -> Markup {
    let Some(name) = sheet.name.as_ref().filter(|_| reading.sheets.len() > 1) else {
        return html! {};
    };
    let value = |subject: Subject| format!("{}={}", name.trim(), subject.as_str());
    let given = Subject::ALL
        .into_iter()
        .find(|&it| reading.query.all("sheet").any(|given| given == value(it)));
    html! {
        select.given[given.is_some()] id={ "sheet-" (at) } name="sheet"
            aria-label={ "Kind of sheet " (printable(name)) } {
            option value="" { "Let mixshop decide" }
            optgroup label="Read it as" {
                @for subject in Subject::ALL {
                    option value=(value(subject)) selected[given == Some(subject)] {
                        (capitalised(subject.as_str()))
                    }
                }
            }
        }
    }
}

/// Only a role that the visitor chose is sent, so that the others can follow from it.
fn roles(reading: &Reading, sheet: &SheetAccount, place: usize, id: &str) -> Markup {
    let column = &sheet.columns[place];
    let called = called(reading, sheet, column);
    let value = |role: Role| format!("{called}={role}");
    let is_given = |role: &Role| reading.query.all("column").any(|given| given == value(*role));
    let given = Role::ALL.iter().copied().find(is_given);
    // A role is given by heading, so columns that share one share their role too.
    let is_repeat = sheet.columns[..place].iter().any(|it| it.heading == column.heading);
    html! {
        select.given[given.is_some()] id=(id) name="column" disabled[is_repeat]
            aria-label={ "Role of " (printable(&called)) } {
            option value="" {
                @if given.is_some() { "Let mixshop decide" } @else { (column.role.label()) }
            }
            optgroup label="Read it as" {
                @for &role in Role::ALL {
                    option value=(value(role)) selected[given == Some(role)] { (role.label()) }
                }
            }
        }
    }
}
