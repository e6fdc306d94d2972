//! Many results for a person at a terminal, a row each.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::report::Report;
use super::table::{Column, write_row};
use super::wording::{bare_value, elapsed, percent};
use crate::formats::printable::{printable, shortened};
use crate::shop::{Instance, Objective};
use crate::solve::{Solution, Status};

/// The name column's width before any name is known, and the most that names can widen it to.
const NAME_WIDTH: usize = 24;
const MAX_NAME_WIDTH: usize = 48;
/// The least that a narrow terminal cuts it to.
const MIN_NAME_WIDTH: usize = 8;

const RUN_ID_WIDTH: usize = 18;

/// The positions of the columns that a narrow terminal cuts or loses.
const NAME: usize = 0;
const BOUND: usize = 4;
const TIME: usize = 6;
const ALGORITHM: usize = 7;

/// A table that grows by a row as each result arrives, so its widths are set beforehand.
pub struct Listing {
    terminal_width: usize,
    name_width: usize,
    objectives: Option<Objectives>,
    /// What the headings were last written for.
    headed: Option<Objectives>,
}

#[derive(Clone, Copy, PartialEq)]
enum Objectives {
    /// It heads the column of values.
    One(Objective),
    /// Each row names its own.
    Several,
}

impl Listing {
    pub fn new(terminal_width: usize) -> Self {
        Self { terminal_width, name_width: NAME_WIDTH, objectives: None, headed: None }
    }

    /// Fits the columns to the instances to come.
    pub fn fit(&mut self, instances: &[Instance]) {
        let widest = instances.iter().map(|it| printable(it.name()).width()).max();
        self.name_width = widest.unwrap_or(NAME_WIDTH).clamp("NAME".len(), MAX_NAME_WIDTH);
        for instance in instances {
            self.admit(instance.objective());
        }
    }

    fn admit(&mut self, objective: Objective) -> Objectives {
        let one = Objectives::One(objective);
        let is_alone = self.objectives.is_none_or(|known| known == one);
        *self.objectives.insert(if is_alone { one } else { Objectives::Several })
    }

    pub fn row(&mut self, out: &mut impl Write, report: &Report<'_>) -> io::Result<()> {
        let objectives = self.admit(report.instance.objective());
        let value = match objectives {
            Objectives::One(objective) => objective.label().to_uppercase(),
            Objectives::Several => "VALUE".to_owned(),
        };
        let headings =
            ["NAME", "STATUS", "OBJECTIVE", &value, "BOUND", "GAP", "TIME", "ALGORITHM", "RUN", ""];
        let layout = self.layout(objectives, value.len(), report.run.is_some());
        let columns: Vec<Column> = layout.iter().flatten().copied().collect();
        let mut write = |cells: [&str; 10]| {
            let shown = cells.into_iter().zip(layout).filter(|(_, column)| column.is_some());
            write_row(out, &columns, &shown.map(|(cell, _)| printable(cell)).collect::<Vec<_>>())
        };
        if self.headed.replace(objectives) != Some(objectives) {
            write(headings)?;
        }
        let instance = report.instance;
        let figure = |of: &dyn Fn(&Solution) -> String| report.solution.map_or("-".into(), of);
        let state = report.run.map_or("", |run| run.state);
        let is_optimal = report.solution.is_some_and(|it| it.status() == Status::Optimal);
        let remark = match report.error() {
            Some(error) => error,
            None if report.solution.is_some() && !matches!(state, "" | "succeeded") => state,
            None if instance.warnings().is_empty() => "",
            None if is_optimal => "optimal for what was read: it has warnings",
            None => "has warnings",
        };
        let solved = report.solution.map(|it| (it.status(), it.elapsed()));
        let (status, time) =
            solved.or(report.no_schedule.map(|it| (it.status, it.elapsed))).unzip();
        let room = layout[NAME].filter(|_| report.run.is_some()).map_or(usize::MAX, |it| it.width);
        write([
            &shortened(instance.name(), room),
            status.map_or(state, |status| status.as_str()),
            instance.objective().label(),
            &figure(&|solution| bare_value(instance, solution.objective_value())),
            &figure(&|solution| bare_value(instance, solution.objective_bound())),
            &figure(&|solution| percent(solution.gap())),
            &time.map_or("-".into(), elapsed),
            report.solution.map_or("-", Solution::algorithm),
            report.run.map_or("", |run| run.run),
            remark,
        ])
    }

    /// The columns that are shown. A run's id is there to be copied, so a row that has one gives
    /// up what it must to stay on one line.
    fn layout(
        &self,
        objectives: Objectives,
        value_width: usize,
        has_runs: bool,
    ) -> [Option<Column>; 10] {
        let left = |width| Some(Column { width, right_aligned: false });
        let right = |width| Some(Column { width, right_aligned: true });
        let figures = if has_runs { 8 } else { 10 };
        let mut layout = [
            left(self.name_width),
            left(9),
            left(15).filter(|_| objectives == Objectives::Several),
            right(value_width.max(figures)),
            right(figures),
            right(6),
            right(8),
            left(13),
            left(RUN_ID_WIDTH).filter(|_| has_runs),
            left(0),
        ];
        let excess = |layout: &[Option<Column>]| {
            let width: usize = layout[..9].iter().flatten().map(|column| column.width + 2).sum();
            if has_runs { (width - 2).saturating_sub(self.terminal_width) } else { 0 }
        };
        for spare in [ALGORITHM, TIME] {
            if excess(&layout) > 0 {
                layout[spare] = None;
            }
        }
        let least = self.name_width.min(MIN_NAME_WIDTH);
        if excess(&layout) > self.name_width - least {
            layout[BOUND] = None;
        }
        layout[NAME] = left(self.name_width.saturating_sub(excess(&layout)).max(least));
        layout
    }
}
