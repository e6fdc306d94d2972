//! The chart as an SVG image.

use std::io::{self, Write};

use super::layout::{LINE, Layout, MARGIN};
use super::markup::{FONT_SIZE, chars_in, escaped};
use super::palette::{ALERT, INK, SETUP};
use super::{bars, due_dates, ground, legend, marks};
use crate::formats::printable::shortened;
use crate::formats::write::facts;
use crate::formats::write::plan::Plan;
use crate::formats::write::wording::{self, title};

/// Attributes give the light colours, for viewers that know no CSS. The image brings its own
/// background, so it is legible on any page in either scheme.
pub const DARK_SCHEME: &str = "@media screen and (prefers-color-scheme:dark){\
    .mixshop{color:#e6edf3}.mixshop .paper{fill:#0d1117}}";

/// The heading has room for this many warnings and conflicts. The page lists them all.
const MAX_ALERTS: usize = 6;
const HEADING_HEIGHT: f64 = 54.0;

/// Writes the chart as a file of its own.
pub fn svg(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let instance = plan.instance;
    let warnings = instance.warnings().iter().map(|warning| format!("Warning: {warning}"));
    let conflicts =
        plan.verdict.iter().flat_map(|it| it.lines()).map(|it| format!("Conflict: {it}"));
    let mut alerts: Vec<String> = warnings.chain(conflicts).collect();
    if alerts.len() > MAX_ALERTS {
        alerts.truncate(MAX_ALERTS - 1);
        alerts.push("and more".to_owned());
    }
    let layout = Layout::new(plan, HEADING_HEIGHT + LINE * alerts.len() as f64);

    let (objective, value) = (instance.objective().label(), wording::value(instance, plan.value()));
    let late = facts::lateness(plan).map_or(String::new(), |late| format!("; late: {late}"));
    let summary =
        format!("{}; {objective} {value}, {}{late}", facts::size(instance), facts::status(plan));
    let room = chars_in(layout.width - 2.0 * MARGIN);
    let mut heading = format!(
        "<text x=\"{MARGIN}\" y=\"28\" font-size=\"17\" font-weight=\"600\">{}</text>\n\
         <text x=\"{MARGIN}\" y=\"47\" opacity=\".75\">{}</text>\n",
        escaped(&shortened(title(instance), room / 2)),
        escaped(&shortened(&summary, room)),
    );
    for (line, alert) in (1..).zip(&alerts) {
        let (y, alert) = (47.0 + LINE * f64::from(line), shortened(alert, room));
        heading += &format!(
            "<text x=\"{MARGIN}\" y=\"{y}\" fill=\"{ALERT}\">{}</text>\n",
            escaped(&alert)
        );
    }
    element(out, &layout, &heading)
}

/// Writes the `svg` element, with a heading that the layout has left room for.
pub fn element(out: &mut impl Write, layout: &Layout<'_>, heading: &str) -> io::Result<()> {
    // The height comes first in the file, and is known last.
    let mut body = Vec::new();
    marks::lanes(&mut body, layout)?;
    marks::axis(&mut body, layout)?;
    ground::draw(&mut body, layout)?;
    bars::draw(&mut body, layout)?;
    due_dates::draw(&mut body, layout)?;
    let below = marks::lines(&mut body, layout)?;
    let height = legend::draw(&mut body, layout, below + 10.0)? + MARGIN / 2.0;
    let label = format!("Gantt chart of {}", title(layout.plan.instance));
    opening_tag(out, "gantt", layout.width, height, &label)?;
    writeln!(
        out,
        "<pattern id=\"hatching\" width=\"5\" height=\"5\" patternUnits=\"userSpaceOnUse\" \
         patternTransform=\"rotate(45)\"><rect width=\"2\" height=\"5\" fill=\"{SETUP}\"/></pattern>"
    )?;
    out.write_all(heading.as_bytes())?;
    out.write_all(&body)?;
    writeln!(out, "</svg>")
}

/// Opens an `svg` element, and paints its background.
pub fn opening_tag(
    out: &mut impl Write,
    class: &str,
    width: f64,
    height: f64,
    label: &str,
) -> io::Result<()> {
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" class="mixshop {class}" width="{width}" height="{height}"
  viewBox="0 0 {width} {height}" role="img" aria-label="{}"
  font-family="system-ui, sans-serif" font-size="{FONT_SIZE}" color="{INK}" fill="currentColor">
<style>{DARK_SCHEME}</style>
<rect class="paper" width="{width}" height="{height}" rx="8" fill="#fff"/>"##,
        escaped(label)
    )
}
