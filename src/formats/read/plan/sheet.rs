//! Plans from sheets, a row for each operation. A workbook may spread them over its sheets.

use std::rc::Rc;

use super::entries::{Details, Entry, Origin};
use super::header::{Column, Header};
use super::plans::Plans;
use super::times::{Given, Times};
use crate::formats::formula_guard::unguarded;
use crate::formats::name_escapes::{unescaped, unlisted};
use crate::formats::plan_headings::{
    CLOCK_LABEL, CLOSED_LABEL, HOURS_LABEL, NAME_LABEL, PlanColumn, START_LABEL, SUMMARY_SHEET,
    ZONE_LABEL,
};
use crate::formats::read::ReadOptions;
use crate::formats::read::budget::within;
use crate::formats::read::faults::Faults;
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::notation::{Survey, Written};
use crate::formats::read::quoting::quoted;
use crate::formats::read::sheet::{Grid, Row, is_total};
use crate::formats::read::unit::Unit;
use crate::shop::limits::MAX_OPERATION_NEEDS;
use crate::shop::{Calendar, CalendarSpec, DateOrder};

pub const NO_HEADER: &str = "found no JSON, and no header with the columns \"job\" and \
    \"start\"; a schedule begins with a row such as job,machine,start,end";

pub fn read(grids: &[Grid], options: &ReadOptions, plans: &mut Plans<'_>, faults: &mut Faults) {
    let (lists, others): (Vec<_>, Vec<_>) = grids
        .iter()
        .filter(|it| !it.is_hidden_sheet)
        .filter_map(Header::find)
        .partition(|header| header.missing().is_none());
    if lists.is_empty() {
        return match others.iter().find_map(|header| Some((header, header.missing()?))) {
            Some((header, role)) => {
                let cause =
                    format!("the header has no column \"{}\"", role.heading().to_lowercase());
                faults.add(header.grid.place(Some(header.row.number), None), cause);
            }
            None => faults.add("", NO_HEADER),
        };
    }
    let summary = Summary::find(grids, faults);
    for header in &lists {
        header.check_unique(faults);
        let name = header.grid.name.clone().filter(|_| lists.len() > 1).map(Rc::new);
        let sheet = Sheet::new(header, name, summary.as_ref(), options);
        for row in header.body() {
            sheet.row(row, plans, faults);
            if faults.is_full() {
                return;
            }
        }
    }
}

pub fn resembles_plan(grids: &[Grid]) -> bool {
    grids.iter().filter(|it| !it.is_hidden_sheet).filter_map(Header::find).any(|header| {
        let has_ends = header.has(PlanColumn::End) || header.has(PlanColumn::EndAt);
        header.missing().is_none() && has_ends && header.headed("duration").next().is_none()
    })
}

/// What the first sheet of one of our workbooks says about its work lists.
struct Summary<'a> {
    name: &'a str,
    calendar: Option<Calendar>,
}

impl<'a> Summary<'a> {
    fn find(grids: &'a [Grid], faults: &mut Faults) -> Option<Self> {
        let grid = grids.iter().find(|grid| grid.name.as_deref() == Some(SUMMARY_SHEET))?;
        let values = |label: &'static str| {
            let rows = grid.rows().filter(move |row| row.get(0).is_some_and(|it| it.text == label));
            rows.map(|row| row.get(1).map_or("", |cell| cell.text))
        };
        let name = values(NAME_LABEL).next()?;
        let calendar = values(START_LABEL).next().and_then(|start| {
            let hours = values(HOURS_LABEL).next().unwrap_or_default().to_owned();
            let closed = values(CLOSED_LABEL).map(str::to_owned).collect();
            let zone = values(ZONE_LABEL).next().map(str::to_owned);
            let calendar =
                values(CLOCK_LABEL).next().map(str::parse).transpose().and_then(|clock| {
                    Calendar::new(&CalendarSpec {
                        start: start.to_owned(),
                        hours,
                        closed,
                        clock,
                        zone,
                    })
                });
            calendar.map_err(|invalid| faults.add(grid.place(None, None), invalid.to_string())).ok()
        });
        Some(Self { name, calendar })
    }
}

struct Sheet<'a> {
    header: &'a Header<'a>,
    /// Present if the plan has several sheets.
    name: Option<Rc<String>>,
    summary: Option<&'a Summary<'a>>,
    options: &'a ReadOptions,
    survey: Survey,
    order: Option<DateOrder>,
    /// Indexed by [`PlanColumn`].
    columns: [Option<&'a Column<'a>>; PlanColumn::ALL.len()],
}

/// A fault in a row: its column, if it is about one, and its cause.
type RowFault = (Option<PlanColumn>, String);

impl<'a> Sheet<'a> {
    fn new(
        header: &'a Header<'a>,
        name: Option<Rc<String>>,
        summary: Option<&'a Summary<'a>>,
        options: &'a ReadOptions,
    ) -> Self {
        use PlanColumn::{End, EndAt, Start, StartAt};
        let columns = PlanColumn::ALL.map(|role| header.column(role));
        let (mut survey, mut order) = (Survey::default(), options.dates);
        for row in header.body() {
            for column in
                [Start, End, StartAt, EndAt].into_iter().filter_map(|role| columns[role as usize])
            {
                let is_telling =
                    |cell: &Written<'_>| !cell.text.bytes().all(|it| it.is_ascii_digit());
                let Some(cell) = column.cell(row).filter(is_telling) else { continue };
                survey.add(cell, column.unit.as_ref());
                if order.is_none() && cell.text.contains('/') {
                    order = DateOrder::shown_by(cell.text);
                }
            }
        }
        Self { header, name, summary, options, survey, order, columns }
    }

