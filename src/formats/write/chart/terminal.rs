//! A compact Gantt chart in text: a letter starts each bar, and a legend names the letters.

use std::io::{self, Write};
use std::iter::repeat_n;

use console::Style;
use unicode_width::UnicodeWidthStr;

use super::axis::Axis;
use super::palette::Colour;
use crate::formats::write::printable::{padding, shortened};
use crate::formats::write::report::slots;
use crate::shop::{Instance, Job, JobId};
use crate::solve::Solution;

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// With more, the chart leaves the screen, or most bars are under a column wide.
const MAX_MACHINES: usize = 25;
const MAX_OPERATIONS: usize = 400;

const MAX_NAME_COLUMNS: usize = 18;
const MIN_COLUMNS: usize = 40;
const MAX_COLUMNS: usize = 120;

/// Colour 16 is black in every theme.
const INK: u8 = 16;

/// What standard output can show.
#[derive(Clone, Copy)]
pub struct Terminal {
    pub columns: usize,
    pub has_colour: bool,
}

/// Writes the chart and a blank line, if the instance is small enough for one.
pub fn terminal_chart(
    out: &mut impl Write,
    instance: &Instance,
    solution: &Solution,
    terminal: Terminal,
) -> io::Result<()> {
    if instance.jobs().len() > LETTERS.len()
        || instance.machines().len() > MAX_MACHINES
        || instance.operations().len() > MAX_OPERATIONS
    {
        return Ok(());
    }
    let names: Vec<_> =
        instance.machines().iter().map(|it| shortened(it, MAX_NAME_COLUMNS)).collect();
    let margin = names.iter().map(|name| name.width()).max().unwrap_or(0) + 2;
    let columns = terminal.columns.clamp(MIN_COLUMNS, MAX_COLUMNS);
    let axis = Axis::new(0.0, (columns - margin - 1) as f64, solution.makespan());
    let column = |time| axis.at(time).round() as usize;
    let pen = Pen::new(instance, terminal.has_colour);

    let mut slots: Vec<_> = slots(instance, solution).collect();
    slots.sort_by_key(|slot| slot.start);
    for (machine, name) in names.iter().enumerate() {
        write!(out, "{name}{}", padding(name, margin))?;
        let mut drawn = 0;
        for slot in
            slots.iter().filter(|slot| slot.machine.index() == machine && slot.end > slot.start)
        {
            // A short operation borrows a column from the next rather than vanish.
            let start = column(slot.start).max(drawn);
            let end = column(slot.end).max(start + 1).min(column(axis.span));
            if end > start {
                write!(
                    out,
                    "{}{}",
                    "·".repeat(start - drawn),
                    pen.bar(slot.job.id(), end - start)
                )?;
                drawn = end;
            }
        }
        writeln!(out, "{}", "·".repeat(column(axis.span) - drawn))?;
    }

    let mut labels = String::new();
    for (time, label) in axis.ticks(instance.scale(), 1.0) {
        if column(time) >= labels.len() && margin + column(time) + label.len() < columns {
            labels += &format!("{:1$}|{label}", "", column(time) - labels.len());
        }
    }
    writeln!(out, "{:margin$}{labels}", "")?;
    pen.legend(out, instance, margin, columns)?;
    writeln!(out)
}

struct Pen {
    /// Each job's letter: its name if every name is one.
    letters: Vec<char>,
    needs_legend: bool,
    has_colour: bool,
}

impl Pen {
    fn new(instance: &Instance, has_colour: bool) -> Self {
        let own_letter = |job: Job<'_>| job.name().parse().ok().filter(char::is_ascii_alphanumeric);
        let own: Option<Vec<char>> = instance.jobs().map(own_letter).collect();
        let needs_legend = own.is_none();
        Self { letters: own.unwrap_or_else(|| LETTERS.chars().collect()), needs_legend, has_colour }
    }

    fn bar(&self, job: JobId, columns: usize) -> String {
        let fill = repeat_n(if self.has_colour { ' ' } else { '=' }, columns - 1);
        let text: String = [self.letters[job.index()]].into_iter().chain(fill).collect();
        let style = Style::new().color256(INK).on_color256(Colour::of(job).ansi());
        style.force_styling(self.has_colour).apply_to(text).to_string()
    }

    fn legend(
        &self,
        out: &mut impl Write,
        instance: &Instance,
        margin: usize,
        columns: usize,
    ) -> io::Result<()> {
        if !self.needs_legend {
            return Ok(());
        }
        let mut used = columns;
        for job in instance.jobs() {
            let name = shortened(job.name(), MAX_NAME_COLUMNS);
            let width = name.width() + 2;
            if used + 3 + width > columns {
                write!(out, "\n{:margin$}", "")?;
                used = margin + width;
            } else {
                write!(out, "   ")?;
                used += 3 + width;
            }
            write!(out, "{} {name}", self.bar(job.id(), 1))?;
        }
        writeln!(out)
    }
}
