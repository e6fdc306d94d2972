//! The strip of due dates below the rows.

use std::io::{self, Write};
use std::ops::Range;

use foldhash::HashMap;

use super::labels::LABEL_SIZE;
use super::layout::Layout;
use super::markup::{escaped, text_width};
use super::palette::{ALERT, SETUP};
use crate::formats::write::plan::Outcome;
use crate::formats::write::wording::{self, with_unit};
use crate::shop::{Job, Time};

/// With more jobs, one whole name would take the room of several tags.
const MAX_NAMED_JOBS: usize = 12;

/// The page's script moves whatever has a `data-x`.
pub fn draw(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    if !layout.has_due_dates {
        return Ok(());
    }
    let (x, y) = (layout.axis.left - 8.0, layout.bottom() + 14.0);
    writeln!(
        out,
        r#"<text x="{x}" y="{y}" text-anchor="end" opacity=".75">Due</text><g class="dues">"#
    )?;
    // The latest jobs have the first claim to a label, and are drawn on top.
    let mut taken = Vec::new();
    let outcomes = layout.plan.outcomes_late_first().into_iter();
    let dated = outcomes.filter_map(|outcome| Some((outcome, outcome.job.due()?)));
    let mut sharing: HashMap<Time, usize> = HashMap::default();
    dated.clone().for_each(|(_, due)| *sharing.entry(due).or_default() += 1);
    let labelled: Vec<_> = dated
        .map(|(it, due)| (it, due, label(layout, it.job, due, sharing[&due] - 1, &mut taken)))
        .collect();
    labelled
        .into_iter()
        .rev()
        .try_for_each(|(it, due, label)| marker(out, layout, it, due, label.as_deref()))?;
    writeln!(out, "</g>")
}

/// The job's name or tag and how many others are due with it, if there is room for that between the
/// labels so far.
fn label<'a>(
    layout: &'a Layout<'a>,
    job: Job<'a>,
    due: Time,
    others: usize,
    taken: &mut Vec<Range<f64>>,
) -> Option<String> {
    let axis = layout.axis;
    let x = axis.at(Some(due).filter(|due| (0..=axis.span).contains(due))?);
    let name = (layout.plan.instance.jobs().len() <= MAX_NAMED_JOBS).then(|| job.name());
    let more = if others > 0 { format!(" +{others}") } else { String::new() };
    name.into_iter().chain([layout.tag(job)]).map(|text| format!("{text}{more}")).find(|text| {
        let half = text_width(text) / 2.0 + 2.0;
        let room = x - half..x + half;
        let is_inside = room.start >= axis.left - 12.0 && room.end <= layout.width;
        let is_free =
            is_inside && taken.iter().all(|it| it.end <= room.start || room.end <= it.start);
        taken.extend(is_free.then_some(room));
        is_free
    })
}

fn marker(
    out: &mut impl Write,
    layout: &Layout<'_>,
    outcome: Outcome<'_>,
    due: Time,
    label: Option<&str>,
) -> io::Result<()> {
    let (instance, axis) = (layout.plan.instance, layout.axis);
    let (x, y) = (axis.at(due.clamp(0, axis.span)), layout.bottom() + 2.0);
    let (shape, line) = match due > axis.span {
        true => ("M0 0v10l8 -5z", 0.0),
        false => ("M0 0l5 9h-10z", layout.top - y),
    };
    let (paint, verdict) = match outcome.tardiness {
        0 => (SETUP, "on time".to_owned()),
        late => (ALERT, format!("late by {}", with_unit(instance, late))),
    };
    write!(
        out,
        "<g transform=\"translate({x:.3} {y})\" data-x=\"{x:.3}\" data-job=\"{}\">\
         <path class=\"line\" d=\"M0 0V{line}\" stroke=\"{paint}\" stroke-width=\"1.5\" \
         visibility=\"hidden\" pointer-events=\"none\"/><path d=\"{shape}\" fill=\"{paint}\">\
         <title>{}\ndue {}\n{}</title></path>",
        outcome.job.id().index(),
        escaped(outcome.job.name()),
        wording::due(instance, outcome.job).unwrap_or_default(),
        escaped(&verdict),
    )?;
    if let Some(label) = label.map(escaped) {
        write!(
            out,
            r#"<text y="20" font-size="{LABEL_SIZE}" text-anchor="middle">{label}</text>"#
        )?;
    }
    writeln!(out, "</g>")
}
