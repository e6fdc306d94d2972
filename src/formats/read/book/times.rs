//! Settles a shop's unit, decimal mark and order of dates from all its cells, before any is read.

use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::notation::{Notation, Survey, Written};
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, route_steps};
use crate::formats::read::table::{Column, Shop, Table};
use crate::formats::read::unit::Unit;
use crate::shop::DateOrder;

pub struct Times {
    /// Gives times in the instance's unit: the finest that its durations use.
    pub notation: Notation,
    /// The unit of a column whose heading names none.
    pub unmarked: Option<Unit>,
    /// Whether some sheet has a column of units.
    pub has_row_units: bool,
    /// The order that the dates show.
    pub order: Option<DateOrder>,
}

impl Times {
    pub fn settle(shop: &Shop<'_>, options: &ReadOptions, faults: &mut Faults) -> Times {
        let (work, tables) = (&shop.work, || [&shop.work].into_iter().chain(&shop.lists));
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
        let headed: Vec<Unit> = own
            .iter()
            .chain(lengths().filter_map(|(_, it)| it.unit()))
            .chain(&row_units)
            .cloned()
            .collect();
        let finest = headed.iter().cloned().reduce(Unit::or_finer);
        let header = work.header.map(|row| row.number);
        if let Some((odd, finest)) = headed
            .iter()
            .find(|&it| {
                Some(it) != finest.as_ref()
                    && it.seconds().and(finest.as_ref().and_then(Unit::seconds)).is_none()
            })
            .zip(finest.as_ref())
        {
            let [odd, finest] = [odd, finest].map(|unit| quoted(unit.symbol()).to_string());
            faults.add(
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
            faults.add(place, "the other columns differ in their units; give this one its own");
        }

        let given = options.unit.as_deref().and_then(Unit::named);
        let in_cells = [&survey.clock_unit, &survey.spelt_unit]
            .into_iter()
            .flatten()
            .cloned()
            .reduce(Unit::or_finer);
        let of_points = || {
            tables()
                .flat_map(|table| &table.columns)
                .filter(|it| it.role.is_some_and(Role::is_point))
                .find_map(|it| it.unit().filter(|unit| unit.seconds().is_some()).cloned())
        };
        let of_cells = if survey.clock_unit.is_some() {
            Some(Unit::Minutes)
        } else {
            survey.spelt_unit.clone()
        };
        let is_assumed = given.is_none()
            && basis.first().is_none_or(|it| it.seconds().is_some() || own.is_empty());
        let unmarked = given.or(basis.first().cloned()).or(of_cells).or_else(of_points);
        match (plain, &unmarked) {
            (Some((table, column)), Some(Unit::Hours))
                if is_assumed && headed.is_empty() && survey.has_numbers && in_cells.is_some() =>
            {
                let cause = "some times are in hours and some have no unit; name the unit in \
                    the heading, or with --unit";
                faults.add(table.place(None, Some(column)), cause);
            }
            (Some((table, column)), Some(unit)) if is_assumed && survey.has_numbers => {
                let remark = format_args!(
                    "plain numbers are read as {}, like other times; a unit in the heading \
                        changes that",
                    unit.word()
                );
                faults.note(table.place(None, Some(column)), remark);
            }
            _ => {}
        }
        let is_used = plain.is_some() || (finest.is_none() && in_cells.is_none());
        let unit = finest
            .into_iter()
            .chain(unmarked.clone().filter(|_| is_used))
            .chain(in_cells)
            .reduce(Unit::or_finer);
        let notation = survey.notation(options.decimal_mark, work.grid.is_comma_separated, unit);
        Times { notation, unmarked, has_row_units: !row_units.is_empty(), order }
    }
}

fn is_length(column: &Column<'_>) -> bool {
    column.role.is_some_and(Role::is_length)
}

fn is_work(column: &Column<'_>) -> bool {
    matches!(column.role, Some(Role::Duration | Role::PerPiece | Role::Times))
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
        match column.role {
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
            Some(Role::Unit) => {
                units.extend(Unit::known(cell.text).filter(|it| !units.contains(it)))
            }
            _ => {}
        }
    }
}
