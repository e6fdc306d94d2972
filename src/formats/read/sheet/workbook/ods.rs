//! OpenDocument spreadsheets (ods), whose one part is streamed as a workbook's are.

use foldhash::HashSet;
use quick_xml::events::BytesStart;

use super::number_formats::{NumberFormat, from_iso};
use super::package::{Package, Piece, attribute, attributes, number};
use super::texts::limited;
use crate::formats::read::budget::{Budget, within};
use crate::formats::read::notation::Written;
use crate::formats::read::sheet::cell_text::UNCALCULATED;
use crate::formats::read::sheet::grid::{Grid, MAX_COLUMNS, MAX_SHEETS, Region};

pub const CONTENT: &str = "content.xml";

#[derive(Default)]
struct Document {
    grids: Vec<Grid>,
    /// The style that is being read, and those that hide a sheet.
    style: String,
    hiding: HashSet<String>,
    merged: Vec<Region>,
    /// The last row, from 1, and the next column, from 0.
    position: (u32, u32),
    row: Vec<(u32, String, bool)>,
    repeats: u32,
    is_subtotal: bool,
    cell: Option<Cell>,
    /// How deep it is in comments and drawings, whose texts are no cell's.
    asides: usize,
}

#[derive(Default)]
struct Cell {
    kind: String,
    value: String,
    has_formula: bool,
    repeats: u32,
    /// Its text as a person sees it.
    shown: String,
    is_in_text: bool,
}

pub fn read(package: &mut Package<'_>, budget: &Budget) -> Result<Vec<Grid>, String> {
    let mut document = Document::default();
    package.read(CONTENT, |piece| document.add(&piece, budget))?;
    Ok(document.grids)
}

impl Document {
    fn add(&mut self, piece: &Piece<'_>, budget: &Budget) -> Result<(), String> {
        match (piece, &mut self.cell, self.grids.last_mut()) {
            (Piece::Start("annotation" | "frame" | "custom-shape", _), ..) => self.asides += 1,
            (Piece::End("annotation" | "frame" | "custom-shape"), ..) => {
                self.asides = self.asides.saturating_sub(1)
            }
            _ if self.asides > 0 => {}
            (Piece::End("table-cell" | "covered-table-cell"), ..) => self.end_cell(budget)?,
            (_, Some(cell), _) => cell.add(piece)?,
            (Piece::Start("style", it), ..) => {
                self.style = attribute(it, "name").unwrap_or_default().into()
            }
            (Piece::Start("table-properties", it), ..)
                if attribute(it, "display").is_some_and(|it| it == "false") =>
            {
                budget.spend(64 + self.style.len())?;
                self.hiding.insert(self.style.clone());
            }
            (Piece::Start("table", it), ..) => {
                let [name, style] =
                    attributes(it, ["name", "style-name"]).map(Option::unwrap_or_default);
                let mut grid = Grid::new(Some(limited(&name)?.to_owned()), false);
                grid.is_hidden_sheet = self.hiding.contains(&*style);
                self.grids.push(grid);
                self.position = (0, 0);
                within("sheets", self.grids.len(), MAX_SHEETS)?;
            }
            (Piece::End("table"), _, Some(grid)) => {
                grid.spread(&std::mem::take(&mut self.merged), budget)?
            }
            (Piece::Start("table-column", it), _, Some(grid)) => {
                let room = MAX_COLUMNS as usize - grid.hidden_columns.len();
                let count = room.min(repeats(it, "number-columns-repeated") as usize);
                grid.hidden_columns.extend(std::iter::repeat_n(is_hidden(it), count));
            }
            (Piece::Start("table-row", it), _, Some(grid)) => {
                (self.repeats, self.position.1) = (repeats(it, "number-rows-repeated"), 0);
                grid.hidden_rows += usize::from(is_hidden(it));
            }
            (Piece::End("table-row"), _, Some(grid)) => {
                let rows = self.position.0.saturating_add(1)
                    ..=self.position.0.saturating_add(self.repeats);
                self.position.0 = *rows.end();
                grid.subtotals
                    .extend(std::mem::take(&mut self.is_subtotal).then_some(*rows.start()));
                for row in rows.take_while(|_| !self.row.is_empty()) {
                    for (column, text, is_typed) in &self.row {
                        budget.spend(16 * text.len())?;
                        grid.push(row, *column, Written { text, is_typed: *is_typed }, budget)?;
                    }
                }
                self.row.clear();
            }
            (Piece::Start("table-cell" | "covered-table-cell", it), ..) => {
                self.begin_cell(it, budget)?
            }
            _ => {}
        }
        Ok(())
    }

