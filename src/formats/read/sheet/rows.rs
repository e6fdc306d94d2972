//! Turns a sheet's rows into jobs and operations.

use std::borrow::Cow;
use std::fmt::Display;

use foldhash::HashMap;

use super::cues::{is_dash, is_total};
use super::grid::Row;
use super::header::{Column, Header};
use super::shape::Shape;
use super::times::Times;
use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::draft::{Draft, OperationTerms};
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::keywords::{parse_kind, parse_ordinal};
use crate::formats::read::names::{appearance, name_key};
use crate::formats::read::notation::Written;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::timeline::Timeline;
use crate::shop::{Field, Instance, JobKind};

/// What the header has settled.
pub struct Sheet<'a> {
    pub header: &'a Header<'a>,
    pub job: &'a Column<'a>,
    pub kind: &'a Column<'a>,
    pub shape: &'a Shape<'a>,
    pub times: Times,
    /// The machines given on the command line.
    pub named_machines: &'a [String],
}

pub struct RowReader<'a> {
    sheet: Sheet<'a>,
    draft: Draft,
    faults: &'a mut Faults,
    /// Each job's first row and its kind, if that could be read.
    jobs: Vec<(u32, Option<JobKind>)>,
    /// In the long shape alone: jobs by appearance, machines by that in lower case, and each
    /// operation's job and row.
    job_positions: HashMap<Cow<'a, str>, usize>,
    machines: HashMap<String, &'a str>,
    operations: Vec<(usize, u32)>,
}

impl<'a> RowReader<'a> {
    pub fn new(sheet: Sheet<'a>, draft: Draft, faults: &'a mut Faults) -> Self {
        let (job_positions, machines) = Default::default();
        Self {
            sheet,
            draft,
            faults,
            jobs: Vec::new(),
            job_positions,
            machines,
            operations: Vec::new(),
        }
    }

    pub fn fault_count(&self) -> usize {
        self.faults.count()
    }

    pub fn read_all(&mut self) {
        for row in self.sheet.header.body() {
            if self.holds_work(row) {
                self.sheet.header.check_headed(row, self.faults);
                self.row(row);
            }
            if let Err(cause) = self.draft.check_size() {
                return self
                    .faults
                    .add(self.sheet.header.grid.place(Some(row.number), None), cause);
            } else if self.faults.is_full() {
                return;
            }
        }
    }

    /// False for a row of totals, or of nothing but notes.
    fn holds_work(&self, row: Row<'_>) -> bool {
        let Sheet { job, kind, shape, .. } = self.sheet;
        let machine =
            if let Shape::Long { machine, .. } = shape { machine.cell(row) } else { None };
        if machine.is_some_and(|it| is_total(it.text)) && job.cell(row).or(kind.cell(row)).is_none()
        {
            return false;
        } else if machine.is_some() || kind.cell(row).is_some_and(|it| parse_kind(it.text).is_ok())
        {
            return true;
        }
        let is_used = |index| shape.durations().binary_search_by_key(&index, |it| it.index).is_ok();
        match job.cell(row).or(kind.cell(row)) {
            Some(label) if job.cell(row).and(kind.cell(row)).is_none() => !is_total(label.text),
            Some(_) => true,
            None => row.cells().any(|(index, _)| is_used(index)),
        }
    }

    fn row(&mut self, row: Row<'a>) -> Option<()> {
        match self.sheet.shape {
            Shape::Proportionate { duration } => {
                let job = self.new_job(row)?;
                let cell = self.required(row, duration)?;
                self.duration(row, duration, cell, |draft, time| draft.set_duration(job, time));
            }
            Shape::Wide { machines } => {
                let job = self.new_job(row)?;
                if self.jobs[job].1 == Some(JobKind::Staged) {
                    let cause = "a staged job needs a row for each operation, with the columns \
                                 machine, duration and stage";
                    self.fault(row, self.sheet.kind, cause);
                }
                for (index, cell) in row.cells().filter(|(_, cell)| !is_dash(cell.text)) {
                    let Ok(at) = machines.binary_search_by_key(&index, |it| it.index) else {
                        continue;
                    };
                    self.duration(row, &machines[at], cell, |draft, time| {
                        draft.add_operation(
                            job,
                            &[(machines[at].name, time)],
                            OperationTerms::default(),
                        )
                    });
                }
            }
            Shape::Long { machine, duration, stage } => {
                let job = self.job_of_operation(row)?;
                self.operations.push((job, row.number));
                let machine = self.machine(row, machine)?;
                let stage = stage.as_ref().and_then(|column| {
                    let cell = column.cell(row).filter(|cell| !is_dash(cell.text))?;
                    parse_ordinal(cell.text).map_err(|cause| self.fault(row, column, cause)).ok()
                });
                let cell = self.required(row, duration)?;
                self.duration(row, duration, cell, |draft, time| {
                    draft.add_operation(
                        job,
                        &[(machine, time)],
                        OperationTerms { stage, ..Default::default() },
                    )
                });
            }
        }
        Some(())
    }

