//! Results for a person at a terminal: a row each for many, the details for one.

use std::io::{self, Write};
use std::time::Duration;

use unicode_width::UnicodeWidthStr;

use super::chart::{Terminal, terminal_chart};
use super::printable::printable;
use super::report::{Report, slots};
use super::table::{Column, Table, write_row};
use crate::shop::{Instance, Time};
use crate::solve::{Solution, Status};

/// A longer schedule would scroll its own summary out of sight.
const MAX_LISTED_OPERATIONS: usize = 60;

/// The name column's width before any name is known, and the most that names can widen it to.
const NAME_WIDTH: usize = 24;
const MAX_NAME_WIDTH: usize = 48;

/// A table that grows by a row as each result arrives, so its widths are set beforehand.
pub struct Listing {
    name_width: usize,
    has_headings: bool,
}

impl Listing {
    pub fn new() -> Self {
        Self { name_width: NAME_WIDTH, has_headings: false }
    }

    /// Fits the name column to the names to come.
    pub fn fit<'a>(&mut self, names: impl Iterator<Item = &'a str>) {
        let widest = names.map(|name| printable(name).width()).max().unwrap_or(NAME_WIDTH);
        self.name_width = widest.clamp("NAME".len(), MAX_NAME_WIDTH);
    }

    pub fn row(&mut self, out: &mut impl Write, report: &Report<'_>) -> io::Result<()> {
        let left = |heading, width| (heading, Column { width, right_aligned: false });
        let right = |heading, width| (heading, Column { width, right_aligned: true });
        let layout = [
            left("NAME", self.name_width),
            left("STATUS", 9),
            right("MAKESPAN", 10),
            right("BOUND", 10),
            right("GAP", 6),
            right("TIME", 8),
            left("ALGORITHM", 13),
            left(if report.run.is_some() { "RUN" } else { "" }, 0),
            left("", 0),
        ];
        let columns = layout.map(|(_, column)| column);
        if !std::mem::replace(&mut self.has_headings, true) {
            write_row(out, &columns, &layout.map(|(heading, _)| heading))?;
        }
        let scale = report.instance.scale();
        let figure = |of: &dyn Fn(&Solution) -> String| report.solution.map_or("-".into(), of);
        let state = report.run.map_or("", |run| run.state);
        let remark = match report.run.and_then(|run| run.error) {
            Some(error) => error,
            None if report.solution.is_some() && state != "succeeded" => state,
            None => "",
        };
        let cells = [
            report.instance.name(),
            report.solution.map_or(state, |solution| solution.status().as_str()),
            &figure(&|solution| scale.display(solution.makespan()).to_string()),
            &figure(&|solution| scale.display(solution.lower_bound()).to_string()),
            &figure(&|solution| percent(solution.gap())),
            &figure(&|solution| elapsed(solution.elapsed())),
            report.solution.map_or("-", Solution::algorithm),
            report.run.map_or("", |run| run.run),
            remark,
        ];
        write_row(out, &columns, &cells.map(printable))
    }
}

/// Writes one result in full.
pub fn details(out: &mut impl Write, report: &Report<'_>, terminal: Terminal) -> io::Result<()> {
    writeln!(out, "{}", printable(title(report.instance)))?;
    for (label, value) in facts(report) {
        writeln!(out, "  {label:<12} {}", printable(&value))?;
    }
    let Some(solution) = report.solution else { return Ok(()) };
    writeln!(out)?;
    terminal_chart(out, report.instance, solution, terminal)?;
    if report.instance.operations().len() > MAX_LISTED_OPERATIONS {
        return writeln!(out, "For the whole schedule, add --html FILE, --csv FILE or --json.");
    }
    schedule(out, report.instance, solution)
}

pub(super) fn title(instance: &Instance) -> &str {
    if instance.name().is_empty() { "(unnamed)" } else { instance.name() }
}

/// Labels and values that sum a result up.
pub(super) fn facts(report: &Report<'_>) -> Vec<(&'static str, String)> {
    let instance = report.instance;
    let mut facts = vec![("size", size(instance))];
    if let Some(solution) = report.solution {
        let guarantee = solution.guarantee().map_or(String::new(), |ratio| {
            format!(", guaranteed within {} times the optimum", (ratio * 1e6).ceil() / 1e6)
        });
        facts.extend([
            ("status", status(solution)),
            ("makespan", with_unit(instance, solution.makespan())),
            ("lower bound", with_unit(instance, solution.lower_bound())),
            ("algorithm", format!("{}{guarantee}", solution.algorithm())),
            ("solved in", elapsed(solution.elapsed())),
        ]);
    }
    if let Some(run) = report.run {
        let ids = [("state", run.state), ("run", run.run), ("batch", run.batch)];
        let error = run.error.map(|error| ("error", error));
        facts.extend(ids.into_iter().chain(error).map(|(label, it)| (label, it.to_owned())));
    }
    facts
}

pub(super) fn size(instance: &Instance) -> String {
    let counts = [
        count(instance.jobs().len(), "job"),
        count(instance.machines().len(), "machine"),
        count(instance.operations().len(), "operation"),
    ];
    counts.join(", ")
}

pub(super) fn status(solution: &Solution) -> String {
    match solution.status() {
        Status::Optimal => "optimal".to_owned(),
        status => {
            let reason = solution.stop_reason().as_str().replace('_', " ");
            format!("{status}, gap {} ({reason})", percent(solution.gap()))
        }
    }
}

fn schedule(out: &mut impl Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    let mut slots: Vec<_> = slots(instance, solution).collect();
    slots.sort_by_key(|slot| (slot.machine, slot.start, slot.end));
    let mut table = Table::new(&["MACHINE", "START", "END", "JOB"]).align_right(&["START", "END"]);
    for slot in slots {
        let [start, end] =
            [slot.start, slot.end].map(|it| instance.scale().display(it).to_string());
        table.row([instance.machine_name(slot.machine), &start, &end, slot.job.name()]);
    }
    table.write(out)
}

pub(super) fn with_unit(instance: &Instance, time: Time) -> String {
    format!("{} {}", instance.scale().display(time), instance.unit()).trim_end().to_owned()
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Only a gap that is closed reads as 0%.
fn percent(gap: f64) -> String {
    match gap * 100.0 {
        0.0 => "0%".to_owned(),
        ..0.01 => "<0.01%".to_owned(),
        percent => format!("{percent:.2}%"),
    }
}

pub(super) fn elapsed(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..0.001 => format!("{:.0} µs", seconds * 1e6),
        seconds @ ..1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}
