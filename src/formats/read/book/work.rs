//! The columns of a sheet of work, and the machines and durations in one of its rows.

use std::borrow::Cow;

use foldhash::HashMap;

use super::cells::{At, Cells};
use super::machine_names::MachineNames;
use super::machines::Stations;
use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::{ConditionTerms, OperationTerms, Way};
use crate::formats::read::fraction::Fraction;
use crate::formats::read::keywords::{State, flag, pieces_in};
use crate::formats::read::notation::Written;
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::Row;
use crate::formats::read::table::{Column, Table};
use crate::formats::read::unit::Unit;

/// A column of machines with the column of its durations. A sheet may lack either.
pub type Pair<'t, 'a> = (Option<&'t Column<'a>>, Option<&'t Column<'a>>);

/// The columns of a sheet of work.
pub struct Work<'t, 'a> {
    pub table: &'t Table<'a>,
    pub stations: &'t Stations<'t, 'a>,
    pub names: MachineNames<'a>,
    pub pairs: Vec<Pair<'t, 'a>>,
    pub duration: Option<&'t Column<'a>>,
    pub route: Option<&'t Column<'a>>,
    /// The machines' own columns, in order.
    pub machines: Vec<&'t Column<'a>>,
    /// The columns of times that are added, by the column of the machine that they belong to.
    added: HashMap<Option<usize>, Vec<&'t Column<'a>>>,
    /// The first column of each role.
    columns: Vec<Option<&'t Column<'a>>>,
}

/// An operation as read.
pub struct Operation<'a> {
    pub ways: Vec<Way<'a>>,
    pub terms: OperationTerms<'a>,
    pub conditions: ConditionTerms,
    pub row: Row<'a>,
    pub state: State,
    /// Whether its durations are only what is left of them.
    pub is_partly_done: bool,
}

impl<'a> Operation<'a> {
    pub fn new(ways: Vec<Way<'a>>, row: Row<'a>) -> Self {
        let (terms, conditions) = Default::default();
        Operation { ways, terms, conditions, row, state: State::Open, is_partly_done: false }
    }
}

/// The pieces that a job has, or that one of its rows does.
#[derive(Clone, Copy)]
pub struct Lot<'t, 'a> {
    /// The job's row in the list of jobs.
    pub listed: Option<(&'t Table<'a>, Row<'a>)>,
    pub quantity: Option<At<'t, 'a>>,
    /// The share of them that is still to be done, unless all are.
    pub left: Option<Fraction>,
    /// Whether the work is under way, so that its set-up is over.
    pub has_begun: bool,
}

impl<'t, 'a> Work<'t, 'a> {
    pub fn new(
        table: &'t Table<'a>,
        stations: &'t Stations<'t, 'a>,
        names: MachineNames<'a>,
    ) -> Self {
        let roles = [Role::Duration, Role::PerPiece, Role::Rate].into_iter();
        let durations = roles.flat_map(|role| table.with_role(role));
        let durations: Vec<_> = durations.chain(table.with_role(Role::Span).last()).collect();
        let times = durations.iter().copied().map(Some).cycle().chain(std::iter::repeat(None));
        let mut pairs: Vec<_> = table.with_role(Role::Machine).map(Some).zip(times).collect();
        if pairs.is_empty() && table.shape.has_operation_rows() {
            pairs.extend(durations.first().map(|&duration| (None, Some(duration))));
        }
        let mut added: HashMap<_, Vec<_>> = HashMap::default();
        let extras = table.with_role(Role::Setup).chain(table.with_role(Role::Extra));
        extras.for_each(|it| added.entry(it.belongs_to).or_default().push(it));
        let machines =
            table.columns.iter().filter(|it| it.is(Role::Times) || it.is(Role::PersonTimes));
        let (duration, route) = (durations.first().copied(), table.column(Role::Route));
        let (machines, columns) =
            (machines.collect(), Role::ALL.iter().map(|&role| table.column(role)).collect());
        Work { table, stations, names, pairs, duration, route, machines, added, columns }
    }

