//! The Gantt chart itself: rows, bars, axis, bound and legend. Each part returns where it ends.

use std::io::{self, Write};

use super::axis::Axis;
use super::bars::{Block, Row, rows};
use super::markup::{chars_in, escaped, text_width};
use super::palette::Colour;
use super::svg::{BOUND_COLOUR, MARGIN, WIDTH};
use crate::formats::write::printable::shortened;
use crate::formats::write::report::Slot;
use crate::formats::write::summary::with_unit;
use crate::shop::Instance;
use crate::solve::{Solution, Status};

/// The rows share about this height, within the bounds that keep one legible and not clumsy.
const ROWS_HEIGHT: f64 = 480.0;
const MIN_ROW_HEIGHT: f64 = 16.0;
const MAX_ROW_HEIGHT: f64 = 36.0;
const ROW_GAP: f64 = 3.0;

/// Even an operation of no duration can be seen and pointed at.
const MIN_BAR_WIDTH: f64 = 0.5;
/// An outline would drown a narrower bar's colour.
const MIN_OUTLINED_WIDTH: f64 = 3.0;

const MAX_NAME_CHARS: usize = 26;
/// Nobody tells more colours than this apart.
const MAX_LEGEND_JOBS: usize = 30;

pub struct Gantt<'a> {
    instance: &'a Instance,
    solution: &'a Solution,
    rows: Vec<Row<'a>>,
    pub axis: Axis,
    row_height: f64,
}

impl<'a> Gantt<'a> {
    pub fn new(instance: &'a Instance, solution: &'a Solution) -> Self {
        let rows = rows(instance, solution);
        let labels = rows.iter().map(|row| row_name(instance, row));
        let widest = labels.map(|name| text_width(&shortened(&name, MAX_NAME_CHARS)));
        // The search's panel below puts times in the same margin.
        let longest = solution.history().first().map_or(0, |first| first.makespan);
        let least = text_width(&instance.scale().display(longest).to_string());
        let left = MARGIN + widest.fold(least, f64::max) + 12.0;
        let axis = Axis::new(left, WIDTH - left - 1.5 * MARGIN, solution.makespan());
        let row_height = (ROWS_HEIGHT / rows.len() as f64).clamp(MIN_ROW_HEIGHT, MAX_ROW_HEIGHT);
        Self { instance, solution, rows, axis, row_height: row_height.floor() }
    }

    pub fn draw(&self, out: &mut impl Write, top: f64) -> io::Result<f64> {
        let top = top + 22.0;
        let bottom = top + self.row_height * self.rows.len() as f64;
        let (Axis { left, width, span }, scale) = (self.axis, self.instance.scale());
        let y_of = |row: usize| top + self.row_height * row as f64 + ROW_GAP / 2.0;
        for (index, row) in self.rows.iter().enumerate() {
            self.lane(out, row, y_of(index))?;
        }
        self.time_axis(out, top, bottom)?;
        // The page's script reads the plot's extent from this rectangle.
        writeln!(
            out,
            "<rect class=\"plot\" x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{}\" \
             fill=\"none\" data-span=\"{}\"/>",
            bottom - top,
            scale.display(span)
        )?;
        writeln!(
            out,
            r##"<g class="bars" stroke="#1f2328" stroke-opacity=".45" stroke-width=".6">"##
        )?;
        for (index, row) in self.rows.iter().enumerate() {
            row.blocks.iter().try_for_each(|block| self.block(out, row, block, y_of(index)))?;
            row.bars.iter().try_for_each(|slot| self.bar(out, slot, y_of(index)))?;
        }
        writeln!(
            out,
            r##"</g><g class="labels" fill="#1f2328" text-anchor="middle" pointer-events="none">"##
        )?;
        for (index, row) in self.rows.iter().enumerate() {
            row.bars.iter().try_for_each(|slot| self.label(out, slot, y_of(index)))?;
        }
        writeln!(out, "</g>")?;
        self.bound(out, top, bottom)?;
        self.legend(out, bottom + 46.0)
    }

    fn lane(&self, out: &mut impl Write, row: &Row<'_>, y: f64) -> io::Result<()> {
        let (Axis { left, width, .. }, height) = (self.axis, self.row_height - ROW_GAP);
        let name = row_name(self.instance, row);
        writeln!(
            out,
            "<rect x=\"{left}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" opacity=\".06\"/>\
             <text class=\"machine\" x=\"{}\" y=\"{}\" text-anchor=\"end\">{}</text>",
            left - 8.0,
            self.baseline(y),
            escaped(&shortened(&name, MAX_NAME_CHARS))
        )
    }

