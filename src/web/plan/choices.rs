//! The choices in a review's address, as options for the readers and the solver.

use std::fmt::Display;
use std::time::Duration;

use clap::ValueEnum;

use crate::formats::read::{self, ReadOptions, quoted};
use crate::shop::{Clock, DateOrder};
use crate::solve::Options;
use crate::web::query::Query;

/// A field with this prefix and a machine's name holds how many there are of that machine.
pub const GROUP: &str = "group.";

/// What is wrong with a file or a choice.
pub struct Fault {
    /// The field at fault, where that is certain.
    pub field: Option<&'static str>,
    pub text: String,
}

pub struct Choices {
    pub reading: ReadOptions,
    pub solving: Options,
}

impl Choices {
    /// A choice that cannot be used is a fault, and is never passed over.
    pub fn parse(query: &Query, max_time_limit: Duration) -> (Self, Vec<Fault>) {
        let mut fields = Fields { query, faults: Vec::new() };
        let text = |name| query.get(name).map(str::to_owned);
        let list = |name| {
            let items = query.all(name).flat_map(|text| text.split(',')).map(str::trim);
            items.filter(|item| !item.is_empty()).map(str::to_owned).collect()
        };
        let reading = ReadOptions {
            shop: fields.one("format", keyword),
            rows: fields.one("rows", keyword),
            machines: list("machines"),
            columns: fields.each("column", query.all("column"), read::parse_column),
            is_per_piece: query.has("per_piece"),
            decimal_mark: fields.one("decimal", keyword),
            dates: fields.one("dates", date_order),
            encoding: fields.one("encoding", read::parse_encoding),
            unit: text("unit"),
            objective: fields.one("objective", read::parse_objective),
            groups: fields.groups(),
            start: text("start"),
            hours: text("hours"),
            closed: list("closed"),
            clock: fields.one("clock", |word| word.parse::<Clock>().map_err(|it| it.cause)),
            zone: text("zone"),
            now: text("now"),
            ..ReadOptions::default()
        };
        let time_limit = fields.one("time", |text| time_limit(text, max_time_limit));
        let solving = Options {
            time_limit: time_limit.unwrap_or(usual_time_limit(max_time_limit)),
            gap: fields.one("gap", gap).unwrap_or_default(),
            ..Options::default()
        };
        (Self { reading, solving }, fields.faults)
    }
}

pub fn usual_time_limit(max_time_limit: Duration) -> Duration {
    Options::default().time_limit.min(max_time_limit)
}

/// The machines that have been given a count, each with that count as it was typed.
pub fn counts(query: &Query) -> impl Iterator<Item = (&str, &str)> {
    query.pairs().filter_map(|(name, count)| name.strip_prefix(GROUP).zip(Some(count)))
}

struct Fields<'a> {
    query: &'a Query,
    faults: Vec<Fault>,
}

impl Fields<'_> {
    fn one<T, E: Display>(
        &mut self,
        name: &'static str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Option<T> {
        self.each(name, self.query.get(name), parse).pop()
    }

    fn each<T, E: Display>(
        &mut self,
        field: &'static str,
        texts: impl IntoIterator<Item = impl AsRef<str>>,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Vec<T> {
        let mut values = Vec::new();
        for text in texts {
            match parse(text.as_ref()) {
                Ok(value) => values.push(value),
                Err(cause) => {
                    let text = format!("{}: {cause}", quoted(text.as_ref()));
                    self.faults.push(Fault { field: Some(field), text });
                }
            }
        }
        values
    }

    fn groups(&mut self) -> Vec<(String, u32)> {
        let texts = counts(self.query).map(|(machine, count)| format!("{machine}={count}"));
        self.each("groups", texts, read::parse_group)
    }
}

fn keyword<T: ValueEnum>(text: &str) -> Result<T, &'static str> {
    T::from_str(text, true).map_err(|_| "choose one from the list")
}

fn date_order(text: &str) -> Result<DateOrder, &'static str> {
    match text {
        "dmy" => Ok(DateOrder::DayFirst),
        "mdy" => Ok(DateOrder::MonthFirst),
        _ => Err("choose one from the list"),
    }
}

fn time_limit(text: &str, most: Duration) -> Result<Duration, String> {
    let limit = humantime::parse_duration(text).ok().filter(|&limit| limit <= most);
    limit.ok_or_else(|| format!("choose a time of at most {}", humantime::format_duration(most)))
}

fn gap(percent: &str) -> Result<f64, &'static str> {
    let percent = percent.parse().ok().filter(|percent| (0.0..100.0).contains(percent));
    percent.map(|percent: f64| percent / 100.0).ok_or("choose a percentage below 100")
}
