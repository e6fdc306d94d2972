//! Reads the sheets of a file or a folder as instances, and gives an account of each sheet.

use super::instance::instance;
use super::settings::Settings;
use crate::formats::read::account::SheetAccount;
use crate::formats::read::budget::Budget;
use crate::formats::read::collection::Collection;
use crate::formats::read::diagnostic::{Code, Diagnostic};
use crate::formats::read::faults::Faults;
use crate::formats::read::names::{name_key, words};
use crate::formats::read::numbered::needing_rows;
use crate::formats::read::options::{ReadOptions, Setting};
use crate::formats::read::quoting::{listed, quoted};
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::{CellKind, Grid};
use crate::formats::read::table::{Shops, Table, is_called, oriented};

pub const NO_HEADER: &str = "found no JSON, no rows of numbers and no header; a sheet begins with \
    a row such as job,machine,duration";

const BARE_MATRIX: &str =
    "this is a matrix of numbers, with no header such as job,machine,duration";

/// Whether some sheet has the look of a shop's work, valid or not.
pub fn holds_work(grids: &[Grid], budget: &Budget) -> bool {
    grids.iter().any(|grid| {
        if budget.spend(grid.column_bytes()).is_err() {
            return true;
        }
        let options = ReadOptions::default();
        let table = Table::of_first_rows(grid, &options);
        let is_plan = table.offers(Role::Start) && table.offers(Role::End);
        (table.offers(Role::Job) && table.offers(Role::Kind))
            || (!is_plan
                && !Shops::new(&[grid], &options, budget).is_ok_and(|it| it.shops.is_empty()))
    })
}

/// Reads each sheet of work as one instance, with the lists beside it. `remarks` are what
/// there is to say of the file already.
pub fn instances(
    (grids, mut remarks): (Vec<Grid>, Vec<Diagnostic>),
    options: &ReadOptions,
    found: &mut Collection,
    faults: &mut Faults,
) {
    let mut grids: Vec<Grid> = grids.into_iter().filter(|grid| grid.rows().len() > 0).collect();
    let names: Vec<String> = grids.iter().filter_map(|grid| grid.name.clone()).collect();
    let is_one_of_several = grids.len() > 1;
    grids.iter_mut().for_each(|grid| grid.is_one_of_several = is_one_of_several);
    let is_settings = |grid: &Grid| match options.subject(grid.name.as_deref()) {
        Some(subject) => subject == Subject::Settings,
        None => {
            !grid.is_hidden_sheet
                && grid.name.as_deref().is_some_and(|it| words(it) == Subject::Settings.titles())
        }
    };
    let own =
        grids.iter().position(is_settings).filter(|_| is_one_of_several).map(|at| grids.remove(at));
    let settings = Settings::read(own.as_ref(), options, faults);
    let is_alone = grids.iter().filter(|grid| !grid.is_hidden_sheet).count() == 1;
    let turned = grids.into_iter().map(|grid| {
        let mut grid = oriented(grid, is_alone, options, &faults.budget)?;
        grid.default_names = match &options.machines[..] {
            [] => (1..=grid.width()).map(|number| format!("M{number}")).collect(),
            named => named.to_vec(),
        };
        Ok::<_, String>(grid)
    });
    let grids = match turned.collect::<Result<Vec<_>, _>>() {
        Ok(grids) if grids.is_empty() => return faults.add("", NO_HEADER),
        Ok(grids) => grids,
        Err(cause) => return faults.add("", cause),
    };
    let all: Vec<&Grid> = grids.iter().collect();
    let Shops { shops, unread, faulty } = match Shops::new(&all, &settings.options, &faults.budget)
    {
        Ok(shops) => shops,
        Err(cause) => return faults.add("", cause),
    };

    let tables = shops.iter().flat_map(|shop| shop.lists.iter().chain([&shop.work]));
    let tables: Vec<_> =
        tables.chain(&unread).chain(faulty.iter().map(|(table, _)| table)).collect();
    for table in &tables {
        // Blank cells cost time too, and a workbook does not store them.
        if let Err(cause) = faults.budget.spend(table.grid.rows().len() * table.columns.len()) {
            return faults.add(table.place(None, None), cause);
        }
    }
    check_choices(&tables, &names, options, faults);
    remarks
        .extend(settings.remarks.iter().chain(unread.iter().flat_map(|it| &it.remarks)).cloned());
    for (table, cause) in &faulty {
        faults.account(table.account());
        faults.add(table.place(table.header.map(|row| row.number), None), cause.clone());
    }
    let several = shops.len() > 1;
    for shop in &shops {
        if shop.lists.is_empty() && is_in_doubt(&shop.work, options) {
            faults.add(shop.work.place(None, None), needing_rows(BARE_MATRIX));
            continue;
        }
        if let Err(cause) = faults.budget.spend(own.as_ref().map_or(0, Grid::reread_bytes)) {
            return faults.add("", cause);
        }
        let own_name = shop.work.grid.name.clone().filter(|_| several).or(settings.name.clone());
        let name = own_name.unwrap_or_else(|| found.default_name(true));
        if let Some(instance) = instance(shop, name, (&settings, &remarks), several, faults) {
            found.add(instance);
        }
        if let Err(cause) = found.check_size() {
            return faults.add("", cause);
        } else if faults.budget.is_overspent() {
            return;
        }
    }
    unread.iter().for_each(|table| faults.account(table.account()));
    if let Some(Grid { name, .. }) = own {
        let (shape, columns) = (Shape::List(Subject::Settings), Vec::new());
        faults.account(SheetAccount {
            name,
            shape,
            is_transposed: false,
            header_row: None,
            columns,
            outline: None,
        });
    }
}

