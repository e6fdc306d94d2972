//! Finds the rows of each job, and those that hold no work.

use std::borrow::Cow;

use foldhash::HashMap;

use super::cells::{At, Cells};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::keywords::parse_kind;
use crate::formats::read::names::{appearance, name_key, words};
use crate::formats::read::quoting::{listed, quoted};
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;
use crate::formats::read::sheet::{Row, begins_as_a_number, is_failed_formula, is_total};
use crate::formats::read::table::{Column, Evidence, Names, Table, could_be_a_rule};

/// A sheet's rows, job by job in order of first mention.
pub struct JobRows<'t, 'a> {
    pub table: &'t Table<'a>,
    names: Vec<&'t Column<'a>>,
    /// Positions in the grid.
    rows: Vec<u32>,
    /// Where each job's rows begin among those, and where the last one's end.
    bounds: Vec<u32>,
}

impl<'t, 'a> JobRows<'t, 'a> {
    pub fn new(table: &'t Table<'a>, known: &Names, cells: &mut Cells<'_, 'a>) -> Self {
        let names = table.with_role(Role::Job).collect();
        let mut found =
            JobRows { table, names, rows: working_rows(table, known, cells), bounds: Vec::new() };
        let count = found.rows.len() as u32;
        found.bounds = match (table.shape.has_operation_rows(), found.names.is_empty()) {
            (true, false) => found.gather(cells),
            (true, true) if table.has(Role::Step) && count > 0 => {
                cells.remark(
                    || table.place(None, None),
                    Code::Convention.note("no column names a job, so these are the steps of one"),
                );
                vec![0, count]
            }
            _ => (0..=count).collect(),
        };
        found
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn rows(&self, job: usize) -> impl ExactSizeIterator<Item = Row<'a>> + Clone + use<'_, 'a> {
        let own = &self.rows[self.bounds[job] as usize..self.bounds[job + 1] as usize];
        own.iter().map(|&index| self.table.grid.row(index as usize))
    }

