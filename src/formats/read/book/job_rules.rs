//! Reads what holds for a whole job: its kind, dates, weight, links, family and attributes.

use foldhash::HashSet;

use super::cells::{At, Cells};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::quoted;
use crate::formats::read::keywords::{parse_kind, parse_weight};
use crate::formats::read::role::Role;
use crate::formats::read::sheet::Row;
use crate::formats::read::table::{Column, Table};
use crate::formats::read::timeline::{Point, PointError};
use crate::shop::{Attribute, JobKind, Objective, limits};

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
        let rows = if table.is_list_of_jobs() { self.listed.as_slice() } else { self.work };
        rows.iter().map(move |&row| At { table, row, column }).filter(|at| at.text().is_some())
    }
}

impl<'t, 'a> JobColumns<'t, 'a> {
    pub fn new(list: Option<&'t Table<'a>>, work: &'t Table<'a>, draft: &mut Draft) -> Self {
        let all = list
            .into_iter()
            .chain([work])
            .flat_map(|table| table.columns.iter().map(move |it| (table, it)));
        let is_carried = |column: &Column<'_>| {
            matches!(
                column.role,
                Some(Role::Carry | Role::Unsupported | Role::Quantity | Role::Product)
            ) && !column.varies
        };
        let mut headings = HashSet::default();
        let carried = all.clone().filter(|(_, it)| is_carried(it) && headings.insert(it.label()));
        let carried: Vec<_> = carried.take(limits::MAX_ATTRIBUTES).collect();
        let attribute = |(_, it): &(_, &Column<'_>)| {
            Attribute::new(cut(&it.label(), limits::MAX_NAME_BYTES), Vec::new())
        };
        draft.spec.attributes = carried.iter().map(attribute).collect();
        let rules: Vec<_> = all.filter(|(_, it)| it.role.is_some_and(Role::is_job_rule)).collect();
        let has_only_kinds = carried.is_empty() && rules.iter().all(|(_, it)| it.is(Role::Kind));
        JobColumns { rules, carried, has_only_kinds }
    }

    pub fn has(&self, role: Role) -> bool {
        self.rules.iter().any(|(_, column)| column.is(role))
    }

    fn cells<'s>(&'s self, role: Role, rows: &'s Rows<'_, 'a>) -> impl Iterator<Item = At<'t, 'a>> {
        self.rules.iter().filter(move |(_, it)| it.is(role)).flat_map(|&column| rows.cells(column))
    }

    /// Where the job's quantity is, or should be.
    pub fn quantity(&self, rows: &Rows<'_, 'a>) -> Option<At<'t, 'a>> {
        let blank = || {
            let &(table, column) = self.rules.iter().find(|(_, it)| it.is(Role::Quantity))?;
            Some(At { table, row: rows.listed.filter(|_| table.is_list_of_jobs())?, column })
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

    /// `names` are the jobs' names, which may themselves hold commas.
    pub fn read(
        &self,
        job: usize,
        rows: &Rows<'_, 'a>,
        names: &HashSet<String>,
        draft: &mut Draft,
        cells: &mut Cells<'_, 'a>,
    ) {
        if self.has_only_kinds {
            return;
        }
        let values = |role| self.cells(role, rows).filter_map(|at| Some((at, at.value()?)));
        if let Some(release) =
            values(Role::Release).next().and_then(|(at, cell)| cells.point(at, cell))
        {
            draft.set_release(job, release);
        }
        if let Some(due) =
            values(Role::Due).filter_map(|(at, cell)| cells.point(at, cell)).reduce(later)
        {
            draft.set_due(job, due);
        }
        if let Some((at, cell)) = values(Role::Weight).next() {
            let weight = parse_weight(cell.text).map_err(|cause| cells.fault(at, cause));
            draft.rules(job).weight = weight.unwrap_or(1);
        }
        let lists = self.cells(Role::After, rows).filter_map(At::text);
        let linked = lists.flat_map(|text| {
            let marks: &[char] = if names.contains(text) {
                &[]
            } else if text.contains('|') {
                &['|']
            } else {
                &[',', ';', '\n']
            };
            text.split(marks).map(str::trim)
        });
        let is_nothing = |name: &str| {
            name.is_empty()
                || (!names.contains(name) && ["none", "0", "n/a"].contains(&&*name.to_lowercase()))
        };
        let mut seen = HashSet::default();
        for name in linked.filter(|name| !is_nothing(name) && seen.insert(*name)) {
            draft.add_link(job, cut(name, limits::MAX_NAME_BYTES + 4));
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
}

fn cut(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// Due dates and weights that the objective does not go by are no reason to refuse a sheet. If they
/// cannot be read, they are only carried along.
pub fn set_aside_unused<'a>(table: &mut Table<'a>, objective: Objective, cells: &Cells<'_, 'a>) {
    for at in table.find(|it| it.is(Role::Due) && !objective.needs_due_dates()) {
        let (this, column) = (&*table, &table.columns[at]);
        let mut errors = table.data().filter_map(|row| {
            let cell = column.value(row)?;
            let point = cells.try_point(At { table: this, row, column }, cell);
            Some((cell.text, point.and_then(|it| Ok(Decimal::nearest(it.time)?)).err()?))
        });
        let remark = match errors.next() {
            None => format!(
                "due dates do not count in the {}; to meet them, add such as --objective \
                    total_tardiness",
                objective.label()
            ),
            Some((text, error)) => {
                table.columns[at].role = Some(Role::Carry);
                match error {
                    PointError::NoCalendar => "these due dates are not planned for; to meet \
                        them, add --start and --objective"
                        .to_owned(),
                    _ => format!(
                        "these due dates are not planned for without --objective, and \
                        {} {error}",
                        quoted(text)
                    ),
                }
            }
        };
        table.note(at, remark);
    }
    for at in table
        .find(|it| it.is(Role::Due) && it.cells.dates > 0 && it.cells.dates == it.cells.midnights)
    {
        table.note(
            at,
            "every time is midnight, so each is read as a date, and is due at the end of that day",
        );
    }
    for at in table.find(|it| it.is(Role::Weight) && !objective.is_sum()) {
        if table
            .data()
            .filter_map(|row| table.columns[at].value(row))
            .any(|it| parse_weight(it.text).is_err())
        {
            table.columns[at].role = Some(Role::Carry);
        }
    }
}

fn later(one: Point, other: Point) -> Point {
    if one.time.max(other.time) == one.time { one } else { other }
}
