//! The chart as an SVG image.

use std::io::{self, Write};

use super::gantt::Gantt;
use super::history::history;
use super::markup::{chars_in, escaped};
use crate::formats::write::printable::shortened;
use crate::formats::write::summary::{size, status, title, with_unit};
use crate::shop::Instance;
use crate::solve::Solution;

pub const WIDTH: f64 = 960.0;
pub const MARGIN: f64 = 16.0;

/// A red that reads on white and on black.
pub const BOUND_COLOUR: &str = "#e0443e";

/// Attributes give the light colours, for viewers that know no CSS. The image brings its own
/// background, so it is legible on any page in either scheme.
const DARK_SCHEME: &str =
    "@media(prefers-color-scheme:dark){.mixshop{color:#e6edf3}.mixshop .paper{fill:#0d1117}}";

/// Writes the chart as a file of its own.
pub fn svg(out: &mut impl Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    let summary = format!(
        "{}; makespan {}, {}",
        size(instance),
        with_unit(instance, solution.makespan()),
        status(solution)
    );
    let room = chars_in(WIDTH - 2.0 * MARGIN);
    let heading = format!(
        "<text x=\"{MARGIN}\" y=\"28\" font-size=\"17\" font-weight=\"600\">{}</text>\n\
         <text x=\"{MARGIN}\" y=\"47\" opacity=\".75\">{}</text>\n",
        escaped(&shortened(title(instance), room * 2 / 3)),
        escaped(&shortened(&summary, room)),
    );
    element(out, instance, solution, &heading, 48.0)
}

/// Writes the `svg` element, with the chart below a heading that ends at `top`.
pub fn element(
    out: &mut impl Write,
    instance: &Instance,
    solution: &Solution,
    heading: &str,
    top: f64,
) -> io::Result<()> {
    // The height comes first in the file, and is known last.
    let mut body = Vec::new();
    let gantt = Gantt::new(instance, solution);
    let below = gantt.draw(&mut body, top)?;
    let height = history(&mut body, instance, solution, gantt.axis, below)? + MARGIN / 2.0;
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" class="mixshop" width="{WIDTH}" height="{height}"
  viewBox="0 0 {WIDTH} {height}" role="img" aria-label="Gantt chart of {}"
  font-family="system-ui, sans-serif" font-size="12" color="#1f2328" fill="currentColor">
<style>{DARK_SCHEME}</style>
<rect class="paper" width="{WIDTH}" height="{height}" rx="8" fill="#fff"/>"##,
        escaped(title(instance))
    )?;
    out.write_all(heading.as_bytes())?;
    out.write_all(&body)?;
    writeln!(out, "</svg>")
}
