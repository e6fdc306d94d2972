//! The first sheet: the plan's figures, its calendar and warnings, and the loads.

use std::io;

use super::book::Book;
use super::cell::{Cell, timed};
use crate::formats::extent::has_setups;
use crate::formats::name_escapes::escaped;
use crate::formats::plan_headings::{
    CLOCK_LABEL, CLOSED_LABEL, HOURS_LABEL, NAME_LABEL, START_LABEL, SUMMARY_SHEET, ZONE_LABEL,
};
use crate::formats::write::wording::{self, capitalised};
use crate::formats::write::{Duty, Load, Plan, facts};
use crate::shop::{Clock, Instance};

pub fn add(book: &mut Book<'_>, plan: &Plan<'_>, duties: &[Duty]) -> io::Result<()> {
    let instance = plan.instance;
    let mut lines = vec![(NAME_LABEL, escaped(instance.name()).into_owned())];
    lines.extend(facts::of_plan(plan));
    lines.extend((instance.now() > 0).then(|| ("now", wording::start(instance, instance.now()))));
    lines.extend(instance.warnings().iter().map(|warning| ("warning", warning.clone())));
    lines.extend(plan.verdict.iter().flat_map(|it| it.lines()).map(|line| ("conflict", line)));
    if let Some(calendar) = instance.calendar() {
        let (spec, clock) = (calendar.spec(), calendar.clock());
        lines.push((START_LABEL, spec.start.clone()));
        lines.extend((!spec.hours.is_empty()).then(|| (HOURS_LABEL, spec.hours.clone())));
        lines.extend(spec.closed.iter().map(|days| (CLOSED_LABEL, days.clone())));
        lines.extend((clock == Clock::Wall).then(|| (CLOCK_LABEL, clock.to_string())));
        lines.extend(spec.zone.clone().map(|zone| (ZONE_LABEL, zone)));
    }
    if duties.iter().any(|duty| !instance.resource(duty.resource).tool) {
        let advice = "change the lists that have a Start column; people's lists are not read back";
        lines.push(("to edit", advice.to_owned()));
    }
    lines.extend(facts::of_search(plan));

    let facts = lines
        .iter()
        .map(|(label, text)| vec![Cell::Label(capitalised(label).into()), Cell::text(text)]);
    let machines = instance.machines().iter().zip(plan.loads());
    let resources = instance.resources().iter().map(|it| &it.name).zip(plan.resource_loads(duties));
    let machines = loads(instance, "Machine", has_setups(instance), machines.collect());
    let resources = loads(instance, "Resource", false, resources.collect());
    let rows = machines.iter().chain(&resources).cloned();
    book.sheet(SUMMARY_SHEET, facts.chain(rows), false)
}

/// A blank row and a table, unless there is nothing to list.
fn loads<'a>(
    instance: &Instance,
    kind: &str,
    has_setups: bool,
    loads: Vec<(&'a String, Load)>,
) -> Vec<Vec<Cell<'a>>> {
    if loads.is_empty() {
        return Vec::new();
    }
    let width = 4 + usize::from(has_setups);
    let headings = [kind, "Load", "Operations"].map(str::to_owned).into_iter();
    let headings = headings.chain(["Work", "Set-ups"].map(|it| timed(instance, it)));
    let headings = headings.take(width).map(|it| Cell::Heading(it.into())).collect();
    let rows = loads.into_iter().map(|(name, load)| {
        let cells = [
            Cell::name(name),
            Cell::Share(load.share),
            Cell::Count(load.operations as i64),
            Cell::Time(load.work),
            Cell::Time(load.setups),
        ];
        cells.into_iter().take(width).collect()
    });
    [Vec::new(), headings].into_iter().chain(rows).collect()
}
