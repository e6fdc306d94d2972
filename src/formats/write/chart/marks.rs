//! What frames the bars: the axis, the rows' names and loads, and the lines that mark a time.

use std::io::{self, Write};

use super::axis::Axis;
use super::dates::DateMarks;
use super::layout::{LINE, Layout, MARGIN, MAX_NAME_CHARS};
use super::markup::{chars_in, escaped, text_width};
use super::palette::{ALERT, SETUP};
use crate::formats::printable::shortened;
use crate::formats::write::wording::{self, with_unit};
use crate::shop::{Objective, Time};
use crate::solve::Status;

/// The least room for a clock time on the axis. The page's script has the same.
const CLOCK_SPACING: f64 = 44.0;

const LOAD_BAR_WIDTH: f64 = 34.0;

/// Each row's name, its ground, and its load.
pub fn lanes(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let instance = layout.plan.instance;
    let (Axis { left, width, .. }, height) = (layout.axis, layout.bar_height());
    let (meter, edge) = (layout.axis.right() + 10.0, layout.width - MARGIN);
    let heading = layout.top - 5.0;
    writeln!(out, r#"<text x="{edge}" y="{heading}" text-anchor="end" opacity=".75">Load</text>"#)?;
    for (row, y) in layout.lanes() {
        let baseline = layout.baseline(y);
        write!(
            out,
            "<rect x=\"{left}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" opacity=\".05\"/>\
             <text class=\"{}\" x=\"{}\" y=\"{baseline}\" text-anchor=\"end\">{}</text>",
            if row.is_of_resources() { "resource" } else { "machine" },
            left - 8.0,
            escaped(&shortened(&row.name(instance), MAX_NAME_CHARS)),
        )?;
        let Some(share) = row.load else { continue };
        writeln!(
            out,
            "<path d=\"M{meter} {middle}h{LOAD_BAR_WIDTH}\" stroke=\"{SETUP}\" stroke-width=\"6\" \
             opacity=\".3\"/><path d=\"M{meter} {middle}h{:.1}\" stroke=\"currentColor\" \
             stroke-width=\"6\" opacity=\".6\"/>\
             <text class=\"load\" x=\"{edge}\" y=\"{baseline}\" text-anchor=\"end\">{:.0}%</text>",
            LOAD_BAR_WIDTH * share,
            100.0 * share,
            middle = baseline - 4.0,
        )?;
    }
    Ok(())
}

pub fn axis(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let (instance, axis, top) = (layout.plan.instance, layout.axis, layout.top);
    // The page's script reads the plot's extent from this rectangle, and the dates from its data.
    write!(
        out,
        r#"<rect class="plot" x="{}" y="{top}" width="{}" height="{}" fill="none" data-span="{}""#,
        axis.left,
        axis.width,
        layout.bottom() - top,
        instance.scale().display(axis.span)
    )?;
    if let Some(DateMarks { days, clocks, ticks_per_minute }) = &layout.dates {
        let share = |time: &f64| time / axis.span as f64;
        let days = days.iter().map(|(time, date)| format!("{:.7}={date}", share(time)));
        let clocks = clocks.iter().map(|(time, minute)| format!("{:.7}={minute}", share(time)));
        let (days, clocks) =
            (days.collect::<Vec<_>>().join(";"), clocks.collect::<Vec<_>>().join(";"));
        let minute = share(ticks_per_minute);
        write!(out, r#" data-days="{days}" data-clocks="{clocks}" data-minute="{minute}""#)?;
    }
    writeln!(out, r#"/><g class="ticks">"#)?;
    match &layout.dates {
        Some(dates) => {
            tick_line(out, layout, &dates.days, top - LINE, ".45")?;
            tick_line(out, layout, &dates.clock_labels(axis, CLOCK_SPACING), top, ".12")?;
        }
        None => {
            for (time, label) in axis.ticks(instance.scale(), text_width("0")) {
                let x = axis.at(time);
                writeln!(
                    out,
                    "<path d=\"M{x:.1} {}V{}\" stroke=\"currentColor\" opacity=\".15\"/>\
                     <text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\">{label}</text>",
                    top - 2.0,
                    layout.bottom(),
                    top - 5.0
                )?;
            }
        }
    }
    writeln!(out, "</g>")
}

/// One line of a date axis, which ends at `y`. A label stands right of its mark, if it has room.
fn tick_line(
    out: &mut impl Write,
    layout: &Layout<'_>,
    ticks: &[(f64, String)],
    y: f64,
    opacity: &str,
) -> io::Result<()> {
    let mut free = 0.0;
    for (time, label) in ticks {
        let x = layout.axis.between_ticks(*time);
        if x < free {
            continue;
        }
        free = x + text_width(label) + 8.0;
        let (top, bottom) = (y - LINE + 2.0, layout.bottom());
        writeln!(
            out,
            r#"<path d="M{x:.1} {top}V{bottom}" stroke="currentColor" opacity="{opacity}"/>"#
        )?;
        if free <= layout.axis.right() + 40.0 {
            writeln!(out, r#"<text x="{:.1}" y="{}">{label}</text>"#, x + 3.0, y - 5.0)?;
        }
    }
    Ok(())
}

/// The lines at `now` and at the makespan's lower bound. Returns where their
/// captions end.
pub fn lines(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<f64> {
    let (plan, instance) = (layout.plan, layout.plan.instance);
    let mut y = layout.below_due_dates();
    if (1..=layout.axis.span).contains(&instance.now()) {
        y += LINE;
        let caption = format!("now: {}", wording::start(instance, instance.now()));
        line(out, layout, ("now", "currentColor"), instance.now(), &caption, y)?;
    }
    if let Some(solution) = plan.solution.filter(|it| it.objective() == Objective::Makespan) {
        y += LINE;
        let met = if solution.status() == Status::Optimal { "makespan and " } else { "" };
        let caption = format!("{met}lower bound: {}", with_unit(instance, solution.lower_bound()));
        line(out, layout, ("bound", ALERT), solution.lower_bound(), &caption, y)?;
    }
    Ok(y)
}

fn line(
    out: &mut impl Write,
    layout: &Layout<'_>,
    (class, colour): (&str, &str),
    time: Time,
    caption: &str,
    y: f64,
) -> io::Result<()> {
    let (x, caption) =
        (layout.axis.at(time), shortened(caption, chars_in(layout.axis.width / 3.0)));
    let (anchor, dx) =
        if x - text_width(&caption) > layout.axis.left { ("end", -6) } else { ("start", 6) };
    writeln!(
        out,
        "<g class=\"{class}\" transform=\"translate({x:.3} 0)\" data-x=\"{x:.3}\"><path d=\"M0 \
         {}V{y}\" stroke=\"{colour}\" stroke-width=\"1.5\" stroke-dasharray=\"5 3\" \
         pointer-events=\"none\"/><text x=\"{dx}\" y=\"{}\" text-anchor=\"{anchor}\" \
         fill=\"{colour}\">{}</text></g>",
        layout.top,
        y - 3.0,
        escaped(&caption)
    )
}
