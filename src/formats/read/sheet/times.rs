//! Settles a sheet's decimal mark and unit from all of its times, before any one is read.

use super::header::{Column, Header};
use crate::formats::read::decimal::{Decimal, DecimalMark, NumberError};
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::notation::{Notation, Survey, Written};
use crate::formats::read::unit::Unit;

pub struct Times {
    notation: Notation,
    /// The instance's unit: the finest that the sheet uses.
    unit: Option<Unit>,
    /// The unit of a column whose heading names none.
    unmarked: Option<Unit>,
}

impl Times {
    /// `columns` hold the durations, and are in order.
    pub fn of_instance(
        header: &Header<'_>,
        columns: &[Column<'_>],
        given: Option<DecimalMark>,
        faults: &mut Faults,
    ) -> Self {
        let survey = survey(header, columns);
        let headed = || columns.iter().filter_map(|column| column.unit.clone());
        let finest = headed().reduce(Unit::or_finer);
        let is_mixed = headed().any(|unit| Some(&unit) != finest.as_ref());
        if let Some(column) = columns.iter().find(|column| is_mixed && column.unit.is_none()) {
            let place = header.grid.place(Some(header.row.number), Some(column.heading));
            faults.add(place, "the other columns differ in their units; give this one its own");
        }
        let is_foreign = |unit: &Unit| {
            Some(unit) != finest.as_ref()
                && unit.seconds().and(finest.as_ref().and_then(Unit::seconds)).is_none()
        };
        if let Some((own, other)) = headed().find(is_foreign).zip(finest.as_ref()) {
            let [own, other] = [&own, other].map(|unit| quoted(unit.symbol()).to_string());
            let cause = format_args!("the units {other} and {own} do not convert; use one of them");
            faults.add(header.grid.place(Some(header.row.number), None), cause);
        } else if finest.is_none() && survey.clock_unit.is_some() && survey.has_numbers {
            let remark = "plain numbers beside clock times are read as minutes; a unit in the heading changes that";
            faults.note(header.grid.place(None, None), remark);
        }
        let unmarked = finest.clone().or(survey.clock_unit.as_ref().and(Some(Unit::Minutes)));
        let unit = finest.into_iter().chain(survey.clock_unit.clone()).reduce(Unit::or_finer);
        let notation = survey.notation(given, header.grid.is_comma_separated, unit.clone());
        Self { notation, unit, unmarked }
    }

    pub fn unit_symbol(&self) -> &str {
        self.unit.as_ref().map_or("", Unit::symbol)
    }

    pub fn read(&self, cell: Written<'_>, column: &Column<'_>) -> Result<Decimal, NumberError> {
        self.notation.read(cell, column.unit.as_ref().or(self.unmarked.as_ref()))
    }
}

/// Surveys the cells under `columns`, which are in order.
pub fn survey(header: &Header<'_>, columns: &[Column<'_>]) -> Survey {
    let mut survey = Survey::default();
    for (index, cell) in header.body().flat_map(|row| row.cells()) {
        if let Ok(at) = columns.binary_search_by_key(&index, |column| column.index) {
            survey.add(cell, columns[at].unit.as_ref());
        }
    }
    survey
}
