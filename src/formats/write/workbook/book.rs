//! Lays rows of cells out as sheets.

use std::collections::HashSet;
use std::io::{self, Write};

use super::cell::{Cell, Column, SECOND};
use super::package::{Package, SPREADSHEET, Sheet, column_letters};
use crate::formats::printable;
use crate::shop::Instance;

/// Excel's limits: the rows below a heading, and the UTF-16 units in a sheet's name.
const MAX_ROWS: usize = 1_048_575;
const MAX_NAME_UNITS: usize = 31;

/// In characters.
const MAX_COLUMN_WIDTH: usize = 60;

/// Keeps the headings in view.
const FROZEN_ROW: &str =
    r#"<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>"#;

/// A sheet prints one page wide, under its name.
const PRINTING: &str = concat!(
    r#"<pageMargins left="0.7" right="0.7" top="0.75" bottom="0.75" header="0.3" footer="0.3"/>"#,
    r#"<pageSetup fitToHeight="0" orientation="landscape"/>"#,
    "<headerFooter><oddHeader>&amp;L&amp;A&amp;R&amp;P / &amp;N</oddHeader></headerFooter>",
);

pub struct Book<'a> {
    instance: &'a Instance,
    package: Package<'a>,
    /// The sheets' names in lower case, as Excel compares them.
    names: HashSet<String>,
}

impl<'a> Book<'a> {
    pub fn new(out: &'a mut dyn Write, instance: &'a Instance) -> Self {
        // Excel keeps this name for itself.
        Self { instance, package: Package::new(out), names: HashSet::from(["history".to_owned()]) }
    }

    /// Adds a table with a row for each key: as a sheet of its own, or as several if it is too long
    /// for one.
    pub fn table<'c, K, T: 'c>(
        &mut self,
        name: &str,
        columns: &[Column<'c, T>],
        keys: &[K],
        row: impl Fn(&K) -> T,
    ) -> io::Result<()> {
        for keys in keys.chunks(MAX_ROWS) {
            let rows = keys.iter().map(|key| {
                let row = row(key);
                columns.iter().map(|column| column.cell(&row)).collect()
            });
            let headings = std::iter::once_with(|| columns.iter().map(Column::heading).collect());
            self.sheet(name, headings.chain(rows), true)?;
        }
        Ok(())
    }

    /// Adds a sheet. It goes through the rows twice, since the columns' widths are written first.
    /// A table has its headings in the first row.
    pub fn sheet<'c>(
        &mut self,
        name: &str,
        rows: impl Iterator<Item = Vec<Cell<'c>>> + Clone,
        is_table: bool,
    ) -> io::Result<()> {
        let (mut widths, mut count) = (Vec::<usize>::new(), 0);
        for row in rows.clone() {
            widths.resize(widths.len().max(row.len()), 0);
            widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
            count += 1;
        }
        let letters: Vec<String> = (0..widths.len()).map(column_letters).collect();
        let last = letters.last().map_or("A", String::as_str);
        let table = is_table.then(|| format!("$A$1:${last}${count}"));
        let sheet = Sheet { name: self.free_name(name), table };
        let (out, is_first) = self.package.begin_sheet(sheet)?;

        write!(
            out,
            r#"<worksheet xmlns="{SPREADSHEET}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>"#
        )?;
        write!(out, r#"<dimension ref="A1:{last}{count}"/><sheetViews>"#)?;
        let (selected, pane) = (u8::from(is_first), if is_table { FROZEN_ROW } else { "" });
        write!(
            out,
            r#"<sheetView tabSelected="{selected}" workbookViewId="0">{pane}</sheetView>"#
        )?;
        write!(out, "</sheetViews><cols>")?;
        for (at, width) in (1..).zip(widths) {
            // The margin leaves room for a filter's button.
            let width = width.min(MAX_COLUMN_WIDTH) + 3;
            write!(out, r#"<col min="{at}" max="{at}" width="{width}.7" customWidth="1"/>"#)?;
        }
        write!(out, "</cols><sheetData>")?;
        let (mut xml, scale) = (String::new(), self.instance.scale());
        for (number, row) in (1_u32..).zip(rows) {
            let number = number.to_string();
            xml.clear();
            xml.extend(["<row r=\"", &number, "\">"]);
            for (cell, column) in row.iter().zip(&letters) {
                cell.write(&mut xml, [column, &number], scale).map_err(io::Error::other)?;
            }
            xml.push_str("</row>");
            out.write_all(xml.as_bytes())?;
        }
        write!(out, "</sheetData>")?;
        if is_table {
            write!(out, r#"<autoFilter ref="A1:{last}{count}"/><printOptions gridLines="1"/>"#)?;
        }
        write!(out, "{PRINTING}</worksheet>")
    }

    /// The nearest name that Excel allows and no sheet has.
    fn free_name(&mut self, wanted: &str) -> String {
        let wanted = printable(wanted).replace(['[', ']', ':', '*', '?', '/', '\\', '\''], " ");
        let wanted = Some(wanted.trim()).filter(|name| !name.is_empty()).unwrap_or("Machine");
        let mut number = 1;
        loop {
            let suffix = if number == 1 { String::new() } else { format!(" ({number})") };
            let mut units = suffix.len();
            let fits = |char: &char| {
                units += char.len_utf16();
                units <= MAX_NAME_UNITS
            };
            let name: String = wanted.chars().take_while(fits).chain(suffix.chars()).collect();
            if self.names.insert(name.to_lowercase()) {
                return name;
            }
            number += 1;
        }
    }

    pub fn finish(self) -> io::Result<()> {
        let tick = self.instance.tick();
        let has_seconds = tick.is_some_and(|tick| tick.micros() % (60 * SECOND) != 0);
        let date = if has_seconds { "ddd yyyy-mm-dd hh:mm:ss" } else { "ddd yyyy-mm-dd hh:mm" };
        self.package.finish(date)
    }
}
