//! The flags that say how to print results, and the printer that obeys them.

mod progress;

use std::io::{self, BufWriter, Stdout, Write};

pub use progress::ProgressBar;

use super::failure::Failure;
use crate::formats::Report;
use crate::formats::write::{self, Listing};

/// The size of a pipe's buffer on Linux.
const BUFFER_BYTES: usize = 64 << 10;

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Print each result as one line of JSON
    #[arg(long, help_heading = "Output")]
    pub json: bool,
}

/// Prints results one at a time, as they arrive.
pub struct Printer {
    out: BufWriter<Stdout>,
    style: Style,
    bar: ProgressBar,
}

enum Style {
    Json,
    Details,
    Rows(Listing),
}

impl Printer {
    /// A printer for `expected` results. It refuses a file that it could not write, so make it
    /// before the work starts.
    pub fn new(args: &OutputArgs, expected: usize) -> Result<Printer, Failure> {
        let style = match expected {
            _ if args.json => Style::Json,
            1 => Style::Details,
            _ => Style::Rows(Listing::new()),
        };
        let out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        Ok(Printer { out, style, bar: ProgressBar::new(expected) })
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

    pub fn print(&mut self, report: &Report<'_>) -> Result<(), Failure> {
        let Self { out, style, bar } = self;
        bar.count_result(|| {
            match style {
                Style::Json => write::json_line(out, report)?,
                Style::Details => write::details(out, report)?,
                Style::Rows(listing) => listing.row(out, report)?,
            }
            out.flush()
        })?;
        Ok(())
    }

    /// Completes the output after the last result.
    pub fn finish(mut self) -> Result<(), Failure> {
        Ok(self.out.flush()?)
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        self.bar.clear();
    }
}
