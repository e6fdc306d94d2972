//! The flags that say what to read.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;

use super::failure::Failure;
use crate::formats::printable;
use crate::formats::read::{
    self, Account, DecimalMark, ReadOptions, Reading, Role, Rows, Severity, ShopKind, Subject,
};
use crate::shop::{Clock, DateOrder, Instance, Objective};

const OBJECTIVES: &str = "\
What to minimise [default: the file's, or else makespan]

makespan:        the last job's end
total_tardiness: the sum of weight times how late each job is
max_tardiness:   how late the latest job is
tardy_jobs:      the sum of the late jobs' weights
total_flow_time: the sum of weight times each job's time from release to end";

#[derive(clap::Args)]
pub struct InputArgs {
    /// JSON, CSV, xlsx, ods, xls, a folder of CSV files or a benchmark layout; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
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
    /// `now` is a number, a date or a clock time that becomes each one's own.
    pub fn read_at(&self, now: Option<&str>) -> Result<Vec<Instance>, Failure> {
        require_one_stdin(self.files.iter().map(PathBuf::as_path))?;
        let options = self.options()?;
        let options =
            ReadOptions { now: now.map(str::to_owned).or(options.now.clone()), ..options };
        if self.reading.save_mapping.is_some() && self.files.len() > 1 {
            return Err(Failure::input("--save-mapping is for one file; name only one"));
        }
        let (mut instances, mut errors) = (Vec::new(), Vec::new());
        for path in &self.files {
            match read::instances_at(path, &options) {
                Ok(reading) => {
                    self.reading.save_mapping(&reading.account, &options)?;
                    instances.extend(noted(reading));
                }
                Err(error) => {
                    tell(&error.0);
                    print_labelled("warning", error.0.said(Severity::Warning));
                    self.reading.save_mapping(&error.0, &options)?;
                    errors.push(error.to_string());
                }
            }
        }
        if errors.is_empty() {
            self.pick(instances)
        } else {
            Err(Failure::Input(errors.join("\n")))
        }
    }

    pub fn options(&self) -> Result<ReadOptions, Failure> {
        self.reading.options()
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
    /// What to minimise [default: the file's, or else makespan]
    #[arg(long, value_name = "NAME", value_parser = read::parse_objective, help_heading = "The shop")]
    #[arg(long_help = OBJECTIVES)]
    objective: Option<Objective>,

    /// Make a machine a group of so many alike, such as Doctor=2; may be repeated
    #[arg(long, value_name = "MACHINE=COUNT", value_parser = read::parse_group, help_heading = "The shop")]
    group: Vec<(String, u32)>,

    /// When the plan begins, such as 2027-01-04T08:00; times may then be dates and clock times
    #[arg(long, value_name = "TIME", help_heading = "The shop")]
    start: Option<String>,

    /// The working hours, such as 'Mon-Fri 08:00-12:00,12:30-16:30' [default: around the clock]
    #[arg(long, value_name = "SHIFTS", help_heading = "The shop")]
    hours: Option<String>,

    /// Days without work, such as 2027-01-06,2027-12-24..2027-12-31; may be repeated
    #[arg(long, value_name = "DATES", value_delimiter = ',', help_heading = "The shop")]
    closed: Vec<String>,

    /// What times count [default: wall with shifts, unbroken work or a zone, and else working]
    #[arg(long, value_name = "CLOCK", value_parser = clock(), ignore_case = true, help_heading = "The shop")]
    clock: Option<Clock>,

    /// The time zone whose daylight saving the hours and dates follow, such as Europe/Berlin
    #[arg(long, value_name = "ZONE", help_heading = "The shop")]
    zone: Option<String>,

    /// The kind of shop in benchmark files, and so the kind of any job that names none
    #[arg(long, value_name = "SHOP", ignore_case = true, help_heading = "Reading")]
    format: Option<ShopKind>,

    /// Say what a sheet's column is, such as Humidity=ignore or 'Ship by=due'; may be repeated
    #[arg(long, value_name = "HEADING=ROLE", value_parser = read::parse_column, help_heading = "Reading", long_help = roles())]
    column: Vec<(String, Role)>,

    /// Say what a sheet is, such as Notes=ignore or Team=people; may be repeated
    #[arg(long, value_name = "NAME=KIND", value_parser = read::parse_sheet, help_heading = "Reading", long_help = subjects())]
    sheet: Vec<(String, Subject)>,

    /// Say what a word in a sheet means, such as Invoiced=done or Top=8; may be repeated
    #[arg(long, value_name = "WORD=MEANING", value_parser = read::parse_word, help_heading = "Reading")]
    word: Vec<(String, String)>,

    /// Read sheets as this file says, which --save-mapping wrote; other flags override it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Reading")]
    mapping: Option<PathBuf>,

    /// Write how the sheets were read, as a file to edit and to give to --mapping
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Reading")]
    save_mapping: Option<PathBuf>,

    /// Refuse a file whose reading earns a warning
    #[arg(long, help_heading = "Reading")]
    strict: bool,

    /// A sheet's durations are for one piece, and are multiplied by its quantities
    #[arg(long, help_heading = "Reading")]
    per_piece: bool,

    /// What a row of a bare matrix of times is
    #[arg(long, value_name = "WHAT", ignore_case = true, help_heading = "Reading")]
    rows: Option<Rows>,

    /// The unit of a file that names none, such as min or h
    #[arg(long, value_name = "UNIT", help_heading = "Reading")]
    unit: Option<String>,

    /// The order of day and month, where a date such as 05/01/2027 leaves it in doubt
    #[arg(long, value_name = "ORDER", value_parser = date_order(), ignore_case = true, help_heading = "Reading")]
    dates: Option<DateOrder>,

    /// The machines of instances that list none, such as Blood,X-ray,Doctor [default: M1,M2,M3]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = "Reading")]
    machines: Vec<String>,

    /// The decimal mark, where a number such as 1,250 leaves it in doubt
    #[arg(long, value_name = "MARK", help_heading = "Reading")]
    decimal: Option<DecimalMark>,

    /// The encoding of text that is not Unicode or Windows-1252, such as windows-1250 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = read::parse_encoding, help_heading = "Reading")]
    encoding: Option<&'static Encoding>,

    /// The MiB that a file may expand to, on top of 100 times its size [default: 256]
    #[arg(long, value_name = "MIB", env = "MIXSHOP_MEMORY", help_heading = "Reading")]
    memory: Option<usize>,
}

impl ReadingArgs {
    pub fn options(&self) -> Result<ReadOptions, Failure> {
        let options = ReadOptions {
            shop: self.format,
            machines: self.machines.iter().map(|name| name.trim().to_owned()).collect(),
            decimal_mark: self.decimal,
            encoding: self.encoding,
            rows: self.rows,
            columns: self.column.clone(),
            sheets: self.sheet.clone(),
            words: self.word.clone(),
            mapped: Default::default(),
            is_strict: self.strict,
            is_per_piece: self.per_piece,
            dates: self.dates,
            unit: self.unit.clone(),
            objective: self.objective,
            groups: self.group.clone(),
            start: self.start.clone(),
            hours: self.hours.clone(),
            closed: self.closed.iter().map(|day| day.trim().to_owned()).collect(),
            clock: self.clock,
            zone: self.zone.clone(),
            now: None,
            allowance: self.memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20)),
            max_bytes: None,
        };
        let Some(path) = &self.mapping else { return Ok(options) };
        let refusal = |cause: &dyn Display| {
            Failure::input(printable(&format!("{}: {cause}", path.display())))
        };
        let text = read_mapping(path).map_err(|error| refusal(&error))?;
        read::with_mapping(&options, &text).map_err(|error| refusal(&error.cause))
    }

    /// Writes the mapping if one is asked for, also of a file that is refused. It replaces no file
    /// but another mapping.
    pub fn save_mapping(&self, account: &Account, options: &ReadOptions) -> Result<(), Failure> {
        let Some(path) = &self.save_mapping else { return Ok(()) };
        let refusal = |cause: &dyn Display| {
            Failure::input(printable(&format!("--save-mapping {}: {cause}", path.display())))
        };
        let is_mapping = |text: String| read::with_mapping(&ReadOptions::default(), &text).is_ok();
        if account.sheets.is_empty() && account.of(Severity::Error).next().is_some() {
            return Ok(());
        } else if account.sheets.is_empty() {
            return Err(refusal(&"only sheets have a mapping"));
        } else if path.is_file() && !read_mapping(path).is_ok_and(is_mapping) {
            return Err(refusal(&"this file exists, and is no mapping; choose another name"));
        }
        fs::write(path, read::mapping_of(account, options)).map_err(|error| refusal(&error))
    }
}

