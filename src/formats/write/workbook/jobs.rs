//! The sheet of jobs, the late ones first.

use std::io;

use super::book::Book;
use super::cell::{Cell, Column, dated, timed};
use crate::formats::write::plan::{Outcome, Plan};

pub fn add<'a>(book: &mut Book<'_>, plan: &'a Plan<'a>) -> io::Result<()> {
    let instance = plan.instance;
    let heading = |text: &str| dated(instance, text);
    let moment = move |date, time| Cell::moment(instance, date, time);

    let mut columns = vec![Column::new("Job", |it: &Outcome<'a>| Cell::name(it.job.name()))];
    if instance.jobs().any(|job| job.release() > 0) {
        columns.push(Column::new(heading("Release"), move |it: &Outcome<'a>| {
            moment(it.job.release_at(), it.job.release())
        }));
    }
    columns.push(Column::new(heading("First start"), move |it: &Outcome<'a>| {
        moment(plan.dates(it.start, it.end).map(|dates| dates.0), it.start)
    }));
    columns.push(Column::new(heading("End"), move |it: &Outcome<'a>| {
        moment(instance.end_at(it.end), it.end)
    }));
    if plan.has_due_dates() {
        columns.push(Column::new(heading("Due"), move |it: &Outcome<'a>| {
            it.job.due().map_or(Cell::Blank, |due| moment(it.job.due_at(), due))
        }));
        columns.push(Column::new(timed(instance, "Late by"), |it: &Outcome<'a>| {
            match it.tardiness {
                0 => it.job.due().map_or(Cell::Blank, |_| Cell::Time(0)),
                tardiness => Cell::Lateness(tardiness),
            }
        }));
    }
    if plan.has_deadlines() {
        columns.push(Column::new(heading("Deadline"), move |it: &Outcome<'a>| {
            it.job.deadline().map_or(Cell::Blank, |time| moment(it.job.deadline_at(), time))
        }));
    }
    if instance.jobs().any(|job| job.weight() != 1) {
        columns.push(Column::new("Weight", |it: &Outcome<'a>| Cell::Count(it.job.weight())));
    }
    let own = instance.attributes().iter();
    columns
        .extend(own.map(|it| Column::of_attribute(it, |row: &Outcome<'a>| row.job.id().index())));
    book.table("Jobs", &columns, &plan.jobs_late_first(), |&job| plan.outcome(instance.job(job)))
}
