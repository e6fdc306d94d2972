//! A job and its operations in JSON.

use std::borrow::Cow;

use super::fields::Fields;
use super::node::Node;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::draft::{Draft, OperationTerms};
use crate::formats::read::faults::within;
use crate::formats::read::keywords::{parse_kind, parse_ordinal, parse_weight};
use crate::shop::DayEdge;
use crate::shop::limits::MAX_MACHINES;

/// Reads a job. Its due date is returned instead, if that is a date which nothing has a use for.
pub fn job<'n>(fields: &mut Fields<'_, '_>, node: Node<'n>, draft: &mut Draft) -> Option<Node<'n>> {
    let keys =
        ["name", "kind", "duration", "operations", "release", "due", "weight", "after", "family"];
    let [name, kind, duration, operations, release, due, weight, after, family] =
        fields.object(node, "a job", keys)?;
    let name = fields.text(name, "name").unwrap_or_default();
    let kind = fields.word(kind, "kind", parse_kind).unwrap_or(fields.options.kind());
    let job = draft.add_job(name, kind);
    match (duration, operations) {
        (Some(_), None) => {
            let duration = fields.duration(duration, "duration");
            draft.set_duration(job, duration.unwrap_or_default());
        }
        (None, Some(_)) => fields.each(operations, "operations", |fields, node| {
            operation(fields, node, job, draft);
            draft.check_size()
        }),
        (Some(_), Some(_)) => fields.fault(node, "", "give a duration or operations, not both"),
        (None, None) => fields.fault(node, "", "the job needs a \"duration\" or \"operations\""),
    }
    if let Some(release) = fields.point(release, "release", DayEdge::Start) {
        draft.set_release(job, release);
    }
    if let Some(weight) = fields.word(weight, "weight", parse_weight) {
        draft.rules(job).weight = weight;
    }
    if let Some(family) = fields.text(family, "family") {
        draft.set_family(job, &family);
    }
    fields.each(after, "after", |fields, name| {
        draft.add_link(job, &fields.text(Some(name), "").unwrap_or_default());
        draft.check_size()
    });
    let is_needed = fields.timeline.calendar().is_some() || draft.spec.objective.needs_due_dates();
    if !is_needed && due.is_some_and(|due| fields.is_date(due)) {
        return due;
    }
    draft.set_due(job, fields.point(due, "due", DayEdge::End)?);
    None
}

fn operation(
    fields: &mut Fields<'_, '_>,
    node: Node<'_>,
    job: usize,
    draft: &mut Draft,
) -> Option<()> {
    let keys = ["machine", "duration", "stage", "alternatives", "wait", "family", "start"];
    let [machine, duration, stage, alternatives, wait, family, start] =
        fields.object(node, "an operation", keys)?;
    let family = fields.text(family, "family");
    let terms = OperationTerms {
        stage: fields.word(stage, "stage", parse_ordinal),
        wait: fields.duration(wait, "wait").unwrap_or_default(),
        family: family.as_deref(),
        start: fields.point(start, "start", DayEdge::Start),
    };
    let Some(list) = alternatives else {
        draft.add_operation(job, &[way(fields, node, machine, duration)?], terms);
        return Some(());
    };
    if machine.or(duration).is_some() {
        fields.fault(node, "", "give a machine and a duration, or alternatives, not both");
    } else if list.is_list() && list.element(0).is_none() {
        fields.fault(list, "alternatives", "the list is empty; give at least one");
    }
    let mut ways = Vec::new();
    fields.each(alternatives, "alternatives", |fields, node| {
        let values = fields.object(node, "an alternative", ["machine", "duration"]);
        ways.extend(values.and_then(|[machine, duration]| way(fields, node, machine, duration)));
        within("alternatives", ways.len(), MAX_MACHINES)
    });
    draft.add_operation(job, &ways, terms);
    Some(())
}

fn way<'n>(
    fields: &mut Fields<'_, '_>,
    of: Node<'_>,
    machine: Option<Node<'n>>,
    duration: Option<Node<'_>>,
) -> Option<(Cow<'n, str>, Decimal)> {
    let machine = fields.required(of, machine, "machine");
    let machine = fields.text(machine, "machine");
    let duration = fields.required(of, duration, "duration");
    machine.zip(fields.duration(duration, "duration"))
}
