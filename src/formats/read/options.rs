//! What a file cannot say for itself.

use std::fmt::{self, Display};

use clap::ValueEnum;
use encoding_rs::Encoding;

use super::names::{name_key, words};
use super::role::Role;
use super::shape::Subject;
use crate::shop::{Clock, DateOrder, JobKind, Objective};

/// The choices of whoever hands a file over. Each overrides what the file says, unless noted.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The kind of shop in a benchmark file, and the kind of the jobs that name none.
    pub shop: Option<ShopKind>,
    /// What a row of a bare matrix is.
    pub rows: Option<Rows>,
    /// The machines of an instance that lists none, or the columns that are machines.
    pub machines: Vec<String>,
    /// Headings, each with the role that its column has.
    pub columns: Vec<(String, Role)>,
    /// Sheets, each with what it is about.
    pub sheets: Vec<(String, Subject)>,
    /// Words in cells, each with what it means.
    pub words: Vec<(String, String)>,
    /// What a mapping says of sheets and columns. The choices above override it.
    pub mapped: Mapped,
    /// Whether warnings are errors.
    pub is_strict: bool,
    /// Whether durations are for one piece, to be multiplied by the quantity.
    pub is_per_piece: bool,
    /// Settles numbers such as `1,250`.
    pub decimal_mark: Option<DecimalMark>,
    /// Settles dates such as `05/01/2027`.
    pub dates: Option<DateOrder>,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<&'static Encoding>,
    /// The unit of a file that names none.
    pub unit: Option<String>,
    pub objective: Option<Objective>,
    /// Machines that stand for so many alike.
    pub groups: Vec<(String, u32)>,
    /// The parts of the calendar.
    pub start: Option<String>,
    pub hours: Option<String>,
    pub closed: Vec<String>,
    pub clock: Option<Clock>,
    pub zone: Option<String>,
    /// The instance's `now`: a number, a date or a clock time.
    pub now: Option<String>,
    /// What any file may expand to beside what its size earns it, in place of the default.
    pub allowance: Option<usize>,
    /// The most that reading may take, if that is less than a file of its size is allowed.
    pub max_bytes: Option<usize>,
}

/// The part of a mapping that may name what a later file no longer has.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mapped {
    pub sheets: Vec<(String, Subject)>,
    /// A heading may be written `Sheet!Heading`, here and below.
    pub columns: Vec<(String, Role)>,
    pub units: Vec<(String, String)>,
}

macro_rules! settings {
    ($($setting:ident = $word:literal,)+) => {
        /// One of the options that a person can set.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Setting { $($setting,)+ }

        impl Setting {
            pub const ALL: &[Setting] = &[$(Setting::$setting),+];

            /// Its flag without the dashes, which is also its key in a mapping.
            pub fn as_str(self) -> &'static str {
                match self { $(Setting::$setting => $word,)+ }
            }
        }
    };
}

settings! {
    Objective = "objective",
    Start = "start",
    Hours = "hours",
    Closed = "closed",
    Clock = "clock",
    Zone = "zone",
    Now = "now",
    Group = "group",
    PerPiece = "per-piece",
    Unit = "unit",
    Format = "format",
    Rows = "rows",
    Machines = "machines",
    Dates = "dates",
    Decimal = "decimal",
    Encoding = "encoding",
    Column = "column",
    Sheet = "sheet",
    Word = "word",
    Mapping = "mapping",
}

/// A value for a setting. It displays as a flag that a shell would take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub setting: Setting,
    /// As [`ReadOptions::set`] takes it.
    pub value: String,
}

impl Setting {
    pub fn to(self, value: impl Display) -> Choice {
        Choice { setting: self, value: value.to_string() }
    }

    /// A start to show the form by.
    pub fn some_start() -> Choice {
        Setting::Start.to("2027-01-04T08:00")
    }
}

