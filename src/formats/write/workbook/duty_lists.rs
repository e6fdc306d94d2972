//! A work list for each person and crew.
//!
//! They repeat what the machines' lists say. None has a column headed Start, so that no operation
//! is read back twice.

use std::io;

use super::book::Book;
use super::cell::{Cell, Column, dated};
use super::work_lists::MAX_SHEETS;
use crate::formats::name_escapes::listed;
use crate::formats::plan_headings::PlanColumn;
use crate::formats::write::{Duty, Plan, Task};

type Row<'a> = (Duty, Task<'a>);

pub fn add<'a>(book: &mut Book<'_>, plan: &'a Plan<'a>, mut duties: Vec<Duty>) -> io::Result<()> {
    let instance = plan.instance;
    duties.retain(|duty| !instance.resource(duty.resource).tool);
    let (columns, row) = (columns(plan, &duties), |it: &Duty| (*it, plan.task_of(it.operation)));
    let lists: Vec<_> = duties.chunk_by(|a, b| a.resource == b.resource).collect();
    if lists.len() > MAX_SHEETS {
        return book.table("People", &columns, &duties, row);
    }
    let name = |list: &[Duty]| &instance.resource(list[0].resource).name;
    lists.into_iter().try_for_each(|list| book.table(name(list), &columns, list, row))
}

fn columns<'a>(plan: &'a Plan<'a>, duties: &[Duty]) -> Vec<Column<'a, Row<'a>>> {
    let instance = plan.instance;
    let name = |duty: &Duty| &*instance.resource(duty.resource).name;
    let mut columns = vec![
        Column::new("Who", move |(duty, _): &Row<'a>| Cell::name(name(duty))),
        Column::new(dated(instance, "From"), |(duty, _): &Row<'a>| {
            Cell::moment(instance, instance.start_at(duty.start), duty.start)
        }),
        Column::new(dated(instance, "Until"), |(duty, _): &Row<'a>| {
            Cell::moment(instance, instance.end_at(duty.end), duty.end)
        }),
        Column::new(PlanColumn::Job.heading(), |(_, task): &Row<'a>| Cell::name(task.job.name())),
        Column::new(PlanColumn::Step.heading(), |(_, task): &Row<'a>| {
            Cell::Count(task.position as i64 + 1)
        }),
        Column::new(PlanColumn::Machine.heading(), |(_, task): &Row<'a>| {
            Cell::name(instance.machine_name(task.machine))
        }),
        Column::new("For", |(duty, _): &Row<'a>| Cell::text(duty.part(plan))),
    ];
    if duties.iter().any(|duty| duty.count > 1) {
        columns.push(Column::new("How many", |(duty, _): &Row<'a>| Cell::Count(duty.count as i64)));
    }
    columns.push(Column::new("With", move |(duty, task): &Row<'a>| {
        Cell::text(listed(plan.resource_names(task).filter(|&other| other != name(duty))))
    }));
    let own = instance.attributes().iter();
    columns.extend(own.map(|it| Column::of_attribute(it, |row: &Row<'a>| row.1.job.id().index())));
    columns
}
