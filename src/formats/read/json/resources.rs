//! What JSON says of people and tools: who they are, their shifts, and who is needed.

use std::borrow::Cow;

use super::fields::Fields;
use super::node::Node;
use crate::formats::read::budget::within;
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::quoting::quoted;
use crate::shop::limits::{MAX_CAPACITY, MAX_OPERATION_NEEDS, MAX_SKILLS};
use crate::shop::{During, NeedSpec, ResourceSpec, ShiftSpec};

pub fn resource(fields: &mut Fields<'_, '_>, node: Node<'_>, draft: &mut Draft) -> Option<()> {
    let [name, capacity, skills, tool] =
        fields.object(node, "a resource", ["name", "capacity", "skills", "tool"])?;
    let name = fields.required(node, name, "name");
    let mut resource = ResourceSpec::new(fields.text(name, "name")?);
    resource.capacity = fields.word(capacity, "capacity", parse_amount).unwrap_or(1);
    resource.skills = fields.names(skills, "skills", MAX_SKILLS);
    resource.tool = fields.flag(tool, "tool");
    draft.add_resource(resource);
    Some(())
}

pub fn shift(fields: &mut Fields<'_, '_>, node: Node<'_>, draft: &mut Draft) -> Option<()> {
    let keys = ["machine", "resource", "hours", "from", "until", "capacity"];
    let [machine, resource, hours, from, until, capacity] =
        fields.object(node, "an entry of shifts", keys)?;
    let hours = fields.required(node, hours, "hours");
    let mut shift = ShiftSpec::new(fields.text(hours, "hours")?);
    shift.machine = fields.text(machine, "machine").map(Cow::into_owned);
    shift.resource = fields.text(resource, "resource").map(Cow::into_owned);
    shift.from = fields.text(from, "from").map(|day| fields.timeline.day(&day));
    shift.until = fields.text(until, "until").map(|day| fields.timeline.day(&day));
    shift.capacity = fields.word(capacity, "capacity", parse_amount);
    draft.add_shift(shift);
    Some(())
}

/// An empty list is not the same as none: in an alternative, it replaces the operation's needs.
pub fn needs(fields: &mut Fields<'_, '_>, list: Option<Node<'_>>) -> Option<Vec<NeedSpec>> {
    // Most lists have one need, and a vector would make room for four.
    let mut needs = list.map(|_| Vec::with_capacity(1))?;
    fields.each(list, "needs", |fields, node| {
        needs.extend(need(fields, node));
        within("needs", needs.len(), MAX_OPERATION_NEEDS)
    });
    Some(needs)
}

fn need(fields: &mut Fields<'_, '_>, node: Node<'_>) -> Option<NeedSpec> {
    let [resource, count, during] =
        fields.object(node, "a need", ["resource", "count", "during"])?;
    let resource = fields.required(node, resource, "resource");
    let mut need = NeedSpec::new(fields.text(resource, "resource")?);
    need.count = fields.word(count, "count", parse_amount).unwrap_or(1);
    need.during = fields.word(during, "during", parse_during).unwrap_or_default();
    Some(need)
}

fn parse_amount(text: &str) -> Result<u32, String> {
    let amount = parse_ordinal(text).ok().filter(|amount| (1..=MAX_CAPACITY).contains(amount));
    amount.ok_or_else(|| format!("{} is not a whole number from 1 to {MAX_CAPACITY}", quoted(text)))
}

fn parse_during(text: &str) -> Result<During, String> {
    text.trim().eq_ignore_ascii_case("setup").then_some(During::Setup).ok_or_else(|| {
        let advice = "write setup, or leave the key out for the set-up and the work";
        format!("{} is not a part of an operation; {advice}", quoted(text))
    })
}
