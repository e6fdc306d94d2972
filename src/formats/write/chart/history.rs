//! How the objective's value and its bound closed on each other, against the logarithm of the time spent.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::time::Duration;

use super::axis::Axis;
use super::layout::MARGIN;
use super::markup::{escaped, text_width};
use super::palette::ALERT;
use super::svg::opening_tag;
use crate::formats::write::wording::{bare_value, elapsed, value};
use crate::shop::{Instance, Time};
use crate::solve::{Progress, Solution};

const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 72.0;
const VALUE_COLOUR: &str = "#2f7fd8";

/// Over more powers of ten than this, the axis marks only those.
const MAX_FINE_DECADES: f64 = 4.0;

/// Writes the panel as an `svg` element of its own.
pub fn history(out: &mut impl Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    let last = solution.progress();
    let states: Vec<Progress> = solution.history().iter().copied().chain([last]).collect();
    // A bound of 0 says only that there is none yet, and would flatten all the rest.
    let lowest = states.iter().map(|it| it.objective_bound).find(|&bound| bound > 0).unwrap_or(0);
    let highest = states[0].objective_value;
    let before = marks().map(|(at, _)| at).take_while(|&at| at <= decade(states[0].elapsed)).last();
    let left = MARGIN + text_width(&bare_value(instance, highest)) + 12.0;
    let panel = Panel {
        instance,
        axis: Axis::new(left, WIDTH - left - 2.0 * MARGIN, 1),
        top: 36.0,
        decades: (before.unwrap_or(0.0), decade(last.elapsed)),
        times: (lowest, highest),
    };
    let objective = instance.objective().label();
    opening_tag(out, "history", WIDTH, panel.top + HEIGHT + 28.0, "The search's progress")?;
    writeln!(
        out,
        "<text x=\"{left}\" y=\"20\">How the <tspan fill=\"{VALUE_COLOUR}\" \
         font-weight=\"600\">{objective}</tspan> and the <tspan fill=\"{ALERT}\" \
         font-weight=\"600\">lower bound</tspan> closed in {} of solving</text>",
        elapsed(last.elapsed)
    )?;
    panel.grid(out)?;
    panel.steps(out, &states, objective, VALUE_COLOUR, |state| state.objective_value)?;
    panel.steps(out, &states, "lower bound", ALERT, |state| state.objective_bound)?;
    writeln!(out, "</svg>")
}

/// The powers of ten by which a time exceeds a microsecond.
fn decade(time: Duration) -> f64 {
    (time.as_secs_f64() * 1e6).max(1.0).log10()
}

/// Round times from a microsecond to days, each with its place on the axis.
fn marks() -> impl Iterator<Item = (f64, String)> {
    (0..12).flat_map(|power| [1, 2, 5].map(|it| it * 10_u64.pow(power))).map(|micros| {
        let label = match micros {
            ..1_000 => format!("{micros} µs"),
            1_000..1_000_000 => format!("{} ms", micros / 1_000),
            _ => format!("{} s", micros / 1_000_000),
        };
        (decade(Duration::from_micros(micros)), label)
    })
}

struct Panel<'a> {
    instance: &'a Instance,
    axis: Axis,
    top: f64,
    /// The ranges across and up.
    decades: (f64, f64),
    times: (Time, Time),
}

impl Panel<'_> {
    fn x(&self, decade: f64) -> f64 {
        let (first, last) = self.decades;
        self.axis.left + self.axis.width * (decade - first) / (last - first).max(0.01)
    }

    fn y(&self, time: Time) -> f64 {
        let (low, high) = self.times;
        let share = if high > low { (high - time) as f64 / (high - low) as f64 } else { 0.5 };
        self.top + HEIGHT * share
    }

    fn grid(&self, out: &mut impl Write) -> io::Result<()> {
        let (Axis { left, width, .. }, top) = (self.axis, self.top - 6.0);
        let height = HEIGHT + 12.0;
        writeln!(
            out,
            r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" opacity=".06"/>"#
        )?;
        let (first, last) = self.decades;
        let step = if last - first > MAX_FINE_DECADES { 3 } else { 1 };
        for (at, label) in marks().step_by(step).filter(|(at, _)| (first..=last).contains(at)) {
            writeln!(
                out,
                "<path d=\"M{x:.1} {top}v{height}\" stroke=\"currentColor\" opacity=\".18\"/>\
                 <text x=\"{x:.1}\" y=\"{}\" text-anchor=\"middle\" opacity=\".75\">{label}</text>",
                top + height + 15.0,
                x = self.x(at),
            )?;
        }
        let (low, high) = self.times;
        for time in [high, low].into_iter().take(if low == high { 1 } else { 2 }) {
            let (y, label) = (self.y(time) + 4.0, bare_value(self.instance, time));
            writeln!(
                out,
                r#"<text x="{}" y="{y:.1}" text-anchor="end" opacity=".75">{label}</text>"#,
                left - 8.0
            )?;
        }
        Ok(())
    }

    /// One figure's line, with a dot at each improvement.
    fn steps(
        &self,
        out: &mut impl Write,
        states: &[Progress],
        name: &str,
        colour: &str,
        figure: impl Fn(&Progress) -> Time,
    ) -> io::Result<()> {
        let mut changes: Vec<&Progress> =
            states.iter().filter(|it| figure(it) >= self.times.0).collect();
        changes.dedup_by_key(|state| figure(state));
        let mut path = String::new();
        for state in changes {
            let (x, y) = (self.x(decade(state.elapsed)), self.y(figure(state)));
            // Writing to a String cannot fail.
            let _ = if path.is_empty() {
                write!(path, "M{x:.1} {y:.1}")
            } else {
                write!(path, "H{x:.1}V{y:.1}")
            };
            writeln!(
                out,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{colour}\"><title>{name} {}\n\
                 after {}</title></circle>",
                escaped(&value(self.instance, figure(state))),
                elapsed(state.elapsed)
            )?;
        }
        let right = self.axis.right();
        writeln!(
            out,
            "<path d=\"{path}H{right}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\" \
             pointer-events=\"none\"/>"
        )
    }
}
