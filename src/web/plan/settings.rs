//! The panel of choices beside a reading: the goal, the calendar, the time, and what a file cannot
//! say for itself.

use std::time::Duration;

use maud::{Markup, html};

use super::choices::{Fault, GROUP, counts, usual_time_limit};
use super::reading::Reading;
use crate::formats::printable;
use crate::shop::{CalendarSpec, Instance, MachineId, Objective};
use crate::web::stored::JUST_IN_TIME;
use crate::web::view::{
    Control, Diagnosed, Field, count, explained, field_of, goal, remedies, spell,
};

const SECONDS: [u64; 8] = [2, 10, 30, 60, 120, 300, 900, 3600];

const MAPPING: &str = "Paste a mapping that you saved, to read this file as that one was.";

/// The most machines or shops that are listed.
const MAX_LISTED: usize = 200;

/// The fields under "More about the file".
const FURTHER: [&str; 9] =
    ["per_piece", "unit", "format", "rows", "machines", "dates", "decimal", "encoding", "word"];

pub fn panel(reading: &Reading) -> Markup {
    let (query, field) = (&reading.query, |field: Field<'_>| shown(reading, &field));
    let is_wanted = |name: &&str| query.has(name) || fault(reading, name).is_some();
    let gaps = [
        ("", "Only at the best possible"),
        ("1", "Within 1% of the best"),
        ("5", "Within 5% of the best"),
        ("10", "Within 10% of the best"),
    ];
    html! {
        aside.card.settings aria-label="Settings" {
            div.fields {
                @for name in ["from", JUST_IN_TIME] {
                    @if let Some(value) = query.get(name) {
                        input type="hidden" name=(name) value=(value);
                    }
                }
                div #shops data-part {
                    @if reading.names.len() > 1 || is_wanted(&"instance") {
                        (field(shops(reading)))
                    }
                }
                @if reading.earlier.is_some() { (field(now(reading))) }
                div #goal data-part { (field(objective(reading))) }
                (field(Field::new("time", "Search for up to", times(reading))))
                details open[["start", "hours", "closed", "clock", "zone"].iter().any(is_wanted)] {
                    summary { "Calendar" }
                    (calendar(reading))
                }
                details open[counts(query).next().is_some()] {
                    summary { "Identical machines" }
                    div #groups data-part { (groups(reading)) }
                }
                details open[FURTHER.iter().any(is_wanted)] {
                    summary { "More about the file" }
                    @for further in further_fields() { (field(further)) }
                }
                details open[is_wanted(&"mapping")] {
                    summary { "Mapping" }
                    (field(Field::new("mapping", "Mapping", Control::Lines).hint(MAPPING)))
                    p #save-mapping data-part {
                        a href=(query.at(format_args!("/files/{}/mapping", reading.upload.id))) download {
                            "Save this reading as a mapping"
                        }
                    }
                }
                details open[is_wanted(&"gap") || reading.earlier.is_none() && is_wanted(&"now")] {
                    summary { "More about the plan" }
                    (field(Field::new("gap", "Stop early", Control::choice(gaps))))
                    @if reading.earlier.is_none() { (field(now(reading))) }
                }
            }
            div.go #go data-part {
                @if !reading.faults.is_empty() {
                    p.fault {
                        a href="#faults" {
                            (count(reading.faults.len(), "thing")) " to put right first"
                        }
                    }
                }
                noscript { button.wide { "Read again" } }
            }
            // Each view has a number of its own, by which a second click is known for the same request.
            button.primary.wide #plan formmethod="post"
                formaction={ "/files/" (reading.upload.id) "/plan?once=" (fastrand::u64(..)) } {
                    "Plan"
                }
        }
    }
}

fn shown(reading: &Reading, field: &Field<'_>) -> Markup {
    field.render(&reading.query, fault(reading, field.name))
}

/// The first fault that is the field's, or that asks for it.
fn fault(reading: &Reading, name: &str) -> Option<Markup> {
    reading.faults.iter().find_map(|Fault { field, diagnostic }| {
        let mut choices = diagnostic.remedies.iter().flat_map(|remedy| &remedy.choices);
        // The list of faults has the place and the cause. Beside the field, the advice is enough.
        let advice =
            choices.any(|it| field_of(it.setting).0 == name).then(|| remedies(diagnostic, false));
        advice.or_else(|| {
            (*field == Some(name)).then(|| explained(diagnostic, Diagnosed::AtItsField))
        })
    })
}

fn shops(reading: &Reading) -> Field<'_> {
    let all = match &reading.earlier {
        Some(earlier) => printable(&earlier.name).into_owned(),
        None => format!("All {}", count(reading.names.len(), "shop")),
    };
    let names = reading.names.iter().take(MAX_LISTED).map(|it| (it.trim(), printable(it).into()));
    Field::new("instance", "Plan for", Control::choice([("", all)].into_iter().chain(names)))
}

fn now(reading: &Reading) -> Field<'_> {
    let has_calendar = reading.earlier.as_ref().is_some_and(|earlier| earlier.has_calendar);
    let control = if has_calendar { Control::Moment } else { Control::Text("") };
    Field::new("now", "Re-plan from", control).hint("No other work starts before this time.")
}

