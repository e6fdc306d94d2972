//! The flags that say what to read.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use encoding_rs::Encoding;

use super::failure::Failure;
use crate::formats::read::{self, DecimalMark, ReadOptions, Reading, ShopKind, Source};
use crate::shop::Instance;

#[derive(clap::Args)]
pub struct InputArgs {
    /// Instances in JSON, JSON Lines, CSV, TSV, xlsx or a benchmark layout; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Only the instances with these names, such as ft10,la21
    #[arg(
        long = "instance",
        value_name = "NAMES",
        value_delimiter = ',',
        help_heading = "Reading"
    )]
    names: Vec<String>,

    #[command(flatten)]
    reading: ReadingArgs,
}

impl InputArgs {
    /// The instances asked for, validated and in order. There is at least one.
    pub fn read(&self) -> Result<Vec<Instance>, Failure> {
        require_one_stdin(self.files.iter().map(PathBuf::as_path))?;
        let options = self.reading.options();
        let (mut instances, mut errors) = (Vec::new(), Vec::new());
        for path in &self.files {
            match Source::open(path).and_then(|source| read::instances(source, &options)) {
                Ok(reading) => instances.extend(noted(reading)),
                Err(error) => errors.push(error.to_string()),
            }
        }
        if errors.is_empty() {
            self.pick(instances)
        } else {
            Err(Failure::Input(errors.join("\n")))
        }
    }

    fn pick(&self, mut instances: Vec<Instance>) -> Result<Vec<Instance>, Failure> {
        let is_absent = |name: &&String| instances.iter().all(|it| it.name() != *name);
        if let Some(name) = self.names.iter().find(is_absent) {
            let first = instances.first().map_or("", Instance::name);
            let cause = format!("--instance: none is named {name:?}; the first is {first:?}");
            return Err(Failure::Input(cause));
        }
        instances
            .retain(|it| self.names.is_empty() || self.names.iter().any(|name| name == it.name()));
        Ok(instances)
    }
}

#[derive(clap::Args)]
pub struct ReadingArgs {
    /// The kind of shop in benchmark files; every other format is told by its content
    #[arg(long, value_name = "SHOP", ignore_case = true, help_heading = "Reading")]
    format: Option<ShopKind>,

    /// The machines of instances that list none, such as Blood,X-ray,Doctor [default: M1,M2,M3]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Reading")]
    machines: Vec<String>,

    /// The decimal mark, where a number such as 1,250 leaves it in doubt
    #[arg(long, value_name = "MARK", help_heading = "Reading")]
    decimal: Option<DecimalMark>,

    /// The encoding of text that is not Unicode or Windows-1252, such as windows-1250 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = "Reading")]
    encoding: Option<&'static Encoding>,
}

impl ReadingArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            shop: self.format,
            machines: self.machines.iter().map(|name| name.trim().to_owned()).collect(),
            decimal_mark: self.decimal,
            encoding: self.encoding,
        }
    }
}

/// What was read, once its notes are on standard error.
pub fn noted<T>(reading: Reading<T>) -> T {
    for note in reading.notes {
        // A note that cannot be written is no reason to stop.
        let _ = writeln!(io::stderr(), "note: {note}");
    }
    reading.value
}

pub fn require_one_stdin<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.into_iter().filter(|&path| path == "-").count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::input("standard input can be read only once; give - for one file")),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("not an encoding; use a name such as utf-8, windows-1250, macintosh or shift_jis")
}