    pub fn first_row(&self, job: usize) -> Row<'a> {
        self.table.grid.row(self.rows[self.bounds[job] as usize] as usize)
    }

    /// Where a job's name stands, unless no column has names.
    pub fn name_at(&self, job: usize) -> Option<At<'t, 'a>> {
        Some(At { table: self.table, row: self.first_row(job), column: self.names.first()? })
    }

    pub fn name(&self, job: usize) -> Cow<'a, str> {
        self.name_in(self.first_row(job)).unwrap_or_default()
    }

    /// The jobs by the appearance of their names.
    pub fn positions(&self) -> HashMap<String, usize> {
        (0..self.len()).map(|job| (appearance(&self.name(job)).into_owned(), job)).collect()
    }

    fn name_in(&self, row: Row<'a>) -> Option<Cow<'a, str>> {
        joined(self.names.iter().filter_map(|column| Some(column.cell(row)?.text)))
    }

    /// Sorts the rows by job. A job's later rows may leave its name blank.
    fn gather(&mut self, cells: &mut Cells<'_, 'a>) -> Vec<u32> {
        let (table, kind) = (self.table, self.table.column(Role::Kind));
        let mut positions: HashMap<String, u32> = HashMap::default();
        let mut spellings: HashMap<String, u32> = HashMap::default();
        let mut parts: Vec<Option<&str>> = vec![None; self.names.len()];
        let (mut jobs, mut slip) = (Vec::<(u32, u32)>::with_capacity(self.rows.len()), None);
        let (mut repeated, mut blanks) = (0, Vec::new());
        for &index in &self.rows {
            let row = table.grid.row(index as usize);
            let is_same = |(column, part): (&&Column<'_>, &Option<&str>)| {
                column.cell(row).map(|it| it.text) == *part
            };
            if let Some(&(job, _)) =
                jobs.last().filter(|_| self.names.iter().zip(&parts).all(is_same))
            {
                repeated += 1;
                jobs.push((job, index));
                continue;
            }
            let is_named = self.names.iter().any(|column| column.cell(row).is_some());
            if !is_named && (jobs.is_empty() || kind.is_some_and(|kind| kind.cell(row).is_some())) {
                cells.required(At { table, row, column: self.names[0] });
                continue;
            }
            blanks.extend(jobs.last().filter(|_| !is_named).map(|above| (above.1, index)));
            // The rows of different jobs whose look-ups have failed would pass for one job.
            for &column in &self.names {
                if let Some(text) = column.text(row).filter(|text| is_failed_formula(text)) {
                    cells.name(At { table, row, column }, text);
                }
            }
            // Parts of a name that are left blank hold for row after row.
            let bytes = parts.iter().flatten().map(|part| part.len()).sum::<usize>();
            if cells.faults.budget.spend(4 * bytes + parts.len()).is_err() {
                break;
            }
            parts
                .iter_mut()
                .zip(&self.names)
                .for_each(|(part, column)| *part = column.cell(row).map(|it| it.text).or(*part));
            let name = joined(parts.iter().flatten().copied()).unwrap_or_default();
            let name = appearance(&name[..name.floor_char_boundary(1024)]);
            let job = positions.get(&*name).copied().unwrap_or_else(|| {
                let earlier = spellings.insert(name_key(&name), index);
                slip = slip.or(earlier.map(|earlier| (earlier, row)));
                let job = positions.len() as u32;
                positions.insert(name.into_owned(), job);
                job
            });
            jobs.push((job, index));
        }
        // Where the rows of a job repeat its name, a blank is more likely one that was forgotten.
        for (above, own) in blanks.iter().filter(|_| repeated > blanks.len()) {
            let [above, row] = [above, own].map(|&index| table.grid.row(index as usize));
            let at = At { table, row, column: self.names[0] };
            let step = |row| At::of(table, row, Role::Step)?.text()?.parse::<f64>().ok();
            if step(above).zip(step(row)).is_some_and(|(above, own)| own <= above) {
                cells.required(at);
            } else {
                let doubt = "the cell is empty, so the row is taken for the job above it";
                cells.remark(|| at.place(), Code::Guess.warning(doubt));
            }
        }
        if let Some((earlier, row)) = slip {
            let [earlier, name] = [table.grid.row(earlier as usize), row]
                .map(|row| self.name_in(row).unwrap_or_default());
            let doubt = format!(
                "{} and {} are planned as two jobs; if they are one, spell it one way",
                quoted(&earlier),
                quoted(&name)
            );
            cells.remark(
                || At { table, row, column: self.names[0] }.place(),
                Code::Ambiguous.warning(doubt),
            );
        }
        jobs.sort_unstable();
        self.rows = jobs.iter().map(|&(_, index)| index).collect();
        let ends = jobs.chunk_by(|one, other| one.0 == other.0).scan(0, |end, rows| {
            *end += rows.len() as u32;
            Some(*end)
        });
        [0].into_iter().chain(ends).collect()
    }
}

/// A job's name, from its cells in the columns that make it up.
fn joined<'a>(parts: impl Iterator<Item = &'a str>) -> Option<Cow<'a, str>> {
    parts.map(Cow::Borrowed).reduce(|name, part| name + " / " + part)
}

