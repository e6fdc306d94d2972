//! Workbooks of Excel 97 to 2003 (xls), whose records are set out in [MS-XLS].

use std::io::{Cursor, Read};

use foldhash::HashMap;

use super::number_formats::NumberFormat;
use crate::formats::read::budget::{Budget, within};
use crate::formats::read::notation::Written;
use crate::formats::read::sheet::grid::{Grid, MAX_SHEETS, Region};

const FORMULA: u16 = 0x06;
const END: u16 = 0x0a;
const DATE_1904: u16 = 0x22;
const PASSWORD: u16 = 0x2f;
const CONTINUE: u16 = 0x3c;
const COLUMNS: u16 = 0x7d;
const SHEET: u16 = 0x85;
const SHORT_NUMBERS: u16 = 0xbd;
const STYLE: u16 = 0xe0;
const MERGED: u16 = 0xe5;
const TEXTS: u16 = 0xfc;
const SHARED_TEXT: u16 = 0xfd;
const NUMBER: u16 = 0x203;
const TEXT: u16 = 0x204;
const BOOLEAN_OR_ERROR: u16 = 0x205;
const FORMULA_TEXT: u16 = 0x207;
const ROW: u16 = 0x208;
const SHORT_NUMBER: u16 = 0x27e;
const FORMAT: u16 = 0x41e;
const BEGIN: u16 = 0x809;

/// What a cell or a text takes while its sheet is put in order.
const CELL_BYTES: usize = 128;

const UNREADABLE: &str = "not a readable xls workbook, or an encrypted one; save it as xlsx \
                          without a password, or as CSV";

/// What is left of a record, and the records after it, which may continue it.
#[derive(Clone, Copy)]
struct Record<'a> {
    own: &'a [u8],
    rest: &'a [u8],
}

/// What all sheets refer to.
#[derive(Default)]
struct Shared {
    texts: Vec<String>,
    styles: Vec<NumberFormat>,
    is_1904: bool,
    /// Each sheet, with where its records begin.
    sheets: Vec<(Grid, usize)>,
}

pub fn read(bytes: &[u8], budget: &Budget) -> Result<Vec<Grid>, String> {
    budget.spend(2 * bytes.len())?;
    let mut stream = Vec::new();
    let file = cfb::CompoundFile::open(Cursor::new(bytes));
    let read = file.and_then(|mut it| {
        it.open_stream("Workbook")?.take(bytes.len() as u64).read_to_end(&mut stream)
    });
    let grids = read.ok().and_then(|_| {
        let mut shared = shared(&stream, budget)?;
        let sheets = std::mem::take(&mut shared.sheets).into_iter();
        sheets.map(|(grid, at)| sheet(grid, stream.get(at..)?, &shared, budget)).collect()
    });
    budget.check()?;
    grids.ok_or(UNREADABLE.to_owned())
}

fn shared(stream: &[u8], budget: &Budget) -> Option<Shared> {
    let (mut shared, mut formats) = (Shared::default(), HashMap::default());
    let mut record = Record { own: &[], rest: stream };
    loop {
        match record.next()? {
            BEGIN if record.u16()? != 0x600 => return None,
            PASSWORD => return None,
            END => return Some(shared),
            DATE_1904 => shared.is_1904 = record.u16()? == 1,
            FORMAT => drop(formats.insert(record.u16()?, NumberFormat::of(&record.long_text()?))),
            STYLE => {
                let [_, id] = [record.u16()?, record.u16()?];
                shared
                    .styles
                    .push(formats.get(&id).copied().unwrap_or(NumberFormat::built_in(id.into())));
            }
            SHEET => {
                let (at, [state, kind, length]) = (record.u32()?, record.bytes()?);
                let mut grid = Grid::new(Some(record.text(length.into())?), false);
                grid.is_hidden_sheet = state & 3 != 0;
                shared.sheets.extend((kind == 0).then_some((grid, at as usize)));
                within("sheets", shared.sheets.len(), MAX_SHEETS).ok()?;
            }
            TEXTS => {
                for _ in 0..record.u32().and(record.u32())? {
                    if record.own.is_empty() {
                        record.next().filter(|&kind| kind == CONTINUE)?;
                    }
                    shared.texts.push(record.long_text()?);
                    budget.spend(CELL_BYTES + shared.texts.last()?.len()).ok()?;
                }
            }
            _ => {}
        }
    }
}

