//! What a file cannot say for itself.

use encoding_rs::Encoding;

use super::decimal::DecimalMark;
use super::role::Role;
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

impl ReadOptions {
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
