//! Schedules from a sheet, a row for each operation.

use super::cues::is_total;
use super::grid::{Grid, Row};
use super::header::{Column, Header, Role};
use super::times::survey;
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::notation::Survey;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::schedule::{Entry, Origin, Timetables};
use crate::formats::write::unguarded;

pub const NO_SCHEDULE_HEADER: &str = "found no JSON, and no header with the columns \"job\" and \
    \"start\"; a schedule begins with a row such as job,machine,start,end";

const KEY_ROLES: [Role; 2] = [Role::Job, Role::Start];

pub fn schedules(
    grids: Vec<Grid>,
    options: &ReadOptions,
    found: &mut Timetables<'_>,
    faults: &mut Faults,
) {
    let headers = grids.iter().filter_map(|grid| Header::find(grid, &KEY_ROLES));
    let (mut headed, others): (Vec<_>, Vec<_>) =
        headers.partition(|header| header.has_all(&KEY_ROLES));
    if headed.is_empty() {
        headed.extend(others.into_iter().next());
    }
    if headed.is_empty() {
        faults.add("", NO_SCHEDULE_HEADER);
    }
    for header in &headed {
        let Some(sheet) = Sheet::new(header, options, faults) else { continue };
        let sheet_name = header.grid.name.as_deref().filter(|_| headed.len() > 1);
        for row in header.body() {
            sheet.row(row, sheet_name, found, faults);
            if faults.is_full() {
                return;
            }
        }
    }
}

struct Sheet<'a> {
    header: &'a Header<'a>,
    options: &'a ReadOptions,
    survey: Survey,
    job: &'a Column<'a>,
    start: &'a Column<'a>,
    instance: Option<&'a Column<'a>>,
    operation: Option<&'a Column<'a>>,
    machine: Option<&'a Column<'a>>,
    end: Option<&'a Column<'a>>,
}

impl<'a> Sheet<'a> {
    fn new(header: &'a Header<'a>, options: &'a ReadOptions, faults: &mut Faults) -> Option<Self> {
        use Role::{End, Instance, Job, Machine, Operation, Start};
        header.check_unique(&[Instance, Job, Operation, Machine, Start, End], faults);
        let [job, start] = KEY_ROLES.map(|role| header.required(role, faults));
        let (job, start) = (job?, start?);
        let [instance, operation, machine, end] =
            [Instance, Operation, Machine, End].map(|role| header.column(role));
        if operation.is_none() {
            header.required(Machine, faults)?;
        }
        let mut times: Vec<_> = [Some(start), end].into_iter().flatten().cloned().collect();
        times.sort_by_key(|column| column.index);
        let survey = survey(header, &times);
        Some(Self { header, options, survey, job, start, instance, operation, machine, end })
    }

    fn row(
        &self,
        row: Row<'_>,
        sheet_name: Option<&str>,
        found: &mut Timetables<'_>,
        faults: &mut Faults,
    ) -> Option<()> {
        let text = |column: Option<&Column<'_>>| column?.cell(row).map(|cell| unguarded(cell.text));
        let (job, machine) = (text(Some(self.job)), text(self.machine));
        let is_note = machine.or(text(self.operation)).or(text(Some(self.start))).is_none();
        let is_partial = job.is_none() || (self.machine.is_some() && machine.is_none());
        if is_note || (is_partial && row.cells().any(|(_, cell)| is_total(cell.text))) {
            return None;
        }
        self.header.check_headed(row, faults);
        let grid = self.header.grid;
        let mut fault = |column: Option<&Column<'_>>, cause: String| {
            faults.add(grid.place(Some(row.number), column.map(|it| it.heading)), cause);
        };
        let timetable = found.of(text(self.instance).or(sheet_name));
        let timetable = timetable.map_err(|cause| fault(self.instance, cause)).ok()?;
        let given = self.options.decimal_mark;
        let notation = self.survey.notation(given, grid.is_comma_separated, timetable.unit());
        let [start, end] = [Some(self.start), self.end].map(|column| {
            let cell = column?.cell(row)?;
            let time = notation.read(cell, column?.unit.as_ref());
            Some(time.map_err(|error| fault(column, format!("{} {error}", quoted(cell.text)))))
        });
        let operation = text(self.operation).map(parse_ordinal).transpose();
        let operation = operation.map_err(|cause| fault(self.operation, cause)).ok()?;
        let (Some(job), Some(start)) = (job, start) else {
            let empty = if job.is_none() { self.job } else { self.start };
            fault(Some(empty), "the cell is empty, and needs a value".to_owned());
            return None;
        };
        let (start, end) = (start.ok()?, end.transpose().ok()?);
        let entry = Entry { origin: Origin::Row(row.number), job, operation, machine, start, end };
        timetable.add(entry).map_err(|cause| fault(None, cause)).ok()
    }
}
