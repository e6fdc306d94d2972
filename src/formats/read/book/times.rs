//! Settles a shop's unit, decimal mark and order of dates from all its cells, before any is read.

use super::cells::{Cells, Times};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::notation::{Survey, Written};
use crate::formats::read::options::Setting;
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, route_steps};
use crate::formats::read::table::{Column, Shop, Table};
use crate::formats::read::unit::Unit;
use crate::formats::read::weekly::Weekly;
use crate::shop::DateOrder;

const WHOLE_DAY: u32 = 24 * 3600;

/// Days convert to hours if the shop `has_start`, or has other units too.
pub fn settle(shop: &Shop<'_>, has_start: bool, cells: &mut Cells<'_, '_>) -> Times {
    let (work, tables, options) = (&shop.work, || shop.tables(), cells.options);
    let lengths = || {
        tables().flat_map(|table| {
            table.columns.iter().filter(|it| is_length(it)).map(move |it| (table, it))
        })
    };
    let (mut survey, mut order, mut row_units) = (Survey::default(), None, Vec::new());
    tables().for_each(|table| look_at(table, &mut survey, &mut order, &mut row_units));

    // What "Duration (cycles)" has in brackets is a unit, though not one of time.
    let label = work
        .column(Role::Duration)
        .filter(|it| it.heading.rank < 4 && work.with_role(Role::Duration).count() == 1);
    let label = label.and_then(|it| Unit::named(it.heading.bracket));
    let own: Vec<Unit> = work
        .columns
        .iter()
        .filter(|it| is_work(it))
        .filter_map(|it| it.unit().cloned())
        .chain(label)
        .collect();
    // Durations that are worked out are in minutes.
    let is_derived = tables().any(|table| table.has(Role::Rate) || table.has(Role::Span));
    let headed = own.iter().chain(lengths().filter_map(|(_, it)| it.unit())).chain(&row_units);
    let headed: Vec<Unit> = headed.cloned().chain(is_derived.then_some(Unit::Minutes)).collect();
    let given = options.unit.as_deref().and_then(Unit::named);
    let points = || {
        let columns = tables().flat_map(|table| &table.columns);
        columns.filter(|it| it.role().is_some_and(Role::is_point)).filter_map(Column::unit)
    };
    let in_cells = [&survey.clock_unit, &survey.spelt_unit, &survey.days].into_iter().flatten();
    let all = || headed.iter().chain(&given).chain(in_cells.clone()).chain(points());
    let days = all().filter(|it| it.is_days()).min_by_key(|it| **it == Unit::WorkingDays);
    let days = days.filter(|_| has_start || all().any(|it| it.seconds().is_some())).cloned();
    let converted =
        |it: &Unit| if it.is_days() && days.is_some() { Unit::Hours } else { it.clone() };
    let finest = headed.iter().map(converted).reduce(Unit::or_finer);
    let header = work.header.map(|row| row.number);
    if let Some((odd, finest)) = headed
        .iter()
        .map(converted)
        .find(|it| {
            Some(it) != finest.as_ref()
                && it.seconds().and(finest.as_ref().and_then(Unit::seconds)).is_none()
        })
        .zip(finest.as_ref())
    {
        let [odd, finest] = [&odd, finest].map(|unit| quoted(unit.symbol()).to_string());
        cells.faults.add(
            work.place(header, None),
            format_args!("the units {finest} and {odd} do not convert; use one of them"),
        );
    }
    let is_plain = |table: &Table<'_>, column: &Column<'_>| {
        let is_number =
            |cell: Written<'_>| !cell.text.contains(|it: char| it == ':' || it.is_alphabetic());
        column.unit().is_none()
            && !table.has(Role::Unit)
            && table.sample().filter_map(|row| column.value(row)).any(is_number)
    };
    let plain = lengths().find(|&(table, column)| is_plain(table, column));
    let basis = if own.is_empty() { &headed } else { &own };
    if let Some((table, column)) =
        plain.filter(|_| basis.iter().any(|unit| *unit != basis[0]) && options.unit.is_none())
    {
        let place = table.place(table.header.map(|row| row.number), Some(column));
        cells.faults.add(place, "the other columns differ in their units; give this one its own");
    }

    let in_cells = in_cells.map(converted).reduce(Unit::or_finer);
    let of_points = || points().find(|unit| unit.seconds().is_some()).cloned();
    let of_cells = if survey.clock_unit.is_some() {
        Some(Unit::Minutes)
    } else {
        survey.spelt_unit.clone().or(survey.days.clone())
    };
    let is_assumed =
        given.is_none() && basis.first().is_none_or(|it| it.seconds().is_some() || own.is_empty());
    let unmarked = given.clone().or(basis.first().cloned()).or(of_cells).or_else(of_points);
    match (plain, &unmarked) {
        (Some((table, column)), Some(Unit::Hours))
            if is_assumed && headed.is_empty() && survey.has_numbers && in_cells.is_some() =>
        {
            let cause = "some times are in hours and some have no unit; name it in the heading";
            let units = ["min", "h"].map(|unit| Setting::Unit.to(unit));
            let cause = Code::Ambiguous.error(cause).or("or else", units);
            cells.faults.add(table.place(None, Some(column)), cause);
        }
        (Some((table, column)), Some(unit)) if is_assumed && survey.has_numbers => {
            let remark = format_args!(
                "plain numbers are read as {}, like other times; a unit in the heading \
                        changes that",
                unit.word()
            );
            cells.remark(|| table.place(None, Some(column)), Code::Convention.note(remark));
        }
        _ => {}
    }
    let is_used = plain.is_some() || (finest.is_none() && in_cells.is_none());
    let unit = finest
        .into_iter()
        .chain(unmarked.as_ref().map(converted).filter(|_| is_used))
        .chain(in_cells)
        .reduce(Unit::or_finer);
    let notation = survey.notation(options.decimal_mark, work.grid.is_comma_separated, unit);
    let elapsed = notation.clone();
    Times { notation, elapsed, unmarked, has_row_units: !row_units.is_empty(), order, days }
}