/// Due dates that the goal passes over are the commonest surprise, so the hint tells of them.
fn objective(reading: &Reading) -> Field<'_> {
    let first = reading.instances.first().map(Instance::objective);
    let is_common = reading.instances.iter().all(|it| Some(it.objective()) == first);
    let own = first.filter(|_| is_common && !reading.query.has("objective"));
    let others = Objective::ALL.iter().filter(|&&it| Some(it) != own);
    let options = [("", own.map_or("As the file says", goal))].into_iter();
    let options = options.chain(others.map(|&it| (it.as_str(), goal(it))));
    let passes_over = |instance: &Instance| {
        !instance.objective().needs_due_dates() && instance.jobs().any(|job| job.due().is_some())
    };
    let hint = match reading.instances.iter().any(passes_over) {
        true => "The jobs have due dates, which this goal does not try to meet.",
        false => "",
    };
    Field::new("objective", "Goal", Control::choice(options)).hint(hint)
}

fn times(reading: &Reading) -> Control<'_> {
    let usual = usual_time_limit(reading.max_time_limit);
    let mut times = SECONDS.map(Duration::from_secs).to_vec();
    times.retain(|&time| time <= reading.max_time_limit && time != usual);
    times.insert(times.partition_point(|&time| time < usual), usual);
    let value =
        |time: Duration| if time == usual { String::new() } else { format!("{}s", time.as_secs()) };
    Control::choice(times.into_iter().map(|time| (value(time), spell(time))))
}

fn calendar(reading: &Reading) -> Markup {
    let own = reading.instances.first().and_then(Instance::calendar).map(|it| it.spec().clone());
    let CalendarSpec { start, hours, closed, zone, .. } = own.unwrap_or_default();
    let clocks = [
        ("", "As the file needs"),
        ("working", "Working hours only"),
        ("wall", "Nights and weekends too"),
    ];
    let part = |name, label, control, own: String, usual: &str| {
        let hint = if reading.query.has(name) {
            format!("{usual} It replaces what the file may say.")
        } else if own.is_empty() {
            usual.to_owned()
        } else {
            format!("From the file: {}", printable(&own))
        };
        shown(reading, &Field::new(name, label, control).hint(&hint))
    };
    html! {
        (part(
            "start",
            "Plan begins",
            Control::Moment,
            start.replace('T', " "),
            "With a start, the plan has dates and clock times.",
        ))
        (part(
            "hours",
            "Working hours",
            Control::Text(""),
            hours,
            "Such as Mon-Fri 08:00-12:00,12:30-16:30. Blank is around the clock.",
        ))
        (part(
            "closed",
            "Closed days",
            Control::Text(""),
            closed.join(", "),
            "Such as 2027-01-06, 2027-12-24..2027-12-31.",
        ))
        (shown(reading, &Field::new("clock", "Times count", Control::choice(clocks))))
        (part(
            "zone",
            "Time zone",
            Control::Text(""),
            zone.unwrap_or_default(),
            "Such as Europe/Berlin, to follow its daylight saving.",
        ))
    }
}

/// The machines that have been given a count, and those that are in no group.
fn groups(reading: &Reading) -> Markup {
    let mut machines: Vec<(&str, &str)> = Vec::new();
    if let Some(instance) = reading.instances.first() {
        let group_of =
            |at| instance.groups().iter().find(|it| it.members().contains(&MachineId::new(at)));
        for (at, name) in instance.machines().iter().enumerate().take(MAX_LISTED) {
            let given = |name: &str| counts(&reading.query).find(|it| it.0 == name);
            let entry = group_of(at).map_or(Some((&**name, "")), |group| given(group.name()));
            machines.extend(entry.filter(|entry| !machines.contains(entry)));
        }
    }
    let unlisted: Vec<_> = counts(&reading.query).filter(|it| !machines.contains(it)).collect();
    machines.retain(|(name, _)| unlisted.iter().all(|it| it.0 != *name));
    html! {
        @if let Some(fault) = fault(reading, "groups") { p.fault { (fault) } }
        p.hint { "If you have several alike, say how many. Any of them can then do the work." }
        @for (at, (name, count)) in machines.into_iter().chain(unlisted).enumerate() {
            label.count {
                span { (printable(name)) }
                input id={ "count-" (at) } type="text" inputmode="numeric" name={ (GROUP) (name) }
                    value=(count) placeholder="1";
            }
        }
    }
}

fn further_fields() -> [Field<'static>; FURTHER.len()] {
    let choice = |options: &[(&str, &str)]| {
        Control::choice([("", "As the file says")].iter().chain(options).copied())
    };
    let shops = [
        ("jobshop", "Job shop: each job has its own order"),
        ("flowshop", "Flow shop: one order for all"),
        ("openshop", "Open shop: any order"),
        ("flexible", "Flexible: a choice of machines"),
    ];
    [
        Field::new("per_piece", "Durations are for one piece", Control::Switch)
            .hint("They are multiplied by the quantity."),
        Field::new("unit", "Unit of time", Control::Text(""))
            .hint("For a file that names none: min, h or s."),
        Field::new("format", "Kind of shop", choice(&shops)),
        Field::new("rows", "Rows are", choice(&[("jobs", "Jobs"), ("machines", "Machines")]))
            .hint("For a table of nothing but numbers."),
        Field::new("machines", "Machines", Control::Text(""))
            .hint("Their names, with commas, for a file that lists none."),
        Field::new(
            "dates",
            "Order in dates",
            choice(&[("dmy", "dmy: 05/01 is 5 January"), ("mdy", "mdy: 05/01 is 1 May")]),
        ),
        Field::new(
            "decimal",
            "Decimal mark",
            choice(&[("point", "Point: 1,250.5"), ("comma", "Comma: 1.250,5")]),
        ),
        Field::new("encoding", "Text encoding", Control::Text(""))
            .hint("If names look wrong: windows-1250, shift_jis and so on."),
        Field::new("word", "Words in cells", Control::Text(""))
            .hint("What they mean, as in Invoiced=done; Top=8."),
    ]
}