/// Reports the sheets and headings that the user speaks of, and that the file does not have.
fn check_choices(
    tables: &[&Table<'_>],
    sheets: &[String],
    options: &ReadOptions,
    faults: &mut Faults,
) {
    let has_sheet = |name: &str| sheets.iter().any(|own| name_key(own) == name_key(name));
    let has_column = |heading: &str| {
        tables.iter().any(|table| table.columns.iter().any(|it| is_called(table.grid, it, heading)))
    };
    for (name, _) in options.sheets.iter().filter(|it| !has_sheet(&it.0)) {
        faults.add(Setting::Sheet, format_args!("no sheet is named {}", quoted(name)));
    }
    for (heading, _) in options.columns.iter().filter(|it| !has_column(&it.0)) {
        faults.add(Setting::Column, format_args!("no column is headed {}", quoted(heading)));
    }
    let mut stale = |cause: String, is_read: bool| {
        let diagnostic =
            if is_read { Code::StaleMapping.error(cause) } else { Code::StaleMapping.note(cause) };
        faults.add(Setting::Mapping, diagnostic);
    };
    for (name, subject) in options.mapped.sheets.iter().filter(|it| !has_sheet(&it.0)) {
        let (name, all) = (quoted(name), listed(sheets.iter().map(|it| quoted(it))));
        stale(
            format!("no sheet is named {name} any more; the sheets are {all}"),
            *subject != Subject::Ignore,
        );
    }
    for (called, role) in options.mapped.columns.iter().filter(|it| !has_column(&it.0)) {
        let sheet =
            called.rsplit_once('!').map(|it| it.0).filter(|it| options.subject(Some(it)).is_some());
        let is_own = |it: &&&Table<'_>| {
            sheet.is_none_or(|sheet| it.grid.name.as_deref().map(name_key) == Some(name_key(sheet)))
        };
        let unmapped =
            tables.iter().filter(is_own).flat_map(|it| &it.columns).filter(|it| !it.is_given);
        let new = match listed(unmapped.map(|it| quoted(&it.label()).to_string())) {
            none if none.is_empty() => none,
            all => format!("; the headings that it does not have are {all}"),
        };
        if sheet.is_none_or(has_sheet) {
            stale(
                format!(
                    "no column is headed {} any more, which was the {role}{new}",
                    quoted(called)
                ),
                role.is_read(),
            );
        }
    }
}

/// Numbers alone do not say whether a row is a job or a machine.
fn is_in_doubt(work: &Table<'_>, options: &ReadOptions) -> bool {
    let is_unheaded = work
        .header
        .is_none_or(|row| row.cells().all(|(_, it)| CellKind::of(it.text) == CellKind::Time));
    let is_unnamed = !work.columns.iter().any(|it| {
        it.is_given || (it.is(Role::Job) && (work.header.is_some() || it.cells.are_mostly_words()))
    });
    is_unheaded && is_unnamed && options.rows.is_none() && !work.grid.is_transposed
}
