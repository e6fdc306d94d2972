//! The choices in a review's address, as options for the readers and the solver.

use std::fmt::Display;
use std::time::Duration;

use crate::formats::read::{self, Code, Diagnostic, ReadOptions, Setting, quoted};
use crate::solve::Options;
use crate::web::query::Query;
use crate::web::view::field_of;

/// A field with this prefix and a machine's name holds how many there are of that machine.
pub const GROUP: &str = "group.";

/// What is wrong with a file or a choice.
pub struct Fault {
    /// The field at fault, where that is certain.
    pub field: Option<&'static str>,
    pub diagnostic: Diagnostic,
}

impl Fault {
    pub fn new(field: Option<&'static str>, cause: impl Display) -> Self {
        Fault { field, diagnostic: Code::Invalid.error(cause) }
    }
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Self {
        Fault { field: diagnostic.place.setting.map(|it| field_of(it).0), diagnostic }
    }
}

pub struct Choices {
    pub reading: ReadOptions,
    pub solving: Options,
}

impl Choices {
    /// A choice that cannot be used is a fault, and is never passed over.
    pub fn parse(query: &Query, max_time_limit: Duration) -> (Self, Vec<Fault>) {
        let mut fields = Fields { query, faults: Vec::new() };
        let mut reading = ReadOptions::default();
        for &setting in Setting::ALL {
            let field = field_of(setting).0;
            let texts: Vec<String> = match setting {
                Setting::Mapping => continue,
                Setting::Group => {
                    counts(query).map(|(name, count)| format!("{name}={count}")).collect()
                }
                Setting::Word => {
                    query.all(field).flat_map(|it| it.split(';')).map(Into::into).collect()
                }
                Setting::Column | Setting::Sheet | Setting::Machines | Setting::Closed => {
                    query.all(field).map(Into::into).collect()
                }
                _ => query.get(field).into_iter().map(Into::into).collect(),
            };
            fields.each(field, texts, |text| reading.set(setting, text));
        }
        match query.get("mapping").map(|text| read::with_mapping(&reading, text)) {
            Some(Ok(mapped)) => reading = mapped,
            Some(Err(cause)) => fields.faults.push(cause.into()),
            None => {}
        }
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
        mut parse: impl FnMut(&str) -> Result<T, E>,
    ) -> Vec<T> {
        let mut values = Vec::new();
        for text in texts {
            match parse(text.as_ref()) {
                Ok(value) => values.push(value),
                Err(cause) => {
                    let text = format!("{}: {cause}", quoted(text.as_ref()));
                    self.faults.push(Fault::new(Some(field), text));
                }
            }
        }
        values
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
