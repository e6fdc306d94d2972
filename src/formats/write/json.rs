//! A result as one line of JSON, written as it goes and with exact times.

use std::io::{self, Write};
use std::time::Duration;

use super::changes::{self, Change};
use super::plan::{Plan, Task};
use super::report::Report;
use crate::formats::extent::{has_needs, has_setup_starts, has_setups};
use crate::formats::name_escapes::is_hidden;
use crate::shop::{Instance, Moment, Scale, Time};
use crate::solve::{Solution, StopReason};

pub fn json_line(out: &mut impl Write, report: &Report<'_>) -> io::Result<()> {
    let instance = report.instance;
    text(out, "{\"name\":", instance.name())?;
    if let Some(run) = report.run {
        text(out, ",\"batch\":", run.batch)?;
        text(out, ",\"run\":", run.run)?;
        text(out, ",\"state\":", run.state)?;
    }
    if let Some(result) = report.no_schedule {
        text(out, ",\"status\":", result.status.as_str())?;
        search(out, result.stop_reason, result.elapsed)?;
    }
    if let Some(error) = report.error() {
        text(out, ",\"error\":", error)?;
    }
    if !instance.warnings().is_empty() {
        for (at, warning) in instance.warnings().iter().enumerate() {
            text(out, if at == 0 { ",\"warnings\":[" } else { "," }, warning)?;
        }
        out.write_all(b"]")?;
    }
    if let Some((solution, plan)) = report.solution.zip(Plan::of(report)) {
        figures(out, instance, solution)?;
        changes(out, &plan)?;
        let is_classic = instance.is_classic();
        if !is_classic {
            jobs(out, &plan)?;
        }
        operations(out, &plan, is_classic)?;
    }
    out.write_all(b"}\n")
}

fn figures(out: &mut impl Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    text(out, ",\"status\":", solution.status().as_str())?;
    time(out, ",\"makespan\":", instance.scale(), solution.makespan())?;
    time(out, ",\"lower_bound\":", instance.scale(), solution.lower_bound())?;
    if !instance.unit().is_empty() {
        text(out, ",\"unit\":", instance.unit())?;
    }
    date(out, ",\"end_at\":", instance.end_at(solution.makespan()))?;
    objective(out, instance, solution.objective_value())?;
    let scale = instance.objective().scale(instance.scale());
    time(out, ",\"objective_bound\":", scale, solution.objective_bound())?;
    write!(out, ",\"gap\":{}", solution.gap())?;
    text(out, ",\"algorithm\":", solution.algorithm())?;
    if let Some(ratio) = solution.guarantee().filter(|ratio| ratio.is_finite()) {
        write!(out, ",\"guarantee\":{ratio}")?;
    }
    search(out, solution.stop_reason(), solution.elapsed())
}

fn search(out: &mut impl Write, stop_reason: StopReason, elapsed: Duration) -> io::Result<()> {
    text(out, ",\"stop_reason\":", stop_reason.as_str())?;
    write!(out, ",\"solve_seconds\":{}.{:09}", elapsed.as_secs(), elapsed.subsec_nanos())
}

/// Writes the keys `objective` and `objective_value`, after a comma.
pub(super) fn objective(out: &mut impl Write, instance: &Instance, value: i64) -> io::Result<()> {
    let objective = instance.objective();
    text(out, ",\"objective\":", objective.as_str())?;
    time(out, ",\"objective_value\":", objective.scale(instance.scale()), value)
}

fn changes(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let Some(counts) = changes::counts(plan) else { return Ok(()) };
    let counts = counts.map(|(change, count)| format!("\"{}\":{count}", change.as_str()));
    write!(out, ",\"changes\":{{{}}}", counts.join(","))
}

fn jobs(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let scale = plan.instance.scale();
    out.write_all(b",\"jobs\":[")?;
    let mut opening = "{\"name\":";
    for outcome in plan.outcomes() {
        text(out, opening, outcome.job.name())?;
        time(out, ",\"start\":", scale, outcome.start)?;
        time(out, ",\"end\":", scale, outcome.end)?;
        dates(out, plan.dates(outcome.start, outcome.end))?;
        if let Some(due) = outcome.job.due() {
            time(out, ",\"due\":", scale, due)?;
            date(out, ",\"due_at\":", outcome.job.due_at())?;
        }
        if let Some(deadline) = outcome.job.deadline() {
            time(out, ",\"deadline\":", scale, deadline)?;
            date(out, ",\"deadline_at\":", outcome.job.deadline_at())?;
        }
        time(out, ",\"tardiness\":", scale, outcome.tardiness)?;
        out.write_all(b"}")?;
        opening = ",{\"name\":";
    }
    out.write_all(b"]")
}

