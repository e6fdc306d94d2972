//! A compact Gantt chart in text: a letter starts each bar, and a legend names the letters.

use std::io::{self, Write};
use std::iter::repeat_n;
use std::ops::Range;

use console::Style;
use unicode_width::UnicodeWidthStr;

use super::axis::Axis;
use super::dates::DateMarks;
use super::palette::Colour;
use super::rows::{Row, rows};
use crate::formats::printable::{padding, shortened};
use crate::formats::write::plan::Plan;
use crate::shop::{Instance, Job, JobId, Time};

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// With more, the chart leaves the screen, or most bars are under a column wide.
const MAX_MACHINES: usize = 25;
const MAX_ROWS: usize = 40;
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
const CLOSED: char = ' ';
/// More than nine of a crew.
const MANY: char = '+';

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
    let mut rows = rows(plan);
    if rows.len() > MAX_ROWS {
        rows.retain(|row| !row.is_of_resources());
    }
    if rows.len() > MAX_ROWS || rows.iter().any(|row| !row.blocks.is_empty()) {
        return Ok(());
    }
    let name = |row: &Row<'_>| shortened(&row.name(instance), MAX_NAME_COLUMNS).into_owned();
    let names: Vec<String> = rows.iter().map(name).collect();
    let margin = names.iter().map(|name| name.width()).max().unwrap_or(0) + 2;
    let columns = terminal.columns.clamp(MIN_COLUMNS, MAX_COLUMNS);
    let axis = Axis::new(0.0, (columns - margin - 1) as f64, plan.makespan);
    let pen = Pen::new(instance, terminal.has_colour);

    let grounds: Vec<_> = rows.iter().map(|row| ground(instance, row, axis)).collect();
    for ((row, name), ground) in rows.iter().zip(&names).zip(&grounds) {
        let line = format!("{name}{}{}", padding(name, margin), pen.row(row, ground, axis));
        writeln!(out, "{}", line.trim_end_matches(CLOSED))?;
    }
    writeln!(out, "{:margin$}{}", "", ruler(plan, axis))?;
    pen.legend(out, instance, margin, columns)?;
    let has = |mark: char| grounds.iter().any(|ground| ground.contains(&mark));
    let keys = [
        has(SETUP).then(|| format!("{SETUP} set-up")),
        has(DOWNTIME).then(|| format!("{DOWNTIME} downtime")),
        has(CLOSED).then(|| "blank: closed or away".to_owned()),
        rows.iter().any(|row| !row.levels.is_empty()).then(|| "1-9: how many are taken".to_owned()),
    ];
    let keys: Vec<_> = keys.into_iter().flatten().collect();
    if !keys.is_empty() {
        writeln!(out, "{:margin$}{}", "", keys.join("   "))?;
    }
    writeln!(out)
}

fn columns_of(axis: Axis, span: &Range<Time>) -> Range<usize> {
    let column = |time: Time| axis.at(time.clamp(0, axis.span)).round() as usize;
    column(span.start)..column(span.end)
}

/// What each column of a row shows where it has no bar.
fn ground(instance: &Instance, row: &Row<'_>, axis: Axis) -> Vec<char> {
    let mut ground = vec![IDLE; columns_of(axis, &(0..axis.span)).end];
    let mut fill = |span: &Range<Time>, mark: char| ground[columns_of(axis, span)].fill(mark);
    let closed = row.closed.iter().filter(|period| period.capacity == 0);
    closed.for_each(|period| fill(&(period.start..period.end), CLOSED));
    row.downtime(instance).iter().for_each(|stop| fill(stop, DOWNTIME));
    row.bars.iter().flat_map(|bar| &bar.setup).for_each(|stretch| fill(stretch, SETUP));
    for (span, taken) in &row.levels {
        let Range { start, end } = columns_of(axis, span);
        let digit = u32::try_from(*taken).ok().and_then(|taken| char::from_digit(taken, 10));
        // A short stretch takes a whole column rather than vanish.
        let start = start.min(ground.len() - 1);
        ground[start..end.max(start + 1)].fill(digit.unwrap_or(MANY));
    }
    ground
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

    fn row(&self, row: &Row<'_>, ground: &[char], axis: Axis) -> String {
        let mut pieces = Vec::new();
        for bar in row.bars.iter().filter(|bar| bar.task.end > bar.task.start) {
            let mut own: Vec<_> = bar.work.iter().map(|it| columns_of(axis, it)).collect();
            own.dedup_by(|later, earlier| {
                let touches = later.start <= earlier.end;
                earlier.end = if touches { later.end } else { earlier.end };
                touches || later.start == later.end
            });
            pieces.extend(own.into_iter().map(|columns| (columns, bar.task.job.id())));
        }
        pieces.sort_by_key(|(columns, _)| columns.start);
        let (mut line, mut drawn) = (String::new(), 0);
        for (columns, job) in pieces {
            // A short operation borrows a column from the next rather than vanish.
            let start = columns.start.max(drawn);
            let end = columns.end.max(start + 1).min(ground.len());
            if end > start {
                line.extend(&ground[drawn..start]);
                line += &self.bar(job, end - start);
                drawn = end;
            }
        }
        line.extend(&ground[drawn..]);
        line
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
