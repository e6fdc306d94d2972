//! The work in the rows: set-ups and operations with their pauses and labels, and crews' loads.

use std::io::{self, Write};
use std::ops::Range;

use super::labels::{LABEL_SIZE, fitting};
use super::layout::Layout;
use super::markup::escaped;
use super::palette::{ALERT, INK, LOAD, SETUP};
use super::rows::{Bar, Block, Row};
use crate::formats::write::changes;
use crate::formats::write::plan::{Plan, Task};
use crate::formats::write::wording::{self, with_unit};
use crate::shop::Time;

/// An outline would drown a narrower bar's colour.
const MIN_OUTLINED_WIDTH: f64 = 3.0;

/// The height of the strips that mark an operation as late or pinned, and of a pause's line.
const STRIP: f64 = 3.0;

/// It is 8 by 10, and its rim sets it off from any bar.
pub const PADLOCK: &str = r##"<path d="M0 4h1v-1a3 3 0 0 1 6 0v1h1v6h-8zM2.5 4h3v-1a1.5 1.5 0 0 0-3 0z" fill="#1f2328" fill-rule="evenodd" stroke="#fff" stroke-width="1.6" paint-order="stroke"/>"##;

/// The page's script moves every rectangle of the class `timed` when it zooms.
pub fn draw(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let bars = || layout.lanes().flat_map(|(row, y)| row.bars.iter().map(move |bar| (row, bar, y)));
    writeln!(out, r#"<g class="setups timed" fill="{SETUP}">"#)?;
    bars().try_for_each(|(_, bar, y)| setup(out, layout, bar, y))?;
    if layout.plan.instance.has_pauses() {
        writeln!(out, r#"</g><g class="pauses timed">"#)?;
        let mut held = bars().filter(|(row, ..)| !row.is_of_resources());
        held.try_for_each(|(_, bar, y)| pauses(out, layout, bar, y))?;
    }
    writeln!(
        out,
        r#"</g><g class="bars timed" stroke="{INK}" stroke-opacity=".5" stroke-width=".6">"#
    )?;
    for (row, y) in layout.lanes() {
        row.blocks.iter().try_for_each(|it| block(out, layout, row, it, y))?;
        row.levels.iter().try_for_each(|it| level(out, layout, row, it, y))?;
        row.bars.iter().try_for_each(|bar| work(out, layout, bar, y))?;
    }
    writeln!(out, r#"</g><g class="flags timed" pointer-events="none">"#)?;
    bars().try_for_each(|(row, bar, y)| flags(out, layout, row, bar, y))?;
    writeln!(
        out,
        r#"</g><g class="labels" font-size="{LABEL_SIZE}" text-anchor="middle" pointer-events="none">"#
    )?;
    for (_, bar, y) in bars() {
        bar.work.iter().try_for_each(|stretch| label(out, layout, &bar.task, stretch, y))?;
    }
    writeln!(out, "</g>")?;
    let mut own = bars().filter(|(row, ..)| !row.is_of_resources());
    own.try_for_each(|(_, bar, y)| padlock(out, layout, &bar.task, y))
}

fn setup(out: &mut impl Write, layout: &Layout<'_>, bar: &Bar<'_>, y: f64) -> io::Result<()> {
    let (instance, height, task) = (layout.plan.instance, layout.bar_height(), &bar.task);
    bar.setup.iter().try_for_each(|stretch| {
        writeln!(
            out,
            "<rect {} data-job=\"{}\"><title>Set-up for {}\n{}</title></rect>",
            layout.placed(stretch.clone(), y + height / 4.0, height / 2.0),
            task.job.id().index(),
            escaped(task.job.name()),
            escaped(&with_unit(instance, task.setup)),
        )
    })
}

/// Whether an operation stands still at some time between its set-up's start and its end.
pub fn has_pauses(bar: &Bar<'_>) -> bool {
    bar.setup.len() > 1
        || bar.work.len() > 1
        || bar.setup.last().is_some_and(|last| last.end < bar.task.start)
}

/// One line through the whole operation, which shows between its stretches.
fn pauses(out: &mut impl Write, layout: &Layout<'_>, bar: &Bar<'_>, y: f64) -> io::Result<()> {
    if !has_pauses(bar) {
        return Ok(());
    }
    let task = &bar.task;
    let since = bar.setup.iter().chain(&bar.work).next().map_or(task.start, |first| first.end);
    let until = bar.work.last().map_or(task.end, |last| last.start);
    writeln!(
        out,
        r#"<rect {} fill="{}" data-job="{}"><title>{} pauses</title></rect>"#,
        layout.placed(since..until, y + (layout.bar_height() - STRIP) / 2.0, STRIP),
        layout.colour(task.job),
        task.job.id().index(),
        escaped(task.job.name()),
    )
}

fn work(out: &mut impl Write, layout: &Layout<'_>, bar: &Bar<'_>, y: f64) -> io::Result<()> {
    let (job, details) = (bar.task.job, details(layout.plan, &bar.task));
    let (open, close) = if layout.has_script {
        (" aria-label=\"", "\"/>")
    } else {
        ("><title>", "</title></rect>")
    };
    bar.work.iter().try_for_each(|stretch| {
        let width = layout.axis.at(stretch.end) - layout.axis.at(stretch.start);
        let is_thin = width < MIN_OUTLINED_WIDTH && width > 0.0;
        writeln!(
            out,
            "<rect {} fill=\"{}\"{} data-job=\"{}\"{open}{details}{close}",
            layout.placed(stretch.clone(), y, layout.bar_height()),
            layout.colour(job),
            if is_thin { r#" stroke="none""# } else { "" },
            job.id().index(),
        )
    })
}

/// The lines that tell of an operation, as markup.
fn details(plan: &Plan<'_>, task: &Task<'_>) -> String {
    /// An operation may have hundreds of needs, and a bar in the row of each.
    const MAX_NAMED: usize = 6;
    let (instance, job) = (plan.instance, task.job);
    let [start, end] = wording::span(instance, task.start, task.end);
    let machine = task.machine.real().map_or("no machine", |it| instance.machine_name(it));
    let mut with: Vec<&str> = plan.resource_names(task).collect();
    if with.len() > MAX_NAMED {
        with.truncate(MAX_NAMED - 1);
        with.push("and more");
    }
    let lines = [
        Some(job.name().to_owned()),
        Some(format!("{} job, on {machine}", job.kind())),
        Some(format!("{start} to {end} ({})", with_unit(instance, plan.work(task)))),
        (!with.is_empty()).then(|| format!("with {}", with.join(", "))),
        instance.family(task.id).map(|it| format!("family {}", instance.families()[it.index()])),
        (task.wait > 0).then(|| format!("then waits {}", with_unit(instance, task.wait))),
        Some(changes::remark(instance, task)).filter(|remark| !remark.is_empty()),
    ];
    lines.iter().flatten().map(|line| escaped(line).to_string()).collect::<Vec<_>>().join("\n")
}

/// Whether an operation keeps its job busy past the due date.
pub fn is_overdue(task: &Task<'_>) -> bool {
    task.job.due().is_some_and(|due| task.end + task.wait > due)
}

/// A resource's row repeats the operation, and has only its conflicts marked.
fn flags(
    out: &mut impl Write,
    layout: &Layout<'_>,
    row: &Row<'_>,
    bar: &Bar<'_>,
    y: f64,
) -> io::Result<()> {
    let (plan, height, task) = (layout.plan, layout.bar_height(), &bar.task);
    let mut flag = |class: &str, y: f64, height: f64, paint: &str| {
        bar.work.iter().try_for_each(|stretch| {
            let (place, job) = (layout.placed(stretch.clone(), y, height), task.job.id().index());
            writeln!(out, r#"<rect class="{class}" {place} {paint} data-job="{job}"/>"#)
        })
    };
    if plan.instance.pin(task.id).is_some() && !row.is_of_resources() {
        flag("pinned", y - 1.0, STRIP, r#"fill="currentColor""#)?;
    }
    if is_overdue(task) && !row.is_of_resources() {
        flag("late", y + height, STRIP, &format!(r#"fill="{ALERT}""#))?;
    }
    if plan.verdict.is_some_and(|verdict| verdict.culprits.contains(&task.id)) {
        flag("conflict", y, height, &format!(r#"fill="none" stroke="{ALERT}" stroke-width="3""#))?;
    }
    Ok(())
}

fn padlock(out: &mut impl Write, layout: &Layout<'_>, task: &Task<'_>, y: f64) -> io::Result<()> {
    if layout.plan.instance.lock(task.id).is_none() {
        return Ok(());
    }
    let (x, y, job) = (layout.axis.at(task.start), y - 3.0, task.job.id().index());
    writeln!(
        out,
        "<g class=\"lock\" transform=\"translate({x:.3} {y})\" data-x=\"{x:.3}\" data-job=\"{job}\" \
         pointer-events=\"none\"><g transform=\"translate(-4 0)\">{PADLOCK}</g></g>"
    )
}

fn block(
    out: &mut impl Write,
    layout: &Layout<'_>,
    row: &Row<'_>,
    block: &Block,
    y: f64,
) -> io::Result<()> {
    let share = block.busy / (block.end - block.start) as f64 / row.capacity as f64;
    let [start, end] = wording::span(layout.plan.instance, block.start, block.end);
    writeln!(
        out,
        "<rect class=\"block\" {} fill=\"{LOAD}\" fill-opacity=\"{:.2}\" stroke=\"none\">\
         <title>{} pooled\n{start} to {end}, {:.0}% busy</title></rect>",
        layout.placed(block.start..block.end, y, layout.bar_height()),
        0.15 + 0.85 * share,
        block.operations,
        100.0 * share,
    )
}

fn level(
    out: &mut impl Write,
    layout: &Layout<'_>,
    row: &Row<'_>,
    (span, taken): &(Range<Time>, u64),
    y: f64,
) -> io::Result<()> {
    let (instance, full) = (layout.plan.instance, layout.bar_height());
    // Quarters of a pixel are exact in binary, and so are short to write.
    let height = (4.0 * full * (*taken as f64 / row.capacity as f64).min(1.0)).ceil() / 4.0;
    let [start, end] = wording::span(instance, span.start, span.end);
    writeln!(
        out,
        "<rect class=\"level\" {} fill=\"{}\" stroke=\"none\">\
         <title>{taken} of {} taken\n{start} to {end}</title></rect>",
        layout.placed(span.clone(), y + full - height, height),
        if *taken > row.capacity { ALERT } else { LOAD },
        row.capacity,
    )
}

fn label(
    out: &mut impl Write,
    layout: &Layout<'_>,
    task: &Task<'_>,
    stretch: &Range<Time>,
    y: f64,
) -> io::Result<()> {
    let (left, right, height) =
        (layout.axis.at(stretch.start), layout.axis.at(stretch.end), layout.bar_height());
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
