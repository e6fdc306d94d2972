//! Reads the operations of a job that has one row.

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use super::machine_names::MachineNames;
use super::work::{Lot, Operation, Work};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Way;
use crate::formats::read::names::name_key;
use crate::formats::read::notation::Written;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;
use crate::formats::read::sheet::{Row, route_steps};
use crate::formats::read::table::{Column, Table};

type Ways<'a> = Vec<Way<'a>>;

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
        lot: Lot<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<Operation<'a>> {
        let work = self.work;
        let all: Vec<Option<Ways<'a>>> = if let Some(steps) = steps {
            self.by_sheet(row, steps, lot, cells)
        } else if let Some(route) = work.route {
            self.by_route(work.at(row, route), lot, cells)
        } else if work.table.shape == Shape::Routes {
            let used = work.pairs.iter().filter(|pair| {
                let time = pair.1.and_then(|it| it.value(row));
                pair.0.is_some_and(|it| it.text(row).is_some())
                    || time.is_some_and(|it| it.text != "0")
            });
            used.map(|&pair| work.ways(row, pair, lot, cells)).collect()
        } else {
            let is_skipped = |at: &At<'_, '_>| at.text().is_some() && at.value().is_none();
            let marked = row.cells().filter(|(_, cell)| cell.text.starts_with(['n', 'N']));
            let mut marked = marked.filter_map(|(index, _)| work.under_machine(row, index));
            if let Some(at) = marked.find(is_skipped) {
                cells.remark(
                    || at.place(),
                    Code::Convention
                        .note("read as a machine that the job skips, as are any others like it"),
                );
            }
            let way = |(at, cell): (At<'t, 'a>, _)| work.in_column(at, cell, lot, cells);
            work.timed(row).map(way).collect()
        };
        if work.table.shape != Shape::StepTimes
            && (steps.is_some() || work.route.is_some())
            && all.iter().all(Option::is_some)
            && !work.stations.has_paces()
        {
            let visited: HashSet<&str> =
                all.iter().flatten().flatten().filter_map(|way| way.machine.as_deref()).collect();
            let is_missed = |(at, cell): &(At<'_, '_>, Written<'_>)| {
                cell.text != "0"
                    && at.column.is(Role::Times)
                    && !visited.contains(at.column.heading.name)
            };
            for (at, _) in work.timed(row).filter(is_missed) {
                cells.fault(at, "the job's route does not visit this machine");
            }
        }
        all.into_iter().flatten().map(|ways| Operation::new(ways, row)).collect()
    }

    fn by_sheet(
        &self,
        row: Row<'a>,
        steps: Row<'a>,
        lot: Lot<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<Option<Ways<'a>>> {
        let (work, Some((table, columns, names))) = (self.work, &self.steps) else {
            return Vec::new();
        };
        let mut all = Vec::new();
        let mut positions: Vec<usize> = (0..columns.len().max(work.machines.len())).collect();
        // Programs sort "Step 10" before "Step 2".
        let number = |&at: &usize| columns.get(at)?.heading.words.last()?.parse::<u32>().ok();
        if positions.iter().all(|at| number(at).is_some()) {
            positions.sort_by_key(number);
        }
        for position in positions {
            let machine = columns.get(position).map(|&column| At { table, row: steps, column });
            let time = work
                .machines
                .get(position)
                .map(|&column| work.at(row, column))
                .filter(|_| work.table.shape == Shape::StepTimes);
            match (machine.and_then(|at| Some((at, at.value()?.text))), time) {
                (Some((at, name)), None) => all.push(self.on_machine(at, name, row, lot, cells)),
                (Some((_, name)), Some(at)) => {
                    let cell = cells.required(at);
                    all.push(
                        cell.and_then(|cell| work.on_each(&names.of(name), at, cell, lot, cells)),
                    );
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
        lot: Lot<'_, 'a>,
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
                return self.on_machine(route, name, route.row, lot, cells);
            };
            let names: Option<Vec<_>> =
                name.split('|').map(|it| cells.name(route, it.trim())).collect();
            work.on_each(&names?, at, Written { text, is_typed: false }, lot, cells)
        };
        steps.iter().enumerate().map(step).collect()
    }

    /// The duration that a row has in the column of the machine which `at` names.
    fn on_machine(
        &self,
        at: At<'t, 'a>,
        name: &'a str,
        row: Row<'a>,
        lot: Lot<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Ways<'a>> {
        let column = self
            .columns
            .get(&name_key(name))
            .ok_or("has no duration; write it as in Saw (5), or give the machine a column");
        let own = self.work.at(row, cells.checked(at, name, column)?);
        let cell = cells.required(own)?;
        self.work.in_column(own, cell, lot, cells)
    }
}