/// Gives days their length, once the shop's hours are known.
pub fn settle_days(shop: &Shop<'_>, hours: Option<&Weekly>, cells: &mut Cells<'_, '_>) {
    let Some(days) = cells.times.days.clone() else { return };
    let (seconds, is_even) = hours.map_or((WHOLE_DAY, true), Weekly::working_day);
    cells.times.notation.day = Some(seconds);
    cells.times.elapsed.day = Some(if days == Unit::Days { WHOLE_DAY } else { seconds });
    let of_days = |it: &&Column<'_>| it.unit().is_some_and(Unit::is_days);
    let found = shop.tables().find_map(|table| Some((table, table.columns.iter().find(of_days)?)));
    let cause = format!("a day of work is taken to have {} hours", f64::from(seconds) / 3600.0);
    let remark = match hours {
        Some(_) if is_even => Code::Convention.note(cause),
        Some(_) => Code::Guess.warning(format_args!("{cause}, as most of the shop's days do")),
        None => {
            let hours = [Setting::Hours.to("Mon-Fri 08:00-16:00")];
            Code::Guess.warning(cause).or("if the shop works fewer", hours)
        }
    };
    cells.remark(|| found.map(|it| it.0.place(None, Some(it.1))).unwrap_or_default(), remark);
}

fn is_length(column: &Column<'_>) -> bool {
    column.role().is_some_and(Role::is_length)
}

fn is_work(column: &Column<'_>) -> bool {
    matches!(column.role(), Some(Role::Duration | Role::PerPiece | Role::Times | Role::PersonTimes))
}

/// Adds what one sheet's cells show.
fn look_at(
    table: &Table<'_>,
    survey: &mut Survey,
    order: &mut Option<DateOrder>,
    units: &mut Vec<Unit>,
) {
    let mut columns = vec![None; table.grid.width()];
    table.columns.iter().for_each(|column| columns[column.index] = Some(column));
    let has_lists = table.has(Role::Route);
    for (index, cell) in table.body().flat_map(|row| row.cells()) {
        let Some(column) = columns[index] else { continue };
        match column.role() {
            Some(Role::Route) => {
                let times = route_steps(cell.text).filter_map(|(_, time)| time);
                times.for_each(|text| survey.add(Written { text, ..cell }, column.unit()));
            }
            Some(Role::Duration) if has_lists => {}
            Some(role) if role.is_length() && cell.text.bytes().all(|it| it.is_ascii_digit()) => {
                survey.has_numbers |= cell.text != "0";
            }
            Some(role) if role.is_length() => {
                let parts = cell.text.split('|').map(str::trim);
                parts.for_each(|text| survey.add(Written { text, ..cell }, column.unit()));
            }
            Some(role) if role.is_point() && CellKind::of(cell.text) == CellKind::Date => {
                *order = order.or_else(|| DateOrder::shown_by(cell.text));
            }
            Some(role) if role.is_point() => survey.add_mark(cell),
            Some(Role::Rate | Role::Efficiency) => survey.add_mark(cell),
            Some(Role::Unit) => {
                units.extend(Unit::known(cell.text).filter(|it| !units.contains(it)))
            }
            _ => {}
        }
    }
}
