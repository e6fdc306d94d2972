//! What a workbook's XML says and its parser does not: which cells are hidden or merged, and which
//! formulas have never been calculated.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufReader, Cursor};
use std::ops::RangeInclusive;

use foldhash::HashMap;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::grid::{MAX_CELLS, Region};
use crate::formats::read::faults::within;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Each sheet's part, by the sheet's name.
    parts: HashMap<String, String>,
    /// Whether a program that calculates has saved it. The others store 0 for every formula.
    is_calculated: bool,
    /// The cells and ranges of all sheets so far.
    count: usize,
}

/// Rows count from 1 and columns from 0.
#[derive(Default)]
pub struct Facts {
    pub hidden_columns: Vec<RangeInclusive<u32>>,
    pub hidden_rows: usize,
    pub merged: Vec<Region>,
    pub uncalculated: BTreeSet<(u32, u32)>,
}

/// The cell that is being read.
#[derive(Default)]
struct Cell {
    position: (u32, u32),
    is_text: bool,
    has_formula: bool,
    is_in_value: bool,
    /// Whether its value is 0, if it has one.
    is_zero: Option<bool>,
}

impl<'a> Package<'a> {
    pub fn new(archive: ZipArchive<Cursor<&'a [u8]>>) -> Result<Self, String> {
        let mut package =
            Package { archive, parts: HashMap::default(), is_calculated: false, count: 0 };
        let mut book = "xl/workbook.xml".to_owned();
        package.elements("_rels/.rels", |element| {
            if attribute(element, "Type").is_some_and(|it| it.ends_with("/officeDocument")) {
                book = attribute(element, "Target")
                    .unwrap_or_default()
                    .trim_start_matches('/')
                    .to_owned();
            }
        })?;
        let (folder, file) = book
            .rsplit_once('/')
            .map_or((String::new(), &*book), |(folder, file)| (format!("{folder}/"), file));
        let mut targets = HashMap::default();
        package.elements(&format!("{folder}_rels/{file}.rels"), |element| {
            targets.extend(attribute(element, "Id").zip(attribute(element, "Target")));
        })?;
        let (mut parts, mut is_calculated) = (HashMap::default(), false);
        package.elements(&book, |element| match element.local_name().as_ref() {
            "sheet" => {
                let target = attribute(element, "id").and_then(|id| targets.remove(&id));
                let part = target
                    .map(|it| it.strip_prefix('/').map_or(format!("{folder}{it}"), str::to_owned));
                parts.extend(attribute(element, "name").zip(part));
            }
            "calcPr" => is_calculated = !is_set(element, "fullCalcOnLoad"),
            _ => {}
        })?;
        Ok(Package { parts, is_calculated, ..package })
    }

    pub fn facts(&mut self, sheet: &str) -> Result<Facts, String> {
        let (mut facts, mut cell, mut next) = (Facts::default(), Cell::default(), (0, 0));
        // Each column's formulas that give 0, unless one of its formulas gives anything else.
        let mut zeros: BTreeMap<u32, Option<Vec<u32>>> = BTreeMap::new();
        let (part, mut count) = (self.parts.get(sheet).cloned().unwrap_or_default(), self.count);
        self.events(&part, |event| {
            match event {
                Event::Start(element) => match element.local_name().as_ref() {
                    "c" => {
                        let position =
                            attribute(element, "r").and_then(|it| position(&it)).unwrap_or(next);
                        let is_text = attribute(element, "t").is_some_and(|it| it.ends_with("tr"));
                        cell = Cell { position, is_text, ..Cell::default() };
                        (next.1, count) = (position.1.saturating_add(1), count + 1);
                    }
                    "v" => cell.is_in_value = true,
                    "f" => cell.has_formula = true,
                    "row" => {
                        next = (number(element, "r").unwrap_or(next.0.saturating_add(1)), 0);
                        facts.hidden_rows += usize::from(is_set(element, "hidden"));
                    }
                    "col" if is_set(element, "hidden") => {
                        let [first, last] = ["min", "max"]
                            .map(|it| number(element, it).unwrap_or(1).saturating_sub(1));
                        facts.hidden_columns.push(first..=last);
                    }
                    "mergeCell" => {
                        facts.merged.extend(attribute(element, "ref").and_then(|it| region(&it)))
                    }
                    _ => {}
                },
                Event::Text(text) if cell.is_in_value && cell.has_formula => {
                    cell.is_zero = Some(text.trim().parse() == Ok(0.0));
                }
                Event::End(element) if element.local_name().as_ref() == "v" => {
                    cell.is_in_value = false
                }
                Event::End(element) if element.local_name().as_ref() == "c" && cell.has_formula => {
                    let column = zeros.entry(cell.position.1).or_insert(Some(Vec::new()));
                    match cell.is_zero {
                        None if !cell.is_text => drop(facts.uncalculated.insert(cell.position)),
                        Some(true) => column.iter_mut().for_each(|rows| rows.push(cell.position.0)),
                        _ => *column = None,
                    }
                }
                _ => {}
            }
            within("cells", count, MAX_CELLS)
        })?;
        self.count = count;
        for (column, rows) in zeros.into_iter().filter(|_| !self.is_calculated) {
            facts.uncalculated.extend(rows.into_iter().flatten().map(|row| (row, column)));
        }
        Ok(facts)
    }

    fn elements(
        &mut self,
        part: &str,
        mut visit: impl FnMut(&BytesStart<'_>),
    ) -> Result<(), String> {
        self.events(part, |event| {
            if let Event::Start(element) = event {
                visit(element);
            }
            Ok(())
        })
    }

    /// A part that is missing or broken has no further events: the parser reports it.
    fn events(
        &mut self,
        part: &str,
        mut visit: impl FnMut(&Event<'_>) -> Result<(), String>,
    ) -> Result<(), String> {
        let is_part = |at: &usize| {
            self.archive.name_for_index(*at).is_some_and(|name| {
                name.is_ok_and(|it| it.replace('\\', "/").eq_ignore_ascii_case(part))
            })
        };
        let index = (0..self.archive.len()).find(is_part);
        let Some(file) = index.and_then(|at| self.archive.by_index(at).ok()) else { return Ok(()) };
        let (mut reader, mut buffer) = (Reader::from_reader(BufReader::new(file)), Vec::new());
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer) {
                Ok(Event::Eof) | Err(_) => return Ok(()),
                Ok(event) => visit(&event)?,
            }
        }
    }
}

fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    let found = attributes
        .with_checks(false)
        .map_while(Result::ok)
        .find(|it| it.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

fn number(element: &BytesStart<'_>, name: &str) -> Option<u32> {
    attribute(element, name)?.parse().ok()
}

fn is_set(element: &BytesStart<'_>, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value == "1" || value == "true")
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
