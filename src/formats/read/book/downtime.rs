//! Reads a list of downtime, absences or breaks, as far as they come only once.

use foldhash::HashSet;

use super::cells::{At, Cells};
use super::hours::Hours;
use super::machines::doubt_row;
use super::staff::Staff;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Draft;
use crate::formats::read::fraction::Fraction;
use crate::formats::read::keywords::is_any;
use crate::formats::read::names::name_key;
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::{Row, machine_parts};
use crate::formats::read::table::{Shop, Table};
use crate::formats::read::timeline::PointError;
use crate::shop::{DayEdge, Moment, OperationSpec, Time, When};

/// One end of a stop.
#[derive(Clone, Copy, PartialEq)]
enum Point {
    Working(Fraction),
    Wall(Moment),
}

/// Adds a sheet's downtime, and the number of each entry's row to `rows`.
pub fn read<'a>(
    (shop, table): (&Shop<'a>, &Table<'a>),
    (known, staff, hours): (&[&str], &Staff<'_, 'a>, &Hours),
    draft: &mut Draft,
    rows: &mut Vec<u32>,
    cells: &mut Cells<'_, 'a>,
) {
    let Some(column) = table.column(Role::Start).or(table.column(Role::Date)) else { return };
    let known: HashSet<&str> = known.iter().copied().collect();
    let is_pause = table.shape == Shape::List(Subject::Breaks);
    for row in table.data().filter(|&row| !hours.has_taken(table, row)) {
        let at = At { table, row, column };
        let named = [Role::Machine, Role::Person].into_iter().find_map(|it| At::of(table, row, it));
        let (is_person, named) =
            (named.is_some_and(|it| it.column.is(Role::Person)), named.and_then(At::text));
        let named = named.filter(|name| !is_any(name));
        let is_used = |role| At::of(table, row, role).is_some();
        if named.is_none() && ![Role::Start, Role::End, Role::Date].into_iter().any(is_used) {
            doubt_row(shop, table, row, cells);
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
                cells.fault(at, "it ends no later than it starts");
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
            let is_machine =
                |name: &&str| known.contains(name) || shop.names.machines.contains(&name_key(name));
            let names = match machine.filter(|it| !is_machine(it)).map(|it| (it, staff.find(it))) {
                Some((_, Some(resource))) => [None, Some(resource)],
                Some((name, None)) if is_person || is_pause => {
                    let doubt = format!(
                        "no work needs {}, so the plan takes no notice of this row",
                        quoted(name)
                    );
                    cells.remark(
                        || table.place(Some(row.number), None),
                        Code::UnusedRow.warning(doubt),
                    );
                    continue;
                }
                _ => [machine, None],
            };
            draft.add_downtime(names, [start, end], is_pause);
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
            (Some(Ok(when)), _) => {
                // From Monday until Wednesday is three days.
                let edge = if at.column.is(Role::End) { DayEdge::End } else { DayEdge::Start };
                cells.timeline.moment(when, edge).map(Point::Wall)
            }
            _ => Ok(Point::Working(point.time)),
        }
    });
    let remark = match (cells.timeline.when(cell.text), midnight) {
        (Some(Ok(When::Date(_))), _) if at.column.is(Role::End) => Some(
            Code::Convention.note("a date alone is the last day of the stop, which ends with it"),
        ),
        (Some(Ok(When::Clock(_))), None) => Some(Code::Guess.warning(
            "a clock time alone is on the plan's first day; if the stop comes every day, add a \
             column \"repeat\" that says daily",
        )),
        _ => None,
    };
    remark.into_iter().for_each(|it| cells.remark(|| at.table.place(None, Some(at.column)), it));
    cells.checked(at, cell.text, point)
}

/// Warns of stops that come at even gaps, if there may be work left when the next would be due.
pub fn doubt_series(table: &Table<'_>, first: usize, draft: &Draft, cells: &mut Cells<'_, '_>) {
    let stops = &draft.spec.downtime[first..];
    let mut all: Vec<_> =
        stops.iter().map(|it| ((&it.machine, &it.resource, it.end - it.start), it.start)).collect();
    all.sort_unstable();
    let longest = |it: &OperationSpec| {
        let ways = it.rules().alternatives.iter().map(|way| way.duration);
        ways.fold(it.duration, Time::max).saturating_add(it.rules().wait)
    };
    let latest_end = || {
        let releases = draft.spec.jobs.iter().map(|job| job.rules().release);
        let lengths =
            draft.operations().map(longest).chain(stops.iter().map(|it| it.end - it.start));
        lengths.fold(releases.fold(draft.spec.now, Time::max), Time::saturating_add)
    };
    let next = all.chunk_by(|one, other| one.0 == other.0).filter_map(|series| {
        let gaps: Vec<Time> = series.windows(2).map(|it| it[1].1 - it[0].1).collect();
        let gap = *gaps.iter().min().filter(|&&gap| gap > 0)?;
        // A weekend makes for a longer gap.
        let is_even = gaps.iter().all(|it| it % gap == 0 && it / gap <= 4);
        (gaps.len() > 1 && is_even).then(|| series[gaps.len()].1.saturating_add(gap))
    });
    if next.min().is_some_and(|next| cells.timeline.is_wall_clock() || next < latest_end()) {
        let doubt = "these stops repeat, but the plan has none after the last row, and the work \
                     may go on past that; add further rows, or a column \"repeat\" that says \
                     daily or weekly";
        cells.remark(|| table.place(None, None), Code::Ambiguous.warning(doubt));
    }
}
