//! Gathers the sheets of a workbook or a folder into shops: each sheet of work, with its lists.

use foldhash::HashSet;

use super::columns::{Remark, Table};
use super::subject::{JOBS, MACHINES, OTHER_RULES, Subject, subject};
use super::{lists, matrices, work};
use crate::formats::read::account::Shape;
use crate::formats::read::budget::Budget;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{COLUMN_BYTES, Grid, machine_parts};

/// Comparing a list with a sheet of work looks at a column or two, and so costs about an eighth of
/// reading that sheet.
const COMPARED_SHARE: usize = 8;

/// The sheets of one instance.
pub struct Shop<'a> {
    pub work: Table<'a>,
    /// Its jobs, machines, set-ups, downtime and routes.
    pub lists: Vec<Table<'a>>,
}

/// What a file's sheets are.
#[derive(Default)]
pub struct Shops<'a> {
    pub shops: Vec<Shop<'a>>,
    pub unread: Vec<Table<'a>>,
    /// The sheets that cannot be read as what they are, each with the cause.
    pub faulty: Vec<(Table<'a>, String)>,
}

impl<'a> Shops<'a> {
    pub fn new(grids: &[&'a Grid], options: &ReadOptions, budget: &Budget) -> Result<Self, String> {
        let mut tables: Vec<Table<'a>> =
            grids.iter().map(|grid| Table::new(grid, options)).collect();
        let (mut found, mut works) = (Shops::default(), Vec::new());
        if let Some((routes, times)) = matrices::find(&tables) {
            let mut work = tables.remove(times);
            let mut routes = tables.remove(routes - usize::from(routes > times));
            matrices::understand(&mut routes, &mut work);
            works.push(Shop { work, lists: vec![routes] });
        }
        let is_alone = grids.len() == 1;
        let mut subjects: Vec<_> = tables
            .iter()
            .map(|it| if is_alone { Subject::Work } else { subject(it, options) })
            .collect();
        // Without anything surer, the likeliest sheets are tried, for the sake of their faults.
        for fallback in [Subject::PerhapsWork, Subject::Jobs, Subject::Other] {
            if works.is_empty() && !subjects.contains(&Subject::Work) {
                let likely = (0..tables.len()).filter(|&at| subjects[at] == fallback);
                let mut likely: Vec<_> = likely.collect();
                if fallback != Subject::PerhapsWork {
                    likely.sort_by_key(|&at| std::cmp::Reverse(tables[at].columns.len()));
                    likely.truncate(1);
                }
                likely.into_iter().for_each(|at| subjects[at] = Subject::Work);
            }
        }
        let mut others = Vec::new();
        for (mut table, subject) in tables.into_iter().zip(subjects) {
            if subject != Subject::Work {
                others.push((table, subject));
            } else if let Err(cause) = work::understand(&mut table, options) {
                found.faulty.push((table, cause));
            } else {
                works.push(Shop { work: table, lists: Vec::new() });
            }
        }
        // Each instance copies the other sheets' columns, compares each list with its own rows,
        // and reads the lists anew.
        let lists = others.iter().filter(|(_, subject)| *subject != Subject::Other);
        let columns: usize =
            others.iter().map(|(table, _)| table.columns.len() * COLUMN_BYTES).sum();
        let cells: usize = lists.clone().map(|(table, _)| table.grid.reread_bytes()).sum();
        budget.spend(works.len().saturating_sub(1) * (columns + cells))?;
        for shop in works.iter().filter(|_| cells > 0) {
            budget.spend(lists.clone().count() * shop.work.grid.reread_bytes() / COMPARED_SHARE)?;
        }
        for mut shop in works {
            for (table, subject) in &others {
                let mut table = table.clone();
                match shop.understand(&mut table, *subject, options) {
                    Ok(true) => shop.lists.push(table),
                    Ok(false) => {}
                    Err(cause) => found.faulty.push((table, cause)),
                }
            }
            shop.find_family();
            found.shops.push(shop);
        }
        let read = found
            .shops
            .iter()
            .flat_map(|shop| &shop.lists)
            .chain(found.faulty.iter().map(|it| &it.0));
        let read: HashSet<*const Grid> = read.map(|table| std::ptr::from_ref(table.grid)).collect();
        let unread =
            others.into_iter().filter(|(table, _)| !read.contains(&std::ptr::from_ref(table.grid)));
        found.unread = unread.map(|(table, _)| left_unread(table)).collect();
        Ok(found)
    }
}

impl<'a> Shop<'a> {
    pub fn list(&self, shape: Shape) -> impl Iterator<Item = &Table<'a>> {
        self.lists.iter().filter(move |table| table.shape == shape)
    }

