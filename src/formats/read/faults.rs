//! What is wrong with a file, and where.

use std::fmt::{self, Display};

use super::account::SheetAccount;
use super::budget::Budget;
use crate::formats::printable;
use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_WARNINGS};

/// Enough of a value to find it by.
const MAX_QUOTED_CHARS: usize = 60;

/// Why a file was refused: one fault a line, each with its place. Safe for a terminal.
#[derive(Debug, thiserror::Error)]
#[error("{}", [&lines[..], notes].concat().join("\n"))]
pub struct ReadError {
    pub lines: Vec<String>,
    /// A choice made for the user may be the very cause.
    pub notes: Vec<String>,
    /// How far its sheets were understood, which may be the very cause.
    pub account: Account,
}

impl ReadError {
    pub(super) fn new(file: &str, cause: impl Display) -> Self {
        Self { lines: vec![line(file, "", cause)], notes: Vec::new(), account: Account::default() }
    }
}

/// What a file held, with remarks on how it was read. They are safe for a terminal.
pub struct Reading<T> {
    pub value: T,
    pub notes: Vec<String>,
    /// What a plan will not honour. The instances carry these too.
    pub warnings: Vec<String>,
    pub account: Account,
    /// What reading it counted against its budget. The value holds no more than this.
    pub bytes: usize,
}

/// How each sheet of a file was read.
#[derive(Debug, Default)]
pub struct Account {
    file: String,
    pub sheets: Vec<SheetAccount>,
}

impl Account {
    /// A line or two for each sheet, safe for a terminal.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.sheets.iter().flat_map(move |sheet| {
            let place =
                sheet.name.as_deref().map_or(String::new(), |it| format!("sheet {}", quoted(it)));
            sheet.lines().into_iter().map(move |text| line(&self.file, &place, text))
        })
    }
}

/// Gathers a file's faults. Readers go on after one, and stop once this is full.
pub(super) struct Faults {
    /// Overspending it is a fault, and the last.
    pub budget: Budget,
    file: String,
    lines: Vec<String>,
    count: usize,
    notes: Vec<String>,
    warnings: Vec<String>,
    sheets: Vec<SheetAccount>,
}

impl Faults {
    pub fn new(file: &str, budget: Budget) -> Self {
        let (lines, notes, warnings, sheets) = Default::default();
        Self { budget, file: file.to_owned(), lines, count: 0, notes, warnings, sheets }
    }

    /// Records a fault. `place` is empty for a fault of the whole file.
    pub fn add(&mut self, place: impl Display, cause: impl Display) {
        if self.count < MAX_LISTED_FAULTS {
            self.lines.push(line(&self.file, place, cause));
        }
        self.count += 1;
    }

    /// Records a choice made on the user's behalf that they may want to know of.
    pub fn note(&mut self, place: impl Display, remark: impl Display) {
        if self.has_room_for_notes() {
            let line = line(&self.file, place, remark);
            self.notes.extend(Some(line).filter(|line| !self.notes.contains(line)));
        }
    }

    /// Records something that the file says and a plan will not honour.
    pub fn warn(&mut self, place: impl Display, warning: impl Display) {
        let line = line(&self.file, place, warning);
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&line) {
            self.warnings.push(line);
        }
    }

    /// Records how a sheet was read, unless it serves several instances and has been.
    pub fn account(&mut self, sheet: SheetAccount) {
        if self.sheets.iter().all(|known| known.name != sheet.name) {
            self.sheets.push(sheet);
        }
    }

    /// Adds to the account of a sheet what its instance came to.
    pub fn outline(&mut self, sheet: &Option<String>, outline: String) {
        if let Some(account) = self.sheets.iter_mut().find(|known| known.name == *sheet) {
            account.outline = Some(outline);
        }
    }

    pub fn has_room_for_notes(&self) -> bool {
        self.notes.len() < MAX_LISTED_FAULTS
    }

    /// Records that there are faults beyond those added.
    pub fn add_unlisted(&mut self, count: usize) {
        self.count += count;
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn is_full(&self) -> bool {
        self.count > MAX_LISTED_FAULTS || (self.count > 0 && self.budget.is_overspent())
    }

    /// The faults if there are any, or else `value`.
    pub fn or<T>(mut self, value: T) -> Result<Reading<T>, ReadError> {
        if let (0, Err(cause)) = (self.count, self.budget.check()) {
            self.add("", cause);
        } else if self.count > self.lines.len() {
            self.lines.push(line(&self.file, "", "there are more faults than these"));
        }
        let account = Account { file: self.file, sheets: self.sheets };
        if self.count > 0 {
            return Err(ReadError { lines: self.lines, notes: self.notes, account });
        }
        let bytes = self.budget.spent();
        Ok(Reading { value, notes: self.notes, warnings: self.warnings, account, bytes })
    }
}

fn line(file: &str, place: impl Display, cause: impl Display) -> String {
    let place = place.to_string();
    let comma = if place.is_empty() { "" } else { ", " };
    printable(&format!("{file}{comma}{place}: {cause}")).into_owned()
}

/// A user's value in quotes, cut short if it is long.
pub fn quoted(value: &str) -> impl Display {
    fmt::from_fn(move |f| match value.char_indices().nth(MAX_QUOTED_CHARS) {
        Some((cut, _)) => write!(f, "\"{}…\"", &value[..cut]),
        None => write!(f, "\"{value}\""),
    })
}

/// Refuses a count that is over its limit, and may not be complete yet.
pub(super) fn within(what: &str, count: usize, limit: usize) -> Result<(), String> {
    if count <= limit {
        return Ok(());
    }
    Err(format!("{count} {what} or more, over the limit of {limit}"))
}
