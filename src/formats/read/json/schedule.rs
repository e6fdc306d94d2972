//! Schedules in JSON: results as `--json` prints them, or a bare list of their operations.
//!
//! They come from any program, so keys that are not needed are passed over.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::document::{Document, records};
use super::node::Node;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::notation::{Notation, Written};
use crate::formats::read::options::ReadOptions;
use crate::formats::read::schedule::{Entry, Origin, Timetable, Timetables};

pub fn schedules(
    text: String,
    options: &ReadOptions,
    found: &mut Timetables<'_>,
    faults: &mut Faults,
) {
    let mut bare_operations = 0;
    records(text, faults, |document, record, _| {
        let [name, operations, job, state] =
            members(record, ["name", "operations", "job", "state"]);
        if job.is_some() {
            let added = found.of(None).and_then(|it| add(it, record, bare_operations, options));
            added.unwrap_or_else(|cause| document.fault(record, "", cause));
            bare_operations += 1;
        } else if let Some(operations) = operations {
            match name.map(Node::text).transpose().and_then(|name| found.of(name.as_deref())) {
                Ok(timetable) => result(document, operations, timetable, options),
                Err(cause) => document.fault(record, "name", cause),
            }
        } else if state.is_none() {
            // With a state, it is a daemon's run that ended without a schedule.
            document.fault(record, "", record.is_not("a result with \"operations\""));
        }
        document.proceed()
    });
}

fn result(
    document: &mut Document<'_>,
    operations: Node<'_>,
    timetable: &mut Timetable<'_>,
    options: &ReadOptions,
) {
    if !operations.is_list() {
        return document.fault(operations, "operations", operations.is_not("a list"));
    }
    operations.elements(|position, operation| {
        if let Err(cause) = add(timetable, operation, position, options) {
            document.fault(operation, format_args!("operations[{position}]"), cause);
        }
        document.proceed()
    });
}

fn add(
    timetable: &mut Timetable<'_>,
    node: Node<'_>,
    position: usize,
    options: &ReadOptions,
) -> Result<(), String> {
    if !node.is_object() {
        return Err(node.is_not("an operation in braces"));
    }
    let [job, operation, machine, start, end] =
        members(node, ["job", "operation", "machine", "start", "end"]);
    let notation = Notation::with_point(options.decimal_mark, timetable.unit());
    let time = |node: Node<'_>| -> Result<Decimal, String> {
        let text = node.text()?;
        let written = Written { text: text.trim(), is_typed: !node.is_string() };
        notation.read(written, None).map_err(|error| format!("{} {error}", quoted(&text)))
    };
    let job = job.ok_or("\"job\" is missing")?.text()?;
    let machine: Option<Cow<'_, str>> = machine.map(Node::text).transpose()?;
    timetable.add(Entry {
        origin: Origin::Element(position),
        job: &job,
        operation: operation.map(|node| parse_ordinal(&node.text()?)).transpose()?,
        machine: machine.as_deref(),
        start: time(start.ok_or("\"start\" is missing")?)?,
        end: end.map(time).transpose()?,
    })
}

/// The values of these keys, in any case, that are there and not null.
fn members<'n, const N: usize>(node: Node<'n>, keys: [&str; N]) -> [Option<Node<'n>>; N] {
    let mut values = [None; N];
    if node.is_object() {
        node.children(|key, value| {
            let key = key.text().unwrap_or_default();
            if let Some(at) = keys.iter().position(|known| known.eq_ignore_ascii_case(&key)) {
                values[at] = Some(value).filter(|value| !value.is_null());
            }
            ControlFlow::Continue(())
        });
    }
    values
}
