//! The columns of a sheet of work, and the machines and durations in one of its rows.

use foldhash::HashMap;

use super::cells::{At, Cells};
use super::machine_names::MachineNames;
use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::faults::quoted;
use crate::formats::read::fraction::Fraction;
use crate::formats::read::notation::Written;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::Row;
use crate::formats::read::table::{Column, Table};

/// The columns of a sheet of work.
pub struct Work<'t, 'a> {
    pub table: &'t Table<'a>,
    pub names: MachineNames<'a>,
    /// Each column of machines with the column of its durations.
    pub pairs: Vec<(&'t Column<'a>, &'t Column<'a>)>,
    pub duration: Option<&'t Column<'a>>,
    pub route: Option<&'t Column<'a>>,
    /// The machines' own columns, in order.
    pub machines: Vec<&'t Column<'a>>,
    /// The columns of set-ups, by the column of the machine that they belong to.
    setups: HashMap<Option<usize>, Vec<&'t Column<'a>>>,
    quantity: Option<&'t Column<'a>>,
    pub step: Option<&'t Column<'a>>,
    pub stage: Option<&'t Column<'a>>,
    pub wait: Option<&'t Column<'a>>,
    pub family: Option<&'t Column<'a>>,
    pub start: Option<&'t Column<'a>>,
    pub label: Option<&'t Column<'a>>,
}

/// The number of pieces that a job has, if it has one.
pub type Quantity<'t, 'a> = Option<At<'t, 'a>>;

impl<'t, 'a> Work<'t, 'a> {
    pub fn new(table: &'t Table<'a>, names: MachineNames<'a>) -> Self {
        let durations: Vec<_> =
            table.with_role(Role::Duration).chain(table.with_role(Role::PerPiece)).collect();
        let pairs = table.with_role(Role::Machine).zip(durations.iter().copied().cycle()).collect();
        let mut setups: HashMap<_, Vec<_>> = HashMap::default();
        table
            .with_role(Role::Setup)
            .for_each(|it| setups.entry(it.belongs_to).or_default().push(it));
        let [route, quantity, step, stage, wait, family, start, label] = {
            use Role::{Family, Operation, Quantity, Route, Stage, Start, Step, Wait};
            [Route, Quantity, Step, Stage, Wait, Family, Start, Operation]
                .map(|it| table.column(it))
        };
        let (duration, machines) =
            (durations.first().copied(), table.with_role(Role::Times).collect());
        Work {
            table,
            names,
            pairs,
            duration,
            route,
            machines,
            setups,
            quantity,
            step,
            stage,
            wait,
            family,
            start,
            label,
        }
    }

    pub fn at(&self, row: Row<'a>, column: &'t Column<'a>) -> At<'t, 'a> {
        At { table: self.table, row, column }
    }

    /// The place of a cell, if that is in a machine's column.
    pub fn under_machine(&self, row: Row<'a>, index: usize) -> Option<At<'t, 'a>> {
        let position = self.machines.binary_search_by_key(&index, |it| it.index).ok()?;
        Some(self.at(row, self.machines[position]))
    }

    /// The cells of a row that stand under machines.
    pub fn timed(&self, row: Row<'a>) -> impl Iterator<Item = (At<'t, 'a>, Written<'a>)> {
        let places = row.cells().filter_map(move |(index, _)| self.under_machine(row, index));
        places.filter_map(|at| Some((at, at.value()?)))
    }

    /// A duration: for all of the job's pieces, and with the row's set-up.
    pub fn duration(
        &self,
        at: At<'t, 'a>,
        cell: Written<'_>,
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Decimal> {
        // One cell may serve many machines, and so may a row's set-ups and its quantity.
        cells.faults.budget.spend(cell.text.len()).ok()?;
        let length = cells.length(at, cell)?;
        let mut time = Some(length);
        if cells.options.is_per_piece
            || at.column.is(Role::PerPiece)
            || at.column.heading.is_per_piece
        {
            let own = self.quantity.map(|column| self.at(at.row, column));
            if let Some(count) = own.filter(|it| it.value().is_some()).or(quantity).or(own) {
                let pieces = pieces(count, cells)?;
                time = length.times(pieces);
                let is_too_large =
                    time.is_none_or(|it| Decimal::nearest(it) == Err(NumberError::TooLarge));
                // Of the two factors, the larger is the likelier slip.
                if is_too_large && pieces.exceeds(length) {
                    let cause = format!(
                        "is too large a quantity: at {} a piece, the time {}",
                        quoted(cell.text),
                        NumberError::TooLarge
                    );
                    return cells.checked(count, count.text()?, Err(cause));
                }
            }
        }
        let setups = [None, Some(at.column.index)]
            .into_iter()
            .filter_map(|machine| self.setups.get(&machine));
        for setup in setups.flatten().map(|column| self.at(at.row, column)) {
            let cell = setup.value();
            cells.faults.budget.spend(cell.map_or(8, |it| 32 + it.text.len())).ok()?;
            let Some(cell) = cell else { continue };
            let length = cells.length(setup, cell)?;
            time = time.and_then(|time| time.plus(length));
        }
        cells.rounded(at, time)
    }

    /// The machines that one pair of cells offers. Durations parted by bars go with them in turn.
    pub fn ways(
        &self,
        row: Row<'a>,
        pair: (&'t Column<'a>, &'t Column<'a>),
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Vec<(&'a str, Decimal)>> {
        let (machine, at) = (self.at(row, pair.0), self.at(row, pair.1));
        let (named, cell) = (cells.required(machine)?, cells.required(at)?);
        let names = self.names.of(named.text);
        cells.faults.budget.spend(names.len() * size_of::<(&str, Decimal)>()).ok()?;
        if let ([name], false) = (&names[..], cell.text.contains('|')) {
            return Some(vec![(*name, self.duration(at, cell, quantity, cells)?)]);
        }
        let count = |mark| cell.text.split(mark).count();
        if names.len() > 1
            && !cell.is_typed
            && named.text.contains(',')
            && count(',') == names.len()
            && self.table.grid.is_comma_separated
        {
            let cause = "may be one time or several; part alternatives' times by |, or give a \
                job's machines in order the role route";
            return cells.checked(at, cell.text, Err(cause));
        } else if count('|') == 1 {
            let duration = self.duration(at, cell, quantity, cells)?;
            return Some(names.iter().map(|&name| (name, duration)).collect());
        } else if count('|') != names.len() {
            return cells.checked(
                at,
                cell.text,
                Err(format!("does not have one time for each of {}", quoted(named.text))),
            );
        }
        let times = cell.text.split('|').map(|text| Written { text: text.trim(), ..cell });
        names
            .iter()
            .copied()
            .zip(times)
            .map(|(name, time)| Some((name, self.duration(at, time, quantity, cells)?)))
            .collect()
    }
}

fn pieces<'a>(at: At<'_, 'a>, cells: &mut Cells<'_, 'a>) -> Option<Fraction> {
    let cell = cells.required(at)?;
    cells.faults.budget.spend(cell.text.len()).ok()?;
    let text = cell.text.trim_end_matches(|it: char| it.is_alphabetic() || it == '.').trim_end();
    let count = cells.times.notation.number(Written { text, ..cell });
    let count = match count {
        Err(error @ NumberError::Ambiguous) => Err(error.to_string()),
        count => count.ok().filter(|it| !it.is_negative()).ok_or("is not a quantity".to_owned()),
    };
    cells.checked(at, cell.text, count)
}