fn read_mapping(path: &Path) -> io::Result<String> {
    io::read_to_string(File::open(path)?.take(read::MAX_MAPPING_BYTES as u64 + 1))
}

/// What was read, once its notes are on standard error.
pub fn noted<T>(reading: Reading<T>) -> T {
    tell(&reading.account);
    print_labelled("note", reading.account.said(Severity::Note));
    print_labelled("warning", reading.account.said(Severity::Warning));
    reading.value
}

fn tell(account: &Account) {
    print_labelled("read", account.lines());
}

fn print_labelled(label: &str, lines: impl IntoIterator<Item = String>) {
    for line in lines {
        // A note that cannot be written is no reason to stop.
        let _ = writeln!(io::stderr(), "{label}: {line}");
    }
}

pub fn require_one_stdin<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.into_iter().filter(|&path| path == "-").count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::input("standard input can be read only once; give - for one file")),
    }
}

fn roles() -> String {
    let roles: Vec<_> = Role::ALL.iter().map(|role| role.as_str()).collect();
    format!(
        "Say what a sheet's column is, such as Humidity=ignore or 'Ship by=due'; may be repeated. \
         'Jobs!Type=family' means the column of one sheet.\n\nThe roles are {}.",
        roles.join(", ")
    )
}

fn subjects() -> String {
    format!(
        "Say what a sheet is, such as Notes=ignore or Team=people; may be repeated. A hidden sheet \
         is read only if it is named here.\n\nThe kinds are {}.",
        Subject::ALL.map(Subject::as_str).join(", ")
    )
}

fn clock() -> impl TypedValueParser<Value = Clock> {
    let clocks = [
        PossibleValue::new("working").help("only the working hours count"),
        PossibleValue::new("wall").help("nights and weekends count too"),
    ];
    PossibleValuesParser::new(clocks).try_map(|clock| clock.to_lowercase().parse::<Clock>())
}

fn date_order() -> impl TypedValueParser<Value = DateOrder> {
    let orders = [
        PossibleValue::new("dmy").help("05/01/2027 is 5 January"),
        PossibleValue::new("mdy").help("05/01/2027 is 1 May"),
    ];
    PossibleValuesParser::new(orders).map(|order| {
        if order.eq_ignore_ascii_case("dmy") { DateOrder::DayFirst } else { DateOrder::MonthFirst }
    })
}