    fn time_axis(&self, out: &mut impl Write, top: f64, bottom: f64) -> io::Result<()> {
        writeln!(out, r#"<g class="ticks" text-anchor="middle">"#)?;
        for (time, label) in self.axis.ticks(self.instance.scale(), text_width("0")) {
            let x = self.axis.at(time);
            let label_x = x.min(WIDTH - text_width(&label) / 2.0 - 4.0);
            writeln!(
                out,
                "<g><path d=\"M{x:.1} {top}V{}\" stroke=\"currentColor\" opacity=\".18\"/><text \
                 x=\"{label_x:.1}\" y=\"{}\">{label}</text></g>",
                bottom + 4.0,
                bottom + 18.0
            )?;
        }
        let title = match self.instance.unit() {
            "" => "time".to_owned(),
            unit => format!("time ({})", shortened(unit, MAX_NAME_CHARS)),
        };
        let (x, y) = (self.axis.left + self.axis.width / 2.0, bottom + 35.0);
        writeln!(
            out,
            r#"</g><text x="{x}" y="{y}" text-anchor="middle" opacity=".75">{}</text>"#,
            escaped(&title)
        )
    }

    fn bar(&self, out: &mut impl Write, slot: &Slot<'_>, y: f64) -> io::Result<()> {
        let (instance, job) = (self.instance, slot.job);
        let (x, width) =
            (self.axis.at(slot.start), self.axis.at(slot.end) - self.axis.at(slot.start));
        let outline =
            if width < MIN_OUTLINED_WIDTH && width > 0.0 { r#" stroke="none""# } else { "" };
        let width = if width > 0.0 { width.max(0.001) } else { MIN_BAR_WIDTH };
        writeln!(
            out,
            "<rect x=\"{x:.3}\" y=\"{y}\" width=\"{width:.3}\" height=\"{}\" fill=\"{}\"{outline} \
             data-job=\"{}\">\
             <title>{}\n{} job, on {}\n{} to {} ({})</title></rect>",
            self.row_height - ROW_GAP,
            Colour::of(job.id()),
            job.id().index(),
            escaped(job.name()),
            job.kind(),
            escaped(instance.machine_name(slot.machine)),
            instance.scale().display(slot.start),
            instance.scale().display(slot.end),
            escaped(&with_unit(instance, slot.end - slot.start)),
        )
    }

    fn block(&self, out: &mut impl Write, row: &Row<'_>, block: &Block, y: f64) -> io::Result<()> {
        let (x, right) = (self.axis.at(block.start), self.axis.at(block.end));
        let share =
            block.busy as f64 / (block.end - block.start) as f64 / row.machines.len() as f64;
        let [start, end] = [block.start, block.end].map(|time| self.instance.scale().display(time));
        writeln!(
            out,
            "<rect class=\"block\" x=\"{x:.2}\" y=\"{y}\" width=\"{:.2}\" height=\"{}\" \
             fill=\"#5b7fa6\" fill-opacity=\"{:.2}\" stroke=\"none\">\
             <title>{} pooled\n{start} to {end}, {:.0}% busy</title></rect>",
            (right - x).max(MIN_BAR_WIDTH),
            self.row_height - ROW_GAP,
            0.15 + 0.85 * share,
            block.operations,
            100.0 * share,
        )
    }

    /// The job's name where it fits. A name cut short would look like another's.
    fn label(&self, out: &mut impl Write, slot: &Slot<'_>, y: f64) -> io::Result<()> {
        let (left, right) = (self.axis.at(slot.start), self.axis.at(slot.end));
        if text_width(slot.job.name()) + 2.0 > right - left {
            return Ok(());
        }
        let (x, name) = ((left + right) / 2.0, escaped(slot.job.name()));
        writeln!(out, r#"<text x="{x:.1}" y="{}">{name}</text>"#, self.baseline(y))
    }

    fn bound(&self, out: &mut impl Write, top: f64, bottom: f64) -> io::Result<()> {
        let bound = self.solution.lower_bound();
        let met = if self.solution.status() == Status::Optimal { "makespan and " } else { "" };
        let label = format!("{met}lower bound: {}", with_unit(self.instance, bound));
        let (x, label) = (self.axis.at(bound), shortened(&label, chars_in(self.axis.width / 2.0)));
        let (anchor, dx) =
            if x - text_width(&label) > MARGIN + 6.0 { ("end", -6) } else { ("start", 6) };
        writeln!(
            out,
            "<g class=\"bound\" transform=\"translate({x:.3})\" data-x=\"{x:.3}\"><path d=\"M0 \
             {}V{bottom}\" stroke=\"{BOUND_COLOUR}\" stroke-width=\"1.5\" stroke-dasharray=\"5 \
             3\" pointer-events=\"none\"/><text x=\"{dx}\" y=\"{}\" text-anchor=\"{anchor}\" \
             fill=\"{BOUND_COLOUR}\">{}</text></g>",
            top - 18.0,
            top - 7.0,
            escaped(&label)
        )
    }

    fn legend(&self, out: &mut impl Write, top: f64) -> io::Result<f64> {
        let (mut x, mut y) = (self.axis.left, top);
        if self.rows.iter().any(|row| !row.blocks.is_empty()) {
            let remark = "Operations too short to draw are pooled: the stronger the blue, the \
                busier the machine.";
            writeln!(out, r#"<text x="{x}" y="{}" opacity=".75">{remark}</text>"#, y + 10.0)?;
            return Ok(y + 20.0);
        } else if self.instance.jobs().len() > MAX_LEGEND_JOBS {
            return Ok(y);
        }
        for job in self.instance.jobs() {
            let name = shortened(job.name(), MAX_NAME_CHARS);
            let width = 16.0 + text_width(&name);
            if x + width > self.axis.right() {
                (x, y) = (self.axis.left, y + 20.0);
            }
            writeln!(
                out,
                "<g class=\"key\" data-job=\"{}\"><rect x=\"{x}\" y=\"{y}\" width=\"12\" \
                 height=\"12\" rx=\"2\" fill=\"{}\"/><text x=\"{}\" y=\"{}\">{}</text></g>",
                job.id().index(),
                Colour::of(job.id()),
                x + 16.0,
                y + 10.0,
                escaped(&name)
            )?;
            x += width + 16.0;
        }
        Ok(y + 20.0)
    }

    /// Where text stands that is centred in the row at `y`.
    fn baseline(&self, y: f64) -> f64 {
        y + (self.row_height - ROW_GAP) / 2.0 + 4.0
    }
}

fn row_name(instance: &Instance, row: &Row<'_>) -> String {
    match &instance.machines()[row.machines.clone()] {
        [first, .., last] => format!("{first} to {last}"),
        one => one.concat(),
    }
}
