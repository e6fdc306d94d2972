//! A mapping: how to read a kind of file, written down once as TOML that a person can edit.

use std::fmt::Write;

use toml::{Table, Value};

use super::account::SheetAccount;
use super::diagnostic::{Diagnostic, Severity};
use super::faults::Account;
use super::options::{ReadOptions, Setting};
use super::quoting::quoted;
use super::role::Role;
use super::shape::{Shape, Subject};
use super::unit::Unit;

/// Far more than a person would edit.
pub const MAX_MAPPING_BYTES: usize = 1 << 20;

const PREAMBLE: &str = "# How mixshop reads this kind of file. Flags override it.\n";

/// The settings that a mapping has at its top. It has tables for the others.
fn is_plain(setting: &Setting) -> bool {
    !matches!(setting, Setting::Column | Setting::Sheet | Setting::Word | Setting::Mapping)
}

/// The options, with what a mapping says wherever they are silent.
pub fn with_mapping(given: &ReadOptions, text: &str) -> Result<ReadOptions, Diagnostic> {
    let mut options = given.clone();
    let table = match text.len() {
        ..=MAX_MAPPING_BYTES => {
            text.trim_start_matches('\u{feff}').parse::<Table>().map_err(|error| {
                let before = error.span().and_then(|it| text.get(..it.start)).unwrap_or_default();
                format!("line {}: {}", before.matches('\n').count() + 1, error.message())
            })
        }
        _ => Err(format!("it is over the limit of {MAX_MAPPING_BYTES} bytes")),
    };
    let read = table.and_then(|table| {
        table.iter().try_for_each(|(key, value)| {
            apply(&mut options, given, key, value)
                .map_err(|cause| format!("{}: {cause}", quoted(key)))
        })
    });
    read.map(|()| options).map_err(|cause| Diagnostic::from(cause).at(Setting::Mapping))
}

fn apply(
    options: &mut ReadOptions,
    given: &ReadOptions,
    key: &str,
    value: &Value,
) -> Result<(), String> {
    let plain = Setting::ALL.iter().filter(|it| is_plain(it));
    match (key, plain.clone().find(|it| it.as_str() == key)) {
        ("columns" | "units", _) => apply_to_sheet(options, None, key, value),
        ("words", _) => {
            let words = pairs(value)?.into_iter();
            drop(options.words.splice(..0, words));
            Ok(())
        }
        ("sheets", _) => table(value)?.iter().try_for_each(|(name, sheet)| {
            let keys = table(sheet).and_then(|it| {
                it.iter()
                    .try_for_each(|(key, value)| apply_to_sheet(options, Some(name), key, value))
            });
            keys.map_err(|cause| format!("{}: {cause}", quoted(name)))
        }),
        (_, Some(&setting)) if given.get(setting).is_empty() => match value {
            Value::Array(all) => all.iter().try_for_each(|it| options.set(setting, &text(it)?)),
            one => options.set(setting, &text(one)?),
        },
        (_, Some(_)) => Ok(()),
        (_, None) => {
            let keys: Vec<_> = plain.map(|it| it.as_str()).collect();
            Err(format!(
                "is no key of a mapping; the keys are {}, columns, units, words and sheets",
                keys.join(", ")
            ))
        }
    }
}

fn apply_to_sheet(
    options: &mut ReadOptions,
    sheet: Option<&str>,
    key: &str,
    value: &Value,
) -> Result<(), String> {
    let called =
        |heading: String| sheet.map_or(heading.clone(), |sheet| format!("{sheet}!{heading}"));
    match (key, sheet) {
        ("is", Some(sheet)) => {
            options.mapped.sheets.push((sheet.to_owned(), text(value)?.parse()?))
        }
        ("columns", _) => {
            for (heading, role) in pairs(value)? {
                options.mapped.columns.push((called(heading), role.parse()?));
            }
        }
        ("units", _) => {
            for (heading, unit) in pairs(value)? {
                Unit::known(&unit).ok_or_else(|| {
                    format!("{} is no unit; write such as min, h or days", quoted(&unit))
                })?;
                options.mapped.units.push((called(heading), unit));
            }
        }
        _ => {
            return Err(format!(
                "{} is no key of a sheet; the keys are is, columns and units",
                quoted(key)
            ));
        }
    }
    Ok(())
}

fn table(value: &Value) -> Result<&Table, String> {
    value.as_table().ok_or("write it as a table, with its name in brackets".to_owned())
}

