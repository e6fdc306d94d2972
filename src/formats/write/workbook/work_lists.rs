//! Each machine's operations in order. These are the sheets that are read back.

use std::io;

use super::book::Book;
use super::cell::{Cell, Column, has_whole_seconds, timed};
use crate::formats::extent;
use crate::formats::name_escapes::listed;
use crate::formats::plan_headings::PlanColumn;
use crate::formats::write::plan::{Plan, Task};
use crate::formats::write::{changes, wording};
use crate::shop::OperationId;

/// With more machines or people at work, a filter finds one sooner than a tab does.
pub const MAX_SHEETS: usize = 100;

pub fn add<'a>(book: &mut Book<'_>, plan: &'a Plan<'a>) -> io::Result<()> {
    let (instance, columns) = (plan.instance, columns(plan));
    let machine = |operation| plan.timetable.schedule().machine(instance, operation);
    let task = |&operation: &OperationId| plan.task_of(operation);
    let operations = plan.operations_by_machine();
    let lists: Vec<_> = operations.chunk_by(|&a, &b| machine(a) == machine(b)).collect();
    if lists.len() > MAX_SHEETS {
        return book.table("Work lists", &columns, &operations, task);
    }
    let name = |list: &[OperationId]| wording::machine(instance, machine(list[0]));
    lists.into_iter().try_for_each(|list| book.table(name(list), &columns, list, task))
}

fn columns<'a>(plan: &'a Plan<'a>) -> Vec<Column<'a, Task<'a>>> {
    let instance = plan.instance;
    let mut columns = vec![
        Column::new(PlanColumn::Job.heading(), |it: &Task<'a>| Cell::name(it.job.name())),
        Column::new(PlanColumn::Step.heading(), |it: &Task<'a>| {
            Cell::Count(it.position as i64 + 1)
        }),
        Column::new(PlanColumn::Machine.heading(), |it: &Task<'a>| {
            Cell::name(instance.machine_name(it.machine))
        }),
    ];
    // Where the dates say it all, they stand alone, so that an edit has one place.
    let has_dates = instance.end_at(plan.makespan).is_some();
    let mut dated = [PlanColumn::Start, PlanColumn::End];
    let has_times = !has_dates || !has_whole_seconds(instance);
    if has_times {
        let [start, end] = dated.map(|column| timed(instance, column.heading()));
        columns.push(Column::new(start, |it: &Task<'a>| Cell::Time(it.start)));
        columns.push(Column::new(end, |it: &Task<'a>| Cell::Time(it.end)));
        dated = [PlanColumn::StartAt, PlanColumn::EndAt];
    }
    if has_dates {
        columns.extend([0, 1].map(|side| {
            Column::new(dated[side].heading(), move |it: &Task<'a>| {
                let dates = plan.dates(it.start, it.end);
                dates.map_or(Cell::Blank, |(start, end)| Cell::date(instance, [start, end][side]))
            })
        }));
    }
    columns.push(Column::new(timed(instance, "Takes"), |it: &Task<'a>| Cell::Time(plan.work(it))));
    if extent::has_setups(instance) {
        columns.push(Column::new(timed(instance, "Set-up before"), |it: &Task<'a>| {
            Cell::time_if_any(it.setup)
        }));
    }
    if extent::has_setup_starts(instance) {
        let heading = PlanColumn::SetupStart.heading();
        let heading = if has_times { timed(instance, heading) } else { heading.to_owned() };
        columns.push(Column::new(heading, move |it: &Task<'a>| {
            let date = instance.start_at(it.setup_start).filter(|_| !has_times);
            if it.setup > 0 { Cell::moment(instance, date, it.setup_start) } else { Cell::Blank }
        }));
    }
    if extent::has_needs(instance) {
        columns.push(Column::new(PlanColumn::Resources.heading(), |it: &Task<'a>| {
            Cell::text(listed(plan.resource_names(it)))
        }));
    }
    if extent::has_alternatives(instance) {
        columns.push(Column::new(PlanColumn::Alternative.heading(), |it: &Task<'a>| {
            let alternative = plan.timetable.schedule().alternative(it.id);
            alternative.map_or(Cell::Blank, |position| Cell::Count(position as i64))
        }));
    }
    if plan.tasks().any(|task| task.wait > 0) {
        columns.push(Column::new(timed(instance, "Wait after"), |it: &Task<'a>| {
            Cell::time_if_any(it.wait)
        }));
    }
    if !instance.families().is_empty() {
        columns.push(Column::new("Family", |it: &Task<'a>| {
            let family = instance.family(it.id);
            family.map_or(Cell::Blank, |family| Cell::text(&*instance.families()[family.index()]))
        }));
    }
    if plan.tasks().any(|task| changes::may_have_remark(instance, &task)) {
        columns
            .push(Column::new("Change", |it: &Task<'a>| Cell::text(changes::remark(instance, it))));
    }
    let own = instance.attributes().iter();
    columns.extend(own.map(|it| Column::of_attribute(it, |row: &Task<'a>| row.job.id().index())));
    columns
}
