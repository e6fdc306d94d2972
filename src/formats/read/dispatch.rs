//! Hands a file to the reader of its format.

use std::path::Path;

use super::budget::Budget;
use super::collection::Collection;
use super::content::Content;
use super::diagnostic::{Code, Diagnostic, Location};
use super::faults::{Faults, ReadError, Reading};
use super::options::{ReadOptions, ShopKind};
use super::quoting::{listed, quoted};
use super::sheet::{Grid, Row, delimited};
use super::source::Source;
use super::trial::Trials;
use super::{benchmark, book, folder, json, numbered, table, text};
use crate::shop::Instance;

type Instances = Result<Reading<Vec<Instance>>, ReadError>;

/// Reads a file, a folder of CSV files, or standard input for `-`.
pub fn instances_at(path: &Path, options: &ReadOptions) -> Instances {
    if path == "-" || !path.is_dir() {
        return instances(Source::open(path)?, options);
    }
    let (files, others) = folder::files(path)?;
    let budget = Budget::new(files.iter().map(|file| file.bytes.len()).sum(), options);
    let mut faults = Faults::new(&path.display().to_string(), budget);
    let whole = path.canonicalize().unwrap_or_default();
    let mut found = Collection::new(&whole.file_name().unwrap_or_default().to_string_lossy());
    let mut grids = Vec::new();
    for Source { stem, bytes, .. } in files {
        match sheet_of_folder(bytes, options, &mut faults) {
            Ok(mut grid) => {
                grid.name = Some(stem);
                grids.push(grid);
            }
            Err(cause) => faults.add(Location::of_sheet(&stem), cause),
        }
    }
    if faults.is_empty() {
        let doubt = (!others.is_empty()).then(|| {
            let names = listed(others.iter().map(|name| quoted(name)));
            let cause = format!(
                "only a folder's CSV files are read, so the plan takes no notice of {names}"
            );
            Code::UnknownSheet.warning(cause)
        });
        sheets((grids, doubt.into_iter().collect()), options, &mut found, &mut faults);
    }
    faults.or(found.finish())
}

/// Reads sheets, and keeps to the remedies that work on them.
fn sheets(
    book: (Vec<Grid>, Vec<Diagnostic>),
    options: &ReadOptions,
    found: &mut Collection,
    faults: &mut Faults,
) {
    let trials = Trials::new(&book.0, &faults.budget);
    book::instances(book, options, found, faults);
    if faults.is_empty() && found.is_empty() {
        faults.add("", "there is no instance in it");
    }
    trials.sift(&mut faults.account.diagnostics, options);
    if options.is_strict {
        faults.be_strict();
    }
}

/// Reads and validates every instance in a file. There is at least one.
pub fn instances(source: Source, options: &ReadOptions) -> Instances {
    let mut faults = Faults::new(&source.name, Budget::new(source.bytes.len(), options));
    let mut found = Collection::new(&source.stem);
    match Content::of(source.bytes, options, &mut faults) {
        Ok(Content::Json(text)) => json::instances(text, options, &mut found, &mut faults),
        Ok(Content::Sheets(all)) => sheets((all, Vec::new()), options, &mut found, &mut faults),
        Ok(Content::Other(text)) => numbers(&text, options, &mut found, &mut faults),
        Err(cause) => faults.add("", cause),
    }
    if faults.is_empty() && found.is_empty() {
        faults.add("", "there is no instance in it");
    }
    faults.or(found.finish())
}

/// Reads text that has no header: a benchmark file, or a matrix without sizes.
fn numbers(text: &str, options: &ReadOptions, found: &mut Collection, faults: &mut Faults) {
    if let Err(cause) = faults.budget.spend(numbered::bytes_for(text)) {
        return faults.add("", cause);
    }
    let has_routes = matches!(options.shop, Some(ShopKind::Jobshop | ShopKind::Flexible));
    let is_asked = options.rows.is_some() || !options.columns.is_empty();
    // Two numbers a row may as well be sizes with too few rows beneath them.
    let is_likely = |grid: &Result<Grid, String>| {
        grid.as_ref().is_ok_and(|it| {
            is_asked || it.width() > 2 || text.contains([',', ';']) || options.shop.is_none()
        })
    };
    let matrix = table::bare_matrix(text, &faults.budget);
    let matrix = matrix.filter(|it| is_likely(it) && !benchmark::has_sizes(text));
    if let Err(cause) = faults.budget.check() {
        return faults.add("", cause);
    }
    match (matrix, options.shop) {
        (Some(Ok(grid)), Some(shop)) if has_routes && options.columns.is_empty() => {
            match sizes_of_pairs(&grid) {
                Some(sizes) if shop == ShopKind::Jobshop => {
                    let line = |row: Row<'_>| {
                        row.cells().map(|it| it.1.text).collect::<Vec<_>>().join(" ")
                    };
                    let pairs = grid.rows().map(line).collect::<Vec<_>>().join("\n");
                    benchmark::instances(&format!("{sizes}\n{pairs}"), shop, options, found, faults)
                }
                _ => {
                    let cause = "this is a matrix with no line of sizes above it, and its rows \
                                 are not pairs of machine and duration that visit every machine";
                    faults.add("", numbered::of_other_kind(cause, &["flowshop", "openshop"]));
                }
            }
        }
        (Some(Ok(grid)), _) => sheets((vec![grid], Vec::new()), options, found, faults),
        (_, Some(shop)) => benchmark::instances(text, shop, options, found, faults),
        (_, None) if benchmark::resembles(text) => faults.add("", benchmark::advice(text)),
        (_, None) => faults.add("", book::NO_HEADER),
    }
}

/// The numbers of jobs and machines, if each row names every machine once, with a time after each.
fn sizes_of_pairs(grid: &Grid) -> Option<String> {
    let count = grid.width() / 2;
    let is_route = |row: Row<'_>, first: usize| {
        let mut machines: Vec<_> =
            row.cells().step_by(2).map(|(_, it)| it.text.parse().ok()).collect();
        machines.sort_unstable();
        row.width() == 2 * count && machines.into_iter().eq((first..first + count).map(Some))
    };
    let are_routes = [0, 1].into_iter().any(|first| grid.rows().all(|row| is_route(row, first)));
    are_routes.then(|| format!("{} {count}", grid.rows().len()))
}

fn sheet_of_folder(
    bytes: Vec<u8>,
    options: &ReadOptions,
    faults: &mut Faults,
) -> Result<Grid, Diagnostic> {
    faults.budget.spend(2 * bytes.len())?;
    let text = text::decode(bytes, options.encoding, faults)?;
    table::text_sheet(&text, &faults.budget)
        .or_else(|| table::bare_matrix(&text, &faults.budget))
        .unwrap_or_else(|| delimited(&text, b',', &faults.budget))
        .map_err(Into::into)
}

/// Whether a file should not be written over: it has the look of an input, valid or not, or it is
/// no text at all, as a database is not.
pub fn resembles_input(source: Source) -> bool {
    let (is_blank, is_markup) =
        (source.bytes.trim_ascii().is_empty(), source.bytes.starts_with(b"<"));
    let (content, budget) = Content::of_unknown(source.bytes);
    match content {
        _ if is_markup => false,
        Ok(Content::Json(_)) => true,
        Ok(Content::Sheets(all)) => book::holds_work(&all, &budget),
        Ok(Content::Other(text)) => benchmark::resembles(&text),
        Err(_) => !is_blank,
    }
}
