//! The files that `--csv`, `--xlsx`, `--svg` and `--html` ask for.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;

use super::HEADING;
use super::destination::{Destination, require_writable};
use crate::cli::failure::Failure;
use crate::formats::printable;
use crate::formats::write::{self, CsvColumns, Plan};
use crate::shop::Instance;

/// Without it, Excel takes UTF-8 for the local code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Under these extensions, no program would open what is written.
const OTHER_FORMATS: [&str; 6] = ["xls", "ods", "png", "jpg", "jpeg", "pdf"];

/// Enough of an instance's name to know its chart by.
const MAX_SLUG_CHARS: usize = 40;

#[derive(clap::Args)]
pub struct ExportArgs {
    /// Write the schedules as CSV, a row for each operation; - is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    csv: Option<PathBuf>,

    /// Write the plan as a workbook, with a work list for each machine; several results get a
    /// numbered file each
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    xlsx: Option<PathBuf>,

    /// Draw a Gantt chart as SVG; several results get a numbered file each
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    svg: Option<PathBuf>,

    /// Draw a Gantt chart as a page to open in a browser; several results get a numbered file each
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    html: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Csv,
    Xlsx,
    Svg,
    Html,
}

struct Export {
    format: Format,
    /// Absent for standard output.
    path: Option<PathBuf>,
    /// The CSV file, once its first rows are in it.
    file: Option<Destination>,
}

pub struct Exports {
    exports: Vec<Export>,
    columns: CsvColumns,
    expected: usize,
    /// The results so far, and those of them with a schedule.
    seen: usize,
    written: usize,
    /// Whether standard output is one.
    is_terminal: bool,
}

impl Exports {
    /// Checks the destinations for `expected` results, and changes none of them. `has_json` says
    /// that JSON has standard output.
    pub fn new(args: &ExportArgs, has_json: bool, expected: usize) -> Result<Self, Failure> {
        let ExportArgs { csv, xlsx, svg, html } = args;
        let flags =
            [(Format::Csv, csv), (Format::Xlsx, xlsx), (Format::Svg, svg), (Format::Html, html)];
        let is_terminal = io::stdout().is_terminal();
        let mut exports: Vec<Export> = Vec::new();
        for (format, path) in flags {
            let Some(given) = path else { continue };
            let path = (given != "-").then(|| given.clone());
            if exports.iter().any(|other| other.path == path) || (path.is_none() && has_json) {
                let taken = path.map_or("standard output".into(), |it| it.display().to_string());
                return Err(Failure::Input(format!(
                    "two outputs go to {}; give each its own",
                    printable(&taken)
                )));
            }
            match &path {
                Some(path) => require_extension(format, path)
                    .and_then(|()| require_writable(path))
                    .map_err(|error| Failure::Input(cannot_write(path, &error)))?,
                None if format != Format::Csv && expected > 1 => {
                    let what = if format == Format::Xlsx { "workbooks" } else { "charts" };
                    return Err(Failure::Input(format!(
                        "{expected} {what} cannot share standard output; give a file name, and \
                         each gets a numbered file"
                    )));
                }
                None if format == Format::Xlsx && is_terminal => {
                    return Err(Failure::input(
                        "a workbook cannot be shown here; give a file name",
                    ));
                }
                None => {}
            }
            exports.push(Export { format, path, file: None });
        }
        Ok(Self {
            exports,
            columns: CsvColumns::default(),
            expected,
            seen: 0,
            written: 0,
            is_terminal,
        })
    }

    /// Fits the CSV's columns to the instances to come. Otherwise they go by the first.
    pub fn fit(&mut self, instances: &[Instance]) {
        instances.iter().for_each(|instance| self.columns.fit(instance));
    }

    pub fn is_empty(&self) -> bool {
        self.exports.is_empty()
    }

    /// Whether some were asked for, and nothing has been written.
    pub fn are_owed(&self) -> bool {
        !self.is_empty() && self.written == 0
    }

    pub fn takes_stdout(&self) -> bool {
        self.exports.iter().any(|export| export.path.is_none())
    }

    pub fn has_files(&self) -> bool {
        self.exports.iter().any(|export| export.path.is_some())
    }

