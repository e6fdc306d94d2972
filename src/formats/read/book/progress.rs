//! Reads how far work has come, and pins what has begun.

use super::cells::{At, Cells};
use super::work::{Operation, Work};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Way;
use crate::formats::read::keywords::{State, flag};
use crate::formats::read::role::Role;
use crate::shop::{Calendar, CalendarSpec, Clock, JobKind, When};

/// The state in a cell of a status, or in a tick under a heading such as "Done".
pub fn state<'a>(at: Option<At<'_, 'a>>, cells: &mut Cells<'_, 'a>) -> State {
    let Some(at) = at else { return State::Open };
    let headed =
        State::of(at.column.heading.text).filter(|it| matches!(it, State::Done | State::Cancelled));
    let meaning = |text: &str| match (flag(text), headed) {
        (Some(is_ticked), Some(state)) => {
            Some((if is_ticked { state } else { State::Open }, text.into()))
        }
        _ => State::of(text).map(|state| (state, state.as_str().to_owned())),
    };
    let unknown = ("the work is planned as if it were open", &["open", "done", "cancelled"][..]);
    cells.word(at, meaning, unknown).unwrap_or(State::Open)
}

/// Reads a row's lock, or when it began and ended. Those times may still be before 0.
pub fn read<'a>(
    work: &Work<'_, 'a>,
    operation: &mut Operation<'a>,
    cells: &mut Cells<'_, 'a>,
) -> Option<()> {
    let row = operation.row;
    let point = |role, cells: &mut Cells<'_, 'a>| match work.cell(row, role) {
        Some(at) => cells.point(at, at.value()?).map(|it| Some(it.time)),
        None => Some(None),
    };
    (operation.terms.start, operation.conditions.end) =
        (point(Role::Start, cells)?, point(Role::End, cells)?);
    if let Some(at) = work.cell(row, Role::Remaining) {
        let left = cells.length(at, at.value()?)?;
        operation.conditions.remaining = Some(cells.rounded(at, Some(left))?);
    }
    let is_over = operation.conditions.end.is_some()
        || operation.conditions.remaining == Some(Decimal::default());
    if is_over && operation.state != State::Cancelled {
        operation.state = State::Done;
    }
    let is_locked = match work.column(Role::Locked) {
        Some(_) => cells.is_ticked(work.cell(row, Role::Locked)),
        None => work.cell(row, Role::LockedStart).is_some(),
    };
    if is_locked
        && operation.terms.start.is_none()
        && matches!(operation.state, State::Open | State::Started)
    {
        let column = work.column(Role::LockedStart).or(work.column(Role::Locked))?;
        cells.required(work.at(row, column))?;
        (operation.terms.start, operation.conditions.locked) =
            (point(Role::LockedStart, cells)?, true);
    }
    Some(())
}

/// Turns what a job's rows report into pins. Returns whether any is at a time of the reader's
/// choosing, which the job's release must then not contradict.
pub fn settle<'a>(
    work: &Work<'_, 'a>,
    operations: &mut Vec<Operation<'a>>,
    (kind, now): (JobKind, Decimal),
    cells: &mut Cells<'_, 'a>,
) -> bool {
    let time = |millionths: i128| Decimal::new(millionths, -6).unwrap_or_default();
    let (now, mut floor, mut is_open, mut is_moved) = (now.millionths(), 0, false, false);
    operations.retain_mut(|operation| {
        let (row, locked) = (operation.row, operation.conditions.locked);
        let place = || work.table.place(Some(row.number), None);
        let start = operation.terms.start.filter(|_| !locked).map(Decimal::millionths);
        let duration = operation.ways.first().map_or(0, |way| way.duration.millionths());
        let reported = operation.conditions.remaining.take().filter(|it| it.millionths() > 0);
        match (operation.state, start) {
            (State::Cancelled, _) => return false,
            (State::Done, None) if is_open && kind == JobKind::Flow => {
                let doubt = "a step that is done follows one that is not, and is left out";
                cells.remark(place, Code::Ambiguous.warning(doubt));
                return false;
            }
            (State::Done, _) => {
                let end = operation.conditions.end.map(Decimal::millionths);
                let end =
                    end.or(start.map(|start| now.min(start + duration))).unwrap_or(floor).max(0);
                if start.is_none() && operation.conditions.end.is_none() || end == 0 {
                    operation.terms.wait = Decimal::default();
                }
                is_moved |= start.is_none_or(|start| start < 0);
                finish(work, operation, [start.unwrap_or(end).max(0), end].map(time));
                floor = floor.max(end + operation.terms.wait.millionths()).min(now);
            }
            (_, Some(start)) => {
                let left = reported.or(operation.is_partly_done.then(|| time(duration)));
                operation.conditions.remaining = left;
                if start < 0 {
                    is_moved = true;
                    operation.terms.start = Some(Decimal::default());
                    let ahead = duration - worked_before(work, operation, start, cells);
                    if left.is_none() && ahead <= 0 {
                        operation.terms.wait = Decimal::default();
                        finish(work, operation, [Decimal::default(); 2]);
                    } else if left.is_none() {
                        operation.ways.iter_mut().for_each(|way| way.duration = time(ahead));
                    }
                }
                floor = floor.max(now.min(start + duration));
            }
            (state, None) => {
                is_open = true;
                if let Some(left) = reported.filter(|_| state == State::Started) {
                    operation.ways.iter_mut().for_each(|way| way.duration = left);
                } else if let Some(left) = reported.filter(|it| it.millionths() != duration) {
                    let remark =
                        "work that has no start is planned with the time that is left of it";
                    cells.remark(place, Code::Convention.note(remark));
                    operation.ways.iter_mut().for_each(|way| way.duration = left);
                }
                if state == State::Started && !locked {
                    let doubt = "work is under way but has no actual start, so the plan may put it \
                                 anywhere; give it one";
                    cells.remark(place, Code::NotHonoured.warning(doubt));
                }
            }
        }
        true
    });
    is_moved
}

/// Pins an operation as over. It then needs nobody, and no machine unless it names just one.
fn finish<'a>(work: &Work<'_, 'a>, operation: &mut Operation<'a>, [start, end]: [Decimal; 2]) {
    let is_one = |name: &str| work.stations.members(name).len() == 1 && start != end;
    let only = operation.ways.first().filter(|_| operation.ways.len() == 1);
    let machine = only.and_then(|way| way.machine.clone()).filter(|name| is_one(name));
    let duration = only.filter(|_| start != end).map_or(Decimal::default(), |way| way.duration);
    operation.ways = vec![Way { machine, duration, needs: None }];
    (operation.terms.start, operation.terms.family, operation.state) =
        (Some(start), None, State::Done);
    operation.conditions = Default::default();
    operation.conditions.end = Some(end);
}

/// How much of the shop's hours lie between an operation's start and the plan's, in millionths.
fn worked_before<'a>(
    work: &Work<'_, 'a>,
    operation: &Operation<'a>,
    start: i128,
    cells: &Cells<'_, 'a>,
) -> i128 {
    let by_hours = || {
        let calendar = cells.timeline.calendar().filter(|it| it.clock() == Clock::Wall)?;
        let spec =
            CalendarSpec { clock: Some(Clock::Working), zone: None, ..calendar.spec().clone() };
        let Ok(When::Moment(began)) =
            cells.timeline.when(work.cell(operation.row, Role::Start)?.text()?)?
        else {
            return None;
        };
        let micros = Calendar::new(&spec).ok()?.micros_at(began);
        Some(i128::from(micros) / i128::from(cells.unit()?.seconds()?))
    };
    -by_hours().unwrap_or(start)
}