fn pairs(value: &Value) -> Result<Vec<(String, String)>, String> {
    table(value)?.iter().map(|(key, value)| Ok((key.clone(), text(value)?))).collect()
}

fn text(value: &Value) -> Result<String, String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Array(_) | Value::Table(_) => Err("write one value here".to_owned()),
        Value::Datetime(moment) => Ok(moment.to_string()),
        other => Ok(other.to_string()),
    }
}

/// The mapping that would read a file as it has been read. The start and `now` are left out, since
/// the next file has others.
pub fn mapping_of(account: &Account, options: &ReadOptions) -> String {
    let mut out = PREAMBLE.to_owned();
    for &setting in Setting::ALL
        .iter()
        .filter(|it| is_plain(it) && !matches!(it, Setting::Start | Setting::Now))
    {
        let value = match (setting, &options.get(setting)[..]) {
            (_, []) => continue,
            (Setting::PerPiece, _) => true.to_string(),
            (_, [one]) => string(one),
            (_, all) => {
                format!("[{}]", all.iter().map(|it| string(it)).collect::<Vec<_>>().join(", "))
            }
        };
        let _ = writeln!(out, "{} = {value}", setting.as_str());
    }
    let words = options.words.iter().rev().chain(&account.words);
    let doubt = |word: &str| {
        let about = quoted(word).to_string();
        account
            .of(Severity::Warning)
            .find(|it| it.cause.starts_with(&about))
            .map(|it| it.cause.clone())
    };
    section(
        &mut out,
        "words",
        words.map(|(word, meaning)| (&**word, meaning.clone(), doubt(word))),
    );
    for sheet in &account.sheets {
        let name = sheet.name.as_deref().filter(|_| account.sheets.len() > 1);
        let path = name.map_or(String::new(), |name| format!("sheets.{}.", string(name.trim())));
        match (name.map(|_| sheet.shape.subject()), path.trim_end_matches('.')) {
            (Some(Some(subject)), path) => {
                let _ = writeln!(out, "\n[{path}]\nis = {}", string(subject.as_str()));
            }
            (Some(None), path) if sheet.shape == Shape::Unread => {
                let _ = writeln!(
                    out,
                    "\n[{path}]\n# It is not read.\n# is = {}",
                    string(Subject::Ignore.as_str())
                );
            }
            _ => {}
        }
        columns(&mut out, &path, sheet, account);
    }
    out
}

/// Headings that are the names of jobs or families change with the rows, and are left out.
fn columns(out: &mut String, path: &str, sheet: &SheetAccount, account: &Account) {
    let is_kept = sheet.is_read() && !sheet.is_transposed && sheet.shape.subject().is_some();
    let is_kept = is_kept
        && sheet.shape != Shape::SetupMatrix
        && account.sheets.iter().all(|it| it.shape != Shape::StepMachines);
    let columns = sheet.columns.iter().filter(|it| {
        is_kept && it.is_settled && (sheet.header_row.is_some() || it.role != Role::Times)
    });
    let doubt = |heading: &str| {
        let is_own = |it: &&Diagnostic| {
            it.place.sheet == sheet.name && it.place.column.as_deref() == Some(heading)
        };
        account.of(Severity::Warning).find(is_own).map(|it| it.cause.clone())
    };
    let roles = columns.clone().map(|it| (&*it.heading, it.role.to_string(), doubt(&it.heading)));
    section(out, &format!("{path}columns"), roles);
    let units = columns.filter_map(|it| Some((&*it.heading, it.unit.clone()?, None)));
    section(out, &format!("{path}units"), units);
}

/// Writes a table of keys, each with its value and any doubt about that.
fn section<'k>(
    out: &mut String,
    name: &str,
    entries: impl Iterator<Item = (&'k str, String, Option<String>)>,
) {
    let mut seen = foldhash::HashSet::default();
    for (at, (key, value, doubt)) in entries.filter(|it| seen.insert(it.0)).enumerate() {
        let heading = if at == 0 { format!("\n[{name}]\n") } else { String::new() };
        let doubt = doubt
            .map_or(String::new(), |it| format!("  # Check: {}", crate::formats::printable(&it)));
        let _ = writeln!(out, "{heading}{} = {}{doubt}", string(key), string(&value));
    }
}

/// A text in quotes, on one line. TOML's escapes are JSON's.
fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}