    fn text<'r>(&self, row: Row<'r>, role: PlanColumn) -> Option<&'r str> {
        let text = self.columns[role as usize]?.cell(row)?.text;
        // A workbook's text is never run, so it has no guard.
        Some(if self.summary.is_some() { text } else { unguarded(text) })
    }

    fn row(&self, row: Row<'_>, plans: &mut Plans<'_>, faults: &mut Faults) {
        use PlanColumn::{Job, Machine, Operation, Start, StartAt, Step};
        let has = |role| self.text(row, role).is_some();
        let is_note = ![Machine, Operation, Step, Start, StartAt].into_iter().any(has);
        // A step that takes no machine still has its position.
        let is_placed = [Machine, Operation, Step].into_iter().any(has);
        let is_partial = !has(Job) || (self.columns[Machine as usize].is_some() && !is_placed);
        if is_note || (is_partial && row.cells().any(|(_, cell)| is_total(cell.text))) {
            return;
        }
        if let Some((column, cell)) = self.header.unheaded_number(row) {
            let (place, text) = (self.place(row, None), quoted(cell.text));
            let advice =
                "give its column one, or quote a value that holds the separator, as in \"7,5\"";
            faults.add(
                format_args!("{place}, column {}", column + 1),
                format_args!("{text} has no heading; {advice}"),
            );
        }
        if let Err((role, cause)) = self.entry(row, plans) {
            faults.add(self.place(row, role), cause);
        }
    }

    fn place(&self, row: Row<'_>, role: Option<PlanColumn>) -> String {
        let column = role.and_then(|role| self.columns[role as usize]);
        self.header.grid.place(Some(row.number), column.map(|it| it.heading)).to_string()
    }

    fn entry(&self, row: Row<'_>, plans: &mut Plans<'_>) -> Result<(), RowFault> {
        use PlanColumn::{End, EndAt, Instance, Job, Machine, Operation, Start, StartAt, Step};
        let at = |role| move |cause| (Some(role), cause);
        let sheet_name = self.name.as_deref().map(String::as_str).filter(|_| plans.are_several());
        let name = self.text(row, Instance).or(self.summary.map(|it| it.name)).or(sheet_name);
        let name = name.map(unescaped);
        let entries =
            plans.of(name.as_deref(), || self.place(row, Some(Instance))).map_err(at(Instance))?;
        let calendar = self.summary.and_then(|summary| summary.calendar.as_ref());
        entries.offer_calendar(calendar).map_err(|cause| (None, cause))?;

        let (mark, is_plain) = (self.options.decimal_mark, self.header.grid.is_comma_separated);
        let times = Times {
            notation: self.survey.notation(mark, is_plain, entries.unit()),
            order: self.order,
        };
        let (origin, own_unit) =
            (Origin::Row(self.name.clone(), row.number), self.unit(row, entries.unit()));
        let takes_details = entries.takes_details;
        let mut time = |side, role: PlanColumn, dated: Option<PlanColumn>| {
            let column = self.columns[role as usize];
            let unit = column.and_then(|it| it.unit.as_ref()).or(own_unit.as_ref());
            let given = Given {
                time: column.and_then(|it| it.cell(row)),
                unit,
                date: dated.and_then(|dated| self.text(row, dated)),
            };
            times
                .read(entries, &origin, side, given)
                .map_err(|(is_date, cause)| (dated.filter(|_| is_date).or(Some(role)), cause))
        };
        let (start, end) = (time("start", Start, Some(StartAt))?, time("end", End, Some(EndAt))?);
        let mut details = Details::default();
        if takes_details {
            use PlanColumn::{Alternative, Resources, SetupStart};
            details.setup_start = time("set-up's start", SetupStart, None)?;
            let alternative = self.text(row, Alternative).map(parse_ordinal);
            details.alternative = alternative.transpose().map_err(at(Alternative))?;
            let names = unlisted(self.text(row, Resources).unwrap_or_default());
            within("resources", names.clone().count(), MAX_OPERATION_NEEDS)
                .map_err(at(Resources))?;
            details.resources = names.map(Some).collect();
        }

        let step =
            |text| parse_ordinal(text)?.checked_sub(1).ok_or("steps count from 1".to_owned());
        let position = match self.text(row, Operation) {
            Some(text) => Some(parse_ordinal(text).map_err(at(Operation))?),
            None => self.text(row, Step).map(step).transpose().map_err(at(Step))?,
        };
        let empty = |role| (Some(role), "the cell is empty, and needs a value".to_owned());
        let job = self.text(row, Job).ok_or_else(|| empty(Job))?;
        let start = start.ok_or_else(|| {
            empty(if self.columns[Start as usize].is_some() { Start } else { StartAt })
        })?;
        let (job, machine) = (&*unescaped(job), self.text(row, Machine).map(unescaped));
        let entry = Entry { origin, job, position, machine: machine.as_deref(), start, end };
        entries.add(entry, details).map_err(|cause| (None, cause))
    }

    /// The unit that a row names, unless it is spelt as the instance's is.
    fn unit(&self, row: Row<'_>, wanted: Option<Unit>) -> Option<Unit> {
        let text = self.text(row, PlanColumn::Unit)?;
        wanted.is_some_and(|wanted| wanted.symbol() != text).then(|| Unit::known(text))?
    }
}
