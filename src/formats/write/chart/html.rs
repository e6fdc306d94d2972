//! The plan as one HTML page that loads nothing else, and its chart as a part of another page.

use std::io::{self, Write};

use super::history::history;
use super::layout::Layout;
use super::markup::escaped;
use super::svg::element;
use super::tables;
use crate::formats::write::facts::{self, Fact};
use crate::formats::write::plan::{Outcome, Plan};
use crate::formats::write::wording::{self, title, with_unit};

const PAGE_STYLE: &str = include_str!("page.css");

/// What [`interactive`] needs of the page around it.
pub const STYLE: &str = include_str!("chart.css");
pub const SCRIPT: &str = concat!(include_str!("zoom.js"), include_str!("search.js"));

const TOOLS: &str = r#"<nav class="tools" aria-label="Chart" hidden>
<input id="search" type="search" list="job-names" placeholder="Find a job" aria-label="Find a job">
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">&minus;</button>
<button id="earlier" aria-label="Earlier">&larr;</button>
<button id="later" aria-label="Later">&rarr;</button>
<button id="whole">Whole schedule</button>
<button id="print">Print</button>
<output id="found">Point at a bar for its details, or click it to follow its job. Drag across the chart to zoom.</output>
</nav>"#;

pub fn html(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let title = escaped(title(plan.instance));
    write!(
        out,
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{PAGE_STYLE}{STYLE}</style>
</head>
<body>
<h1>{title}</h1>
"#
    )?;
    definitions(out, &facts::of_plan(plan))?;
    alerts(out, "Warning", plan.instance.warnings().iter().cloned())?;
    alerts(out, "Conflict", plan.verdict.iter().flat_map(|verdict| verdict.lines()))?;
    interactive(out, plan)?;
    if let Some(solution) = plan.solution {
        writeln!(out, "<details>\n<summary>How the plan was found</summary>")?;
        definitions(out, &facts::of_search(plan))?;
        history(out, plan.instance, solution)?;
        writeln!(out, "</details>")?;
    }
    writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
}

/// The chart with its tools, and the tables that they search.
pub fn interactive(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let mut layout = Layout::new(plan, 0.0);
    layout.has_script = true;
    writeln!(out, "{TOOLS}\n<div class=\"chart\">")?;
    element(out, &layout, "")?;
    writeln!(out, "</div>\n<div class=\"tables\">")?;
    tables::jobs(out, &layout)?;
    tables::moves(out, &layout)?;
    writeln!(out, "</div>")?;
    job_names(out, &layout)?;
    writeln!(out, "<div id=\"tip\" role=\"tooltip\" hidden></div>")
}

/// The chart alone.
pub fn still(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    element(out, &Layout::new(plan, 0.0), "")
}

fn definitions(out: &mut impl Write, facts: &[Fact]) -> io::Result<()> {
    writeln!(out, "<dl>")?;
    for (label, value) in facts {
        writeln!(out, "<div><dt>{label}</dt><dd>{}</dd></div>", escaped(value))?;
    }
    writeln!(out, "</dl>")
}

fn alerts(
    out: &mut impl Write,
    kind: &str,
    mut lines: impl Iterator<Item = String>,
) -> io::Result<()> {
    lines.try_for_each(|line| {
        writeln!(out, "<p class=\"notice\"><b>{kind}:</b> {}</p>", escaped(&line))
    })
}

/// What the search offers, and what the scripts know of each job that has a bar.
fn job_names(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    let instance = layout.plan.instance;
    let bars = layout.rows.iter().flat_map(|row| &row.bars);
    let drawn: foldhash::HashSet<_> = bars.map(|bar| bar.task.job.id()).collect();
    writeln!(out, "<datalist id=\"job-names\"></datalist>\n<template id=\"job-facts\">")?;
    for outcome in layout.plan.outcomes().filter(|it| drawn.contains(&it.job.id())) {
        let (job, index) = (outcome.job, outcome.job.id().index());
        let own: Vec<&str> = instance.attributes().iter().map(|it| &*it.values[index]).collect();
        writeln!(
            out,
            r#"<data value="{}" data-index="{index}" data-tag="{}" data-ink="{}" data-about="{}" data-own="{}"></data>"#,
            escaped(job.name()),
            escaped(layout.tag(job)),
            layout.colour(job).ink(),
            escaped(&about(layout, outcome)),
            escaped(&own.join(" ")),
        )?;
    }
    writeln!(out, "</template>")
}

/// `ends at 90, due 60, late by 30 min`.
fn about(layout: &Layout<'_>, outcome: Outcome<'_>) -> String {
    let instance = layout.plan.instance;
    let mut about = format!("ends {}", wording::end(instance, outcome.end));
    about.extend(wording::due(instance, outcome.job).map(|due| format!(", due {due}")));
    about.extend(wording::deadline(instance, outcome.job).map(|it| format!(", deadline {it}")));
    if outcome.tardiness > 0 {
        about += &format!(", late by {}", with_unit(instance, outcome.tardiness));
    }
    about
}