    fn begin_cell(&mut self, element: &BytesStart<'_>, budget: &Budget) -> Result<(), String> {
        let keys = ["value-type", "formula", "value", "date-value", "time-value", "boolean-value"];
        let [kind, formula, values @ ..] = attributes(element, keys);
        let [rows, columns] =
            ["number-rows-spanned", "number-columns-spanned"].map(|it| repeats(element, it) - 1);
        if rows > 0 || columns > 0 {
            let (row, column) = (self.position.0.saturating_add(1), self.position.1);
            budget.spend(2 * size_of::<Region>())?;
            self.merged.push(Region {
                rows: row..=row.saturating_add(rows),
                columns: column..=column.saturating_add(columns),
            });
        }
        self.is_subtotal |= formula.as_ref().is_some_and(|it| it.starts_with("of:=SUBTOTAL("));
        self.cell = Some(Cell {
            kind: kind.unwrap_or_default().into(),
            value: values.into_iter().flatten().next().unwrap_or_default().into(),
            has_formula: formula.is_some(),
            repeats: repeats(element, "number-columns-repeated"),
            ..Cell::default()
        });
        Ok(())
    }

    fn end_cell(&mut self, budget: &Budget) -> Result<(), String> {
        let Some(cell) = self.cell.take() else { return Ok(()) };
        let columns = self.position.1..self.position.1.saturating_add(cell.repeats);
        self.position.1 = columns.end;
        let (text, is_typed) = cell.text();
        if !text.trim().is_empty() {
            within("columns", columns.end as usize, MAX_COLUMNS as usize)?;
            budget.spend(columns.len() * (64 + text.len()))?;
            self.row.extend(columns.map(|column| (column, text.clone(), is_typed)));
        }
        Ok(())
    }
}

impl Cell {
    fn add(&mut self, piece: &Piece<'_>) -> Result<(), String> {
        match piece {
            Piece::Start("p", _) => {
                self.is_in_text = true;
                self.shown.extend((!self.shown.is_empty()).then_some('\n'));
            }
            Piece::End("p") => self.is_in_text = false,
            Piece::Start("s" | "tab", _) => self.shown.push(' '),
            Piece::Start("line-break", _) => self.shown.push('\n'),
            Piece::Text(text) if self.is_in_text => self.shown.push_str(text),
            _ => {}
        }
        limited(&self.shown).map(drop)
    }

    /// What a person would type for it, and whether it is stored as a number or a time.
    fn text(self) -> (String, bool) {
        let moment =
            |has_date| NumberFormat::Moment { has_date, has_clock: self.shown.contains(':') };
        let number = match &*self.kind {
            "float" | "currency" | "percentage" => {
                self.value.parse().ok().zip(Some(NumberFormat::showing(&self.shown)))
            }
            "date" | "time" => from_iso(&self.value).zip(Some(moment(self.kind == "date"))),
            "boolean" => return (self.value.to_uppercase(), false),
            "" if self.has_formula && self.shown.is_empty() => {
                return (UNCALCULATED.to_owned(), false);
            }
            _ => None,
        };
        number.map_or((self.shown, false), |(value, format)| (format.text(value, false), true))
    }
}

fn repeats(element: &BytesStart<'_>, name: &str) -> u32 {
    number(element, name).unwrap_or(1).max(1)
}

fn is_hidden(element: &BytesStart<'_>) -> bool {
    attribute(element, "visibility").is_some_and(|it| it != "visible")
}
