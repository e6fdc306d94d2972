//! Reads the operations of a job that has one row.

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use super::machine_names::MachineNames;
use super::operations::Operation;
use super::work::{Quantity, Work};
use crate::formats::read::account::Shape;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::draft::OperationTerms;
use crate::formats::read::names::name_key;
use crate::formats::read::notation::Written;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{Row, route_steps};
use crate::formats::read::table::{Column, Table};

type Ways<'a> = Vec<(&'a str, Decimal)>;

pub struct Routes<'w, 't, 'a> {
    work: &'w Work<'t, 'a>,
    /// The sheet of each step's machine, with its columns and names.
    steps: Option<(&'t Table<'a>, Vec<&'t Column<'a>>, MachineNames<'a>)>,
    /// The machines' columns by the key of their name, and by their number.
    columns: HashMap<String, &'t Column<'a>>,
}

impl<'w, 't, 'a> Routes<'w, 't, 'a> {
    pub fn new(work: &'w Work<'t, 'a>, steps: Option<(&'t Table<'a>, MachineNames<'a>)>) -> Self {
        let steps =
            steps.map(|(table, names)| (table, table.with_role(Role::Machine).collect(), names));
        let numbered = work
            .machines
            .iter()
            .filter_map(|&it| Some((it.heading.stem().and(it.heading.words.last())?.clone(), it)));
        let named = work.machines.iter().map(|&it| (name_key(it.heading.name), it));
        Routes { work, steps, columns: numbered.chain(named).collect() }
    }

    /// `steps` is the job's row in the sheet of each step's machine.
    pub fn operations(
        &self,
        row: Row<'a>,
        steps: Option<Row<'a>>,
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<Operation<'a>> {
        let work = self.work;
        let all: Vec<Option<Ways<'a>>> = if let Some(steps) = steps {
            self.by_sheet(row, steps, quantity, cells)
        } else if let Some(route) = work.route {
            self.by_route(work.at(row, route), quantity, cells)
        } else if work.table.shape == Shape::Routes {
            let used = work.pairs.iter().filter(|pair| {
                pair.0.text(row).is_some() || pair.1.value(row).is_some_and(|it| it.text != "0")
            });
            used.map(|&pair| work.ways(row, pair, quantity, cells)).collect()
        } else {
            let is_skipped = |at: &At<'_, '_>| at.text().is_some() && at.value().is_none();
            let marked = row.cells().filter(|(_, cell)| cell.text.starts_with(['n', 'N']));
            let mut marked = marked.filter_map(|(index, _)| work.under_machine(row, index));
            if let Some(at) = marked.find(is_skipped) {
                cells.remark(
                    || at.place(),
                    "read as a machine that the job skips, as are any others like it",
                    false,
                );
            }
            let way = |(at, cell): (At<'t, 'a>, _)| {
                Some(vec![(at.column.heading.name, work.duration(at, cell, quantity, cells)?)])
            };
            work.timed(row).map(way).collect()
        };
        if work.table.shape != Shape::StepTimes
            && (steps.is_some() || work.route.is_some())
            && !all.contains(&None)
        {
            let visited: HashSet<&str> = all.iter().flatten().flatten().map(|way| way.0).collect();
            let is_missed = |(at, cell): &(At<'_, '_>, Written<'_>)| {
                cell.text != "0" && !visited.contains(at.column.heading.name)
            };
            for (at, _) in work.timed(row).filter(is_missed) {
                cells.fault(at, "the job's route does not visit this machine");
            }
        }
        all.into_iter()
            .flatten()
            .map(|ways| Operation { ways, terms: OperationTerms::default(), row: row.number })
            .collect()
    }

    fn by_sheet(
        &self,
        row: Row<'a>,
        steps: Row<'a>,
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<Option<Ways<'a>>> {
        let (work, Some((table, columns, names))) = (self.work, &self.steps) else {
            return Vec::new();
        };
        let mut all = Vec::new();
        for position in 0..columns.len().max(work.machines.len()) {
            let machine = columns.get(position).map(|&column| At { table, row: steps, column });
            let time = work
                .machines
                .get(position)
                .map(|&column| work.at(row, column))
                .filter(|_| work.table.shape == Shape::StepTimes);
            match (machine.and_then(|at| Some((at, at.value()?.text))), time) {
                (Some((at, name)), None) => {
                    all.push(self.on_machine(at, name, row, quantity, cells))
                }
                (Some((_, name)), Some(at)) => {
                    let duration = cells
                        .required(at)
                        .and_then(|cell| work.duration(at, cell, quantity, cells));
                    let names = names.of(name);
                    let bytes = names.len() * size_of::<(&str, Decimal)>();
                    let duration = duration.filter(|_| cells.faults.budget.spend(bytes).is_ok());
                    all.push(duration.map(|it| names.iter().map(|&name| (name, it)).collect()));
                }
                (None, Some(at)) if at.value().is_some_and(|it| it.text != "0") => {
                    cells.fault(at, "the other sheet has no machine for this step")
                }
                (None, _) => {}
            }
        }
        all
    }

    fn by_route(
        &self,
        route: At<'t, 'a>,
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<Option<Ways<'a>>> {
        let (work, Some(cell)) = (self.work, cells.required(route)) else { return Vec::new() };
        let count = route_steps(cell.text).count() + cell.text.matches('|').count();
        if cells.faults.budget.spend(2 * count * size_of::<Operation<'_>>()).is_err() {
            return vec![None];
        }
        let steps: Vec<_> = route_steps(cell.text).collect();
        let listed = work.duration.map(|column| work.at(route.row, column));
        let times: Vec<&str> =
            listed.and_then(At::text).into_iter().flat_map(route_steps).map(|it| it.0).collect();
        if let Some(at) = listed.filter(|_| times.len() != steps.len()) {
            cells.fault(
                at,
                format_args!(
                    "there are {} times for the route's {} machines",
                    times.len(),
                    steps.len()
                ),
            );
            return Vec::new();
        }
        let step = |(position, &(name, time)): (usize, &(&'a str, Option<&'a str>))| {
            let own =
                time.map(|time| (route, time)).or_else(|| Some((listed?, *times.get(position)?)));
            let Some((at, text)) = own else {
                return self.on_machine(route, name, route.row, quantity, cells);
            };
            let duration = work.duration(at, Written { text, is_typed: false }, quantity, cells)?;
            name.split('|').map(|name| Some((cells.name(route, name.trim())?, duration))).collect()
        };
        steps.iter().enumerate().map(step).collect()
    }

    /// The duration that a row has in the column of the machine which `at` names.
    fn on_machine(
        &self,
        at: At<'t, 'a>,
        name: &'a str,
        row: Row<'a>,
        quantity: Quantity<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Ways<'a>> {
        let column = self
            .columns
            .get(&name_key(name))
            .ok_or("has no duration; write it as in Saw (5), or give the machine a column");
        let own = self.work.at(row, cells.checked(at, name, column)?);
        let cell = cells.required(own)?;
        Some(vec![(own.column.heading.name, self.work.duration(own, cell, quantity, cells)?)])
    }
}
