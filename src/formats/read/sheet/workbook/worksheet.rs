//! One sheet's cells: their values, which are hidden or merged, and which formulas have never been
//! calculated. Rows count from 1 and columns from 0.

use std::borrow::Cow;
use std::collections::BTreeMap;

use quick_xml::events::BytesStart;

use super::Shared;
use super::number_formats::{NumberFormat, from_iso};
use super::package::{Package, Piece, attribute, attributes, damaged, is_set, number};
use super::texts::{Runs, limited, unescaped};
use crate::formats::read::budget::Budget;
use crate::formats::read::notation::Written;
use crate::formats::read::quoting::quoted;
use crate::formats::read::sheet::cell_text::UNCALCULATED;
use crate::formats::read::sheet::grid::{Grid, Region};

/// What a byte of a shared text counts for in each cell that has it, beside its copy. Every later
/// step goes through it again, at no cost to the file.
const SHARED_TEXT_BYTES: usize = 16;

struct Worksheet<'w> {
    shared: &'w Shared,
    budget: &'w Budget,
    grid: Grid,
    /// Where the next cell is, unless it says otherwise.
    next: (u32, u32),
    cell: Option<Cell>,
    /// The cell's stored value, and the text that it has in place of one.
    value: String,
    runs: Runs,
    /// The last of the hidden columns that begin at each.
    hidden: BTreeMap<u32, u32>,
    merged: Vec<Region>,
    /// Each column's formulas that give 0, unless one of its formulas gives anything else.
    zeros: BTreeMap<u32, Option<Vec<u32>>>,
}

/// The cell that is being read.
struct Cell {
    position: (u32, u32),
    kind: Kind,
    style: usize,
    has_formula: bool,
    is_in_formula: bool,
    is_in_value: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    SharedText,
    InlineText,
    /// What a formula gave.
    Text,
    Date,
    Boolean,
    Error,
}

pub fn read(
    package: &mut Package<'_>,
    part: &str,
    grid: Grid,
    shared: &Shared,
    budget: &Budget,
) -> Result<Grid, String> {
    let (next, cell, value, runs, hidden, merged, zeros) = Default::default();
    let mut sheet =
        Worksheet { shared, budget, grid, next, cell, value, runs, hidden, merged, zeros };
    package.read(part, |piece| sheet.add(&piece))?;
    sheet.finish()
}