impl Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Choice { setting, value } = self;
        write!(f, "--{}", setting.as_str())?;
        let gap = if value.starts_with('-') { '=' } else { ' ' };
        match value.chars().all(|it| it.is_alphanumeric() || "_-=:,./".contains(it)) {
            _ if *setting == Setting::PerPiece => Ok(()),
            true => write!(f, "{gap}{value}"),
            false => write!(f, "{gap}'{}'", value.replace('\'', r"'\''")),
        }
    }
}

impl ReadOptions {
    /// Sets an option from its text, or adds to one that is a list.
    pub fn set(&mut self, setting: Setting, text: &str) -> Result<(), String> {
        let items = || text.split(',').map(str::trim).filter(|it| !it.is_empty()).map(String::from);
        match setting {
            Setting::Objective => self.objective = Some(parse_objective(text)?),
            Setting::Start => self.start = Some(text.to_owned()),
            Setting::Hours => self.hours = Some(text.to_owned()),
            Setting::Closed => self.closed.extend(items()),
            Setting::Clock => {
                self.clock = Some(text.to_lowercase().parse::<Clock>().map_err(|it| it.cause)?)
            }
            Setting::Zone => self.zone = Some(text.to_owned()),
            Setting::Now => self.now = Some(text.to_owned()),
            Setting::Group => self.groups.push(parse_group(text)?),
            Setting::PerPiece => self.is_per_piece = text != "false",
            Setting::Unit => self.unit = Some(text.to_owned()),
            Setting::Format => self.shop = Some(keyword(text)?),
            Setting::Rows => self.rows = Some(keyword(text)?),
            Setting::Machines => self.machines.extend(items()),
            Setting::Dates => self.dates = Some(parse_date_order(text)?),
            Setting::Decimal => self.decimal_mark = Some(keyword(text)?),
            Setting::Encoding => self.encoding = Some(parse_encoding(text)?),
            Setting::Column => self.columns.push(parse_column(text)?),
            Setting::Sheet => self.sheets.push(parse_sheet(text)?),
            Setting::Word => self.words.push(parse_word(text)?),
            Setting::Mapping => return Err("a mapping cannot name another".to_owned()),
        }
        Ok(())
    }

    /// The texts that would [`set`](Self::set) an option as it is.
    pub fn get(&self, setting: Setting) -> Vec<String> {
        fn word(value: Option<impl ValueEnum>) -> Option<String> {
            Some(value?.to_possible_value()?.get_name().to_owned())
        }
        fn pairs<T, D: Display>(all: &[(String, T)], shown: impl Fn(&T) -> D) -> Vec<String> {
            all.iter().map(|(name, value)| format!("{name}={}", shown(value))).collect()
        }
        Vec::from_iter(match setting {
            Setting::Objective => self.objective.map(|it| it.to_string()),
            Setting::Start => self.start.clone(),
            Setting::Hours => self.hours.clone(),
            Setting::Closed => return self.closed.clone(),
            Setting::Clock => self.clock.map(|it| it.as_str().to_owned()),
            Setting::Zone => self.zone.clone(),
            Setting::Now => self.now.clone(),
            Setting::Group => return pairs(&self.groups, u32::clone),
            Setting::PerPiece => self.is_per_piece.then(|| "true".to_owned()),
            Setting::Unit => self.unit.clone(),
            Setting::Format => word(self.shop),
            Setting::Rows => word(self.rows),
            Setting::Machines => return self.machines.clone(),
            Setting::Dates => {
                self.dates.map(|it| if it == DateOrder::DayFirst { "dmy" } else { "mdy" }.into())
            }
            Setting::Decimal => word(self.decimal_mark),
            Setting::Encoding => self.encoding.map(|it| it.name().to_lowercase()),
            Setting::Column => return pairs(&self.columns, Role::clone),
            Setting::Sheet => return pairs(&self.sheets, |it| it.as_str()),
            Setting::Word => return pairs(&self.words, String::clone),
            Setting::Mapping => None,
        })
    }

