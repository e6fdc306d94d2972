//! The files that `--csv`, `--svg` and `--html` ask for.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::OutputArgs;
use crate::cli::failure::Failure;
use crate::formats::read::{self, Source};
use crate::formats::{Report, printable, write};
use crate::solve::Solution;

/// Without it, Excel takes UTF-8 for the local code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Under these extensions, no program would open what is written.
const OTHER_FORMATS: [&str; 7] = ["xlsx", "xls", "ods", "png", "jpg", "jpeg", "pdf"];

/// Enough of an instance's name to know its chart by.
const MAX_SLUG_CHARS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Csv,
    Svg,
    Html,
}

struct Export {
    format: Format,
    /// Absent for standard output.
    path: Option<PathBuf>,
    /// The CSV file, once its first rows are in it.
    file: Option<BufWriter<File>>,
}

pub struct Exports {
    exports: Vec<Export>,
    expected: usize,
    /// The results so far, and those of them with a schedule.
    seen: usize,
    written: usize,
    /// Whether standard output is one.
    is_terminal: bool,
}

impl Exports {
    /// Checks the destinations, and changes none of them.
    pub fn new(args: &OutputArgs, expected: usize) -> Result<Self, Failure> {
        let flags =
            [(Format::Csv, &args.csv), (Format::Svg, &args.svg), (Format::Html, &args.html)];
        let mut exports: Vec<Export> = Vec::new();
        for (format, path) in flags {
            let Some(given) = path else { continue };
            let path = (given != "-").then(|| given.clone());
            if exports.iter().any(|other| other.path == path) || (path.is_none() && args.json) {
                let taken = path.map_or("standard output".into(), |it| it.display().to_string());
                return Err(Failure::Input(format!(
                    "two outputs go to {}; give each its own",
                    printable(&taken)
                )));
            }
            match &path {
                Some(path) => require_writable(path)?,
                None if format != Format::Csv && expected > 1 => {
                    return Err(Failure::Input(format!(
                        "{expected} charts cannot share standard output; give a file name, and \
                         each gets a numbered file"
                    )));
                }
                None => {}
            }
            exports.push(Export { format, path, file: None });
        }
        Ok(Self { exports, expected, seen: 0, written: 0, is_terminal: io::stdout().is_terminal() })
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

    /// Writes the report's schedule, if it has one.
    pub fn write(&mut self, report: &Report<'_>, stdout: &mut impl Write) -> Result<(), Failure> {
        self.seen += 1;
        let Some(solution) = report.solution else { return Ok(()) };
        self.written += 1;
        let item = Item { report, solution, is_first: self.written == 1 };
        let number = (self.expected > 1)
            .then(|| format!("{:0digits$}", self.seen, digits = self.expected.to_string().len()));
        for Export { format, path, file } in &mut self.exports {
            let Some(path) = path else { continue };
            let path = match &number {
                Some(number) if *format != Format::Csv => {
                    numbered(path, number, report.instance.name())
                }
                _ => path.clone(),
            };
            item.write_file(*format, &path, file)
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
    report: &'a Report<'a>,
    solution: &'a Solution,
    is_first: bool,
}

impl Item<'_> {
    fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Csv => {
                if self.is_first {
                    out.write_all(write::CSV_HEADER.as_bytes())?;
                }
                write::csv_rows(out, self.report.instance, self.solution)
            }
            Format::Svg => write::svg(out, self.report.instance, self.solution),
            Format::Html => write::html(out, self.report, self.solution),
        }
    }

    /// A file keeps names exactly, but their control characters must not steer a terminal.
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
        kept: &mut Option<BufWriter<File>>,
    ) -> io::Result<()> {
        let mut file = match kept.take() {
            Some(file) => file,
            None => BufWriter::new(File::create(path)?),
        };
        if format == Format::Csv && self.is_first {
            file.write_all(BYTE_ORDER_MARK.as_bytes())?;
        }
        self.write(format, &mut file)?;
        file.flush()?;
        *kept = (format == Format::Csv).then_some(file);
        Ok(())
    }
}

/// Refuses a path that cannot be written, or that holds instances: `--csv a.csv b.csv` is an easy
/// slip, and would destroy `a.csv`.
fn require_writable(path: &Path) -> Result<(), Failure> {
    let extension = path.extension().and_then(|it| it.to_str()).map(str::to_ascii_lowercase);
    let opened = match fs::metadata(path) {
        _ if extension.is_some_and(|it| OTHER_FORMATS.contains(&&*it)) => Err(io::Error::other(
            "mixshop writes .csv, .svg and .html files; name it as one of those",
        )),
        Ok(metadata)
            if metadata.is_file() && Source::open(path).map_or(true, read::resembles_input) =>
        {
            Err(io::Error::other(
                "it looks like an input file or a database; choose another name, or remove it",
            ))
        }
        Ok(metadata) if metadata.is_file() || metadata.is_dir() => {
            OpenOptions::new().write(true).open(path).map(drop)
        }
        // Opening a pipe to try it would end it for its reader.
        Ok(_) => Ok(()),
        Err(_) => File::create_new(path).and_then(|_| fs::remove_file(path)),
    };
    opened.map_err(|error| Failure::Input(cannot_write(path, &error)))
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
    use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec};
    use crate::solve::{Options, solve};

    #[test]
    fn a_csv_shown_on_a_terminal_spells_out_control_characters() {
        let jobs = vec![JobSpec::proportionate("\u{1b}[2J", JobKind::Flow, 1)];
        let instance = Instance::new(InstanceSpec::new("", jobs)).unwrap();
        let solution = &solve(&instance, &Options::default()).unwrap();
        let report = &Report { instance: &instance, solution: Some(solution), run: None };
        let mut shown = Vec::new();
        Item { report, solution, is_first: false }.show(Format::Csv, &mut shown).unwrap();
        assert!(shown.starts_with(br",\u{1b}[2J,0,M1,0,1"));
    }
}
