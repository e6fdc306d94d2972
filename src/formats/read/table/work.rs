//! Reads a sheet of work in each way that it allows, and decides between those readings.

use std::cmp::Reverse;

use super::column::Column;
use super::columns::{Reading, Table};
use super::details::{self, Context};
use super::{leftovers, machine_columns, operation_columns};
use crate::formats::read::diagnostic::{Code, Diagnostic};
use crate::formats::read::options::{Choice, Setting};
use crate::formats::read::quoting::{listed, quoted};
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;

/// The best reading. If another is as good it has a fault, and if one is nearly so, a warning.
pub fn understand<'a>(sheet: &Table<'a>, context: &Context) -> Reading<'a> {
    let mut sheet = machine_columns::without_lookalikes(sheet).read_as(Shape::Unread);
    leftovers::set_side_table_aside(&mut sheet);
    if let Err(cause) = check_unique(&sheet) {
        return Reading { table: sheet, fault: Some(cause) };
    }
    let mut readings = match operation_columns::spelt_out(&sheet, context) {
        Some(reading) => vec![reading],
        None => {
            let others =
                [operation_columns::by_operation(&sheet, context), machine_columns::by_job(&sheet)];
            let by_machine = machine_columns::by_machine(&sheet, context);
            others.into_iter().flatten().chain([by_machine]).collect()
        }
    };
    readings.iter_mut().for_each(|reading| details::claim(&mut reading.table, context));
    readings.sort_by_key(|reading| Reverse(support(&reading.table)));
    let mut best = readings.remove(0);
    let Some(rival) = readings.first().filter(|it| it.fault.is_none() && best.fault.is_none())
    else {
        return best;
    };
    let [(one, own), (other, others)] = [&best.table, &rival.table].map(in_short);
    match support(&best.table) - support(&rival.table) {
        0 => {
            let cause = format!("it may have {one}, or {other}");
            let question = Code::Ambiguous.error(cause).with("for the first", own);
            best.fault = Some(question.with("for the second", others));
        }
        1 => {
            let cause = format!("is taken to have {one}, but may have {other}");
            let doubt = Code::Ambiguous.warning(cause).with("for the first", own);
            let place = best.table.place(None, None);
            best.table.remarks.push(doubt.with("for the second", others).at(place));
        }
        _ => {}
    }
    best
}

/// The weight of the evidence for where the work is done, and of that for how long it takes.
fn support(table: &Table<'_>) -> u32 {
    use Role::{Duration, Machine, PerPiece, Person, Rate, Route, Skill, Span, Times};
    let weight = |roles: &[Role]| {
        let columns = roles.iter().flat_map(|&role| table.with_role(role));
        columns.map(|it| it.evidence() as u32).max().unwrap_or(0)
    };
    let is_whole = table.shape == Shape::Operations && !table.has(Machine);
    let place = if is_whole { weight(&[Person, Skill, Role::Operation, Role::Step]) } else { 0 };
    place + weight(&[Machine, Route, Times]) + weight(&[Duration, PerPiece, Rate, Span, Times])
}

/// A reading in a few words, and the choices that would settle on it.
fn in_short(table: &Table<'_>) -> (String, Vec<Choice>) {
    let headings = |role| listed(table.with_role(role).map(|it| quoted(it.heading.text)));
    match table.position(Role::Machine) {
        Some(at) => (
            format!("its machines in {}", headings(Role::Machine)),
            vec![table.giving(at, Role::Machine)],
        ),
        None if table.has(Role::Times) => (
            format!("a column for each of the machines {}", headings(Role::Times)),
            machine_columns::confirming(table),
        ),
        None => (
            "one duration for each job, with no machine named".to_owned(),
            vec![Setting::Machines.to("M1")],
        ),
    }
}

/// Refuses two columns that have one heading, or that the user gives one role.
pub fn check_unique(table: &Table<'_>) -> Result<(), Diagnostic> {
    let named = |role| table.columns.iter().filter(move |it| it.role().or(it.named) == Some(role));
    let has_pairs = named(Role::Machine).count() == named(Role::Duration).count();
    for &role in Role::ALL {
        let is_paired = has_pairs && matches!(role, Role::Machine | Role::Duration);
        let is_single = role.is_single() || role == Role::Duration && !is_paired;
        if is_single && table.with_role(role).count() > 1 {
            let cause = format!("two columns are given the role {role}; give it to one");
            return Err(Code::Invalid.error(cause).at(Setting::Column));
        }
        let is_read = is_single || matches!(role, Role::Job | Role::Machine) && !is_paired;
        let [first, second, ..] = table.headed(role)[..] else { continue };
        let [first, second]: [&Column<'_>; 2] = [first, second].map(|at| &table.columns[at]);
        let [one, other] = [first, second].map(|it| (&it.heading.words, it.heading.bracket));
        if is_read && one == other && !table.has(role) {
            let cause = format!("two columns are headed {}; keep one", quoted(first.heading.name));
            return Err(cause.into());
        }
    }
    Ok(())
}
