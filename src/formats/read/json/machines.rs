//! What JSON says of the machines: their groups, set-ups, downtime and calendar.

use std::ops::ControlFlow;

use super::fields::Fields;
use super::node::Node;
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::within;
use crate::formats::read::keywords::parse_ordinal;
use crate::shop::limits::{MAX_CLOSED_DAYS, MAX_GROUP_MEMBERS, MAX_GROUPS, MAX_MACHINES};
use crate::shop::{CalendarSpec, DayEdge, GroupSpec};

pub fn groups(fields: &mut Fields<'_, '_>, node: Option<Node<'_>>) -> Vec<GroupSpec> {
    let (mut groups, mut named) = (Vec::new(), 0);
    let Some(node) = node else { return groups };
    if !node.is_object() {
        fields.fault(node, "groups", node.is_not("names in braces, as in {\"Saw\": 2}"));
        return groups;
    }
    node.children(|key, members| {
        let name = fields.text(Some(key), "groups").unwrap_or_default();
        if members.is_list() {
            let members = fields.names(Some(members), "groups", MAX_MACHINES);
            named += members.len();
            groups.push(GroupSpec::named(name, members));
        } else if let Some(count) = fields.word(Some(members), "groups", parse_ordinal) {
            groups.push(GroupSpec::counted(name, count));
        }
        let size = within("groups", groups.len(), MAX_GROUPS);
        if let Err(cause) = size.and(within("members of groups", named, MAX_GROUP_MEMBERS)) {
            fields.fault(key, "groups", cause);
            return ControlFlow::Break(());
        }
        fields.document.proceed()
    });
    groups
}

pub fn setup(fields: &mut Fields<'_, '_>, node: Node<'_>, draft: &mut Draft) -> Option<()> {
    let [machine, from, to, duration] =
        fields.object(node, "a set-up", ["machine", "from", "to", "duration"])?;
    let names = [(machine, "machine"), (from, "from"), (to, "to")];
    let names = names.map(|(name, key)| fields.text(name, key));
    let duration = fields.required(node, duration, "duration");
    draft.add_setup(names.each_ref().map(Option::as_deref), fields.duration(duration, "duration")?);
    Some(())
}

pub fn downtime(fields: &mut Fields<'_, '_>, node: Node<'_>, draft: &mut Draft) -> Option<()> {
    let [machine, start, end] = fields.object(node, "downtime", ["machine", "start", "end"])?;
    let machine = fields.text(machine, "machine");
    let is_dated = [start, end].into_iter().flatten().any(|time| fields.is_date(time));
    let [start, end] = [(start, "start"), (end, "end")].map(|(time, key)| {
        let time = fields.required(node, time, key);
        fields.point(time, key, DayEdge::Start)
    });
    // A stop while the shop is closed takes no working time, and so holds nothing up.
    if !is_dated || start != end {
        draft.add_downtime(machine.as_deref(), start?, end?);
    }
    Some(())
}

/// The calendar as written, which the options may yet complete.
pub fn calendar(fields: &mut Fields<'_, '_>, node: Option<Node<'_>>) -> Option<CalendarSpec> {
    let Some(node) = node else { return Some(CalendarSpec::default()) };
    let [start, hours, closed] = fields.object(node, "a calendar", ["start", "hours", "closed"])?;
    if fields.options.start.is_none() {
        fields.required(node, start, "start")?;
    }
    let mut spec = CalendarSpec::new(fields.text(start, "calendar.start").unwrap_or_default());
    spec.hours = fields.text(hours, "calendar.hours").unwrap_or_default().into_owned();
    spec.closed = fields.names(closed, "calendar.closed", MAX_CLOSED_DAYS);
    Some(spec)
}
