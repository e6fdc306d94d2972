//! Reads the operations of a job that has a row for each.

use foldhash::HashMap;

use super::cells::Cells;
use super::work::{Quantity, Work};
use crate::formats::read::account::Shape;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::draft::OperationTerms;
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{Row, stem};
use crate::formats::read::table::Column;
use crate::shop::JobKind;

/// An operation as read.
pub struct Operation<'a> {
    pub ways: Vec<(&'a str, Decimal)>,
    pub terms: OperationTerms<'a>,
    pub row: u32,
}

impl<'t, 'a> Work<'t, 'a> {
    /// A job's operations, in the order of its steps.
    pub fn operations(
        &self,
        rows: impl Iterator<Item = Row<'a>>,
        kind: JobKind,
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<Operation<'a>> {
        // A job's first row may hold nothing but its name and its dates.
        let has_work = |&row: &Row<'a>| {
            self.timed(row).next().is_some()
                || self
                    .pairs
                    .iter()
                    .any(|pair| pair.0.text(row).is_some() || pair.1.value(row).is_some())
        };
        let rows: Vec<Row<'a>> = rows
            .filter(|row| has_work(row) || self.step.is_some_and(|it| it.text(*row).is_some()))
            .collect();
        let is_filled = |column: &&Column<'_>| rows.iter().any(|&row| column.text(row).is_some());
        let order = self
            .step
            .filter(is_filled)
            .or(self.stage.filter(is_filled))
            .filter(|_| kind == JobKind::Flow);
        let mut steps: Vec<(usize, Row<'a>)> = match order {
            Some(column) => self.ranks(&rows, column, cells).into_iter().zip(rows).collect(),
            None => rows.into_iter().enumerate().collect(),
        };
        if let Some(column) = order.filter(|_| !steps.is_sorted_by_key(|step| step.0)) {
            cells.remark(
                || self.table.place(None, Some(column)),
                "each job's rows are put in this order",
                false,
            );
            steps.sort_by_key(|step| step.0);
        }
        let mut operations: Vec<Operation<'a>> = Vec::new();
        for (position, &(rank, row)) in steps.iter().enumerate() {
            let Some(operation) = self.operation(row, kind, quantity, cells) else { continue };
            let before = position.checked_sub(1).map(|it| steps[it]);
            let first =
                operations.last_mut().filter(|_| before.is_some_and(|before| before.0 == rank));
            if let Some((first, column)) = first.zip(order) {
                let remark = format!(
                    "rows of a job that share a step are read as alternatives, of which one is \
                        done; if all are, add {}",
                    self.table.flag_for(column, Role::Ignore)
                );
                cells.remark(|| self.at(row, column).place(), &remark, false);
                let ([one, other], none) =
                    ([first.terms, operation.terms], OperationTerms::default());
                if one != other && other != none {
                    cells.fault(
                        self.at(row, column),
                        format_args!(
                            "the alternative in row {} has another wait, family or start",
                            first.row
                        ),
                    );
                }
                first.ways.extend(operation.ways);
                continue;
            }
            let is_same = |column: &&Column<'_>| {
                before.is_some_and(|before| {
                    column.text(row).is_some() && column.text(row) == column.text(before.1)
                })
            };
            if let Some(column) =
                self.label.filter(|it| order.is_none() && kind == JobKind::Flow && is_same(it))
            {
                let remark = format!(
                    "rows of one name are all done; if they are alternatives, add {}",
                    self.table.flag_for(column, Role::Step)
                );
                cells.remark(|| self.at(row, column).place(), &remark, true);
            }
            operations.push(operation);
        }
        operations
    }

    /// Each row's place in its job: by number, or else by the first mention of its step.
    fn ranks(
        &self,
        rows: &[Row<'a>],
        column: &'t Column<'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<usize> {
        let texts: Vec<&str> = rows
            .iter()
            .map(|&row| cells.required(self.at(row, column)).map_or("", |cell| cell.text))
            .collect();
        let as_number =
            |text: &&str| text.replace(',', ".").parse::<f64>().ok().map(|number| vec![number]);
        let as_label = |text: &&str| {
            let numbers =
                text.split(|it: char| !it.is_ascii_digit()).filter_map(|it| it.parse().ok());
            stem(text).filter(|own| stem(texts[0]).as_ref() == Some(own)).map(|_| numbers.collect())
        };
        let keys: Option<Vec<Vec<f64>>> = texts.iter().map(as_number).collect();
        let Some(keys) = keys.or_else(|| texts.iter().map(as_label).collect()) else {
            if let Some(at) = texts
                .iter()
                .position(|text| !text.is_empty() && as_number(text).is_none())
                .filter(|_| column.cells.are_mostly_times())
            {
                cells.checked(
                    self.at(rows[at], column),
                    texts[at],
                    Err::<(), _>("is not the number of a step"),
                );
            }
            let mut first = HashMap::default();
            return texts
                .iter()
                .enumerate()
                .map(|(at, text)| *first.entry(text).or_insert(at))
                .collect();
        };
        let compare = |one: &Vec<f64>, other: &Vec<f64>| {
            one.iter()
                .zip(other)
                .map(|(a, b)| a.total_cmp(b))
                .find(|it| it.is_ne())
                .unwrap_or(one.len().cmp(&other.len()))
        };
        let mut sorted: Vec<&Vec<f64>> = keys.iter().collect();
        sorted.sort_unstable_by(|one, other| compare(one, other));
        keys.iter().map(|key| sorted.partition_point(|other| compare(other, key).is_lt())).collect()
    }

    fn operation(
        &self,
        row: Row<'a>,
        kind: JobKind,
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Operation<'a>> {
        let mut ways = Vec::new();
        for (position, &pair) in self.pairs.iter().enumerate() {
            if position == 0 || pair.0.text(row).is_some() {
                ways.extend(self.ways(row, pair, quantity, cells)?);
            }
        }
        for (at, cell) in self.timed(row).filter(|_| self.table.shape == Shape::Choices) {
            ways.push((at.column.heading.name, self.duration(at, cell, quantity, cells)?));
        }
        let is_nothing = |way: &(&str, Decimal)| way.1 == Decimal::default();
        if self.pairs.is_empty() && ways.iter().any(is_nothing) && !ways.iter().all(is_nothing) {
            cells.remark(
                || self.table.place(Some(row.number), None),
                "a 0 among alternatives is read as a machine that cannot do it",
                false,
            );
            ways.retain(|way| !is_nothing(way));
        } else if ways.is_empty() {
            cells
                .faults
                .add(self.table.place(Some(row.number), None), "the operation has no machine");
            return None;
        }
        let cell = |column: Option<&'t Column<'a>>| {
            column.map(|it| self.at(row, it)).and_then(|at| Some((at, at.value()?)))
        };
        let mut terms = OperationTerms::default();
        if let Some((at, cell)) =
            cell(self.stage).or(cell(self.step)).filter(|_| kind == JobKind::Staged)
        {
            terms.stage =
                Some(parse_ordinal(cell.text).map_err(|cause| cells.fault(at, cause)).ok()?);
        }
        if let Some((at, cell)) = cell(self.wait) {
            let wait = cells.length(at, cell)?;
            terms.wait = cells.rounded(at, Some(wait))?;
        }
        if let Some((at, cell)) = cell(self.start) {
            terms.start = Some(cells.point(at, cell)?.time);
        }
        if let Some((column, name)) = self.family.and_then(|it| Some((it, it.text(row)?))) {
            terms.family = Some(cells.family(self.at(row, column), name)?);
        }
        Some(Operation { ways, terms, row: row.number })
    }
}