fn sheet(mut grid: Grid, stream: &[u8], shared: &Shared, budget: &Budget) -> Option<Grid> {
    let (mut cells, mut merged) = (Vec::<(u32, u32, String, bool)>::new(), Vec::new());
    // A chart within the sheet has a beginning and an end of its own.
    let (mut record, mut depth) = (Record { own: &[], rest: stream }, 0);
    let number = |style: u16, value: f64| {
        let format =
            shared.styles.get(usize::from(style)).copied().unwrap_or(NumberFormat::GENERAL);
        (format.text(value, shared.is_1904), true)
    };
    grid.hidden_columns = vec![false; 257];
    loop {
        let kind = record.next()?;
        // Several sheets may name the same records.
        budget.spend(4 + record.own.len()).ok()?;
        let mut add = |row: u16, column: u16, (text, is_typed): (String, bool)| {
            budget.spend(CELL_BYTES + 16 * text.len()).ok()?;
            cells.push((u32::from(row) + 1, column.into(), text, is_typed));
            Some(())
        };
        match kind {
            BEGIN => depth += 1,
            END if depth <= 1 => break,
            END => depth -= 1,
            _ if depth != 1 => {}
            ROW => grid.hidden_rows += usize::from(record.bytes::<13>()?[12] & 0x20 != 0),
            COLUMNS => {
                let [first, last, _, _, flags] = record.u16s()?.map(usize::from);
                let own = grid.hidden_columns.iter_mut().take(last + 1).skip(first);
                own.for_each(|is_hidden| *is_hidden = flags & 1 == 1);
            }
            MERGED => {
                for _ in 0..record.u16()? {
                    let [top, bottom, left, right] = record.u16s()?.map(u32::from);
                    budget.spend(2 * size_of::<Region>()).ok()?;
                    merged.push(Region { rows: top + 1..=bottom + 1, columns: left..=right });
                }
            }
            SHORT_NUMBERS => {
                let [row, first] = record.u16s()?;
                for column in (first..=u16::MAX).take(record.own.len() / 6) {
                    add(row, column, number(record.u16()?, short_number(record.u32()?)))?;
                }
            }
            NUMBER | SHORT_NUMBER | TEXT | SHARED_TEXT | BOOLEAN_OR_ERROR | FORMULA => {
                let [row, column, style] = record.u16s()?;
                let value = match kind {
                    NUMBER => number(style, f64::from_le_bytes(record.bytes()?)),
                    SHORT_NUMBER => number(style, short_number(record.u32()?)),
                    TEXT => (record.long_text()?, false),
                    SHARED_TEXT => (shared.texts.get(record.u32()? as usize)?.clone(), false),
                    BOOLEAN_OR_ERROR => {
                        record.bytes().map(|[value, is_error]| word(value, is_error == 1))?
                    }
                    _ => match record.bytes::<8>()? {
                        [0, .., 0xff, 0xff] => {
                            while record.next()? != FORMULA_TEXT {}
                            (record.long_text()?, false)
                        }
                        [kind @ (1 | 2), _, value, .., 0xff, 0xff] => word(value, kind == 2),
                        [.., 0xff, 0xff] => (String::new(), false),
                        value => number(style, f64::from_le_bytes(value)),
                    },
                };
                add(row, column, value)?;
            }
            _ => {}
        }
    }
    cells.sort_by_key(|cell| (cell.0, cell.1));
    for (row, column, text, is_typed) in &cells {
        grid.push(*row, *column, Written { text, is_typed: *is_typed }, budget).ok()?;
    }
    grid.spread(&merged, budget).ok().map(|()| grid)
}

/// The upper 30 bits of a double or of a whole number, which may count hundredths.
fn short_number(bits: u32) -> f64 {
    let value = match bits & 2 {
        0 => f64::from_bits(u64::from(bits & !3) << 32),
        _ => f64::from(bits.cast_signed() >> 2),
    };
    if bits & 1 == 1 { value / 100.0 } else { value }
}

fn word(value: u8, is_error: bool) -> (String, bool) {
    let word = match (is_error, value) {
        (false, 0) => "FALSE",
        (false, _) => "TRUE",
        (true, 0x07) => "#DIV/0!",
        (true, 0x17) => "#REF!",
        (true, 0x1d) => "#NAME?",
        (true, 0x2a) => "#N/A",
        (true, _) => "#VALUE!",
    };
    (word.to_owned(), false)
}

impl Record<'_> {
    /// Goes on to the next record, and returns its type.
    fn next(&mut self) -> Option<u16> {
        let mut head = Record { own: self.rest, rest: &[] };
        let [kind, length] = head.u16s()?;
        (self.own, self.rest) = head.own.split_at_checked(length.into())?;
        Some(kind)
    }

    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (first, rest) = self.own.split_first_chunk()?;
        self.own = rest;
        Some(*first)
    }

    fn u16(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    fn u16s<const N: usize>(&mut self) -> Option<[u16; N]> {
        let mut all = [0; N];
        all.iter_mut().try_for_each(|it| self.u16().map(|value| *it = value))?;
        Some(all)
    }

    fn u32(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    fn long_text(&mut self) -> Option<String> {
        let length = self.u16()?;
        self.text(length.into())
    }

    /// A text of so many units. Each record that it runs into says anew how wide those are.
    fn text(&mut self, length: usize) -> Option<String> {
        let [mut flags] = self.bytes()?;
        let runs = if flags & 8 != 0 { 4 * usize::from(self.u16()?) } else { 0 };
        let mut unwanted = runs + if flags & 4 != 0 { self.u32()? as usize } else { 0 };
        let mut units = Vec::new();
        while units.len() < length {
            if self.own.is_empty() {
                self.next().filter(|&kind| kind == CONTINUE)?;
                [flags] = self.bytes()?;
            }
            units.push(if flags & 1 == 1 { self.u16()? } else { self.bytes::<1>()?[0].into() });
        }
        // Fonts and pronunciation follow.
        while unwanted > self.own.len() {
            unwanted -= self.own.len();
            self.next().filter(|&kind| kind == CONTINUE)?;
        }
        self.own = &self.own[unwanted..];
        Some(String::from_utf16_lossy(&units))
    }
}
