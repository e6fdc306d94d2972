//! Instances in JSON.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::document::records;
use super::fields::Fields;
use super::job::job;
use super::node::Node;
use super::operation::has_unbroken;
use super::{machines, research, resources};
use crate::formats::read::collection::Collection;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::Faults;
use crate::formats::read::notation::Notation;
use crate::formats::read::options::{ReadOptions, Setting, parse_objective};
use crate::formats::read::timeline::Timeline;
use crate::formats::read::unit::Unit;
use crate::shop::limits::MAX_MACHINES;
use crate::shop::{Clock, Field, Instance, Objective, Place};

#[rustfmt::skip]
const KEYS: [&str; 12] = [
    "name", "machines", "jobs", "unit", "objective", "groups", "setups", "downtime", "now",
    "calendar", "resources", "shifts",
];

pub fn instances(
    text: String,
    options: &ReadOptions,
    collection: &mut Collection,
    faults: &mut Faults,
) {
    records(text, faults, |document, node, is_alone| {
        let mut add = |node, name: Option<String>| {
            let mut fields = Fields::new(document, options);
            let unnamed = || name.clone().unwrap_or_else(|| collection.default_name(is_alone));
            let instance = if research::is_research(node) {
                research::instance(&mut fields, node, unnamed())
            } else {
                instance(&mut fields, node, unnamed)
            };
            instance.into_iter().for_each(|instance| collection.add(instance));
            if let Err(cause) = collection.check_size() {
                document.fault(node, "", cause);
                return ControlFlow::Break(());
            }
            document.proceed()
        };
        if !is_catalogue(node) {
            return add(node, None);
        }
        node.children(|name, node| add(node, name.text().ok().map(Cow::into_owned)));
        document.proceed()
    });
}

/// Whether a record holds instances under their names, as JobShopLib's collection does.
fn is_catalogue(node: Node<'_>) -> bool {
    // Looking a key up parses the whole record, so the text is asked first.
    let Some((key, value)) = node.source().split_once(':') else { return false };
    let key = key.trim_matches(|char: char| char.is_whitespace() || "{\"".contains(char));
    let is_instance = |it: Node<'_>| research::is_research(it) || it.member("jobs").is_some();
    node.is_object()
        && value.trim_start().starts_with('{')
        && !KEYS.contains(&key)
        && node.member(key).is_some_and(is_instance)
}

fn instance(
    fields: &mut Fields<'_, '_>,
    node: Node<'_>,
    unnamed: impl Fn() -> String,
) -> Option<Instance> {
    let (options, faults_before) = (fields.options, fields.document.faults.count());
    let [
        name,
        listed,
        jobs,
        unit,
        objective,
        groups,
        setups,
        downtime,
        now,
        calendar,
        staff,
        shifts,
    ] = fields.object(node, "an instance", KEYS)?;
    let name = fields.text(name, "name").map_or_else(unnamed, Cow::into_owned);
    let unit = fields.text(unit, "unit").map(Cow::into_owned).or_else(|| options.unit.clone());
    let unit = unit.unwrap_or_default();
    fields.notation = Notation::with_point(options.decimal_mark, Unit::named(&unit));
    let mut own_calendar = machines::calendar(fields, calendar)?;
    let needs_wall_clock =
        || shifts.is_some_and(|it| it.element(0).is_some()) || jobs.is_some_and(has_unbroken);
    let has_calendar = calendar.is_some() || options.start.is_some();
    if has_calendar && own_calendar.clock.is_none() && needs_wall_clock() {
        own_calendar.clock = Some(Clock::Wall);
    }
    fields.timeline = Timeline::new(own_calendar, fields.notation.unit(), None, options)
        .map_err(|cause| fields.fault(calendar.unwrap_or(node), "calendar", cause))
        .ok()?;
    let listed = match listed {
        Some(_) => fields.names(listed, "machines", MAX_MACHINES),
        None => options.machines.clone(),
    };

    let mut draft = Draft::new(name, listed, unit, &fields.document.faults.budget);
    let objective = fields.word(objective, "objective", parse_objective);
    draft.spec.objective = options.objective.or(objective).unwrap_or_default();
    draft.spec.groups = machines::groups(fields, groups);
    if let Some(now) = fields.onset(now, "now") {
        draft.set_now(now);
    }
    fields.each(setups, "setups", |fields, setup| {
        machines::setup(fields, setup, &mut draft);
        draft.check_size()
    });
    fields.each(downtime, "downtime", |fields, entry| {
        machines::downtime(fields, entry, &mut draft);
        draft.check_size()
    });
    fields.each(staff, "resources", |fields, resource| {
        resources::resource(fields, resource, &mut draft);
        draft.check_size()
    });
    fields.each(shifts, "shifts", |fields, shift| {
        resources::shift(fields, shift, &mut draft);
        draft.check_size()
    });
    let (mut job_nodes, mut unused_date) = (Vec::new(), None);
    let jobs = fields.required(node, jobs, "jobs");
    fields.each(jobs, "jobs", |fields, node| {
        job_nodes.push(node);
        unused_date = unused_date.or(job(fields, node, &mut draft));
        draft.check_size()
    });
    if fields.document.faults.count() > faults_before {
        return None;
    }

    if let Some(due) = unused_date {
        let remark = Code::Convention.note("due dates are passed over");
        let choices = [Setting::some_start(), Setting::Objective.to(Objective::TotalTardiness)];
        let remark = remark.with("to meet them", choices);
        fields.document.note(due, remark);
    }
    if fields.has_rounded {
        fields.document.note(
            node,
            Code::Convention.note("dates are rounded to six decimal places of the unit"),
        );
    }
    if fields.has_clock_times && draft.spec.unit.is_empty() {
        draft.spec.unit = Unit::Minutes.symbol().to_owned();
    }
    let applied = draft.apply(&fields.timeline, options);
    applied.map_err(|cause| fields.fault(node, "", cause)).ok()?;
    let invalid = match draft.validate() {
        Ok(instance) => return Some(instance),
        Err(invalid) => invalid,
    };
    for fault in invalid.faults {
        fields.document.fault(locate(node, &job_nodes, fault.place), fault.place, fault.cause);
    }
    fields.document.faults.add_unlisted(invalid.unlisted);
    None
}

/// The value nearest to a place that validation names.
fn locate<'n>(instance: Node<'n>, jobs: &[Node<'n>], place: Place) -> Node<'n> {
    let job = place.job.and_then(|job| jobs.get(job).copied());
    let operation = place.operation.and_then(|at| job?.member("operations")?.element(at));
    let entry = |key, at| instance.member(key)?.element(at);
    let own = match place.field {
        Field::MachineAt(at) => entry("machines", at),
        Field::SetupAt(at) => entry("setups", at),
        Field::DowntimeAt(at) => entry("downtime", at),
        Field::ResourceAt(at) => entry("resources", at),
        Field::ShiftAt(at) => entry("shifts", at),
        Field::Shifts => instance.member("shifts"),
        Field::CalendarClock | Field::CalendarZone => instance.member("calendar"),
        Field::Groups | Field::GroupAt(_) => instance.member("groups"),
        Field::Objective => instance.member("objective"),
        Field::Now => instance.member("now"),
        _ => None,
    };
    operation.or(job).or(own).unwrap_or(instance)
}
