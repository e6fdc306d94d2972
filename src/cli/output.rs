//! The flags that say how to print results, and the printer that obeys them.

mod destination;
mod exports;
mod progress;

use std::io::{self, BufWriter, Stdout, Write};

pub use exports::{ExportArgs, Exports};
pub use progress::ProgressBar;

use super::failure::Failure;
use crate::formats::Report;
use crate::formats::write::{self, Listing, Plan, Terminal};
use crate::shop::Instance;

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

    /// Keep each job's end and each machine's order, and start a job's earlier operations as late as
    /// they can be
    #[arg(long, help_heading = HEADING)]
    just_in_time: bool,

    #[command(flatten)]
    exports: ExportArgs,
}

/// Prints results one at a time, as they arrive.
pub struct Printer {
    out: BufWriter<Stdout>,
    style: Style,
    exports: Exports,
    bar: ProgressBar,
    is_just_in_time: bool,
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
        let exports = Exports::new(&args.exports, args.json, expected)?;
        let style = match expected {
            _ if exports.takes_stdout() => Style::Silent,
            _ if args.json => Style::Json,
            1 => Style::Details(terminal()),
            _ => Style::Rows(Listing::new(terminal().columns)),
        };
        let out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        Ok(Printer {
            out,
            style,
            exports,
            bar: ProgressBar::new(expected),
            is_just_in_time: args.just_in_time,
        })
    }

    /// Fits the columns to the instances to come, where they are known.
    pub fn fit(&mut self, instances: &[Instance]) {
        self.exports.fit(instances);
        if let Style::Rows(listing) = &mut self.style {
            listing.fit(instances);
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
        let delayed = report.solution.filter(|_| self.is_just_in_time);
        let delayed = delayed.map(|it| write::just_in_time(report.instance, it));
        let delayed = delayed.transpose().map_err(Failure::Failed)?;
        let report = &Report { solution: delayed.as_ref().or(report.solution), ..*report };
        let (Self { out, style, exports, bar, .. }, mut notes) = (&mut *self, Vec::new());
        if report.solution.is_none() && !exports.is_empty() {
            bar.note(&format!("note: \"{}\" has no schedule to write", report.instance.name()));
        }
        let (exported, printed) = bar.count_result(|is_bar_hidden| {
            // A file that fails must not cost the user the result on the screen.
            let exported = exports.write(Plan::of(report).as_ref(), out, &mut notes);
            let printed = style.print(out, report);
            (exported, printed.and_then(|()| if is_bar_hidden { out.flush() } else { Ok(()) }))
        });
        notes.iter().for_each(|note| bar.note(note));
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