    /// Writes the next result's plan, if it has one. What the user should know goes to `notes`.
    pub fn write(
        &mut self,
        plan: Option<&Plan<'_>>,
        stdout: &mut impl Write,
        notes: &mut Vec<String>,
    ) -> Result<(), Failure> {
        self.seen += 1;
        let Some(plan) = plan.filter(|_| !self.is_empty()) else { return Ok(()) };
        self.written += 1;
        if self.written == 1 {
            self.columns.fit(plan.instance());
        }
        let item = Item { plan, columns: self.columns, is_first: self.written == 1 };
        let number = (self.expected > 1)
            .then(|| format!("{:0digits$}", self.seen, digits = self.expected.to_string().len()));
        for Export { format, path, file } in &mut self.exports {
            let Some(path) = path else { continue };
            let path = match &number {
                Some(number) if *format != Format::Csv => {
                    numbered(path, number, plan.instance().name())
                }
                _ => path.clone(),
            };
            item.write_file(*format, &path, file, notes)
                .map_err(|error| Failure::Failed(cannot_write(&path, &error)))?;
        }
        match self.exports.iter().find(|export| export.path.is_none()) {
            Some(export) if self.is_terminal => Ok(item.show(export.format, stdout)?),
            Some(export) => Ok(item.write(export.format, stdout)?),
            None => Ok(()),
        }
    }
}

/// One result to export.
struct Item<'a> {
    plan: &'a Plan<'a>,
    columns: CsvColumns,
    is_first: bool,
}

impl Item<'_> {
    fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Csv => {
                if self.is_first {
                    self.columns.header(out)?;
                }
                self.columns.rows(out, self.plan)
            }
            Format::Xlsx => write::xlsx(out, self.plan),
            Format::Svg => write::svg(out, self.plan),
            Format::Html => write::html(out, self.plan),
        }
    }

    /// No control character may steer a terminal, not even those that a file keeps.
    fn show(&self, format: Format, terminal: &mut impl Write) -> io::Result<()> {
        let mut text = Vec::new();
        self.write(format, &mut text)?;
        String::from_utf8_lossy(&text)
            .lines()
            .try_for_each(|line| writeln!(terminal, "{}", printable(line)))
    }

    /// `kept` holds a CSV file open between results.
    fn write_file(
        &self,
        format: Format,
        path: &Path,
        kept: &mut Option<Destination>,
        notes: &mut Vec<String>,
    ) -> io::Result<()> {
        let mut file = kept.take().map_or_else(|| Destination::create(path), Ok)?;
        notes.extend(file.copied_to.take().map(|copy| {
            format!(
                "note: {} may have been edited, so it is kept as {}",
                path.display(),
                copy.display()
            )
        }));
        if format == Format::Csv && self.is_first {
            file.writer().write_all(BYTE_ORDER_MARK.as_bytes())?;
        }
        self.write(format, file.writer())?;
        file.seal()?;
        *kept = (format == Format::Csv).then_some(file);
        Ok(())
    }
}

fn require_extension(format: Format, path: &Path) -> io::Result<()> {
    let extension = path.extension().and_then(|it| it.to_str()).map(str::to_ascii_lowercase);
    let cause = match (format, extension.as_deref()) {
        (Format::Xlsx, None | Some("xlsx")) => return Ok(()),
        (Format::Xlsx, _) => "--xlsx writes a workbook; name it .xlsx",
        (_, Some("xlsx")) => "this flag writes text; --xlsx writes a workbook",
        (_, Some(other)) if OTHER_FORMATS.contains(&other) => {
            "mixshop writes .csv, .xlsx, .svg and .html files; name it as one of those"
        }
        _ => return Ok(()),
    };
    Err(io::Error::other(cause))
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", printable(&path.to_string_lossy()))
}

/// `week.svg` becomes `week-03-monday.svg`. Only letters and digits of the name reach the path.
fn numbered(path: &Path, number: &str, name: &str) -> PathBuf {
    let name: String = name.chars().take(MAX_SLUG_CHARS).collect();
    let words = name.split(|char: char| !char.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut file = path.file_stem().unwrap_or_default().to_owned();
    for part in [number].into_iter().chain(words) {
        file.extend(["-".as_ref(), part.as_ref()]);
    }
    if let Some(extension) = path.extension() {
        file.extend([".".as_ref(), extension]);
    }
    path.with_file_name(file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::Report;
    use crate::shop::{InstanceSpec, JobKind, JobSpec};
    use crate::solve::{Options, solve};

    #[test]
    fn a_csv_shown_on_a_terminal_spells_out_control_characters() {
        let jobs = vec![JobSpec::proportionate("\u{1b}[2J", JobKind::Flow, 1)];
        let instance = Instance::new(InstanceSpec::new("", jobs)).unwrap();
        let solution = &solve(&instance, &Options::default()).unwrap();
        let report =
            &Report { instance: &instance, solution: Some(solution), no_schedule: None, run: None };
        let mut shown = Vec::new();
        let plan = &Plan::of(report).unwrap();
        Item { plan, columns: CsvColumns::default(), is_first: false }
            .show(Format::Csv, &mut shown)
            .unwrap();
        assert!(shown.starts_with(br",\u{1b}[2J,0,M1,0,1"));
    }
}
