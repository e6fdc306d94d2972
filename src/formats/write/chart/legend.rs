//! The keys below a chart: what its marks mean, and which job has which colour.

use std::io::{self, Write};

use super::bars::is_overdue;
use super::layout::{Layout, MARGIN, MAX_NAME_CHARS};
use super::markup::{escaped, text_width};
use super::palette::{ALERT, SETUP};
use crate::formats::printable::shortened;
use crate::shop::MachineId;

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
    let tasks = || layout.rows.iter().flat_map(|row| &row.bars);
    let has_downtime = (0..instance.machines().len()).any(|machine| {
        instance
            .downtime(MachineId::new(machine))
            .first()
            .is_some_and(|it| it.start < layout.axis.span)
    });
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
        (has_downtime, rect(0, 12, "url(#hatching)"), "downtime"),
        (tasks().any(|task| instance.pin(task.id).is_some()), strip(0, "currentColor"), "begun"),
        (is_late, strip(9, ALERT), "late work"),
        (layout.has_due_dates, marker(SETUP), "due date, met"),
        (layout.has_due_dates && is_late, marker(ALERT), "due date, missed"),
        (plan.verdict.is_some_and(|verdict| !verdict.culprits.is_empty()), outline, "conflict"),
        (
            layout.tags.is_none(),
            rect(0, 12, "#5b7fa6"),
            "short operations, pooled: the stronger, the busier",
        ),
    ];
    let unit = match (&layout.dates, instance.unit()) {
        (Some(_), _) => "working time".to_owned(),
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
