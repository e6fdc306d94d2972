//! A column: its heading, what its cells look like, and the role that it is given.

use std::borrow::Cow;
use std::rc::Rc;

use super::heading::{Heading, TIMED_RANK};
use crate::formats::read::notation::Written;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, Row, is_dash};
use crate::formats::read::unit::Unit;

#[derive(Clone)]
pub struct Column<'a> {
    pub index: usize,
    /// The readings of a sheet share it.
    pub heading: Rc<Heading<'a>>,
    /// The role that the user gives it, or else the one that its heading names.
    pub named: Option<Role>,
    pub is_given: bool,
    pub cells: Counts,
    /// Whether it differs between the rows of one job.
    pub varies: bool,
    /// For the set-up of one machine in a grid, the index of that machine's column.
    pub belongs_to: Option<usize>,
    claim: Option<(Role, Evidence)>,
}

/// Why a column has its role. Its number is its weight, when readings are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// No other role was found for it.
    None = 0,
    /// Its cells do not rule the role out.
    Guess = 1,
    /// Its cells look the part, or are the keys of another sheet.
    Cells = 2,
    /// Its heading suggests the role.
    Hint = 3,
    Heading = 4,
    Given = 16,
}

/// How many cells of each kind a column has.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub times: usize,
    pub dates: usize,
    pub words: usize,
    /// The dates that have the time 00:00.
    pub midnights: usize,
    /// The largest of the plain numbers.
    pub largest: f64,
}

impl Counts {
    pub fn add(&mut self, text: &str) {
        match CellKind::of(text) {
            CellKind::Time => {
                self.times += 1;
                self.largest = self.largest.max(text.parse().unwrap_or(0.0));
            }
            CellKind::Date => {
                let time = text.rsplit(['T', ' ']).next().unwrap_or_default();
                self.dates += 1;
                self.midnights +=
                    usize::from(time.contains(':') && time.chars().all(|it| "0:.".contains(it)));
            }
            CellKind::Word => self.words += 1,
            CellKind::Nothing => {}
        }
    }

    pub fn is_empty(self) -> bool {
        self.times + self.dates + self.words == 0
    }

    pub fn are_mostly_times(self) -> bool {
        self.times > 0 && self.times >= self.words + self.dates
    }

    pub fn are_mostly_words(self) -> bool {
        self.words > self.times + self.dates
    }

    /// A single word or date may be the one mistyped time of a machine that is little used.
    pub fn may_be_times(self) -> bool {
        self.words + self.dates < 2 + 4 * self.times
    }
}

impl<'a> Column<'a> {
    pub fn new(index: usize, text: &'a str) -> Self {
        let (heading, cells) = (Rc::new(Heading::new(text)), Counts::default());
        let (named, is_given, varies) = (heading.role, false, false);
        Column { index, heading, named, is_given, cells, varies, belongs_to: None, claim: None }
    }

    /// Gives it a role, unless it has one. Nothing else does, so no role is ever overwritten.
    pub fn claim(&mut self, role: Role, evidence: Evidence) {
        self.claim.get_or_insert((role, evidence));
    }

    pub fn role(&self) -> Option<Role> {
        self.claim.map(|(role, _)| role)
    }

    pub fn evidence(&self) -> Evidence {
        self.claim.map_or(Evidence::None, |(_, evidence)| evidence)
    }

    pub fn is(&self, role: Role) -> bool {
        self.role() == Some(role)
    }

    pub fn is_named(&self, role: Role) -> bool {
        self.named == Some(role)
    }

    /// Whether it has a heading that says nothing known.
    pub fn is_unknown(&self) -> bool {
        self.named.is_none() && !self.heading.text.is_empty()
    }

    /// How surely its heading names its role. "Process time" may also be a machine's.
    pub fn evidence_of_heading(&self) -> Evidence {
        if self.heading.rank < TIMED_RANK { Evidence::Heading } else { Evidence::Hint }
    }

    /// What messages and `--column` call it.
    pub fn label(&self) -> Cow<'a, str> {
        match self.heading.text {
            "" => format!("column {}", self.index + 1).into(),
            text => text.into(),
        }
    }

    pub fn unit(&self) -> Option<&Unit> {
        self.heading.unit.as_ref()
    }

    pub fn cell<'r>(&self, row: Row<'r>) -> Option<Written<'r>> {
        row.get(self.index)
    }

    /// The cell, unless it is a dash.
    pub fn text<'r>(&self, row: Row<'r>) -> Option<&'r str> {
        self.cell(row).map(|cell| cell.text).filter(|text| !is_dash(text))
    }

    /// The cell of a column of numbers, unless it says that there is none.
    pub fn value<'r>(&self, row: Row<'r>) -> Option<Written<'r>> {
        self.cell(row).filter(|cell| CellKind::of(cell.text) != CellKind::Nothing)
    }
}