    /// What the user has said that a cell's word means, or else the word itself.
    pub(super) fn meaning<'t>(&'t self, word: &'t str) -> &'t str {
        let given = self.words.iter().rfind(|it| name_key(&it.0) == name_key(word));
        given.map_or(word, |it| &it.1)
    }

    /// What the user has said that a sheet is about.
    pub(super) fn subject(&self, sheet: Option<&str>) -> Option<Subject> {
        let (key, mut given) = (name_key(sheet?), self.mapped.sheets.iter().chain(&self.sheets));
        given.rfind(|it| name_key(&it.0) == key).map(|it| it.1)
    }

    /// The kind of a job that names none.
    pub(super) fn kind(&self) -> JobKind {
        if self.shop == Some(ShopKind::Openshop) { JobKind::Open } else { JobKind::Flow }
    }
}

/// What the numbers of a benchmark file stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ShopKind {
    /// Each job has its own order of machines
    Jobshop,
    /// Every job visits the machines in the same order
    Flowshop,
    /// A job visits the machines in any order
    Openshop,
    /// A job shop whose operations each have a choice of machines, as in .fjs files
    Flexible,
}

/// What stands between the whole part and the fraction. The other mark groups thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1,250.5
    Point,
    /// 1.250,5
    Comma,
}

/// What a row of a matrix of times stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Rows {
    /// A row for each job, and a column for each machine
    Jobs,
    /// A row for each machine, and a column for each job
    Machines,
}

/// Reads `HEADING=ROLE`.
pub fn parse_column(text: &str) -> Result<(String, Role), String> {
    let (heading, role) =
        text.rsplit_once('=').ok_or("write a heading and its role, as in Humidity=ignore")?;
    Ok((heading.trim().to_owned(), role.parse()?))
}

/// Reads an objective in any case, with spaces or hyphens for its underscores.
pub fn parse_objective(text: &str) -> Result<Objective, String> {
    let parsed = words(text).replace(' ', "_").parse().or_else(|_| text.parse::<Objective>());
    parsed.map_err(|error| error.to_string())
}

/// Reads `SHEET=KIND`.
pub fn parse_sheet(text: &str) -> Result<(String, Subject), String> {
    let (name, subject) =
        text.rsplit_once('=').ok_or("write a sheet and what it is, as in Notes=ignore")?;
    Ok((name.trim().to_owned(), subject.parse()?))
}

/// Reads `WORD=MEANING`.
pub fn parse_word(text: &str) -> Result<(String, String), &'static str> {
    let (word, meaning) =
        text.rsplit_once('=').ok_or("write a word and what it means, as in Shipped=done")?;
    Ok((word.trim().to_owned(), meaning.trim().to_owned()))
}

fn parse_date_order(text: &str) -> Result<DateOrder, &'static str> {
    match &*text.to_lowercase() {
        "dmy" => Ok(DateOrder::DayFirst),
        "mdy" => Ok(DateOrder::MonthFirst),
        _ => Err("write dmy or mdy"),
    }
}

fn keyword<T: ValueEnum>(text: &str) -> Result<T, String> {
    T::from_str(text, true).map_err(|_| {
        let all = T::value_variants().iter().filter_map(T::to_possible_value);
        let all: Vec<_> = all.map(|it| it.get_name().to_owned()).collect();
        format!("write one of {}", all.join(", "))
    })
}

/// Reads `MACHINE=COUNT`.
pub fn parse_group(text: &str) -> Result<(String, u32), &'static str> {
    let parsed = text.rsplit_once('=').and_then(|(name, count)| {
        Some((name.trim().to_owned(), count.trim().parse().ok().filter(|&count| count > 0)?))
    });
    parsed.ok_or("write a machine and how many of it there are, as in Doctor=2")
}

pub fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("not an encoding; use a name such as utf-8, windows-1250, macintosh or shift_jis")
}
