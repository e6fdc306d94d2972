//! What lies behind a row's bars: its closed hours and its downtime.

use std::io::{self, Write};

use super::band::join;
use super::layout::Layout;
use super::markup::escaped;
use super::rows::Row;
use crate::formats::write::wording;
use crate::shop::Time;

/// Beyond this many stops in all, a row's stops are joined where they lie close together.
const MAX_STOPS: usize = 20_000;

pub const CLOSED_OPACITY: &str = ".13";

pub fn draw(out: &mut impl Write, layout: &Layout<'_>) -> io::Result<()> {
    if layout.rows.iter().any(|row| !row.closed.is_empty()) {
        writeln!(out, r#"<g class="closed timed" opacity="{CLOSED_OPACITY}">"#)?;
        layout.lanes().try_for_each(|(row, y)| closed(out, layout, row, y))?;
        write!(out, "</g>")?;
    }
    writeln!(out, r#"<g class="downtime timed" fill="url(#hatching)">"#)?;
    layout.lanes().try_for_each(|(row, y)| downtime(out, layout, row, y))?;
    write!(out, "</g>")
}

/// The part of a crew that is away is shaded from the top, as the part at work rises from below.
fn closed(out: &mut impl Write, layout: &Layout<'_>, row: &Row<'_>, y: f64) -> io::Result<()> {
    row.closed.iter().try_for_each(|period| {
        let away = 1.0 - f64::from(period.capacity) / row.capacity as f64;
        let height = (layout.bar_height() * away * 10.0).round() / 10.0;
        writeln!(out, "<rect {}/>", layout.placed(period.start..period.end, y, height))
    })
}

fn downtime(out: &mut impl Write, layout: &Layout<'_>, row: &Row<'_>, y: f64) -> io::Result<()> {
    let (instance, span) = (layout.plan.instance, layout.axis.span);
    let mut stops: Vec<_> =
        row.downtime(instance).iter().take_while(|stop| stop.start < span).cloned().collect();
    let most = (MAX_STOPS / layout.rows.len()).max(1);
    if stops.len() > most {
        join(&mut stops, span / most as Time);
    }
    let name = row.name(instance);
    let whose = if row.load.is_some() { escaped(&name) } else { escaped("the shop") };
    stops.into_iter().try_for_each(|stop| {
        let [start, end] = wording::span(instance, stop.start, stop.end);
        let place = layout.placed(stop, y, layout.bar_height());
        writeln!(out, "<rect {place}><title>Downtime of {whose}\n{start} to {end}</title></rect>")
    })
}
