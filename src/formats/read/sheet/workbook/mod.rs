//! Workbooks: Excel's xlsx, and beside it ods and xls.
//!
//! The parts are streamed, and only what gives a cell its value is kept. Libraries build every
//! style and name before anything can be counted, and some of those multiply.

mod number_formats;
mod ods;
mod package;
mod texts;
mod worksheet;
mod xls;

use foldhash::HashMap;

use super::grid::{Grid, MAX_SHEETS};
use crate::formats::read::budget::{Budget, within};
use number_formats::NumberFormats;
use package::{Package, Piece, attribute, damaged, is_set};
use texts::SharedTexts;

pub use xls::read as old_workbook;

/// What all sheets of a workbook refer to.
struct Shared {
    texts: SharedTexts,
    formats: NumberFormats,
    /// Whether its dates count from 1904, and not from 1900.
    is_1904: bool,
    /// Whether a program that calculates has saved it. The others store 0 for every formula.
    is_calculated: bool,
}

/// Where a part refers to another.
struct Relationship {
    /// The last word of its type.
    kind: String,
    part: String,
}

/// The sheets of an xlsx or ods file.
pub fn workbook(bytes: &[u8], budget: &Budget) -> Result<Vec<Grid>, String> {
    let mut package = Package::new(bytes, budget)?;
    if package.has(ods::CONTENT) && package.has("mimetype") {
        return ods::read(&mut package, budget);
    }
    let root = relationships(&mut package, "", budget)?;
    let book = root.into_values().filter(|it| it.kind == "officeDocument").map(|it| it.part).min();
    let book = book.unwrap_or("xl/workbook.xml".to_owned());
    if !package.has(&book) {
        return Err(damaged("it has no list of sheets"));
    }
    let parts = relationships(&mut package, &book, budget)?;

    let (mut sheets, mut is_1904, mut is_calculated) = (Vec::new(), false, false);
    package.read(&book, |piece| {
        match piece {
            Piece::Start("sheet", it) => {
                let part = attribute(it, "id").and_then(|id| parts.get(&*id));
                let part = part.ok_or_else(|| damaged("a sheet is missing"))?;
                let is_hidden = attribute(it, "state").is_some_and(|state| state != "visible");
                if part.kind == "worksheet" {
                    let name = attribute(it, "name").unwrap_or_default();
                    let mut grid = Grid::new(Some(texts::limited(&name)?.to_owned()), false);
                    grid.is_hidden_sheet = is_hidden;
                    sheets.push((grid, &part.part));
                }
            }
            // Extensions have elements of the same name.
            Piece::Start("workbookPr", it) => is_1904 |= is_set(it, "date1904"),
            Piece::Start("calcPr", it) => is_calculated = !is_set(it, "fullCalcOnLoad"),
            _ => {}
        }
        within("sheets", sheets.len(), MAX_SHEETS)
    })?;

    let folder = folder(&book);
    let shared = Shared {
        texts: SharedTexts::read(&mut package, &format!("{folder}sharedStrings.xml"), budget)?,
        formats: NumberFormats::read(&mut package, &format!("{folder}styles.xml"), budget)?,
        is_1904,
        is_calculated,
    };
    let read = |(grid, part): (_, &String)| match package.has(part) {
        true => worksheet::read(&mut package, part, grid, &shared, budget),
        false => Err(damaged("a sheet is missing")),
    };
    sheets.into_iter().map(read).collect()
}

/// A part's relationships by their ids. The package's own are those of the empty name.
fn relationships(
    package: &mut Package<'_>,
    part: &str,
    budget: &Budget,
) -> Result<HashMap<String, Relationship>, String> {
    let (folder, mut found) = (folder(part), HashMap::default());
    package.read(&format!("{folder}_rels/{}.rels", &part[folder.len()..]), |piece| {
        let Piece::Start("Relationship", element) = piece else { return Ok(()) };
        budget.spend(256 + element.len() + folder.len())?;
        let [id, kind, target] =
            ["Id", "Type", "Target"].map(|key| attribute(element, key).unwrap_or_default());
        let kind = kind.rsplit('/').next().unwrap_or_default().to_owned();
        let part = target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), Into::into);
        found.insert(id.into_owned(), Relationship { kind, part });
        Ok(())
    })?;
    Ok(found)
}

/// The start of a part's name, up to and with its last slash.
fn folder(part: &str) -> &str {
    &part[..part.rfind('/').map_or(0, |at| at + 1)]
}
