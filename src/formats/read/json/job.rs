//! A job in JSON.

use super::fields::Fields;
use super::node::Node;
use super::operation::operation;
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::{parse_kind, parse_weight};
use crate::formats::read::timeline::Purpose;

#[rustfmt::skip]
const KEYS: [&str; 10] = [
    "name", "kind", "duration", "operations", "release", "due", "weight", "after", "family",
    "deadline",
];

/// Reads a job. Its due date is returned instead, if that is a date which nothing has a use for.
pub fn job<'n>(fields: &mut Fields<'_, '_>, node: Node<'n>, draft: &mut Draft) -> Option<Node<'n>> {
    let [name, kind, duration, operations, release, due, weight, after, family, deadline] =
        fields.object(node, "a job", KEYS)?;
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
    if let Some(release) = fields.point(release, "release", Purpose::Onset) {
        draft.set_release(job, release);
    }
    if let Some(deadline) = fields.point(deadline, "deadline", Purpose::Due) {
        draft.set_deadline(job, deadline);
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
    draft.set_due(job, fields.point(due, "due", Purpose::Due)?);
    None
}
