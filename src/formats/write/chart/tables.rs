//! The page's tables: the jobs, the late ones first, and what moved since the earlier plan.

use std::io::{self, Write};

use super::layout::Layout;
use super::markup::escaped;
use crate::formats::write::changes::{self, Change};
use crate::formats::write::plan::Task;
use crate::formats::write::wording::{self, with_unit};

/// A longer table makes the page slow to open. The workbook has every row.
const MAX_ROWS: usize = 1_000;

/// Further rows are folded away until they are asked for, searched or printed.
const UNFOLDED_ROWS: usize = 100;

pub fn jobs(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let (plan, instance) = (layout.plan, layout.plan.instance);
    let (outcomes, has_due_dates) = (plan.outcomes_late_first(), plan.has_due_dates());
    let dated = ["Due", "Late by"].into_iter().filter(|_| has_due_dates);
    let has_deadlines = plan.has_deadlines();
    let dated = dated.chain(has_deadlines.then_some("Deadline"));
    let own = instance.attributes().iter().map(|attribute| &*attribute.name);
    open(out, "jobs", "Jobs", ["Job", "Start", "End"].into_iter().chain(dated).chain(own))?;
    for (row, outcome) in outcomes.iter().take(MAX_ROWS).enumerate() {
        fold(out, row)?;
        let (job, index) = (outcome.job, outcome.job.id().index());
        let [start, end] = wording::span(instance, outcome.start, outcome.end);
        let is_tagged = layout.tags.as_ref().is_some_and(|tags| tags.are_positions);
        write!(
            out,
            "<tr data-job=\"{index}\"><th scope=\"row\"><svg width=\"12\" height=\"12\"><rect width=\"12\" \
             height=\"12\" rx=\"2\" fill=\"{}\"/></svg> {} {}<td>{start}<td>{end}",
            layout.colour(job),
            if is_tagged { layout.tag(job) } else { "" },
            escaped(job.name())
        )?;
        if has_due_dates {
            let due = wording::due(instance, job).unwrap_or_default();
            let late = (outcome.tardiness > 0).then(|| with_unit(instance, outcome.tardiness));
            write!(out, "<td>{due}<td class=\"alert\">{}", escaped(&late.unwrap_or_default()))?;
        }
        if has_deadlines {
            write!(out, "<td>{}", wording::deadline(instance, job).unwrap_or_default())?;
        }
        instance
            .attributes()
            .iter()
            .try_for_each(|it| write!(out, "<td>{}", escaped(&it.values[index])))?;
        writeln!(out)?;
    }
    close(out, outcomes.len())
}

pub fn moves(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let instance = layout.plan.instance;
    let has_moved = |task: &Task<'_>| Change::of(instance, task).is_some_and(Change::is_move);
    let mut moved: Vec<_> = layout.plan.tasks().filter(has_moved).collect();
    if moved.is_empty() {
        return Ok(());
    }
    moved.sort_by_key(|task| task.start);
    open(out, "moves", "What moved", ["Job", "Machine", "Start", "Change"].into_iter())?;
    for (row, task) in moved.iter().take(MAX_ROWS).enumerate() {
        fold(out, row)?;
        writeln!(
            out,
            "<tr data-job=\"{}\"><th scope=\"row\">{}<td>{}<td>{}<td>{}",
            task.job.id().index(),
            escaped(task.job.name()),
            escaped(wording::machine(instance, task.machine)),
            wording::start(instance, task.start),
            escaped(&changes::remark(instance, task))
        )?;
    }
    close(out, moved.len())
}

fn open<'a>(
    out: &mut impl Write,
    id: &str,
    title: &str,
    mut headings: impl Iterator<Item = &'a str>,
) -> io::Result<()> {
    write!(out, "<section id=\"{id}\">\n<h2>{title}</h2>\n<table>\n<thead><tr>")?;
    headings.try_for_each(|heading| write!(out, "<th>{}", escaped(heading)))?;
    writeln!(out, "\n<tbody>")
}

fn fold(out: &mut impl Write, row: usize) -> io::Result<()> {
    if row == UNFOLDED_ROWS { writeln!(out, "<tbody class=\"folded\">") } else { Ok(()) }
}

fn close(out: &mut impl Write, rows: usize) -> io::Result<()> {
    writeln!(out, "</table>")?;
    if rows > UNFOLDED_ROWS {
        let shown = rows.min(MAX_ROWS);
        writeln!(
            out,
            "<label class=\"unfold\"><input type=\"checkbox\"> Show {shown} rows</label>"
        )?;
    }
    if rows > MAX_ROWS {
        writeln!(
            out,
            "<p>The table has the first {MAX_ROWS} of {rows}. The workbook has them all.</p>"
        )?;
    }
    writeln!(out, "</section>")
}
