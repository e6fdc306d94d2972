//! Gathers the sheets of a workbook or a folder into shops: each sheet of work, with its lists.

use std::cmp::Reverse;

use foldhash::HashSet;

use super::column::{Column, Evidence};
use super::columns::{Reading, Table};
use super::details::{self, Context};
use super::rosters::{self, Names};
use super::subject::{self, Seeming};
use super::{leftovers, lists, matrices, work};
use crate::formats::read::budget::Budget;
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::names::name_key;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::{COLUMN_BYTES, Grid, list_parts, machine_parts};

/// Comparing a list with a sheet of work looks at a column or two, and so costs about an eighth of
/// reading that sheet.
const COMPARED_SHARE: usize = 8;

const WORK: Seeming = Seeming::Sure(Subject::Operations);

/// The sheets of one instance.
pub struct Shop<'a> {
    pub work: Table<'a>,
    pub lists: Vec<Table<'a>>,
    pub names: Names,
}

/// What a file's sheets are.
#[derive(Default)]
pub struct Shops<'a> {
    pub shops: Vec<Shop<'a>>,
    pub unread: Vec<Table<'a>>,
    /// The sheets that cannot be read as what they are, each with the cause.
    pub faulty: Vec<(Table<'a>, Diagnostic)>,
}

impl<'a> Shops<'a> {
    pub fn new(
        grids: &[&'a Grid],
        options: &'a ReadOptions,
        budget: &Budget,
    ) -> Result<Self, String> {
        let given = |table: &Table<'_>| options.subject(table.grid.name.as_deref());
        let is_shown =
            |it: &Table<'_>| given(it).map_or(!it.grid.is_hidden_sheet, |it| it != Subject::Ignore);
        let (mut tables, aside): (Vec<_>, Vec<_>) =
            grids.iter().map(|grid| Table::new(grid, options)).partition(is_shown);
        let (mut found, mut shops, is_alone) = (Shops::default(), Vec::new(), tables.len() == 1);
        if let Some((routes, times)) = matrices::find(&tables) {
            let times_table = tables.remove(times);
            let routes = tables.remove(routes - usize::from(routes > times));
            let [routes, work] = matrices::understand(&routes, &times_table);
            shops.push(Shop::new(work, vec![routes]));
        }
        let seeming = |it: &Table<'_>| match given(it) {
            Some(subject) => Seeming::Sure(subject),
            None if is_alone => WORK,
            None => subject::of(it),
        };
        let mut sheets: Vec<_> = tables.into_iter().map(|it| (seeming(&it), it)).collect();
        join_alternatives(&mut sheets);
        if shops.is_empty() {
            fall_back(&mut sheets);
        }
        let context = context(&sheets);
        let (works, mut others): (Vec<_>, Vec<_>) = sheets.into_iter().partition(|it| it.0 == WORK);
        for (_, table) in works {
            match work::understand(&table, &context) {
                Reading { table, fault: Some(cause) } => found.faulty.push((table, cause)),
                Reading { table, fault: None } => shops.push(Shop::new(table, Vec::new())),
            }
        }
        // Each instance copies the other sheets' columns, compares each list with its own rows,
        // and reads the lists anew.
        let lists = others.iter().filter(|(seeming, _)| *seeming != Seeming::Unknown);
        let columns: usize = others.iter().map(|(_, it)| it.columns.len() * COLUMN_BYTES).sum();
        let cells: usize = lists.clone().map(|(_, table)| table.grid.reread_bytes()).sum();
        budget.spend(shops.len().saturating_sub(1) * (columns + cells))?;
        for shop in shops.iter().filter(|_| cells > 0) {
            budget.spend(lists.clone().count() * shop.work.grid.reread_bytes() / COMPARED_SHARE)?;
        }
        // A list may name what those before it have brought in.
        others.sort_by_key(|(seeming, _)| match seeming {
            Seeming::Sure(subject) => (*subject as usize).min(Subject::Tools as usize),
            _ => Subject::Jobs as usize + 1,
        });
        let mut is_read = vec![false; others.len()];
        for mut shop in shops {
            for ((seeming, sheet), is_read) in others.iter().zip(&mut is_read) {
                let Some(Reading { table, fault }) = shop.understand(sheet, *seeming, &context)
                else {
                    continue;
                };
                *is_read = true;
                match fault {
                    Some(cause) => found.faulty.push((table, cause)),
                    None => shop.add(table),
                }
            }
            shop.find_family();
            for table in shop.lists.iter_mut().chain([&mut shop.work]) {
                leftovers::settle(table, &shop.names);
            }
            found.shops.push(shop);
        }
        let unread = others.into_iter().zip(is_read).filter(|it| !it.1).map(|it| it.0.1);
        let none = Names::default();
        let names = found.shops.first().map_or(&none, |shop| &shop.names);
        for mut table in unread.chain(aside) {
            let subject = match table.grid.is_hidden_sheet.then(|| subject::of(&table)) {
                Some(Seeming::Sure(subject)) => Some(subject),
                _ => None,
            };
            match given(&table) {
                Some(Subject::Ignore) => table.shape = Shape::List(Subject::Ignore),
                _ => table.remarks.extend(leftovers::doubt_sheet(&table, subject, names)),
            }
            found.unread.push(table);
        }
        Ok(found)
    }
}