    fn new_job(&mut self, row: Row<'a>) -> Option<usize> {
        let name = self.required(row, self.sheet.job)?;
        let kind = self.required(row, self.sheet.kind).and_then(|cell| self.kind(row, cell));
        self.jobs.push((row.number, kind));
        // Going on after a bad kind finds the row's other faults.
        Some(self.draft.add_job(name.text, kind.unwrap_or(JobKind::Open)))
    }

    /// A job's later rows may leave its kind blank, or its name and kind, as merged cells do.
    fn job_of_operation(&mut self, row: Row<'a>) -> Option<usize> {
        let kind = self.sheet.kind.cell(row);
        if let (None, None, Some(&(job, _))) =
            (self.sheet.job.cell(row), kind, self.operations.last())
        {
            return Some(job);
        }
        let name = self.required(row, self.sheet.job)?.text;
        let Some(&job) = self.job_positions.get(&appearance(name)) else {
            let job = self.new_job(row)?;
            self.job_positions.insert(appearance(name), job);
            return Some(job);
        };
        let (first_row, first_kind) = self.jobs[job];
        if let Some(kind) = kind.and_then(|cell| self.kind(row, cell))
            && first_kind.is_some_and(|first| first != kind)
        {
            let name = quoted(name);
            let cause = format_args!("job {name} is \"{kind}\" here but not in row {first_row}");
            self.fault(row, self.sheet.kind, cause);
        }
        Some(job)
    }

    /// Two spellings of one machine would silently double its capacity, so they are refused.
    fn machine(&mut self, row: Row<'a>, column: &Column<'_>) -> Option<&'a str> {
        let name = self.required(row, column)?.text;
        if !self.sheet.named_machines.is_empty() {
            return Some(name);
        }
        let known = *self.machines.entry(name_key(name)).or_insert(name);
        if appearance(known) != appearance(name) {
            let (name, known) = (quoted(name), quoted(known));
            let cause = format_args!(
                "{name} is written {known} above; spell it one way, or list both with --machines"
            );
            self.fault(row, column, cause);
        }
        Some(known)
    }

    fn kind(&mut self, row: Row<'_>, cell: Written<'_>) -> Option<JobKind> {
        parse_kind(cell.text).map_err(|cause| self.fault(row, self.sheet.kind, cause)).ok()
    }

    fn duration(
        &mut self,
        row: Row<'_>,
        column: &Column<'_>,
        cell: Written<'_>,
        add: impl FnOnce(&mut Draft, Decimal),
    ) {
        if let Err(error) = self
            .sheet
            .times
            .read(cell, column)
            .and_then(|it| if it.is_negative() { Err(NumberError::Negative) } else { Ok(it) })
            .map(|it| add(&mut self.draft, it))
        {
            self.fault(row, column, format_args!("{} {error}", quoted(cell.text)));
        }
    }

    fn required(&mut self, row: Row<'a>, column: &Column<'_>) -> Option<Written<'a>> {
        let cell = column.cell(row);
        if cell.is_none() {
            self.fault(row, column, "the cell is empty, and needs a value");
        }
        cell
    }

    fn fault(&mut self, row: Row<'_>, column: &Column<'_>, cause: impl Display) {
        self.faults
            .add(self.sheet.header.grid.place(Some(row.number), Some(column.heading)), cause);
    }

    /// Validates the instance, and gives each fault its row and column.
    pub fn finish(self, timeline: &Timeline, options: &ReadOptions) -> Option<Instance> {
        let invalid = match self.draft.finish(timeline, options) {
            Ok(instance) => return Some(instance),
            Err(invalid) => invalid,
        };
        let Sheet { header, job, shape, .. } = self.sheet;
        for fault in invalid.faults {
            let place = fault.place;
            let own_rows = self.operations.iter().filter(|&&(job, _)| Some(job) == place.job);
            let row = place.operation.and_then(|at| own_rows.map(|&(_, row)| row).nth(at));
            let row = row.or(place.job.map(|job| self.jobs[job].0));
            let (row, column) = match (place.field, shape) {
                (Field::Name, _) if row.is_some() => (row, Some(job)),
                (Field::Machine, Shape::Long { machine, .. }) => (row, Some(machine)),
                (Field::Stage, Shape::Long { stage, .. }) => (row, stage.as_ref()),
                (Field::Duration, Shape::Proportionate { duration }) => (row, Some(duration)),
                (Field::MachineAt(at), Shape::Wide { machines }) => {
                    (Some(header.row.number), machines.get(at))
                }
                _ => (row, None),
            };
            self.faults.add(header.grid.place(row, column.map(|it| it.heading)), fault.cause);
        }
        self.faults.add_unlisted(invalid.unlisted);
        None
    }
}
