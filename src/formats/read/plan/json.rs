//! Plans in JSON: results as `--json` prints them, or a bare list of their operations.
//!
//! They come from any program, so keys that are not needed are passed over.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::entries::{Details, Entries, Entry, Origin};
use super::plans::Plans;
use super::times::{Given, Times};
use crate::formats::read::ReadOptions;
use crate::formats::read::budget::within;
use crate::formats::read::faults::Faults;
use crate::formats::read::json::{Document, Node, records};
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::notation::{Notation, Written};
use crate::formats::read::unit::Unit;
use crate::shop::limits::MAX_OPERATION_NEEDS;

pub fn read(text: String, options: &ReadOptions, plans: &mut Plans<'_>, faults: &mut Faults) {
    let (mut bare_operations, mut results) = (0, 0);
    records(text, faults, |document, record, _| {
        let [name, unit, operations, job, state, status] =
            members(record, ["name", "unit", "operations", "job", "state", "status"]);
        if job.is_some() {
            let entries = plans.of(None, String::new);
            let added = entries.and_then(|it| add(it, record, bare_operations, None, options));
            added.unwrap_or_else(|cause| document.fault(record, "", cause));
            bare_operations += 1;
        } else if let Some(operations) = operations {
            results += 1;
            let unit = unit.and_then(|unit| Unit::known(&unit.text().ok()?));
            let name = name.map(Node::text).transpose();
            match name
                .and_then(|name| plans.of(name.as_deref(), || format!("result {results}, name")))
            {
                Ok(entries) => result(document, operations, entries, unit.as_ref(), options),
                Err(cause) => document.fault(record, "name", cause),
            }
        } else if state.is_none() && !status.is_some_and(says_no_schedule) {
            // With a state, it is a daemon's run that ended without a schedule.
            document.fault(record, "", record.is_not("a result with \"operations\""));
        }
        document.proceed()
    });
}

fn says_no_schedule(status: Node<'_>) -> bool {
    status.text().is_ok_and(|status| matches!(&*status, "infeasible" | "unknown"))
}

fn result(
    document: &mut Document<'_>,
    operations: Node<'_>,
    entries: &mut Entries<'_>,
    unit: Option<&Unit>,
    options: &ReadOptions,
) {
    if !operations.is_list() {
        return document.fault(operations, "operations", operations.is_not("a list"));
    }
    operations.elements(|position, operation| {
        if let Err(cause) = add(entries, operation, position, unit, options) {
            document.fault(operation, format_args!("operations[{position}]"), cause);
        }
        document.proceed()
    });
}

fn add(
    entries: &mut Entries<'_>,
    node: Node<'_>,
    position: usize,
    unit: Option<&Unit>,
    options: &ReadOptions,
) -> Result<(), String> {
    if !node.is_object() {
        return Err(node.is_not("an operation in braces"));
    }
    let [job, operation, machine, start, end, start_at, end_at] =
        members(node, ["job", "operation", "machine", "start", "end", "start_at", "end_at"]);
    let keys = ["alternative", "resources", "setup_start", "setup_start_at"];
    let [alternative, resources, setup_start, setup_start_at] =
        if entries.takes_details { members(node, keys) } else { [None; 4] };
    let notation = Notation::with_point(options.decimal_mark, entries.unit());
    let (times, origin) = (Times { notation, order: options.dates }, Origin::Element(position));
    let mut time = |side, time: Option<Node<'_>>, date: Option<Node<'_>>| {
        let (text, date) = (time.map(Node::text).transpose()?, date.map(Node::text).transpose()?);
        let is_typed = !time.is_some_and(Node::is_string);
        let time = text.as_deref().map(|text| Written { text: text.trim(), is_typed });
        let given = Given { time, unit, date: date.as_deref() };
        times.read(entries, &origin, side, given).map_err(|(_, cause)| cause)
    };
    let job = job.ok_or("\"job\" is missing")?.text()?;
    let machine = machine.map(Node::text).transpose()?;
    let position = operation.map(|node| parse_ordinal(&node.text()?)).transpose()?;
    let start = time("start", start, start_at)?.ok_or("\"start\" is missing")?;
    let end = time("end", end, end_at)?;
    let details = Details {
        alternative: alternative.map(|node| parse_ordinal(&node.text()?)).transpose()?,
        resources: resources.map(names).transpose()?.unwrap_or_default(),
        setup_start: time("set-up's start", setup_start, setup_start_at)?,
    };
    let machine = machine.as_deref();
    entries.add(Entry { origin, job: &job, position, machine, start, end }, details)
}

fn names(list: Node<'_>) -> Result<Vec<Option<Cow<'_, str>>>, String> {
    if !list.is_list() {
        return Err(list.is_not("a list of resources"));
    }
    let mut names = Vec::new();
    list.elements(|position, name| {
        names.push((!name.is_null()).then(|| name.text()).transpose());
        if position < MAX_OPERATION_NEEDS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    within("resources", names.len(), MAX_OPERATION_NEEDS)?;
    names.into_iter().collect()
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