/// Finds a sheet that lists the jobs' operations, where another has their machines and durations.
fn join_alternatives(sheets: &mut [(Seeming, Table<'_>)]) {
    let is_timed = |it: &Table<'_>| it.offers(Role::Duration) || it.offers(Role::PerPiece);
    let among = |test: &dyn Fn(&Table<'_>) -> bool| -> Vec<usize> {
        let is_free = |it: &Table<'_>| it.options.subject(it.grid.name.as_deref()).is_none();
        (0..sheets.len())
            .filter(|&at| is_free(&sheets[at].1) && test(&sheets[at].1))
            .take(8)
            .collect()
    };
    let lists = among(&|it| it.offers(Role::Machine) && is_timed(it));
    let works = among(&|it| it.offers(Role::Job) && !it.offers(Role::Machine) && !is_timed(it));
    let mut pairs = lists.iter().flat_map(|&list| works.iter().map(move |&work| (work, list)));
    let is_joined = |&(work, list): &(usize, usize)| {
        lists::key_of_operations(&sheets[work].1, &sheets[list].1).is_some()
    };
    if let Some((work, list)) = pairs.find(is_joined) {
        (sheets[work].0, sheets[list].0) = (WORK, Seeming::Sure(Subject::Alternatives));
    }
}

/// Without anything surer, the likeliest sheets are tried as the work, for the sake of their faults.
fn fall_back(sheets: &mut [(Seeming, Table<'_>)]) {
    for fallback in [Seeming::PerhapsWork, Seeming::Sure(Subject::Jobs), Seeming::Unknown] {
        if sheets.iter().any(|it| it.0 == WORK) {
            return;
        }
        let mut likely: Vec<_> = sheets.iter_mut().filter(|it| it.0 == fallback).collect();
        if fallback != Seeming::PerhapsWork {
            likely.sort_by_key(|it| Reverse(it.1.columns.len()));
            likely.truncate(1);
        }
        likely.into_iter().for_each(|it| it.0 = WORK);
    }
}

fn context(sheets: &[(Seeming, Table<'_>)]) -> Context {
    let of =
        |subject| sheets.iter().filter(move |it| it.0 == Seeming::Sure(subject)).map(|it| &it.1);
    let cells = |subject| of(subject).flat_map(Table::sample).flat_map(|row| row.cells());
    let is_setter =
        |it: &Column<'_>| it.is_named(Role::Setter) || it.heading.may_name(Role::Setter);
    let mut skills = cells(Subject::People).flat_map(|(_, cell)| list_parts(cell.text));
    Context {
        has_people: of(Subject::People).next().is_some(),
        has_setters: of(Subject::People).any(|it| it.columns.iter().any(is_setter))
            || skills.any(|it| it.eq_ignore_ascii_case("setter")),
        has_quantities: of(Subject::Jobs).any(|it| it.offers(Role::Quantity)),
        has_rates: of(Subject::Machines).any(|it| it.offers(Role::Rate)),
        has_alternatives: of(Subject::Alternatives).next().is_some(),
        machines: cells(Subject::Machines).map(|(_, cell)| name_key(cell.text)).collect(),
    }
}

impl<'a> Shop<'a> {
    fn new(work: Table<'a>, lists: Vec<Table<'a>>) -> Self {
        let mut names = Names::default();
        [&work].into_iter().chain(&lists).for_each(|table| learn(&mut names, table));
        Shop { work, lists, names }
    }

    fn add(&mut self, list: Table<'a>) {
        learn(&mut self.names, &list);
        self.lists.push(list);
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table<'a>> + Clone {
        [&self.work].into_iter().chain(&self.lists)
    }

    pub fn list(&self, subject: Subject) -> impl Iterator<Item = &Table<'a>> + Clone {
        self.lists.iter().filter(move |table| table.shape.subject() == Some(subject))
    }

    /// Reads a sheet as one of this shop's lists, if it is one.
    fn understand(
        &self,
        sheet: &Table<'a>,
        seeming: Seeming,
        context: &Context,
    ) -> Option<Reading<'a>> {
        let subject = match seeming {
            Seeming::Sure(subject) => subject,
            Seeming::PerhapsWork => Subject::Jobs,
            Seeming::Unknown => return None,
        };
        let mut table = sheet.read_as(Shape::List(subject));
        let is_given = table.options.subject(table.grid.name.as_deref()).is_some();
        let values = |table: &Table<'a>, role| -> HashSet<&'a str> {
            table.with_role(role).flat_map(|it| table.values(it)).collect()
        };
        let outcome = match subject {
            Subject::Jobs if self.list(Subject::Jobs).next().is_none() => {
                let names = values(&self.work, Role::Job);
                let is_label = |it: &Column<'_>| {
                    it.named.is_none_or(|it| {
                        !it.is_point() && !matches!(it, Role::Weight | Role::Quantity)
                    })
                };
                let signs = [
                    lists::best_match(&table, &names, is_label).is_some(),
                    subject::has_rules_of_jobs(&table),
                    table.title().has_word(Subject::Jobs.titles()),
                ];
                if !is_given && signs.into_iter().filter(|&it| it).count() < 2 {
                    return None;
                }
                lists::jobs(&mut table, &names)
            }
            Subject::Machines if table.header.is_some() => {
                let headings = self.work.with_role(Role::Times).map(|it| it.heading.name);
                let works = [&self.work].into_iter().chain(self.list(Subject::Alternatives));
                let cells = works.flat_map(|it| values(it, Role::Machine));
                let used =
                    cells.flat_map(|cell| machine_parts(cell, true).into_iter().chain([cell]));
                let is_timed = context.has_alternatives
                    || self.work.columns.iter().any(|it| {
                        use Role::{Duration, PerPiece, Rate, Route, Span, Times};
                        matches!(it.role(), Some(Duration | PerPiece | Rate | Route | Span | Times))
                    });
                let outcome =
                    lists::machines(&mut table, &used.chain(headings).collect(), is_timed);
                rosters::claim_clock_times(&mut table);
                outcome
            }
            Subject::Alternatives => lists::alternatives(&mut table, &self.work),
            Subject::Setups => lists::setups(&mut table),
            Subject::Downtime | Subject::Breaks => rosters::stops(&mut table, &self.names),
            Subject::People => rosters::people(&mut table, &self.names),
            Subject::Tools => rosters::tools(&mut table, &self.names),
            Subject::Shifts | Subject::Overtime => {
                rosters::shifts(&mut table, &self.names);
                details::claim(&mut table, context);
                rosters::check_shifts(&table)
            }
            _ => return None,
        };
        details::claim(&mut table, context);
        // A sheet that only its name puts down as one of these may well be something else.
        let is_unsure = !is_given
            && match subject {
                Subject::Jobs | Subject::Machines | Subject::Setups | Subject::Alternatives => {
                    false
                }
                Subject::Downtime => !table.title().has_word("downtime maintenance"),
                _ => true,
            };
        (outcome.is_ok() || !is_unsure).then_some(Reading { table, fault: outcome.err() })
    }

    /// Set-ups may go by a colour or a material: whichever column has the names that they use.
    fn find_family(&mut self) {
        let sides = |table: &Table<'a>| -> Vec<&'a str> {
            let columns = table.with_role(Role::From).chain(table.with_role(Role::To));
            columns.flat_map(|it| table.values(it)).collect()
        };
        let families: HashSet<&str> = self.list(Subject::Setups).flat_map(sides).collect();
        if families.is_empty() || self.tables().any(|table| table.has(Role::Family)) {
            return;
        }
        let jobs = self.lists.iter_mut().filter(|it| it.shape == Shape::List(Subject::Jobs));
        for table in jobs.chain([&mut self.work]) {
            let is_spare = |it: &Column<'_>| it.role().is_none() && it.cells.are_mostly_words();
            if let Some(at) = lists::best_match(table, &families, is_spare) {
                return table.claim(at, Role::Family, Evidence::Cells);
            }
        }
    }
}

/// Adds the names that a sheet brings in. Those of a large sheet's first rows stand for the rest.
fn learn(names: &mut Names, table: &Table<'_>) {
    use Subject::{Alternatives, Jobs, Machines, Operations, People};
    let subject = table.shape.subject();
    if !matches!(subject, None | Some(Operations | Alternatives | Jobs | Machines | People)) {
        return;
    }
    for (at, column) in table.columns.iter().enumerate() {
        let known = match column.role() {
            Some(Role::Job) => &mut names.jobs,
            Some(Role::Machine | Role::Group | Role::Times) => &mut names.machines,
            Some(Role::Person | Role::Setter | Role::Tool) => &mut names.people,
            Some(Role::Skill) if subject != Some(People) => &mut names.skills,
            _ => continue,
        };
        if column.is(Role::Times) {
            known.insert(name_key(column.heading.name));
            continue;
        }
        let different: HashSet<&str> = table.texts(at).filter(|it| it.len() < 1024).collect();
        let parts = different.into_iter().flat_map(|it| list_parts(it).chain([it]));
        known.extend(parts.map(name_key));
    }
}
