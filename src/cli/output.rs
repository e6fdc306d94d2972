//! The flags that say how to print results, and the printer that obeys them.

mod exports;
mod progress;

use std::io::{self, BufWriter, Stdout, Write};
use std::path::PathBuf;

use clap::ValueHint;
use exports::Exports;
pub use progress::ProgressBar;

use super::failure::Failure;
use crate::formats::Report;
use crate::formats::write::{self, Listing, Terminal};

/// The size of a pipe's buffer on Linux.
const BUFFER_BYTES: usize = 64 << 10;

/// The width assumed where standard output is no terminal.
const DEFAULT_COLUMNS: u16 = 80;

const HEADING: &str = "Output";

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Print each result as one line of JSON
    #[arg(long, help_heading = HEADING)]
    pub json: bool,

    /// Write the schedules as CSV, a row for each operation; - is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    csv: Option<PathBuf>,

    /// Draw a Gantt chart as SVG; several results get a numbered file each
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    svg: Option<PathBuf>,

    /// Draw a Gantt chart as a page to open in a browser; several results get a numbered file each
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    html: Option<PathBuf>,
}

/// Prints results one at a time, as they arrive.
pub struct Printer {
    out: BufWriter<Stdout>,
    style: Style,
    exports: Exports,
    bar: ProgressBar,
}

enum Style {
    Json,
    Details(Terminal),
    Rows(Listing),
    /// An export has standard output.
    Silent,
}

impl Printer {
    /// A printer for `expected` results. It refuses a file that it could not write, so make it
    /// before the work starts.
    pub fn new(args: &OutputArgs, expected: usize) -> Result<Printer, Failure> {
        let exports = Exports::new(args, expected)?;
        let style = match expected {
            _ if exports.takes_stdout() => Style::Silent,
            _ if args.json => Style::Json,
            1 => Style::Details(terminal()),
            _ => Style::Rows(Listing::new()),
        };
        let out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        Ok(Printer { out, style, exports, bar: ProgressBar::new(expected) })
    }

    /// Fits the table to the names to come, where they are known.
    pub fn fit_names<'a>(&mut self, names: impl Iterator<Item = &'a str>) {
        if let Style::Rows(listing) = &mut self.style {
            listing.fit(names);
        }
    }

    /// The bar on standard error. It counts the results printed, and shows only on a terminal.
    pub fn progress_bar(&self) -> ProgressBar {
        self.bar.clone()
    }

    /// Prints a result, and lets its reader have it at once.
    pub fn print(&mut self, report: &Report<'_>) -> Result<(), Failure> {
        let printed = self.print_buffered(report);
        printed.and(self.flush())
    }

    /// Prints a result that more will follow at once. Call [`Printer::flush`] after the last.
    pub fn print_buffered(&mut self, report: &Report<'_>) -> Result<(), Failure> {
        let Self { out, style, exports, bar } = self;
        if report.solution.is_none() && !exports.is_empty() {
            bar.note(&format!("note: \"{}\" has no schedule to write", report.instance.name()));
        }
        let (exported, printed) = bar.count_result(|is_bar_hidden| {
            // A file that fails must not cost the user the result on the screen.
            let exported = exports.write(report, out);
            let printed = style.print(out, report);
            (exported, printed.and_then(|()| if is_bar_hidden { out.flush() } else { Ok(()) }))
        });
        self.outcome(exported.and(printed.map_err(Failure::from)))
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        let flushed = self.out.flush();
        self.outcome(flushed.map_err(Failure::from))
    }

    /// The files are still wanted when `head` has seen enough of standard output.
    fn outcome(&self, outcome: Result<(), Failure>) -> Result<(), Failure> {
        match outcome {
            Err(Failure::ClosedPipe) if self.exports.has_files() => Ok(()),
            outcome => outcome,
        }
    }

    /// Completes the output after the last result. It fails if files were asked for, and no result
    /// had a schedule.
    pub fn finish(mut self) -> Result<(), Failure> {
        self.flush()?;
        if self.exports.are_owed() {
            return Err(Failure::failed("there is no schedule to write"));
        }
        Ok(())
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        self.bar.clear();
    }
}

impl Style {
    fn print(&mut self, out: &mut impl Write, report: &Report<'_>) -> io::Result<()> {
        match self {
            Style::Json => write::json_line(out, report),
            Style::Details(terminal) => write::details(out, report, *terminal),
            Style::Rows(listing) => listing.row(out, report),
            Style::Silent => Ok(()),
        }
    }
}

fn terminal() -> Terminal {
    let columns = console::Term::stdout().size_checked().map_or(DEFAULT_COLUMNS, |(_, it)| it);
    Terminal { columns: columns.into(), has_colour: console::colors_enabled() }
}
