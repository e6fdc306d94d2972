//! A compact Gantt chart in text: a letter starts each bar, and a legend names the letters.

use std::io::{self, Write};
use std::iter::repeat_n;

use console::Style;
use unicode_width::UnicodeWidthStr;

use super::axis::Axis;
use super::dates::DateMarks;
use super::palette::Colour;
use crate::formats::printable::{padding, shortened};
use crate::formats::write::plan::Plan;
use crate::shop::{Instance, Job, JobId, MachineId, Time};

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// With more, the chart leaves the screen, or most bars are under a column wide.
const MAX_MACHINES: usize = 25;
const MAX_OPERATIONS: usize = 400;

const MAX_NAME_COLUMNS: usize = 18;
const MIN_COLUMNS: usize = 40;
const MAX_COLUMNS: usize = 120;

/// These are the same in every theme.
const BLACK: u8 = 16;
const WHITE: u8 = 231;

/// What a column shows of a machine that is not at work.
const IDLE: char = '·';
const SETUP: char = '~';
const DOWNTIME: char = '#';

/// What standard output can show.
#[derive(Clone, Copy)]
pub struct Terminal {
    pub columns: usize,
    pub has_colour: bool,
}

/// Writes the chart and a blank line, if the instance is small enough for one.
pub fn terminal_chart(out: &mut impl Write, plan: &Plan<'_>, terminal: Terminal) -> io::Result<()> {
    let instance = plan.instance;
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
    let axis = Axis::new(0.0, (columns - margin - 1) as f64, plan.makespan);
    let column = |time: Time| axis.at(time.clamp(0, axis.span)).round() as usize;
    let pen = Pen::new(instance, terminal.has_colour);

    let tasks = plan.tasks_by_machine();
    let mut rows = String::new();
    let (mut has_setups, mut has_downtime) = (false, false);
    for (machine, name) in names.iter().enumerate() {
        let machine = MachineId::new(machine);
        let tasks = tasks.iter().filter(|task| task.machine == machine && task.end > task.start);
        let mut ground = vec![IDLE; column(axis.span)];
        for stop in instance.downtime(machine) {
            ground[column(stop.start)..column(stop.end)].fill(DOWNTIME);
        }
        for task in tasks.clone() {
            ground[column(task.start - task.setup)..column(task.start)].fill(SETUP);
        }
        has_setups |= ground.contains(&SETUP);
        has_downtime |= ground.contains(&DOWNTIME);

        rows.extend([&**name, &padding(name, margin)]);
        let mut drawn = 0;
        for task in tasks {
            // A short operation borrows a column from the next rather than vanish.
            let start = column(task.start).max(drawn);
            let end = column(task.end).max(start + 1).min(ground.len());
            if end > start {
                rows.extend(&ground[drawn..start]);
                rows += &pen.bar(task.job.id(), end - start);
                drawn = end;
            }
        }
        rows.extend(ground[drawn..].iter().chain(&['\n']));
    }
    writeln!(out, "{rows}{:margin$}{}", "", ruler(plan, axis))?;
    pen.legend(out, instance, margin, columns)?;
    let keys = [(has_setups, SETUP, "set-up"), (has_downtime, DOWNTIME, "downtime")];
    let keys: Vec<_> =
        keys.iter().filter(|it| it.0).map(|it| format!("{} {}", it.1, it.2)).collect();
    if !keys.is_empty() {
        writeln!(out, "{:margin$}{}", "", keys.join("   "))?;
    }
    writeln!(out)
}

/// The line of times below the rows.
fn ruler(plan: &Plan<'_>, axis: Axis) -> String {
    let ticks: Vec<(f64, String)> = match DateMarks::new(plan.instance, axis.span) {
        Some(marks) if marks.days.len() > 1 => marks.days,
        Some(marks) => marks.clock_labels(axis, 8.0),
        None => axis.ticks(plan.instance.scale(), 1.0).map(|(at, it)| (at as f64, it)).collect(),
    };
    let mut ruler = String::new();
    for (time, label) in ticks {
        let column = axis.between_ticks(time).round() as usize;
        if column >= ruler.len() && column + label.len() <= axis.width as usize {
            ruler += &format!("{:1$}|{label} ", "", column - ruler.len());
        }
    }
    ruler.trim_end().to_owned()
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
        let colour = Colour::nth(job.index());
        let ink = if colour.is_dark() { WHITE } else { BLACK };
        let style = Style::new().color256(ink).on_color256(colour.ansi());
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
