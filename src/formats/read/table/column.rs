//! A column: its heading, what its cells look like, and the role that it is given.

use std::borrow::Cow;

use super::heading::Heading;
use crate::formats::read::notation::Written;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{CellKind, Row, is_dash};
use crate::formats::read::unit::Unit;

#[derive(Clone)]
pub struct Column<'a> {
    pub index: usize,
    pub heading: Heading<'a>,
    /// `None` until something settles it.
    pub role: Option<Role>,
    /// Whether `--column` gave the role, so that nothing may change it.
    pub is_given: bool,
    pub cells: Counts,
    /// Whether it differs between the rows of one job.
    pub varies: bool,
    /// For the set-up of one machine in a grid, the index of that machine's column.
    pub belongs_to: Option<usize>,
}

/// How many cells of each kind a column has.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub times: usize,
    pub dates: usize,
    pub words: usize,
    /// The dates that have the time 00:00.
    pub midnights: usize,
}

impl Counts {
    pub fn add(&mut self, text: &str) {
        match CellKind::of(text) {
            CellKind::Time => self.times += 1,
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
        self.times > 0 || self.words + self.dates < 2
    }
}

impl<'a> Column<'a> {
    pub fn new(index: usize, text: &'a str) -> Self {
        let heading = Heading::new(text);
        let (role, cells) = (heading.role, Counts::default());
        Column { index, heading, role, is_given: false, cells, varies: false, belongs_to: None }
    }

    pub fn is(&self, role: Role) -> bool {
        self.role == Some(role)
    }

    /// Changes the role, unless the user gave it.
    pub fn assign(&mut self, role: Role) {
        if !self.is_given {
            self.role = Some(role);
        }
    }

    /// Whether it has a heading that says nothing known.
    pub fn is_open(&self) -> bool {
        self.role.is_none() && !self.heading.text.is_empty()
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