    pub fn column(&self, role: Role) -> Option<&'t Column<'a>> {
        self.columns[role as usize]
    }

    pub fn at(&self, row: Row<'a>, column: &'t Column<'a>) -> At<'t, 'a> {
        At { table: self.table, row, column }
    }

    /// A row's cell in the first column of a role, if it has a value.
    pub fn cell(&self, row: Row<'a>, role: Role) -> Option<At<'t, 'a>> {
        Some(self.at(row, self.column(role)?)).filter(|at| at.value().is_some())
    }

    /// As [`Work::cell`], or else the job's cell in the list of jobs.
    fn own_or_listed(&self, row: Row<'a>, role: Role, lot: Lot<'t, 'a>) -> Option<At<'t, 'a>> {
        self.cell(row, role).or_else(|| At::of(lot.listed?.0, lot.listed?.1, role))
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

    /// The job's lot, with what this row says of it.
    pub fn lot(&self, row: Row<'a>, job: Lot<'t, 'a>, cells: &mut Cells<'_, 'a>) -> Lot<'t, 'a> {
        let blank = || Some(self.at(row, self.column(Role::Quantity)?));
        let quantity = self.cell(row, Role::Quantity).or(job.quantity).or_else(blank);
        let done = self.own_or_listed(row, Role::Done, job).and_then(|at| {
            let heading = &at.column.heading;
            let is_share = heading.has_word("percent pct progress")
                || heading.text.contains('%')
                || at.text()?.ends_with('%');
            match quantity {
                _ if is_share => cells.share(at),
                Some(quantity) => cells.amount(at)?.over(cells.amount(quantity)?),
                None => {
                    let doubt = "no column has the whole quantity, so all of the work is planned";
                    cells.remark(
                        || at.table.place(None, Some(at.column)),
                        Code::NotHonoured.warning(doubt),
                    );
                    None
                }
            }
        });
        let left = done.filter(|&done| done != 0.into()).and_then(|it| Fraction::from(1).minus(it));
        Lot { quantity, left: left.map(|it| if it.is_negative() { 0.into() } else { it }), ..job }
    }

    /// A duration: for what is left of the lot, at a machine's pace, and with the row's set-up.
    pub fn duration(
        &self,
        at: At<'t, 'a>,
        cell: Written<'_>,
        (lot, efficiency): (Lot<'t, 'a>, Option<At<'_, 'a>>),
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Decimal> {
        // One cell may serve many machines, and so may a row's set-ups and its quantity.
        cells.faults.budget.spend(cell.text.len()).ok()?;
        let length = match at.column.role() {
            Some(Role::Rate) => time_for_one(at, cells)?,
            Some(Role::Span) => {
                let begin = self.at(at.row, self.column(Role::Span)?);
                let [begin, end] = [begin, at].map(|at| {
                    let cell = cells.required(at)?;
                    cells.checked(at, cell.text, cells.try_point(at, cell))
                });
                let length = end?.time.minus(begin?.time).filter(|it| !it.is_negative());
                cells.checked(at, cell.text, length.ok_or("is before the beginning"))?
            }
            _ => cells.length(at, cell)?,
        };
        self.scaled((at, length), at.row, (lot, efficiency), cells)
    }

    fn scaled(
        &self,
        (at, length): (At<'t, 'a>, Fraction),
        row: Row<'a>,
        (lot, efficiency): (Lot<'t, 'a>, Option<At<'_, 'a>>),
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Decimal> {
        let multiple = self.multiple(at.column, row, lot, cells)?;
        let mut time = length.times(multiple);
        let is_too_large =
            || time.is_none_or(|it| Decimal::nearest(it) == Err(NumberError::TooLarge));
        // Of the two factors, the larger is the likelier slip.
        if let Some(count) = lot.quantity.filter(|_| multiple.exceeds(length) && is_too_large()) {
            let (each, error) = (quoted(at.text()?), NumberError::TooLarge);
            let cause = format!("is too large a quantity: at {each} a piece, the time {error}");
            return cells.checked(count, count.text()?, Err(cause));
        }
        if let Some(at) = efficiency {
            let slowed = time?.over(cells.share(at)?).ok_or("is no efficiency; write one above 0");
            time = Some(cells.checked(at, at.text()?, slowed)?);
        }
        let added = [None, Some(at.column.index)].into_iter().filter_map(|it| self.added.get(&it));
        let is_over = |it: &&&Column<'_>| it.is(Role::Setup) && lot.has_begun && lot.left.is_some();
        for extra in added.flatten().filter(|it| !is_over(it)).map(|column| self.at(row, column)) {
            let cell = extra.value();
            cells.faults.budget.spend(cell.map_or(8, |it| 32 + it.text.len())).ok()?;
            let Some(cell) = cell else { continue };
            let length = cells.length(extra, cell)?;
            time = time.and_then(|time| time.plus(length));
        }
        cells.rounded(at, time)
    }

    /// How many times over a row takes the time in this column.
    fn multiple(
        &self,
        column: &Column<'_>,
        row: Row<'a>,
        lot: Lot<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Fraction> {
        let left = lot.left.unwrap_or(1.into());
        let Some(quantity) = lot.quantity else {
            let cause =
                "a rate needs a column \"quantity\", or else a column \"duration\" in its place";
            column
                .is(Role::Rate)
                .then(|| cells.faults.add(self.table.place(Some(row.number), None), cause));
            return Some(left).filter(|_| !column.is(Role::Rate));
        };
        let is_per_piece = is_per_piece(column) || cells.options.is_per_piece;
        let [base, batch] =
            [Role::BaseQuantity, Role::BatchSize].map(|it| self.own_or_listed(row, it, lot));
        let per = base.or(batch.filter(|_| !is_per_piece)).filter(|it| it.text() != Some("0"));
        if !is_per_piece && per.is_none() || cells.is_ticked(self.cell(row, Role::WholeLot)) {
            return Some(left);
        }
        let unit = self.own_or_listed(row, Role::QuantityUnit, lot).filter(|_| per.is_none());
        let meaning = |text: &str| pieces_in(text).map(|it| (it, it.to_string()));
        let unit =
            unit.and_then(|at| cells.word(at, meaning, ("it counts as one piece", &["1", "12"])));
        let pieces =
            cells.amount(quantity)?.times(unit.unwrap_or(1).into()).and_then(|it| it.times(left));
        let multiple = match per {
            Some(at) if at.column.is(Role::BatchSize) => {
                pieces?.over(cells.amount(at)?).map(Fraction::rounded_up)
            }
            Some(at) => pieces?.over(cells.amount(at)?),
            None => pieces,
        };
        cells.checked(quantity, quantity.text()?, multiple.ok_or("is too large a quantity"))
    }

    /// The way to do the time in a machine's or a person's own column.
    pub fn in_column(
        &self,
        at: At<'t, 'a>,
        cell: Written<'_>,
        lot: Lot<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Vec<Way<'a>>> {
        match at.column.is(Role::PersonTimes) {
            true => self.by_hand(at, cell, lot, cells),
            false => self.on_each(&[at.column.heading.name], at, cell, lot, cells),
        }
    }

    fn by_hand(
        &self,
        at: At<'t, 'a>,
        cell: Written<'_>,
        lot: Lot<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Vec<Way<'a>>> {
        let duration = self.duration(at, cell, (lot, None), cells)?;
        Some(vec![Way { machine: None, duration, needs: None }])
    }

    /// The ways to do one time on any of these machines or groups.
    pub fn on_each(
        &self,
        names: &[&'a str],
        at: At<'t, 'a>,
        cell: Written<'_>,
        lot: Lot<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Vec<Way<'a>>> {
        let (mut ways, mut usual) = (Vec::with_capacity(names.len()), None);
        for (machine, pace) in self.paced(names, cells)? {
            let duration = match (pace, usual) {
                (None, Some(usual)) => usual,
                (None, None) => *usual.insert(self.duration(at, cell, (lot, None), cells)?),
                (pace, _) => self.duration(at, cell, (lot, pace), cells)?,
            };
            ways.push(Way { machine: Some(machine), duration, needs: None });
        }
        Some(ways)
    }

    /// Each of these with the cell of its pace. A group whose members differ in that is spelt out.
    fn paced(
        &self,
        names: &[&'a str],
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Vec<(Cow<'a, str>, Option<At<'t, 'a>>)>> {
        let mut all = Vec::with_capacity(names.len());
        for &name in names {
            let members =
                if self.stations.has_paces() { self.stations.members(name) } else { Vec::new() };
            cells
                .faults
                .budget
                .spend(members.len() * 4 * size_of::<Way<'_>>() + size_of::<(&str, Decimal)>())
                .ok()?;
            let paces: Vec<_> = members.iter().map(|it| self.stations.pace(it)).collect();
            if paces.windows(2).all(|it| it[0].and_then(At::text) == it[1].and_then(At::text)) {
                all.push((name.into(), paces.first().copied().flatten()));
            } else {
                all.extend(members.into_iter().map(|it| it.to_owned().into()).zip(paces));
            }
        }
        Some(all)
    }

    /// The ways that one pair of cells offers. Durations parted by bars go with the machines in turn.
    pub fn ways(
        &self,
        row: Row<'a>,
        (machine, time): Pair<'t, 'a>,
        lot: Lot<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Vec<Way<'a>>> {
        let is_named = machine.is_some_and(|it| it.text(row).is_some());
        if !is_named && (machine.is_none() || self.is_by_hand(row)) {
            let at = self.at(row, time?);
            return self.by_hand(at, cells.required(at)?, lot, cells);
        }
        let machine = self.at(row, machine?);
        let named = cells.required(machine)?;
        let names = self.names.of(named.text);
        let Some(at) = time.map(|column| self.at(row, column)) else {
            let paced = self.paced(&names, cells)?;
            let way = |(name, rate): (Cow<'a, str>, Option<At<'t, 'a>>)| {
                let rate = rate.filter(|it| it.column.is(Role::Rate));
                let rate = cells.checked(
                    machine,
                    &name,
                    rate.ok_or("has no rate in the list of machines"),
                )?;
                let duration =
                    self.scaled((rate, time_for_one(rate, cells)?), row, (lot, None), cells)?;
                Some(Way { machine: Some(name), duration, needs: None })
            };
            return paced.into_iter().map(way).collect();
        };
        let cell = cells.required(at)?;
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
        } else if !cell.text.contains('|') {
            return self.on_each(&names, at, cell, lot, cells);
        } else if count('|') != names.len() {
            let cause = format!("does not have one time for each of {}", quoted(named.text));
            return cells.checked(at, cell.text, Err(cause));
        }
        let times = cell.text.split('|').map(|text| Written { text: text.trim(), ..cell });
        let ways = names
            .iter()
            .zip(times)
            .map(|(&name, time)| self.on_each(&[name], at, time, lot, cells));
        Some(ways.collect::<Option<Vec<_>>>()?.concat())
    }

    /// Whether a row names someone to do its step, who may then need no machine.
    fn is_by_hand(&self, row: Row<'a>) -> bool {
        let mut doers =
            [Role::Person, Role::Skill, Role::Headcount, Role::Subcontractor].into_iter();
        doers.any(|role| {
            self.cell(row, role).and_then(At::text).is_some_and(|it| flag(it) != Some(false))
        })
    }
}

pub fn is_per_piece(column: &Column<'_>) -> bool {
    matches!(column.role(), Some(Role::PerPiece | Role::Rate)) || column.heading.is_per_piece
}

/// The time that one piece takes at a rate. A rate that names no unit is by the hour.
fn time_for_one<'a>(at: At<'_, 'a>, cells: &mut Cells<'_, 'a>) -> Option<Fraction> {
    let time = Fraction::from(1).over(cells.amount(at)?).ok_or("is no rate; write one above 0");
    let time = cells.checked(at, at.text()?, time)?;
    let (from, notation) = (at.column.unit().unwrap_or(&Unit::Hours), &cells.times.notation);
    let time = notation.converted(time, from, notation.unit().unwrap_or(from));
    cells.checked(at, at.text()?, time)
}
