//! What JSON says of the machines: their groups, set-ups, downtime and calendar.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::fields::Fields;
use super::node::Node;
use crate::formats::read::budget::within;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::parse_ordinal;
use crate::shop::limits::{MAX_CLOSED_DAYS, MAX_GROUP_MEMBERS, MAX_GROUPS, MAX_MACHINES};
use crate::shop::{CalendarSpec, Clock, GroupSpec};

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
    let [machine, resource, start, end, pause] =
        fields.object(node, "downtime", ["machine", "resource", "start", "end", "pause"])?;
    let names = [fields.text(machine, "machine"), fields.text(resource, "resource")];
    let is_pause = fields.flag(pause, "pause");
    let is_dated = [start, end].into_iter().flatten().any(|time| fields.is_date(time));
    let [start, end] = [(start, "start"), (end, "end")].map(|(time, key)| {
        let time = fields.required(node, time, key);
        fields.onset(time, key)
    });
    // A stop before the start, or in hours that the clock does not count, holds nothing up.
    let may_be_uncounted = !fields.timeline.is_wall_clock() || end == Some(Decimal::default());
    if !(is_dated && may_be_uncounted && start == end) {
        draft.add_downtime(names.each_ref().map(Option::as_deref), [start?, end?], is_pause);
    }
    Some(())
}

/// The calendar as written, which the options may yet complete.
pub fn calendar(fields: &mut Fields<'_, '_>, node: Option<Node<'_>>) -> Option<CalendarSpec> {
    let Some(node) = node else { return Some(CalendarSpec::default()) };
    let [start, hours, closed, clock, zone] =
        fields.object(node, "a calendar", ["start", "hours", "closed", "clock", "zone"])?;
    if fields.options.start.is_none() {
        fields.required(node, start, "start")?;
    }
    let mut spec = CalendarSpec::new(fields.text(start, "calendar.start").unwrap_or_default());
    spec.hours = fields.text(hours, "calendar.hours").unwrap_or_default().into_owned();
    spec.closed = fields.names(closed, "calendar.closed", MAX_CLOSED_DAYS);
    spec.clock = fields.word(clock, "calendar.clock", |word| {
        word.trim().to_lowercase().parse::<Clock>().map_err(|invalid| invalid.cause)
    });
    spec.zone = fields.text(zone, "calendar.zone").map(Cow::into_owned);
    Some(spec)
}
