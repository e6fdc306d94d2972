//! The first sheet: the plan's figures, its calendar and warnings, and each machine's load.

use std::{io, iter};

use super::book::Book;
use super::cell::{Cell, Column, timed};
use crate::formats::name_escapes::escaped;
use crate::formats::plan_headings::{
    CLOSED_LABEL, HOURS_LABEL, NAME_LABEL, START_LABEL, SUMMARY_SHEET,
};
use crate::formats::write::facts;
use crate::formats::write::plan::{Load, Plan};
use crate::formats::write::wording::{self, capitalised};

pub fn add(book: &mut Book<'_>, plan: &Plan<'_>) -> io::Result<()> {
    let instance = plan.instance;
    let mut lines = vec![(NAME_LABEL, escaped(instance.name()).into_owned())];
    lines.extend(facts::of_plan(plan));
    lines.extend((instance.now() > 0).then(|| ("now", wording::start(instance, instance.now()))));
    lines.extend(instance.warnings().iter().map(|warning| ("warning", warning.clone())));
    lines.extend(plan.verdict.iter().flat_map(|it| it.lines()).map(|line| ("conflict", line)));
    if let Some(spec) = instance.calendar().map(|calendar| calendar.spec()) {
        lines.push((START_LABEL, spec.start.clone()));
        lines.extend((!spec.hours.is_empty()).then(|| (HOURS_LABEL, spec.hours.clone())));
        lines.extend(spec.closed.iter().map(|days| (CLOSED_LABEL, days.clone())));
    }
    lines.extend(facts::of_search(plan));

    type Row<'a> = (&'a String, Load);
    let mut columns = vec![
        Column::new("Machine", |(name, _): &Row<'_>| Cell::name(name)),
        Column::new("Load", |(_, load): &Row<'_>| Cell::Share(load.share)),
        Column::new("Operations", |(_, load): &Row<'_>| Cell::Count(load.operations as i64)),
        Column::new(timed(instance, "Work"), |(_, load): &Row<'_>| Cell::Time(load.work)),
    ];
    if instance.has_setups() {
        columns.push(Column::new(timed(instance, "Set-ups"), |(_, load): &Row<'_>| {
            Cell::Time(load.setups)
        }));
    }
    let loads: Vec<Row<'_>> = instance.machines().iter().zip(plan.loads()).collect();
    let facts = lines
        .iter()
        .map(|(label, text)| vec![Cell::Label(capitalised(label).into()), Cell::text(text)]);
    let headings = iter::once_with(|| columns.iter().map(Column::heading).collect());
    let loads = loads.iter().map(|load| columns.iter().map(|it| it.cell(load)).collect());
    let rows = facts.chain(iter::once_with(Vec::new)).chain(headings).chain(loads);
    book.sheet(SUMMARY_SHEET, rows, false)
}
