//! Reads what holds for a whole job: its kind, dates, weight, links, family and attributes.

use foldhash::HashSet;

use super::cells::{At, Cells};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::{Code, Diagnostic};
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::{parse_kind, parse_weight, priority};
use crate::formats::read::notation::Written;
use crate::formats::read::options::Setting;
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::Row;
use crate::formats::read::table::{Column, Evidence, Table};
use crate::formats::read::timeline::{Point, PointError};
use crate::shop::{Attribute, DateError, JobKind, Objective, limits};

/// The weight of a job that has no priority, where others have one.
const NORMAL: &str = "normal";

/// The columns that speak of whole jobs: first those in the list of jobs, and then the work's.
pub struct JobColumns<'t, 'a> {
    rules: Vec<(&'t Table<'a>, &'t Column<'a>)>,
    carried: Vec<(&'t Table<'a>, &'t Column<'a>)>,
    /// Whether there is nothing else to read, as in the largest sheets.
    has_only_kinds: bool,
}

/// A job's row in the list of jobs, and its rows in the sheet of work.
#[derive(Clone, Copy)]
pub struct Rows<'r, 'a> {
    pub listed: Option<Row<'a>>,
    pub work: &'r [Row<'a>],
}

impl<'a> Rows<'_, 'a> {
    /// The job's cells in a column that are not blank.
    fn cells<'t>(
        &self,
        (table, column): (&'t Table<'a>, &'t Column<'a>),
    ) -> impl Iterator<Item = At<'t, 'a>> {
        let rows = if is_list_of_jobs(table) { self.listed.as_slice() } else { self.work };
        rows.iter().map(move |&row| At { table, row, column }).filter(|at| at.text().is_some())
    }
}

impl<'t, 'a> JobColumns<'t, 'a> {
    pub fn new(
        list: Option<&'t Table<'a>>,
        work: &'t Table<'a>,
        draft: &mut Draft,
        cells: &mut Cells<'_, 'a>,
    ) -> Self {
        let all = list
            .into_iter()
            .chain([work])
            .flat_map(|table| table.columns.iter().map(move |it| (table, it)));
        let (idle, all): (Vec<_>, Vec<_>) =
            all.partition(|&(table, it)| is_set_aside(table, it, cells));
        let all = all.into_iter();
        let is_carried = |column: &Column<'_>| {
            use Role::{Carry, Person, Product, Quantity, Status, Tool, Unsupported, Weight};
            match column.role() {
                _ if column.varies || column.heading.text.is_empty() => false,
                Some(Weight) => column.cells.are_mostly_words(),
                Some(Unsupported) => column.evidence() != Evidence::Cells,
                role => matches!(role, Some(Carry | Quantity | Product | Person | Tool | Status)),
            }
        };
        let mut headings = HashSet::default();
        let carried = all.clone().filter(|(_, it)| is_carried(it)).chain(idle);
        let carried = carried.filter(|(_, it)| headings.insert(it.label()));
        let carried: Vec<_> = carried.take(limits::MAX_ATTRIBUTES).collect();
        let attribute = |(_, it): &(_, &Column<'_>)| {
            Attribute::new(cut(&it.label(), limits::MAX_NAME_BYTES), Vec::new())
        };
        draft.spec.attributes = carried.iter().map(attribute).collect();
        let rules: Vec<_> =
            all.filter(|(_, it)| it.role().is_some_and(Role::is_job_rule)).collect();
        let has_only_kinds = carried.is_empty() && rules.iter().all(|(_, it)| it.is(Role::Kind));
        JobColumns { rules, carried, has_only_kinds }
    }

    pub fn has(&self, role: Role) -> bool {
        self.rules.iter().any(|(_, column)| column.is(role))
    }

    pub fn cells<'s>(
        &'s self,
        role: Role,
        rows: &'s Rows<'_, 'a>,
    ) -> impl Iterator<Item = At<'t, 'a>> {
        self.rules.iter().filter(move |(_, it)| it.is(role)).flat_map(|&column| rows.cells(column))
    }

    /// Where the job's quantity is, or should be.
    pub fn quantity(&self, rows: &Rows<'_, 'a>) -> Option<At<'t, 'a>> {
        let blank = || {
            let &(table, column) = self.rules.iter().find(|(_, it)| it.is(Role::Quantity))?;
            Some(At { table, row: rows.listed.filter(|_| is_list_of_jobs(table))?, column })
        };
        self.cells(Role::Quantity, rows).next().or_else(blank)
    }

    pub fn kind(&self, name: &str, rows: &Rows<'_, 'a>, cells: &mut Cells<'_, 'a>) -> JobKind {
        let mut first: Option<(JobKind, u32)> = None;
        for at in self.cells(Role::Kind, rows) {
            match (parse_kind(at.text().unwrap_or_default()), first) {
                (Err(cause), _) => cells.fault(at, cause),
                (Ok(kind), None) => first = Some((kind, at.row.number)),
                (Ok(kind), Some((known, row))) if kind != known => {
                    cells.fault(
                        at,
                        format_args!(
                            "job {} is \"{kind}\" here but not in row {row}",
                            quoted(name)
                        ),
                    );
                }
                _ => {}
            }
        }
        first.map_or(cells.options.kind(), |(kind, _)| kind)
    }

    pub fn read(
        &self,
        job: usize,
        rows: &Rows<'_, 'a>,
        draft: &mut Draft,
        cells: &mut Cells<'_, 'a>,
    ) {
        if self.has_only_kinds {
            return;
        }
        let values = |role| self.cells(role, rows).filter_map(|at| Some((at, at.value()?)));
        if let Some((at, cell)) = values(Role::Release).next() {
            if at.table.shape.has_operation_rows() && at.row.number != rows.work[0].number {
                let doubt = "an earliest start holds for a whole job and not for one step, so the \
                             steps before this one wait too";
                cells.remark(|| at.place(), Code::NotHonoured.warning(doubt));
            }
            cells.point(at, cell).into_iter().for_each(|release| draft.set_release(job, release));
        }
        if let Some(due) =
            values(Role::Due).filter_map(|(at, cell)| due(at, cell, cells)).reduce(later)
        {
            draft.set_due(job, due);
        }
        let deadlines = values(Role::Deadline).filter_map(|(at, cell)| cells.point(at, cell));
        deadlines.reduce(later).into_iter().for_each(|deadline| draft.set_deadline(job, deadline));
        if let Some(weight) = self.weight(values(Role::Weight).next().map(|it| it.0), cells) {
            draft.rules(job).weight = weight;
        }
        // With a row for each operation, a family in the sheet of work is the operation's own.
        let at = self.cells(Role::Family, rows).find(|at| !at.table.shape.has_operation_rows());
        if let Some(family) = at.and_then(|at| cells.family(at, at.text()?)) {
            draft.set_family(job, family);
        }
        for (attribute, &column) in self.carried.iter().enumerate() {
            let text = rows.cells(column).find_map(At::text).unwrap_or_default();
            draft.add_value(attribute, cut(text, limits::MAX_TEXT_BYTES));
        }
    }

    /// A job's weight, from its number or its priority.
    fn weight(&self, at: Option<At<'_, 'a>>, cells: &mut Cells<'_, 'a>) -> Option<i64> {
        let (table, column) = self.rules.iter().find(|(_, it)| it.is(Role::Weight))?;
        if !column.cells.are_mostly_words() {
            let weight = parse_weight(cells.options.meaning(at?.text()?));
            return weight.map_err(|cause| at.map(|at| cells.fault(at, cause))).ok();
        }
        if cells.options.objective.is_some_and(Objective::is_sum) {
            let remark = "priorities are weights: low counts 1, normal 2, high 4 and urgent 8";
            cells.remark(|| table.place(None, Some(column)), Code::Convention.note(remark));
        }
        let meaning =
            |text: &str| priority(text).or(parse_weight(text).ok()).map(|it| (it, it.to_string()));
        let weight =
            at.and_then(|at| cells.word(at, meaning, ("it counts as normal", &["1", "4"])));
        weight.or(priority(NORMAL))
    }
}

