//! Reads a list of downtime.

use foldhash::HashSet;

use super::cells::{At, Cells};
use super::setups::is_any;
use crate::formats::read::draft::Draft;
use crate::formats::read::fraction::Fraction;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{Row, machine_parts};
use crate::formats::read::table::Table;
use crate::formats::read::timeline::PointError;
use crate::shop::{DayEdge, Moment, When};

/// One end of a stop.
#[derive(Clone, Copy, PartialEq)]
enum Point {
    Working(Fraction),
    Wall(Moment),
}

/// Adds a sheet's downtime, and the number of each entry's row to `rows`.
pub fn read<'a>(
    table: &Table<'a>,
    known: &[&str],
    draft: &mut Draft,
    rows: &mut Vec<u32>,
    cells: &mut Cells<'_, 'a>,
) {
    let Some(column) = table.column(Role::Start).or(table.column(Role::Date)) else { return };
    let known: HashSet<&str> = known.iter().copied().collect();
    for row in table.data() {
        let at = At { table, row, column };
        let named =
            table.column(Role::Machine).and_then(|it| it.text(row)).filter(|name| !is_any(name));
        let is_used = |role| table.column(role).is_some_and(|it| it.text(row).is_some());
        if named.is_none() && ![Role::Start, Role::End, Role::Date].into_iter().any(is_used) {
            continue;
        }
        let Some(span) = span(table, row, cells) else { continue };
        let [Some(start), Some(end)] = span.map(|point| {
            let working = match point {
                Point::Working(time) => Ok(time),
                Point::Wall(moment) => cells.timeline.working(moment),
            };
            cells.rounded(at, working.ok())
        }) else {
            continue;
        };
        match span {
            // When the clocks go back, the later moment may read as the earlier.
            [Point::Wall(from), Point::Wall(to)] if from >= to && start.max(end) == start => {
                cells.fault(
                    at,
                    "it ends no later than it starts; a date alone stands for the start of its day",
                );
            }
            // A stop while the shop is closed takes no working time, and so holds nothing up.
            [Point::Wall(_), _] if start == end => continue,
            _ => {}
        }
        let machines = match named {
            Some(name) if !known.contains(name) => {
                machine_parts(name, true).into_iter().map(Some).collect()
            }
            _ => vec![named],
        };
        for machine in machines {
            draft.add_downtime([machine, None], [start, end], false);
            rows.push(row.number);
        }
        if let Err(cause) = draft.check_size() {
            return cells.fault(at, cause);
        }
    }
}

fn span<'a>(table: &Table<'a>, row: Row<'a>, cells: &mut Cells<'_, 'a>) -> Option<[Point; 2]> {
    let [date, start, end, duration] = [Role::Date, Role::Start, Role::End, Role::Duration]
        .map(|role| table.column(role).map(|column| At { table, row, column }));
    let day = match date.filter(|at| at.value().is_some() || start.is_none()) {
        Some(at) => Some((at, point(at, None, cells)?)),
        None => None,
    };
    let midnight = match day {
        Some((_, Point::Wall(midnight))) => Some(midnight),
        Some((at, _)) => return cells.checked(at, at.text()?, Err("is not a date")),
        None => None,
    };
    let is_blank = |at: Option<At<'_, '_>>| at.is_none_or(|at| at.value().is_none());
    if let Some(midnight) = midnight.filter(|_| is_blank(start) && is_blank(end)) {
        let next = cells.timeline.moment(When::Date(midnight.civil().date()), DayEdge::End).ok()?;
        return Some([midnight, next].map(Point::Wall));
    }
    let from = point(start?, midnight, cells)?;
    let to = match (end, from) {
        (Some(end), _) => point(end, midnight, cells)?,
        (None, _) => {
            let at = duration?;
            let cell = cells.required(at)?;
            let length = cells.length(at, cell)?;
            let later = match from {
                Point::Working(time) => time.plus(length).map(Point::Working),
                Point::Wall(moment) => cells.timeline.later(moment, length).map(Point::Wall),
            };
            cells.checked(at, cell.text, later.ok_or("is too long"))?
        }
    };
    Some([from, to])
}

/// A clock time is on the day that begins at `midnight`, if there is one.
fn point<'a>(at: At<'_, 'a>, midnight: Option<Moment>, cells: &mut Cells<'_, 'a>) -> Option<Point> {
    let cell = cells.required(at)?;
    let point = cells.try_point(at, cell).and_then(|point| {
        match (cells.timeline.when(cell.text), midnight) {
            (Some(Ok(When::Clock(micros))), Some(day)) => {
                day.later(micros).map(Point::Wall).ok_or(PointError::Malformed)
            }
            (Some(Ok(when)), _) => cells.timeline.moment(when, DayEdge::Start).map(Point::Wall),
            _ => Ok(Point::Working(point.time)),
        }
    });
    cells.checked(at, cell.text, point)
}
