//! The progress bar.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::ProgressStyle;

use crate::formats::printable;
use crate::shop::{Objective, Scale};

/// Often enough for the spinner and the clock to look alive.
const TICK: Duration = Duration::from_millis(100);

/// Results so far and the state of the current search. Clones draw the same bar.
#[derive(Clone)]
pub struct ProgressBar {
    /// Absent unless standard error is a terminal.
    bar: Option<indicatif::ProgressBar>,
    shares_terminal: bool,
}

impl ProgressBar {
    pub(super) fn new(expected: usize) -> Self {
        let template = match expected {
            1 => "{spinner} {elapsed} {wide_msg}",
            _ => "{spinner} {elapsed} [{bar:20}] {pos}/{len} {wide_msg}",
        };
        let style = ProgressStyle::with_template(template).ok();
        let bar = style.filter(|_| io::stderr().is_terminal()).map(|style| {
            let bar = indicatif::ProgressBar::new(expected as u64);
            bar.set_style(style.progress_chars("=> "));
            bar.enable_steady_tick(TICK);
            bar
        });
        Self { bar, shares_terminal: io::stdout().is_terminal() }
    }

    /// Shows how far the search on an instance has come. `scale` is that of the instance's times.
    pub fn show_search(
        &self,
        name: &str,
        objective: Objective,
        scale: Scale,
        value: i64,
        bound: i64,
    ) {
        if let Some(bar) = &self.bar {
            let [value, bound] = [value, bound].map(|it| objective.scale(scale).display(it));
            bar.set_message(format!(
                "{}: {} {value}, bound {bound}",
                printable(name),
                objective.label()
            ));
        }
    }

    /// Writes a line to standard error, terminal or not, without tearing the bar.
    pub fn note(&self, line: &str) {
        // A note that cannot be written is no reason to stop.
        let write = || drop(writeln!(io::stderr(), "{}", printable(line)));
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Counts a result while `print` writes it to standard output. If that is the bar's terminal,
    /// the bar is hidden meanwhile and `print` is told so: it has to flush before the bar is back.
    pub(super) fn count_result<T>(&self, print: impl FnOnce(bool) -> T) -> T {
        let Some(bar) = &self.bar else { return print(false) };
        bar.inc(1);
        if self.shares_terminal { bar.suspend(|| print(true)) } else { print(false) }
    }

    pub fn clear(&self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
