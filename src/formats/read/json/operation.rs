//! An operation in JSON.

use std::ops::ControlFlow;

use super::fields::Fields;
use super::node::Node;
use super::resources::needs;
use crate::formats::read::budget::within;
use crate::formats::read::draft::{ConditionTerms, Draft, OperationTerms, Way};
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::timeline::Purpose;
use crate::shop::limits::MAX_MACHINES;

#[rustfmt::skip]
const KEYS: [&str; 14] = [
    "machine", "duration", "stage", "alternatives", "wait", "family", "start",
    "needs", "setup", "unbroken", "locked", "end", "remaining", "setup_left",
];

pub fn operation(
    fields: &mut Fields<'_, '_>,
    node: Node<'_>,
    job: usize,
    draft: &mut Draft,
) -> Option<()> {
    let [machine, duration, stage, alternatives, wait, family, start, rest @ ..] =
        fields.object(node, "an operation", KEYS)?;
    let conditions = rest.iter().any(Option::is_some).then(|| conditions(fields, rest));
    let is_locked = conditions.as_ref().is_some_and(|it| it.locked);
    let start =
        fields.point(start, "start", if is_locked { Purpose::Lock } else { Purpose::Onset });
    let family = fields.text(family, "family");
    let terms = OperationTerms {
        stage: fields.word(stage, "stage", parse_ordinal),
        wait: fields.duration(wait, "wait").unwrap_or_default(),
        family: family.as_deref(),
        start: start.map(|start| start.time),
    };
    match alternatives {
        None => match way(fields, node, [machine, duration, None])? {
            Way { machine: Some(on), duration, .. } => {
                draft.add_operation(job, &[(on, duration)], terms);
            }
            way => draft.add_ways(job, vec![way], terms),
        },
        Some(list) => {
            if machine.or(duration).is_some() {
                fields.fault(node, "", "give a machine and a duration, or alternatives, not both");
            } else if list.is_list() && list.element(0).is_none() {
                fields.fault(list, "alternatives", "the list is empty; give at least one");
            }
            draft.add_ways(job, ways(fields, list), terms);
        }
    }
    if let Some(conditions) = conditions {
        draft.set_conditions(job, conditions);
    }
    Some(())
}

fn conditions(fields: &mut Fields<'_, '_>, values: [Option<Node<'_>>; 7]) -> ConditionTerms {
    let [listed, setup, unbroken, locked, end, remaining, setup_left] = values;
    ConditionTerms {
        needs: needs(fields, listed).unwrap_or_default(),
        setup: fields.duration(setup, "setup").unwrap_or_default(),
        unbroken: fields.flag(unbroken, "unbroken"),
        locked: fields.flag(locked, "locked"),
        end: fields.onset(end, "end"),
        remaining: fields.duration(remaining, "remaining"),
        setup_left: fields.duration(setup_left, "setup_left"),
    }
}

fn ways<'n>(fields: &mut Fields<'_, '_>, list: Node<'n>) -> Vec<Way<'n>> {
    let mut ways = Vec::new();
    fields.each(Some(list), "alternatives", |fields, node| {
        let values = fields.object(node, "an alternative", ["machine", "duration", "needs"]);
        ways.extend(values.and_then(|values| way(fields, node, values)));
        within("alternatives", ways.len(), MAX_MACHINES)
    });
    ways
}

fn way<'n>(
    fields: &mut Fields<'_, '_>,
    of: Node<'_>,
    [machine, duration, listed]: [Option<Node<'n>>; 3],
) -> Option<Way<'n>> {
    let (machine, needs) = (fields.text(machine, "machine"), needs(fields, listed));
    let duration = fields.required(of, duration, "duration");
    Some(Way { machine, duration: fields.duration(duration, "duration")?, needs })
}

/// Whether any operation of these jobs is unbroken. That settles the clock, so it has to be known
/// before any date is read.
pub fn has_unbroken(jobs: Node<'_>) -> bool {
    // A key may be spelt with escapes.
    let may_have = |node: Node<'_>| ["unbroken", "\\u"].iter().any(|it| node.source().contains(it));
    let is_unbroken = |operation: Node<'_>| operation.member("unbroken").is_some_and(Node::is_true);
    let has = |job: Node<'_>| job.member("operations").is_some_and(|it| any(it, is_unbroken));
    may_have(jobs) && any(jobs, |job| may_have(job) && has(job))
}

fn any(list: Node<'_>, holds: impl Fn(Node<'_>) -> bool) -> bool {
    let mut found = false;
    list.elements(|_, element| {
        found = holds(element);
        if found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    found
}
