//! The first sheet: the plan's figures, its calendar and warnings, and each machine's load.

use rust_xlsxwriter::XlsxError;

use super::sheet::{Book, Cell, Column, timed};
use crate::formats::plan_headings::{
    CLOSED_LABEL, HOURS_LABEL, NAME_LABEL, START_LABEL, SUMMARY_SHEET,
};
use crate::formats::write::facts;
use crate::formats::write::plan::{Load, Plan};
use crate::formats::write::wording::{self, capitalised};

pub fn add(book: &mut Book<'_>, plan: &Plan<'_>) -> Result<(), XlsxError> {
    let instance = plan.instance;
    let mut lines = vec![(NAME_LABEL, instance.name().to_owned())];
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

    let mut sheet = book.sheet(SUMMARY_SHEET)?;
    for (label, text) in lines {
        book.row(&mut sheet, [Cell::Label(capitalised(label).into()), Cell::text(text)])?;
    }
    book.row(&mut sheet, [])?;

    type Row<'a> = (&'a String, Load);
    let mut columns = vec![
        Column::new("Machine", |(name, _): &Row<'_>| Cell::text(name.as_str())),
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
    book.rows(&mut sheet, &columns, &loads)?;
    book.push(sheet)
}
