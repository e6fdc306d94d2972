//! What a reader has to say of a file, as data. It displays in the words of the command line.

use std::fmt::{self, Display};

use super::options::{Choice, Setting};
use super::quoting::quoted;
use crate::shop::limits::MAX_TEXT_BYTES;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub place: Box<Location>,
    /// What is the matter, and what to change in the file if anything. It names no flag or field.
    pub cause: String,
    pub remedies: Vec<Remedy>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// A choice made on the user's behalf, which the file supports.
    Note,
    /// The plan may not be what the file means. It stays with the result.
    Warning,
    /// There is no plan.
    Error,
}

/// The kind of a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// The file or a setting is malformed, contradicts itself, or is over a limit.
    Invalid,
    /// The file cannot say something for itself, and no setting does.
    MissingSetting,
    /// It may be read in several ways.
    Ambiguous,
    /// It is read in one way, with little to show for that.
    Guess,
    /// It is read in the usual way.
    Convention,
    UnknownColumn,
    UnknownSheet,
    UnknownWord,
    UnusedRow,
    /// It is understood, but the plan does not keep to it.
    NotHonoured,
    /// A mapping names a heading or a sheet that the file lacks.
    StaleMapping,
}

/// Where in a file, or in the settings that it is read with. The default is the whole file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub sheet: Option<String>,
    /// From 1.
    pub row: Option<u32>,
    /// The heading, or such as `column 3` if it has none.
    pub column: Option<String>,
    pub is_headed: bool,
    /// Whether the file has that row as a column, and that column as a row.
    pub is_transposed: bool,
    /// A line or a field of a file that has no cells.
    pub path: String,
    pub setting: Option<Setting>,
}

/// Choices that together settle a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remedy {
    /// When they are the right ones, as in "if these are due dates". Empty if they always are.
    pub condition: &'static str,
    pub choices: Vec<Choice>,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Code::Invalid => "invalid",
            Code::MissingSetting => "missing-setting",
            Code::Ambiguous => "ambiguous",
            Code::Guess => "guess",
            Code::Convention => "convention",
            Code::UnknownColumn => "unknown-column",
            Code::UnknownSheet => "unknown-sheet",
            Code::UnknownWord => "unknown-word",
            Code::UnusedRow => "unused-row",
            Code::NotHonoured => "not-honoured",
            Code::StaleMapping => "stale-mapping",
        }
    }

    pub fn error(self, cause: impl Display) -> Diagnostic {
        let (place, cause, remedies) = (Box::default(), cause.to_string(), Vec::new());
        Diagnostic { code: self, severity: Severity::Error, place, cause, remedies }
    }

    pub fn warning(self, cause: impl Display) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..self.error(cause) }
    }

    pub fn note(self, cause: impl Display) -> Diagnostic {
        Diagnostic { severity: Severity::Note, ..self.error(cause) }
    }
}

impl Diagnostic {
    /// Gives it a place, unless it has one.
    pub fn at(mut self, place: impl Into<Location>) -> Self {
        if *self.place == Location::default() {
            *self.place = place.into();
        }
        self
    }

    /// Adds a remedy for each of these choices, any one of which would do.
    pub fn or(mut self, condition: &'static str, each: impl IntoIterator<Item = Choice>) -> Self {
        let remedies = each.into_iter().map(|choice| Remedy { condition, choices: vec![choice] });
        self.remedies.extend(remedies);
        self
    }

    /// Adds a remedy that takes all of these choices.
    pub fn with(mut self, condition: &'static str, all: impl IntoIterator<Item = Choice>) -> Self {
        self.remedies.push(Remedy { condition, choices: all.into_iter().collect() });
        self
    }

    /// Puts the value that it is about before the cause.
    pub fn about(self, value: &str) -> Self {
        Self { cause: format!("{} {}", quoted(value), self.cause), ..self }
    }

    /// The place and the cause, as a result keeps them. Remedies are for whoever has the file.
    pub fn to_warning(&self) -> String {
        let mut text = Self { remedies: Vec::new(), ..self.clone() }.to_string();
        text.truncate(text.floor_char_boundary(MAX_TEXT_BYTES));
        text
    }

    /// The remedies, in runs that share a condition.
    pub fn advice(&self) -> impl Iterator<Item = &[Remedy]> {
        self.remedies.chunk_by(|one, other| one.condition == other.condition)
    }
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self.place != Location::default() {
            write!(f, "{}: ", self.place)?;
        }
        f.write_str(&self.cause)?;
        for remedies in self.advice() {
            let flags = |remedy: &Remedy| {
                remedy.choices.iter().map(Choice::to_string).collect::<Vec<_>>().join(" ")
            };
            let flags = remedies.iter().map(flags).collect::<Vec<_>>().join(" or ");
            match remedies[0].condition {
                "" => write!(f, "; add {flags}")?,
                condition => write!(f, "; {condition}, add {flags}")?,
            }
        }
        Ok(())
    }
}

impl Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [line, headed] = if self.is_transposed { ["column", "row"] } else { ["row", "column"] };
        let column = |label: &str| match self.is_headed {
            true => format!("{headed} {}", quoted(label)),
            false => label.to_owned(),
        };
        let parts = [
            self.sheet.as_deref().map(|name| format!("sheet {}", quoted(name))),
            self.row.map(|row| format!("{line} {row}")),
            self.column.as_deref().map(column),
            Some(self.path.clone()).filter(|path| !path.is_empty()),
            self.setting.map(|setting| format!("--{}", setting.as_str())),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

impl Location {
    pub fn of_sheet(name: &str) -> Self {
        Self { sheet: Some(name.to_owned()), ..Self::default() }
    }
}

impl From<Setting> for Location {
    fn from(setting: Setting) -> Self {
        Self { setting: Some(setting), ..Self::default() }
    }
}

/// A text is the cause of an error, or the path of a location.
macro_rules! from_text {
    ($($text:ty),+) => {$(
        impl From<$text> for Diagnostic {
            fn from(cause: $text) -> Self {
                Code::Invalid.error(cause)
            }
        }

        impl From<$text> for Location {
            fn from(path: $text) -> Self {
                Self { path: path.to_string(), ..Self::default() }
            }
        }
    )+};
}

from_text!(String, &String, &str, fmt::Arguments<'_>);
