//! Where a chart's parts stand.

use std::ops::Range;

use super::axis::Axis;
use super::dates::DateMarks;
use super::labels::Tags;
use super::markup::text_width;
use super::palette::{Colour, colours};
use super::rows::{Row, is_pooled, rows};
use crate::formats::printable::shortened;
use crate::formats::write::plan::Plan;
use crate::shop::{Job, Time};

pub const MARGIN: f64 = 16.0;
pub const MAX_NAME_CHARS: usize = 26;

/// A chart of few operations fits a page of text. Any other takes a whole screen.
const NARROW_WIDTH: f64 = 960.0;
const FULL_WIDTH: f64 = 1400.0;
const FEW_OPERATIONS: usize = 80;

/// The rows share about this height, within the bounds that keep one legible and not clumsy.
const ROWS_HEIGHT: f64 = 560.0;
const MIN_ROW_HEIGHT: f64 = 26.0;
const MAX_ROW_HEIGHT: f64 = 38.0;
const POOLED_ROW_HEIGHT: f64 = 18.0;
const ROW_GAP: f64 = 5.0;
/// The room above the first row of resources.
const BAND_GAP: f64 = 12.0;

/// Even an operation of no duration can be seen and pointed at.
const MIN_BAR_WIDTH: f64 = 0.5;

/// The height of a line of the axis, and of the strip of due dates.
pub const LINE: f64 = 18.0;
/// The room for the loads, right of the plot.
const LOAD_WIDTH: f64 = 82.0;

pub struct Layout<'a> {
    pub plan: &'a Plan<'a>,
    pub rows: Vec<Row<'a>>,
    pub axis: Axis,
    pub dates: Option<DateMarks>,
    pub width: f64,
    /// Where the first row begins, below the axis.
    pub top: f64,
    /// Whether a strip of due dates lies below the rows.
    pub has_due_dates: bool,
    /// Absent when operations are pooled, as there may be a million jobs.
    pub tags: Option<Tags>,
    /// Whether the chart's script will show the bars' details. They are then attributes, since a
    /// `title` element for each bar makes a large chart slow to open.
    pub has_script: bool,
    colours: Vec<Colour>,
    row_height: f64,
}

impl<'a> Layout<'a> {
    /// A chart below whatever ends at `top`.
    pub fn new(plan: &'a Plan<'a>, top: f64) -> Self {
        let (instance, rows) = (plan.instance, rows(plan));
        let is_detailed = !is_pooled(instance);
        let names =
            rows.iter().map(|row| text_width(&shortened(&row.name(instance), MAX_NAME_CHARS)));
        let left = MARGIN + names.fold(text_width("Due"), f64::max) + 12.0;
        let is_small = instance.operations().len() <= FEW_OPERATIONS;
        let width = if is_small { NARROW_WIDTH } else { FULL_WIDTH };
        let axis = Axis::new(left, width - left - LOAD_WIDTH - MARGIN, plan.makespan);
        let dates = DateMarks::new(instance, axis.span);
        let least = if is_detailed { MIN_ROW_HEIGHT } else { POOLED_ROW_HEIGHT };
        Self {
            plan,
            axis,
            width,
            top: top + 6.0 + LINE * if dates.is_some() { 2.0 } else { 1.0 },
            dates,
            has_script: false,
            has_due_dates: is_detailed && plan.has_due_dates(),
            tags: is_detailed.then(|| Tags::new(instance)),
            colours: if is_detailed { colours(instance.jobs().len(), &rows) } else { Vec::new() },
            row_height: (ROWS_HEIGHT / rows.len() as f64).clamp(least, MAX_ROW_HEIGHT).floor(),
            rows,
        }
    }

    /// Each row, with the top of its bars.
    pub fn lanes(&self) -> impl Iterator<Item = (&Row<'a>, f64)> {
        let top = |index: usize| self.top + self.row_height * index as f64 + ROW_GAP / 2.0;
        self.rows.iter().enumerate().map(move |(index, row)| (row, top(index) + band_gap(row)))
    }

    /// The attributes that place a rectangle, as far as it lies on the axis.
    pub fn placed(&self, times: Range<Time>, y: f64, height: f64) -> String {
        let [x, right] =
            [times.start, times.end].map(|it| self.axis.at(it.clamp(0, self.axis.span)));
        let width = if times.is_empty() { MIN_BAR_WIDTH } else { (right - x).max(0.001) };
        format!(r#"x="{x:.3}" y="{y}" width="{width:.3}" height="{height}""#)
    }

    pub fn bar_height(&self) -> f64 {
        self.row_height - ROW_GAP
    }

    /// Where text stands that is centred on bars whose top is `y`.
    pub fn baseline(&self, y: f64) -> f64 {
        y + self.bar_height() / 2.0 + 4.0
    }

    /// Where the last row ends.
    pub fn bottom(&self) -> f64 {
        self.top + self.row_height * self.rows.len() as f64 + self.rows.last().map_or(0.0, band_gap)
    }

    /// Where the strip of due dates ends, or the rows if there is none.
    pub fn below_due_dates(&self) -> f64 {
        self.bottom() + if self.has_due_dates { LINE + 8.0 } else { 0.0 }
    }

    pub fn colour(&self, job: Job<'_>) -> Colour {
        let index = job.id().index();
        self.colours.get(index).copied().unwrap_or(Colour::nth(index))
    }

    pub fn tag<'s>(&'s self, job: Job<'s>) -> &'s str {
        self.tags.as_ref().map_or(job.name(), |tags| &tags.by_job[job.id().index()])
    }
}

fn band_gap(row: &Row<'_>) -> f64 {
    if row.is_of_resources() { BAND_GAP } else { 0.0 }
}
