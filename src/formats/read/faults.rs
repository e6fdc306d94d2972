//! Gathers the diagnostics of one file, and ends its reading in a value or a refusal.

use std::fmt::{self, Display};

use super::account::SheetAccount;
use super::budget::Budget;
use super::diagnostic::{Diagnostic, Location, Severity};
use crate::formats::printable;
use crate::shop::limits::{MAX_LISTED_FAULTS, MAX_WARNINGS};

/// How a file was read, or how far.
#[derive(Debug, Default)]
pub struct Account {
    pub file: String,
    pub sheets: Vec<SheetAccount>,
    pub diagnostics: Vec<Diagnostic>,
    /// The words such as "High" and "Done" that its cells have, each with what it was taken to mean.
    pub words: Vec<(String, String)>,
}

/// Why a file was refused. It displays the errors and then the notes, since a choice made for the
/// user may be the very cause.
#[derive(Debug, thiserror::Error)]
pub struct ReadError(pub Account);

/// What a file held.
pub struct Reading<T> {
    pub value: T,
    pub account: Account,
    /// What reading it counted against its budget. The value holds no more than this.
    pub bytes: usize,
}

impl ReadError {
    pub(super) fn new(file: &str, cause: impl Into<Diagnostic>) -> Self {
        let diagnostics = vec![cause.into()];
        Self(Account { file: file.to_owned(), diagnostics, ..Account::default() })
    }
}

impl Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = [Severity::Error, Severity::Note].into_iter().flat_map(|it| self.0.said(it));
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

impl Account {
    /// A line or two for each sheet, safe for a terminal.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.sheets.iter().flat_map(move |sheet| {
            let place = Location { sheet: sheet.name.clone(), ..Location::default() };
            let line = move |text| self.line(&Diagnostic::from(text).at(place.clone()));
            sheet.lines().into_iter().map(line)
        })
    }

    pub fn of(&self, severity: Severity) -> impl Iterator<Item = &Diagnostic> + Clone {
        self.diagnostics.iter().filter(move |it| it.severity == severity)
    }

    /// A line for each diagnostic of this severity, safe for a terminal.
    pub fn said(&self, severity: Severity) -> impl Iterator<Item = String> {
        self.of(severity).map(|it| self.line(it))
    }

    fn line(&self, diagnostic: &Diagnostic) -> String {
        let mark = if *diagnostic.place == Location::default() { ':' } else { ',' };
        printable(&format!("{}{mark} {diagnostic}", self.file)).into_owned()
    }
}

/// Readers go on after a fault, and stop once this is full.
pub(super) struct Faults {
    /// Overspending it is a fault, and the last.
    pub budget: Budget,
    pub account: Account,
    count: usize,
}

impl Faults {
    pub fn new(file: &str, budget: Budget) -> Self {
        Self { budget, account: Account { file: file.to_owned(), ..Account::default() }, count: 0 }
    }

    /// Records a diagnostic, which for a bare text is an error. `place` is empty for the whole file.
    pub fn add(&mut self, place: impl Into<Location>, diagnostic: impl Into<Diagnostic>) {
        let diagnostic = diagnostic.into().at(place);
        let listed = self.account.of(diagnostic.severity).count();
        let is_new = || !self.account.diagnostics.contains(&diagnostic);
        let is_kept = match diagnostic.severity {
            Severity::Error => listed < MAX_LISTED_FAULTS,
            Severity::Warning => listed < MAX_WARNINGS && is_new(),
            Severity::Note => listed < MAX_LISTED_FAULTS && is_new(),
        };
        self.count += usize::from(diagnostic.severity == Severity::Error);
        self.account.diagnostics.extend(is_kept.then_some(diagnostic));
    }

    /// Records how a sheet was read, unless it serves several instances and has been.
    pub fn account(&mut self, sheet: SheetAccount) {
        if self.account.sheets.iter().all(|known| known.name != sheet.name) {
            self.account.sheets.push(sheet);
        }
    }

    /// Adds to the account of a sheet what its instance came to.
    pub fn outline(&mut self, sheet: &Option<String>, outline: String) {
        if let Some(account) = self.account.sheets.iter_mut().find(|known| known.name == *sheet) {
            account.outline = Some(outline);
        }
    }

    pub fn has_room_for_notes(&self) -> bool {
        self.account.of(Severity::Note).count() < MAX_LISTED_FAULTS
    }

    /// Records that there are faults beyond those added.
    pub fn add_unlisted(&mut self, count: usize) {
        self.count += count;
    }

    /// Makes an error of every warning.
    pub fn be_strict(&mut self) {
        let all = self.account.diagnostics.iter_mut();
        for warning in all.filter(|it| it.severity == Severity::Warning) {
            warning.severity = Severity::Error;
            self.count += 1;
        }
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
        } else if self.count > self.account.of(Severity::Error).count() {
            self.account.diagnostics.push("there are more faults than these".into());
        }
        match self.count {
            0 => Ok(Reading { value, account: self.account, bytes: self.budget.spent() }),
            _ => Err(ReadError(self.account)),
        }
    }
}
