//! What lies in the machines' rows: downtime, set-ups and operations, with their labels.

use std::io::{self, Write};
use std::ops::Range;

use super::labels::{LABEL_SIZE, fitting};
use super::layout::Layout;
use super::markup::escaped;
use super::palette::{ALERT, INK, SETUP};
use super::rows::{Block, Row};
use crate::formats::write::changes;
use crate::formats::write::plan::Task;
use crate::formats::write::wording::{self, with_unit};
use crate::shop::{MachineId, Time};

/// Even an operation of no duration can be seen and pointed at.
const MIN_BAR_WIDTH: f64 = 0.5;
/// An outline would drown a narrower bar's colour.
const MIN_OUTLINED_WIDTH: f64 = 3.0;

/// The height of the strips that mark an operation as late or pinned.
const STRIP: f64 = 3.0;

/// Beyond this many stops in all, a row's stops are joined where they lie close together.
const MAX_STOPS: usize = 20_000;

/// The page's script moves every rectangle of the class `timed` when it zooms.
pub fn draw(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let tasks = || layout.lanes().flat_map(|(row, y)| row.bars.iter().map(move |task| (task, y)));
    writeln!(out, r#"<g class="downtime timed" fill="url(#hatching)">"#)?;
    layout.lanes().try_for_each(|(row, y)| downtime(out, layout, row, y))?;
    writeln!(out, r#"</g><g class="setups timed" fill="{SETUP}">"#)?;
    tasks().try_for_each(|(task, y)| setup(out, layout, task, y))?;
    writeln!(
        out,
        r#"</g><g class="bars timed" stroke="{INK}" stroke-opacity=".5" stroke-width=".6">"#
    )?;
    for (row, y) in layout.lanes() {
        row.blocks.iter().try_for_each(|it| block(out, layout, row, it, y))?;
        row.bars.iter().try_for_each(|task| bar(out, layout, task, y))?;
    }
    writeln!(out, r#"</g><g class="flags timed" pointer-events="none">"#)?;
    tasks().try_for_each(|(task, y)| flags(out, layout, task, y))?;
    writeln!(
        out,
        r#"</g><g class="labels" font-size="{LABEL_SIZE}" text-anchor="middle" pointer-events="none">"#
    )?;
    tasks().try_for_each(|(task, y)| label(out, layout, task, y))?;
    writeln!(out, "</g>")
}

/// The attributes that place a rectangle, as far as it lies on the axis.
fn placed(layout: &Layout<'_>, times: Range<Time>, y: f64, height: f64) -> String {
    let [x, right] =
        [times.start, times.end].map(|it| layout.axis.at(it.clamp(0, layout.axis.span)));
    let width = if times.is_empty() { MIN_BAR_WIDTH } else { (right - x).max(0.001) };
    format!(r#"x="{x:.3}" y="{y}" width="{width:.3}" height="{height}""#)
}

fn downtime(out: &mut impl Write, layout: &Layout<'_>, row: &Row<'_>, y: f64) -> io::Result<()> {
    let (instance, span) = (layout.plan.instance, layout.axis.span);
    if row.machines.len() > 1 {
        return Ok(());
    }
    let machine = MachineId::new(row.machines.start);
    let mut stops: Vec<_> =
        instance.downtime(machine).iter().take_while(|stop| stop.start < span).cloned().collect();
    let most = MAX_STOPS / layout.rows.len();
    if stops.len() > most {
        stops.dedup_by(|later, earlier| {
            let is_close = later.start - earlier.end <= span / most as Time;
            earlier.end = if is_close { later.end } else { earlier.end };
            is_close
        });
    }
    stops.into_iter().try_for_each(|stop| {
        let [start, end] = wording::span(instance, stop.start, stop.end);
        let name = escaped(instance.machine_name(machine));
        let place = placed(layout, stop, y, layout.bar_height());
        writeln!(out, "<rect {place}><title>Downtime of {name}\n{start} to {end}</title></rect>")
    })
}

fn setup(out: &mut impl Write, layout: &Layout<'_>, task: &Task<'_>, y: f64) -> io::Result<()> {
    if task.setup == 0 {
        return Ok(());
    }
    let (instance, height) = (layout.plan.instance, layout.bar_height());
    writeln!(
        out,
        "<rect {} data-job=\"{}\"><title>Set-up for {}\n{}</title></rect>",
        placed(layout, task.start - task.setup..task.start, y + height / 4.0, height / 2.0),
        task.job.id().index(),
        escaped(task.job.name()),
        escaped(&with_unit(instance, task.setup)),
    )
}

fn bar(out: &mut impl Write, layout: &Layout<'_>, task: &Task<'_>, y: f64) -> io::Result<()> {
    let (instance, job) = (layout.plan.instance, task.job);
    let width = layout.axis.at(task.end) - layout.axis.at(task.start);
    let outline = if width < MIN_OUTLINED_WIDTH && width > 0.0 { r#" stroke="none""# } else { "" };
    let [start, end] = wording::span(instance, task.start, task.end);
    let (open, close) = if layout.has_script {
        (" aria-label=\"", "\"/>")
    } else {
        ("><title>", "</title></rect>")
    };
    write!(
        out,
        "<rect {} fill=\"{}\"{outline} data-job=\"{}\"{open}{}\n{} job, on {}\n{start} to {end} ({})",
        placed(layout, task.start..task.end, y, layout.bar_height()),
        layout.colour(job),
        job.id().index(),
        escaped(job.name()),
        job.kind(),
        escaped(instance.machine_name(task.machine)),
        escaped(&with_unit(instance, task.end - task.start)),
    )?;
    let remarks = [
        instance.family(task.id).map(|it| format!("family {}", instance.families()[it.index()])),
        (task.wait > 0).then(|| format!("then waits {}", with_unit(instance, task.wait))),
        Some(changes::remark(instance, task)).filter(|remark| !remark.is_empty()),
    ];
    remarks.iter().flatten().try_for_each(|remark| write!(out, "\n{}", escaped(remark)))?;
    writeln!(out, "{close}")
}

/// Whether an operation keeps its job busy past the due date.
pub fn is_overdue(task: &Task<'_>) -> bool {
    task.job.due().is_some_and(|due| task.end + task.wait > due)
}

fn flags(out: &mut impl Write, layout: &Layout<'_>, task: &Task<'_>, y: f64) -> io::Result<()> {
    let (plan, height) = (layout.plan, layout.bar_height());
    let mut flag = |class: &str, y: f64, height: f64, paint: &str| {
        let (place, job) = (placed(layout, task.start..task.end, y, height), task.job.id().index());
        writeln!(out, r#"<rect class="{class}" {place} {paint} data-job="{job}"/>"#)
    };
    if plan.instance.pin(task.id).is_some() {
        flag("pinned", y - 1.0, STRIP, r#"fill="currentColor""#)?;
    }
    if is_overdue(task) {
        flag("late", y + height, STRIP, &format!(r#"fill="{ALERT}""#))?;
    }
    if plan.verdict.is_some_and(|verdict| verdict.culprits.contains(&task.id)) {
        flag("conflict", y, height, &format!(r#"fill="none" stroke="{ALERT}" stroke-width="3""#))?;
    }
    Ok(())
}

fn block(
    out: &mut impl Write,
    layout: &Layout<'_>,
    row: &Row<'_>,
    block: &Block,
    y: f64,
) -> io::Result<()> {
    let share = block.busy as f64 / (block.end - block.start) as f64 / row.machines.len() as f64;
    let [start, end] = wording::span(layout.plan.instance, block.start, block.end);
    writeln!(
        out,
        "<rect class=\"block\" {} fill=\"#5b7fa6\" fill-opacity=\"{:.2}\" stroke=\"none\">\
         <title>{} pooled\n{start} to {end}, {:.0}% busy</title></rect>",
        placed(layout, block.start..block.end, y, layout.bar_height()),
        0.15 + 0.85 * share,
        block.operations,
        100.0 * share,
    )
}

fn label(out: &mut impl Write, layout: &Layout<'_>, task: &Task<'_>, y: f64) -> io::Result<()> {
    let (left, right, height) =
        (layout.axis.at(task.start), layout.axis.at(task.end), layout.bar_height());
    let Some((text, is_upright)) =
        fitting(task.job.name(), layout.tag(task.job), right - left, height)
    else {
        return Ok(());
    };
    let (x, y) = ((left + right) / 2.0, y + height / 2.0);
    let turn =
        if is_upright { format!(r#" transform="rotate(-90 {x:.1} {y})""#) } else { String::new() };
    let (ink, job) = (layout.colour(task.job).ink(), task.job.id().index());
    writeln!(
        out,
        r#"<text x="{x:.1}" y="{y}" dy="3.6" fill="{ink}"{turn} data-job="{job}">{}</text>"#,
        escaped(text)
    )
}