fn operations(out: &mut impl Write, plan: &Plan<'_>, is_classic: bool) -> io::Result<()> {
    let (instance, scale) = (plan.instance, plan.instance.scale());
    out.write_all(b",\"operations\":[")?;
    let mut opening = "{\"job\":";
    for task in plan.tasks() {
        text(out, opening, task.job.name())?;
        time(out, ",\"operation\":", Scale::default(), task.position as Time)?;
        if let Some(machine) = task.machine.real() {
            text(out, ",\"machine\":", instance.machine_name(machine))?;
        }
        time(out, ",\"start\":", scale, task.start)?;
        time(out, ",\"end\":", scale, task.end)?;
        if !is_classic {
            rules(out, plan, &task)?;
        }
        out.write_all(b"}")?;
        opening = ",{\"job\":";
    }
    out.write_all(b"]")
}

/// The keys that only some operations have.
fn rules(out: &mut impl Write, plan: &Plan<'_>, task: &Task<'_>) -> io::Result<()> {
    let (instance, scale) = (plan.instance, plan.instance.scale());
    dates(out, plan.dates(task.start, task.end))?;
    if has_setups(instance) {
        time(out, ",\"setup\":", scale, task.setup)?;
    }
    if task.setup > 0 && has_setup_starts(instance) {
        time(out, ",\"setup_start\":", scale, task.setup_start)?;
        date(out, ",\"setup_start_at\":", instance.start_at(task.setup_start))?;
    }
    if has_needs(instance) {
        assignment(out, plan, task)?;
    }
    if instance.lock(task.id).is_some() {
        out.write_all(b",\"locked\":true")?;
    }
    if task.wait > 0 {
        time(out, ",\"wait\":", scale, task.wait)?;
    }
    let Some(change) = Change::of(instance, task) else { return Ok(()) };
    if change == Change::Pinned {
        out.write_all(b",\"pinned\":true")?;
    }
    if instance.has_previous() {
        text(out, ",\"change\":", change.as_str())?;
    }
    if let Some(previous) = instance.previous(task.id).filter(|_| change.is_move()) {
        time(out, ",\"previous_start\":", scale, previous.start)?;
        if let Some(machine) = previous.machine {
            text(out, ",\"previous_machine\":", instance.machine_name(machine))?;
        }
    }
    Ok(())
}

fn assignment(out: &mut impl Write, plan: &Plan<'_>, task: &Task<'_>) -> io::Result<()> {
    if let Some(alternative) = plan.timetable.schedule().alternative(task.id) {
        write!(out, ",\"alternative\":{alternative}")?;
    }
    let mut opening = None;
    for resource in plan.resources(task) {
        let before = opening.replace(",").unwrap_or(",\"resources\":[");
        match resource {
            Some(resource) => text(out, before, &plan.instance.resource(resource).name)?,
            None => write!(out, "{before}null")?,
        }
    }
    opening.map_or(Ok(()), |_| out.write_all(b"]"))
}

fn dates(out: &mut impl Write, dates: Option<(Moment, Moment)>) -> io::Result<()> {
    let (start, end) = dates.unzip();
    date(out, ",\"start_at\":", start)?;
    date(out, ",\"end_at\":", end)
}

fn date(out: &mut impl Write, key: &str, moment: Option<Moment>) -> io::Result<()> {
    moment.map_or(Ok(()), |moment| write!(out, "{key}\"{moment}\""))
}

fn text(out: &mut impl Write, key: &str, value: &str) -> io::Result<()> {
    out.write_all(key.as_bytes())?;
    // Most names need no escape, which tells at millions of operations.
    if value.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        return [b"\"", value.as_bytes(), b"\""].into_iter().try_for_each(|it| out.write_all(it));
    } else if !value.contains(is_hidden) {
        return Ok(serde_json::to_writer(out, value)?);
    }
    // JSON itself has only the controls below the space escaped.
    serde_json::to_string(value)?.chars().try_for_each(|char| match is_hidden(char) {
        true => write!(out, "\\u{:04x}", u32::from(char)),
        false => write!(out, "{char}"),
    })
}

fn time(out: &mut impl Write, key: &str, scale: Scale, value: Time) -> io::Result<()> {
    out.write_all(key.as_bytes())?;
    match scale.decimals() {
        // Several times quicker than `write!`, which tells at millions of operations.
        0 => Ok(serde_json::to_writer(out, &value)?),
        _ => write!(out, "{}", scale.display(value)),
    }
}