fn is_list_of_jobs(table: &Table<'_>) -> bool {
    table.shape == Shape::List(Subject::Jobs)
}

/// A due date that the objective does not go by is no reason to refuse a sheet.
fn due<'a>(at: At<'_, 'a>, cell: Written<'_>, cells: &mut Cells<'_, 'a>) -> Option<Point> {
    let read = cells.try_point(at, cell).and_then(|it| Ok(Decimal::nearest(it.time)?));
    match read {
        Err(error) if !cells.options.objective.is_some_and(Objective::needs_due_dates) => {
            let cause = Diagnostic::from(error).about(cell.text).cause;
            let doubt = format!("the job is left with no due date, as {cause}");
            cells.remark(|| at.place(), Code::Invalid.warning(doubt));
            None
        }
        _ => cells.point(at, cell),
    }
}

fn cut(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// Due dates and weights that the objective does not go by are only carried along, if reading them
/// would take a further choice.
fn is_set_aside<'a>(table: &Table<'a>, column: &Column<'a>, cells: &mut Cells<'_, 'a>) -> bool {
    let (objective, place) =
        (cells.options.objective.unwrap_or_default(), || table.place(None, Some(column)));
    let mut values =
        table.data().filter_map(|row| Some((At { table, row, column }, column.value(row)?)));
    if column.is(Role::Weight) && !objective.is_sum() && !column.cells.are_mostly_words() {
        return values.any(|(_, cell)| parse_weight(cell.text).is_err());
    } else if !column.is(Role::Due) {
        return false;
    } else if column.cells.dates > 0 && column.cells.dates == column.cells.midnights {
        let remark =
            "every time is midnight, so each is read as a date, and is due at the end of that day";
        cells.remark(place, Code::Convention.note(remark));
    }
    if objective.needs_due_dates() {
        return false;
    }
    let lacking = values.find_map(|(at, cell)| match cells.try_point(at, cell) {
        Err(PointError::NoCalendar) => Some(Setting::some_start()),
        Err(PointError::Date(DateError::Ambiguous)) => Some(Setting::Dates.to("dmy")),
        _ => None,
    });
    let remark = format!("due dates do not count in the {}", objective.label());
    let choices = lacking.iter().cloned().chain([Setting::Objective.to(Objective::TotalTardiness)]);
    cells.remark(place, Code::Convention.note(remark).with("to meet them", choices));
    lacking.is_some()
}

fn later(one: Point, other: Point) -> Point {
    if one.time.max(other.time) == one.time { one } else { other }
}