    /// Gives a sheet its roles as one of this shop's lists. False if it is none.
    fn understand(
        &self,
        table: &mut Table<'a>,
        subject: Subject,
        options: &ReadOptions,
    ) -> Result<bool, String> {
        let values = |role| self.work.with_role(role).flat_map(|it| self.work.values(it));
        let has_rules = table.columns.iter().any(|it| it.role.is_some_and(Role::is_job_rule));
        match subject {
            Subject::Jobs | Subject::PerhapsWork if self.list(Shape::Jobs).next().is_none() => {
                let names: HashSet<&str> = values(Role::Job).collect();
                let is_shared = lists::best_match(table, &names, |role| {
                    role != Some(Role::Quantity)
                        && role.is_none_or(|it| !it.is_point() && it != Role::Weight)
                })
                .is_some();
                let is_named = table.title().has_word(JOBS);
                if !(is_shared && (has_rules || is_named)) && !(is_named && has_rules) {
                    return Ok(false);
                }
                lists::jobs(table, &names, options)?;
            }
            Subject::Machines if table.header.is_some() => {
                let headings = self.work.with_role(Role::Times).map(|it| it.heading.name);
                let cells = values(Role::Machine)
                    .flat_map(|cell| machine_parts(cell, true).into_iter().chain([cell]));
                lists::machines(table, &cells.chain(headings).collect())?;
            }
            Subject::Setups => lists::setups(table)?,
            Subject::Downtime => lists::downtime(table)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The families that the set-ups name.
    pub fn setup_families(&self) -> HashSet<&'a str> {
        let tables = self.list(Shape::SetupList).chain(self.list(Shape::SetupMatrix));
        let columns = tables.flat_map(|table| {
            table.with_role(Role::From).chain(table.with_role(Role::To)).map(move |it| (table, it))
        });
        columns.flat_map(|(table, column)| table.values(column)).collect()
    }

    /// Set-ups may go by a colour or a material: whichever column has the names that they use.
    fn find_family(&mut self) {
        let families = self.setup_families();
        let jobs = self.lists.iter_mut().filter(|table| table.shape == Shape::Jobs);
        let mut tables: Vec<&mut Table<'a>> = jobs.chain([&mut self.work]).collect();
        if tables.iter().any(|table| table.has(Role::Family)) {
            return;
        }
        for table in &mut tables {
            let is_spare =
                |role| matches!(role, Some(Role::Carry | Role::Ignore | Role::Operation));
            if let Some(at) = lists::best_match(table, &families, is_spare)
                .filter(|&at| table.columns[at].cells.are_mostly_words())
            {
                return table.columns[at].assign(Role::Family);
            }
        }
    }
}

/// A sheet that states rules earns a warning.
fn left_unread(mut table: Table<'_>) -> Table<'_> {
    let states_rules = [OTHER_RULES, MACHINES].iter().any(|words| table.title().has_word(words))
        || table
            .columns
            .iter()
            .any(|it| matches!(it.role, Some(Role::Release | Role::Due | Role::After)))
        || (table.has(Role::Machine) && table.has(Role::Start) && !table.has(Role::Job));
    if states_rules && table.body().next().is_some() {
        let text = "the plan does not honour this sheet".to_owned();
        table.remarks.push(Remark { place: table.place(None, None), text, is_warning: true });
    }
    table.columns.iter_mut().for_each(|column| column.role = None);
    table
}
