//! Remembers the row that each part of an instance came from, for the faults that validation finds.

use crate::formats::read::diagnostic::Location;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Subject;
use crate::formats::read::sheet::Row;
use crate::formats::read::table::Shop;
use crate::shop::{Field, Place};

#[derive(Default)]
pub struct Origins {
    /// Each job's row in the list of jobs or 0, its first row of work, and its first operation.
    jobs: Vec<[u32; 3]>,
    operations: Vec<u32>,
    /// For each of the shop's lists, the rows of its set-ups and of its downtime.
    pub setups: Vec<Vec<u32>>,
    pub downtime: Vec<Vec<u32>>,
    pub shifts: Vec<Location>,
}

impl Origins {
    pub fn add_job(&mut self, listed: Option<Row<'_>>, work: Row<'_>) {
        self.jobs.push([
            listed.map_or(0, |row| row.number),
            work.number,
            self.operations.len() as u32,
        ]);
    }

    pub fn add_operation(&mut self, row: u32) {
        self.operations.push(row);
    }

    /// The sheet, row and column of a place in the instance.
    pub fn locate(&self, place: Place, shop: &Shop<'_>) -> Location {
        let work = &shop.work;
        let entry = |rows: &[Vec<u32>], at: usize| {
            let mut entries = shop
                .lists
                .iter()
                .zip(rows)
                .flat_map(|(table, rows)| rows.iter().map(move |&row| (table, row)));
            entries.nth(at).map_or(Location::default(), |(table, row)| table.place(Some(row), None))
        };
        let role = match place.field {
            Field::SetupAt(at) => return entry(&self.setups, at),
            Field::DowntimeAt(at) => return entry(&self.downtime, at),
            Field::Machines | Field::MachineAt(_) | Field::Groups | Field::GroupAt(_) => {
                let table = shop.list(Subject::Machines).next().unwrap_or(work);
                return table.place(table.header.map(|row| row.number), None);
            }
            Field::ShiftAt(at) => return self.shifts.get(at).cloned().unwrap_or_default(),
            Field::Resources | Field::ResourceAt(_) => {
                return shop.list(Subject::People).next().unwrap_or(work).place(None, None);
            }
            Field::Name => Role::Job,
            Field::Machine | Field::Alternatives | Field::AlternativeAt(_) => Role::Machine,
            Field::Duration => Role::Duration,
            Field::Stage => Role::Stage,
            Field::Release => Role::Release,
            Field::Due => Role::Due,
            Field::Weight => Role::Weight,
            Field::After => Role::After,
            Field::Family => Role::Family,
            Field::Wait => Role::Wait,
            Field::Start => Role::Start,
            Field::End => Role::End,
            Field::Remaining => Role::Remaining,
            Field::Deadline => Role::Deadline,
            Field::Needs | Field::NeedAt(_) => Role::Person,
            _ => Role::Ignore,
        };
        let Some(&[listed, first, operations]) = place.job.and_then(|job| self.jobs.get(job))
        else {
            return work.place(None, None);
        };
        let (table, row) = match (shop.list(Subject::Jobs).next(), place.operation) {
            (Some(list), None) if list.has(role) && role != Role::Ignore => (list, listed),
            (_, at) => (
                work,
                at.and_then(|at| self.operations.get(operations as usize + at))
                    .map_or(first, |&row| row),
            ),
        };
        table.place(Some(row), table.column(role).filter(|_| role != Role::Ignore))
    }
}
