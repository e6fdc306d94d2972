//! Hands a file to the reader of its format.

use std::path::Path;

use super::budget::Budget;
use super::collection::Collection;
use super::content::Content;
use super::faults::{Faults, ReadError, Reading, quoted};
use super::options::{ReadOptions, ShopKind};
use super::sheet::{Grid, delimited};
use super::source::Source;
use super::{benchmark, book, folder, json, numbered, table, text};
use crate::shop::Instance;

type Instances = Result<Reading<Vec<Instance>>, ReadError>;

/// Reads a file, a folder of CSV files, or standard input for `-`.
pub fn instances_at(path: &Path, options: &ReadOptions) -> Instances {
    if path == "-" || !path.is_dir() {
        return instances(Source::open(path)?, options);
    }
    let files = folder::files(path)?;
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
            Err(cause) => faults.add(format_args!("sheet {}", quoted(&stem)), cause),
        }
    }
    if faults.is_empty() {
        book::instances(grids, options, &mut found, &mut faults);
    }
    faults.or(found.finish())
}

/// Reads and validates every instance in a file. There is at least one.
pub fn instances(source: Source, options: &ReadOptions) -> Instances {
    let mut faults = Faults::new(&source.name, Budget::new(source.bytes.len(), options));
    let mut found = Collection::new(&source.stem);
    match Content::of(source.bytes, options, &mut faults) {
        Ok(Content::Json(text)) => json::instances(text, options, &mut found, &mut faults),
        Ok(Content::Sheets(all)) => book::instances(all, options, &mut found, &mut faults),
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
        (Some(Ok(_)), _) if has_routes && options.columns.is_empty() => faults.add(
            "",
            "this is a matrix with no line of sizes above it; for pairs of machine and duration, \
             add a first line with the numbers of jobs and machines, and for durations alone, use \
             --format flowshop or --format openshop, with --rows",
        ),
        (Some(Ok(grid)), _) => book::instances(vec![grid], options, found, faults),
        (_, Some(shop)) => benchmark::instances(text, shop, options, found, faults),
        (_, None) if benchmark::resembles(text) => faults.add("", benchmark::advice(text)),
        (_, None) => faults.add("", book::NO_HEADER),
    }
}

fn sheet_of_folder(
    bytes: Vec<u8>,
    options: &ReadOptions,
    faults: &mut Faults,
) -> Result<Grid, String> {
    faults.budget.spend(2 * bytes.len())?;
    let text = text::decode(bytes, options.encoding, faults)?;
    table::text_sheet(&text, &faults.budget)
        .or_else(|| table::bare_matrix(&text, &faults.budget))
        .unwrap_or_else(|| delimited(&text, b',', &faults.budget))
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
