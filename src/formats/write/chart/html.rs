//! The chart as one HTML page that loads nothing else.

use std::io::{self, Write};

use super::markup::escaped;
use super::svg::element;
use crate::formats::Report;
use crate::formats::write::summary::{facts, title};
use crate::solve::Solution;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// `solution` is the report's.
pub fn html(out: &mut impl Write, report: &Report<'_>, solution: &Solution) -> io::Result<()> {
    let title = escaped(title(report.instance));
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
{STYLE}</style>
</head>
<body>
<h1>{title}</h1>
<dl>
"#
    )?;
    for (label, value) in facts(report) {
        writeln!(out, "<div><dt>{label}</dt><dd>{}</dd></div>", escaped(&value))?;
    }
    write!(
        out,
        r#"</dl>
<nav hidden>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">&minus;</button>
<button id="earlier" aria-label="Earlier">&larr;</button>
<button id="later" aria-label="Later">&rarr;</button>
<button id="whole">Whole schedule</button>
<span>Point at a bar for its details. Drag across the chart to zoom.</span>
</nav>
<main>
"#
    )?;
    element(out, report.instance, solution, "", 0.0)?;
    writeln!(out, "</main>\n<div id=\"tip\" role=\"tooltip\" hidden></div>")?;
    writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
}
