//! The keys below a chart: what its marks mean, and which job has which colour.

use std::io::{self, Write};

use super::bars::{PADLOCK, has_pauses, is_overdue};
use super::ground::CLOSED_OPACITY;
use super::layout::{Layout, MARGIN, MAX_NAME_CHARS};
use super::markup::{escaped, text_width};
use super::palette::{ALERT, LOAD, SETUP};
use super::rows::Row;
use crate::formats::printable::shortened;
use crate::shop::Clock;

/// A longer list is not worth searching by eye, unless nothing else explains the bars' tags.
const MAX_JOBS: usize = 30;
const MAX_TAGGED_JOBS: usize = 200;

const LINE_HEIGHT: f64 = 20.0;

/// Returns where the legend ends.
pub fn draw(out: &mut impl Write, layout: &Layout<'_>, top: f64) -> io::Result<f64> {
    let mut flow = Flow { layout, x: layout.axis.left, y: top };
    for (swatch, meaning) in meanings(layout) {
        flow.key(out, "", &swatch, &meaning)?;
    }
    let instance = layout.plan.instance;
    let are_positions = layout.tags.as_ref().is_some_and(|tags| tags.are_positions);
    let most = if are_positions { MAX_TAGGED_JOBS } else { MAX_JOBS };
    if layout.tags.is_some() && instance.jobs().len() <= most {
        flow.new_line();
        for job in instance.jobs() {
            let tag = if are_positions { layout.tag(job) } else { "" };
            let name = format!("{tag} {}", shortened(job.name(), MAX_NAME_CHARS));
            let swatch =
                format!(r#"<rect width="12" height="12" rx="2" fill="{}"/>"#, layout.colour(job));
            let attributes = format!(r#" class="key" data-job="{}""#, job.id().index());
            flow.key(out, &attributes, &swatch, name.trim_start())?;
        }
    }
    Ok(flow.y + LINE_HEIGHT)
}

/// A swatch and its meaning, for each kind of mark that the chart has.
fn meanings(layout: &Layout<'_>) -> Vec<(String, String)> {
    let (plan, instance) = (layout.plan, layout.plan.instance);
    let bars = || layout.rows.iter().flat_map(|row| &row.bars);
    let tasks = || bars().map(|bar| &bar.task);
    let any_row = |has: fn(&Row<'_>) -> bool| layout.rows.iter().any(has);
    let has_downtime = layout
        .rows
        .iter()
        .any(|row| row.downtime(instance).first().is_some_and(|it| it.start < layout.axis.span));
    let closed = format!(r#"<rect width="12" height="12" opacity="{CLOSED_OPACITY}"/>"#);
    let closed = format!(r#"<rect width="12" height="12" opacity=".05"/>{closed}"#);
    let pause = format!(r#"<path d="M0 0h3v5h6v-5h3v12h-3v-5h-6v5h-3z" fill="{LOAD}"/>"#);
    let level = format!(r#"<path d="M0 8h4v-7h4v4h4v7h-12z" fill="{LOAD}"/>"#);
    let padlock = format!(r#"<g transform="translate(2 1)">{PADLOCK}</g>"#);
    let rect = |y: u8, height: u8, fill: &str| {
        format!(r#"<rect y="{y}" width="12" height="{height}" fill="{fill}"/>"#)
    };
    let strip =
        |y, fill| format!(r#"<rect width="12" height="12" opacity=".15"/>{}"#, rect(y, 3, fill));
    let marker = |fill| format!(r#"<path d="M6 1l5 9h-10z" fill="{fill}"/>"#);
    let outline =
        format!(r#"<rect width="12" height="12" fill="none" stroke="{ALERT}" stroke-width="2"/>"#);
    let is_late = tasks().any(is_overdue);
    let keys = [
        (tasks().any(|task| task.setup > 0), rect(3, 6, SETUP), "set-up"),
        (any_row(|row| !row.closed.is_empty()), closed, "closed or away"),
        (bars().any(has_pauses), pause, "pause"),
        (any_row(|row| !row.levels.is_empty()), level, "share taken"),
        (tasks().any(|task| instance.lock(task.id).is_some()), padlock, "locked"),
        (has_downtime, rect(0, 12, "url(#hatching)"), "downtime"),
        (tasks().any(|task| instance.pin(task.id).is_some()), strip(0, "currentColor"), "begun"),
        (is_late, strip(9, ALERT), "late work"),
        (layout.has_due_dates, marker(SETUP), "due date, met"),
        (layout.has_due_dates && is_late, marker(ALERT), "due date, missed"),
        (plan.verdict.is_some_and(|verdict| !verdict.culprits.is_empty()), outline, "conflict"),
        (
            layout.tags.is_none() || any_row(|row| !row.blocks.is_empty()),
            rect(0, 12, LOAD),
            "short operations, pooled: the stronger, the busier",
        ),
    ];
    let unit = match (layout.dates.as_ref().and(instance.calendar()), instance.unit()) {
        (Some(calendar), _) => match (calendar.clock(), &calendar.spec().zone) {
            (Clock::Working, _) => "working time".to_owned(),
            (_, None) => "time".to_owned(),
            (_, Some(zone)) => format!("time in {}", zone.trim()),
        },
        (None, "") => "time".to_owned(),
        (None, unit) => format!("time ({})", shortened(unit, MAX_NAME_CHARS)),
    };
    let arrow = r#"<path d="M0 6h11m-4 -4l4 4l-4 4" fill="none" stroke="currentColor"/>"#;
    let keys = keys.into_iter().filter(|key| key.0).map(|key| (key.1, key.2.to_owned()));
    [(arrow.to_owned(), unit)].into_iter().chain(keys).collect()
}

/// Lays keys out from left to right.
struct Flow<'a> {
    layout: &'a Layout<'a>,
    x: f64,
    y: f64,
}

impl Flow<'_> {
    fn new_line(&mut self) {
        (self.x, self.y) = (self.layout.axis.left, self.y + LINE_HEIGHT);
    }

    fn key(
        &mut self,
        out: &mut impl Write,
        attributes: &str,
        swatch: &str,
        text: &str,
    ) -> io::Result<()> {
        let width = 17.0 + text_width(text);
        if self.x + width > self.layout.width - MARGIN {
            self.new_line();
        }
        let (x, y, text) = (self.x, self.y, escaped(text));
        self.x += width + 16.0;
        writeln!(
            out,
            r#"<g{attributes} transform="translate({x} {y})">{swatch}<text x="17" y="10">{text}</text></g>"#
        )
    }
}
