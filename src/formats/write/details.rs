//! One result in full, for a person at a terminal.

use std::io::{self, Write};

use super::changes::{self, Change};
use super::chart::{Terminal, terminal_chart};
use super::facts;
use super::plan::{Plan, Task};
use super::report::Report;
use super::table::Table;
use super::wording::{self, title};
use crate::formats::extent::{has_needs, has_setups};
use crate::formats::printable;

/// A longer schedule would scroll its own summary out of sight.
const MAX_LISTED_OPERATIONS: usize = 60;
/// The same goes for the late jobs, and for what moved.
const MAX_EXCERPT_ROWS: usize = 15;

const MIN_LABEL_WIDTH: usize = 12;

pub fn details(out: &mut impl Write, report: &Report<'_>, terminal: Terminal) -> io::Result<()> {
    let (instance, plan) = (report.instance, Plan::of(report));
    let mut facts = match &plan {
        Some(plan) => [facts::of_plan(plan), facts::of_search(plan)].concat(),
        None => facts::without_plan(report),
    };
    facts.extend(instance.warnings().iter().map(|warning| ("warning", warning.clone())));
    writeln!(out, "{}", printable(title(instance)))?;
    let width = facts.iter().map(|(label, _)| label.len() + 1).fold(MIN_LABEL_WIDTH, usize::max);
    for (label, value) in facts {
        writeln!(out, "  {label:<width$} {}", printable(&value))?;
    }
    let Some(plan) = &plan else { return Ok(()) };
    writeln!(out)?;
    terminal_chart(out, plan, terminal)?;
    late_jobs(out, plan)?;
    if instance.operations().len() <= MAX_LISTED_OPERATIONS {
        return operations(plan, &plan.tasks_by_machine()).write(out);
    }
    moves(out, plan)?;
    writeln!(out, "For the whole schedule, add --html FILE, --xlsx FILE, --csv FILE or --json.")
}

fn late_jobs(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let instance = plan.instance;
    let mut late = if plan.has_due_dates() { plan.outcomes_late_first() } else { Vec::new() };
    late.retain(|outcome| outcome.tardiness > 0);
    let mut table =
        Table::new(&["LATE JOB", "DUE", "END", "BY"]).align_right(&["DUE", "END", "BY"]);
    for outcome in late.iter().take(MAX_EXCERPT_ROWS) {
        let due = wording::due(instance, outcome.job).unwrap_or_default();
        let end = wording::end(instance, outcome.end);
        table.row([
            outcome.job.name(),
            &due,
            &end,
            &wording::with_unit(instance, outcome.tardiness),
        ]);
    }
    excerpt(out, &table, late.len())
}

/// The moves that come first, since they are the most pressing.
fn moves(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    if !plan.instance.has_previous() {
        return Ok(());
    }
    let has_moved = |task: &Task<'_>| Change::of(plan.instance, task).is_some_and(Change::is_move);
    let mut moved: Vec<_> = plan.tasks().filter(has_moved).collect();
    moved.sort_by_key(|task| task.start);
    excerpt(out, &operations(plan, &moved[..moved.len().min(MAX_EXCERPT_ROWS)]), moved.len())
}

/// Writes a table that has the first of `rows`, unless there are none.
fn excerpt(out: &mut impl Write, table: &Table, rows: usize) -> io::Result<()> {
    if rows == 0 {
        return Ok(());
    }
    table.write(out)?;
    if rows > MAX_EXCERPT_ROWS {
        writeln!(out, "and {} more", rows - MAX_EXCERPT_ROWS)?;
    }
    writeln!(out)
}

fn operations(plan: &Plan<'_>, tasks: &[Task<'_>]) -> Table {
    let instance = plan.instance;
    let has_remarks = tasks.iter().any(|task| changes::may_have_remark(instance, task));
    let is_shown = [true, has_setups(instance), true, true, true, has_needs(instance), has_remarks];
    let shown = |cells: [&str; 7]| -> Vec<String> {
        cells.into_iter().zip(is_shown).filter(|it| it.1).map(|it| it.0.to_owned()).collect()
    };
    let headings = shown(["MACHINE", "SET-UP", "START", "END", "JOB", "WITH", "CHANGE"]);
    let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
    let mut table = Table::new(&headings).align_right(&["SET-UP", "START", "END"]);
    for task in tasks {
        let [start, end] = wording::span(instance, task.start, task.end);
        let setup = (task.setup > 0).then(|| instance.scale().display(task.setup).to_string());
        let (machine, remark) =
            (wording::machine(instance, task.machine), changes::remark(instance, task));
        table.row(shown([
            machine,
            &setup.unwrap_or_default(),
            &start,
            &end,
            task.job.name(),
            &plan.resource_names(task).collect::<Vec<_>>().join(", "),
            &remark,
        ]));
    }
    table
}