/// The positions of the rows that are neither totals nor only notes.
fn working_rows<'a>(table: &Table<'a>, known: &Names, cells: &mut Cells<'_, 'a>) -> Vec<u32> {
    let mut roles = vec![None; table.grid.width()];
    table.columns.iter().for_each(|column| roles[column.index] = Some(column));
    let is_used = |it: &Column<'_>| it.role().is_some_and(Role::is_read) && !it.is(Role::Operation);
    let [job, kind, machine] =
        [Role::Job, Role::Kind, Role::Machine].map(|role| table.column(role));
    let is_totals = |row: Row<'_>| {
        let [job, kind, machine] =
            [job, kind, machine].map(|it| it.and_then(|it| it.cell(row)).map(|it| it.text));
        let first = row.cells().next().map(|(_, cell)| cell.text);
        match machine {
            _ if table.grid.is_subtotal(row.number) => true,
            Some(machine) => job.or(kind).is_none() && is_total(machine),
            None if table.shape == Shape::Operations => row.cells().take(8).any(|(_, it)| {
                is_total(it.text) || words(it.text).split(' ').any(|word| word.ends_with("total"))
            }),
            None => {
                job.or(kind).or(first).is_some_and(is_total)
                    && kind.is_none_or(|it| parse_kind(it).is_err())
            }
        }
    };
    let first_heading = table.header.and_then(|row| row.cells().next()).map(|(index, _)| index);
    let notes = table.columns.iter().find(|it| {
        it.heading.has_word("note notes comment comments remark remarks")
            && table.grid.is_comma_separated
    });
    let (mut rows, mut passed) = (Vec::new(), Vec::new());
    let (outline, mut body) = (table.column(Role::Outline), table.body().peekable());
    while let Some(row) = body.next() {
        let numbers = outline.and_then(|it| it.text(row).zip(it.text(*body.peek()?)));
        let is_summary = numbers.is_some_and(|(own, next)| next.starts_with(&format!("{own}.")));
        let is_note = !row.cells().any(|(index, _)| roles[index].is_some_and(is_used));
        if is_summary || is_note || is_totals(row) {
            let has_rules = || {
                table
                    .columns
                    .iter()
                    .any(|it| it.role().is_some_and(Role::is_job_rule) && it.value(row).is_some())
            };
            let is_doubtful = match is_summary {
                true => has_rules(),
                false => !is_totals(row) && could_be_a_rule(row, known),
            };
            if is_doubtful {
                let doubt =
                    format!("row {} holds no work, so the plan takes no notice of it", row.number);
                cells.remark(|| table.place(None, None), Code::UnusedRow.warning(doubt));
            } else {
                passed.push(row.number);
            }
            continue;
        }
        rows.push(row.index);
        // An unquoted 7,5 leaves a number under no heading, or among the notes.
        let is_stray = |&(index, text): &(usize, &str)| {
            let column = roles[index]
                .filter(|it| it.heading.text.is_empty() && it.evidence() == Evidence::None);
            first_heading.is_some_and(|first| index > first)
                && column.is_some()
                && begins_as_a_number(text)
        };
        if let Some((index, text)) =
            row.cells().map(|(index, cell)| (index, cell.text)).find(is_stray)
        {
            let advice =
                "give its column one, or quote a value that holds the separator, as in \"7,5\"";
            cells.faults.add(
                table.place(Some(row.number), roles[index]),
                format_args!("{} has no heading; {advice}", quoted(text)),
            );
        }
        if let Some(column) = notes.filter(|it| {
            it.text(row).is_some_and(|text| text.bytes().all(|byte| byte.is_ascii_digit()))
        }) {
            let remark = "this number is read as a note; quote a time with a comma, as in \"7,5\"";
            cells.remark(|| At { table, row, column }.place(), Code::Convention.note(remark));
        }
    }
    if !passed.is_empty() {
        let remark =
            format!("passed over as totals, summaries or notes: row {}", listed(passed.iter()));
        cells.remark(|| table.place(None, None), Code::Convention.note(remark));
    }
    doubt_last_row(table, &rows, cells);
    rows
}

/// A last row whose times are the sums of those above is a total under a name that is not known.
fn doubt_last_row<'a>(table: &Table<'a>, rows: &[u32], cells: &mut Cells<'_, 'a>) {
    let Some((&last, above @ [_, _, _, ..])) = rows.split_last() else { return };
    let number = |column: &Column<'_>, index: u32| {
        column.text(table.grid.row(index as usize)).and_then(|it| it.parse::<f64>().ok())
    };
    let is_sum = |it: &Column<'_>| {
        let sum = || above.iter().filter_map(|&row| number(it, row)).sum::<f64>();
        number(it, last).is_some_and(|own| own > 0.0 && (sum() - own).abs() < 1e-6)
    };
    if table.with_role(Role::Times).count() > 1 && table.with_role(Role::Times).all(is_sum) {
        let doubt = "is planned as a job, but is the sum of the others; if it is their total, \
                     label it Total";
        let row = table.grid.row(last as usize).number;
        cells.remark(|| table.place(Some(row), None), Code::Ambiguous.warning(doubt));
    }
}
