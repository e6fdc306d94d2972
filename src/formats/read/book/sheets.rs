//! Reads the sheets of a file or a folder as instances, and gives an account of each sheet.

use super::instance::instance;
use super::settings::Settings;
use crate::formats::read::account::{Shape, SheetAccount};
use crate::formats::read::budget::Budget;
use crate::formats::read::collection::Collection;
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, Grid};
use crate::formats::read::table::{Shops, Table, is_called, is_settings, oriented};

pub const NO_HEADER: &str = "found no JSON, no rows of numbers and no header; a sheet begins with \
    a row such as job,machine,duration";

const BARE_MATRIX: &str = "this is a matrix of numbers with no headings; add --rows jobs or --rows \
    machines to say what a row is, or give it a header such as job,machine,duration";

/// Whether some sheet has the look of a shop's work, valid or not.
pub fn holds_work(grids: &[Grid], budget: &Budget) -> bool {
    grids.iter().any(|grid| {
        if budget.spend(grid.column_bytes()).is_err() {
            return true;
        }
        let options = ReadOptions::default();
        let table = Table::of_first_rows(grid, &options);
        let is_plan = table.has(Role::Start) && table.has(Role::End);
        (table.has(Role::Job) && table.has(Role::Kind))
            || (!is_plan
                && !Shops::new(&[grid], &options, budget).is_ok_and(|it| it.shops.is_empty()))
    })
}

/// Reads each sheet of work as one instance, with the lists beside it.
pub fn instances(
    grids: Vec<Grid>,
    options: &ReadOptions,
    found: &mut Collection,
    faults: &mut Faults,
) {
    let mut grids: Vec<Grid> = grids.into_iter().filter(|grid| grid.rows().len() > 0).collect();
    let own =
        grids.iter().position(is_settings).filter(|_| grids.len() > 1).map(|at| grids.remove(at));
    let settings = Settings::read(own.as_ref(), options, faults);
    let is_alone = grids.len() == 1;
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
    for (heading, _) in &options.columns {
        if !tables
            .iter()
            .any(|table| table.columns.iter().any(|it| is_called(table.grid, it, heading)))
        {
            faults.add(
                "",
                format_args!("--column names {}, but no column has that heading", quoted(heading)),
            );
        }
    }
    for (table, cause) in &faulty {
        faults.account(table.account());
        faults.add(table.place(table.header.map(|row| row.number), None), cause);
    }
    let several = shops.len() > 1;
    for shop in shops {
        if shop.lists.is_empty() && is_in_doubt(&shop.work, options) {
            faults.add(shop.work.place(None, None), BARE_MATRIX);
            continue;
        }
        if let Err(cause) = faults.budget.spend(own.as_ref().map_or(0, Grid::reread_bytes)) {
            return faults.add("", cause);
        }
        let own_name = shop.work.grid.name.clone().filter(|_| several).or(settings.name.clone());
        let name = own_name.unwrap_or_else(|| found.default_name(true));
        if let Some(instance) = instance(shop, name, &unread, &settings, several, faults) {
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
        let (shape, columns) = (Shape::Settings, Vec::new());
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