impl Worksheet<'_> {
    fn add(&mut self, piece: &Piece<'_>) -> Result<(), String> {
        match (piece, &mut self.cell) {
            (Piece::Start("c", element), _) => self.begin_cell(element)?,
            (Piece::End("c"), _) => self.end_cell()?,
            (Piece::Start("f", _), Some(cell)) => {
                (cell.has_formula, cell.is_in_formula) = (true, true)
            }
            (Piece::End("f"), Some(cell)) => cell.is_in_formula = false,
            (Piece::Text(text), Some(Cell { is_in_formula: true, position: (row, _), .. })) => {
                let is_new = self.grid.subtotals.last().is_none_or(|last| last < row);
                self.grid
                    .subtotals
                    .extend((is_new && text.starts_with("SUBTOTAL(")).then_some(*row));
            }
            (Piece::Start("v", _), Some(cell)) => cell.is_in_value = true,
            (Piece::End("v"), Some(cell)) => cell.is_in_value = false,
            (Piece::Text(text), Some(Cell { is_in_value: true, .. })) => {
                self.value.push_str(text);
                limited(&self.value)?;
            }
            (_, Some(_)) => self.runs.add(piece)?,
            (Piece::Start("row", it), None) => {
                self.next = (number(it, "r").unwrap_or(self.next.0.saturating_add(1)), 0);
                self.grid.hidden_rows += usize::from(is_set(it, "hidden"));
            }
            (Piece::Start("col", it), None) if is_set(it, "hidden") => {
                self.budget.spend(32)?;
                let [first, last] =
                    ["min", "max"].map(|key| number(it, key).unwrap_or(1).saturating_sub(1));
                self.hidden.entry(first).and_modify(|it| *it = last.max(*it)).or_insert(last);
            }
            (Piece::Start("mergeCell", it), None) => {
                self.budget.spend(2 * size_of::<Region>())?;
                self.merged.extend(attribute(it, "ref").and_then(|it| region(&it)));
            }
            _ => {}
        }
        Ok(())
    }

    fn begin_cell(&mut self, element: &BytesStart<'_>) -> Result<(), String> {
        let [reference, kind, style] = attributes(element, ["r", "t", "s"]);
        let position = reference.and_then(|it| position(&it)).unwrap_or(self.next);
        let kind = match kind.as_deref() {
            None | Some("n") => Kind::Number,
            Some("s") => Kind::SharedText,
            Some("inlineStr" | "is") => Kind::InlineText,
            Some("str") => Kind::Text,
            Some("d") => Kind::Date,
            Some("b") => Kind::Boolean,
            Some("e") => Kind::Error,
            Some(other) => {
                return Err(damaged(format_args!("{} is no type of cell", quoted(other))));
            }
        };
        let style = style.and_then(|it| it.parse().ok()).unwrap_or(0);
        self.next.1 = position.1.saturating_add(1);
        let (has_formula, is_in_formula, is_in_value) = (false, false, false);
        self.cell = Some(Cell { position, kind, style, has_formula, is_in_formula, is_in_value });
        self.value.clear();
        self.runs.text.clear();
        Ok(())
    }

    fn end_cell(&mut self) -> Result<(), String> {
        let Some(Cell { position: (row, column), kind, style, has_formula, .. }) = self.cell.take()
        else {
            return Ok(());
        };
        let value = self.value.trim();
        let is_uncalculated =
            has_formula && self.value.is_empty() && !matches!(kind, Kind::Text | Kind::InlineText);
        if has_formula && !is_uncalculated {
            self.budget.spend(64)?;
            let zeros = self.zeros.entry(column).or_insert(Some(Vec::new()));
            match value.parse() == Ok(0.0) {
                true => zeros.iter_mut().for_each(|rows| rows.push(row)),
                false => *zeros = None,
            }
        }
        let (text, is_typed): (Cow<'_, str>, _) = match kind {
            _ if is_uncalculated => (UNCALCULATED.into(), false),
            _ if kind == Kind::InlineText || value.is_empty() => ((&self.runs.text).into(), false),
            Kind::Number => match value.parse() {
                Ok(number) => (
                    self.shared.formats.of_style(style).text(number, self.shared.is_1904).into(),
                    true,
                ),
                Err(_) => (value.into(), false),
            },
            Kind::SharedText => {
                let text = value.parse().ok().and_then(|at| self.shared.texts.get(at));
                let text = text.ok_or_else(|| damaged("a cell's text is missing"))?;
                self.budget.spend(SHARED_TEXT_BYTES * text.len())?;
                (text.into(), false)
            }
            Kind::Boolean if value == "0" || value.eq_ignore_ascii_case("false") => {
                ("FALSE".into(), false)
            }
            Kind::Boolean => ("TRUE".into(), false),
            Kind::Date => match (from_iso(value), self.shared.formats.of_style(style)) {
                (Some(days), NumberFormat::Plain { .. }) => {
                    let format = NumberFormat::Moment { has_date: days >= 1.0, has_clock: false };
                    (format.text(days, false).into(), true)
                }
                (Some(days), format) => (format.text(days, false).into(), true),
                (None, _) => (value.into(), true),
            },
            Kind::Text | Kind::InlineText | Kind::Error => (unescaped(value), false),
        };
        self.grid.push(row, column, Written { text: &text, is_typed }, self.budget)
    }

    fn finish(self) -> Result<Grid, String> {
        let Self { mut grid, hidden, zeros, .. } = self;
        if !self.shared.is_calculated {
            let cells = zeros.into_iter().flat_map(|(column, rows)| {
                rows.into_iter().flatten().map(move |row| (row, column))
            });
            grid.replace(cells, UNCALCULATED);
        }
        grid.spread(&self.merged, self.budget)?;
        let are_hidden = (0..grid.width() as u32).scan(None, |last, column| {
            *last = hidden.get(&column).copied().max(*last);
            Some(*last >= Some(column))
        });
        grid.hidden_columns = are_hidden.collect();
        Ok(grid)
    }
}

/// The row and column of a reference such as `C7`.
fn position(reference: &str) -> Option<(u32, u32)> {
    let (letters, digits) = reference.split_at(reference.find(|it: char| it.is_ascii_digit())?);
    let column = letters.chars().try_fold(0_u32, |sum, letter| {
        sum.checked_mul(26)?.checked_add(letter.to_digit(36)? - 9)
    })?;
    Some((digits.parse().ok()?, column.checked_sub(1)?))
}

fn region(reference: &str) -> Option<Region> {
    let (first, last) = reference.split_once(':')?;
    let (first, last) = (position(first)?, position(last)?);
    Some(Region { rows: first.0..=last.0, columns: first.1..=last.1 })
}
