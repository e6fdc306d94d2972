//! What a file came to, in a few sentences, for the visitor to miss what was not understood.

use maud::{Markup, html};

use super::reading::{Earlier, Reading};
use crate::formats::extent::{has_needs, has_setups};
use crate::formats::printable;
use crate::formats::write::wording;
use crate::shop::{Instance, JobKind, MachineId, OperationId};
use crate::web::view::{count, goal};

/// The most machines or shops that are named.
const MAX_NAMED: usize = 24;

pub fn summary(reading: &Reading) -> Markup {
    let all = &reading.instances;
    let total = |part: fn(&Instance) -> usize| all.iter().map(part).sum();
    let (jobs, operations) = (total(|it| it.jobs().len()), total(|it| it.operations().len()));
    html! {
        section.card.summary {
            @if let [instance] = &all[..] {
                h2 {
                    (count(jobs, "job")) " with " (count(operations, "operation")) " on "
                    (count(instance.machines().len(), "machine"))
                }
                ul.chips aria-label="Machines" {
                    @for name in instance.machines().iter().take(MAX_NAMED) {
                        li { (printable(name)) }
                    }
                    @if instance.machines().len() > MAX_NAMED { li { "…" } }
                }
                p { (rules(instance).join(" ")) }
                @if let Some(earlier) = &reading.earlier {
                    p { (begun(instance)) }
                    (differences(earlier, instance))
                }
            } @else {
                h2 { (count(all.len(), "shop")) " with " (count(jobs, "job")) " in all" }
                ul.chips aria-label="Shops" {
                    @for instance in all.iter().take(MAX_NAMED) {
                        li { (printable(wording::title(instance))) }
                    }
                    @if all.len() > MAX_NAMED { li { "…" } }
                }
                p { "Each gets a plan of its own." }
            }
        }
    }
}

fn rules(instance: &Instance) -> Vec<String> {
    let kinds = [
        (JobKind::Flow, "in a fixed order"),
        (JobKind::Open, "in any order"),
        (JobKind::Staged, "stage by stage"),
    ];
    let kinds = kinds.into_iter().filter_map(|(kind, how)| {
        match instance.jobs().filter(|job| job.kind() == kind).count() {
            0 => None,
            jobs if jobs == instance.jobs().len() => Some(format!("each job run {how}")),
            jobs => Some(format!("{} run {how}", count(jobs, "job"))),
        }
    });
    let order = format!("The steps of {}.", kinds.collect::<Vec<_>>().join(", those of "));
    let unit = match instance.unit() {
        "" => "The times have no unit.".to_owned(),
        "min" => "Times are in minutes.".to_owned(),
        "h" => "Times are in hours.".to_owned(),
        "s" => "Times are in seconds.".to_owned(),
        unit => format!("Times are in {}.", printable(unit)),
    };
    let start = instance.start_at(0).map(|it| format!("The plan begins on {}.", wording::date(it)));
    let mut machines = (0..instance.machines().len()).map(MachineId::new);
    let found = [
        (instance.jobs().any(|job| job.due().is_some()), "due dates"),
        (instance.jobs().any(|job| job.terms().release > 0), "earliest starts"),
        (instance.has_choices(), "a choice of machines"),
        (has_setups(instance), "set-ups"),
        (has_needs(instance), "people or tools"),
        (!instance.shifts().is_empty(), "shifts"),
        (instance.jobs().any(|job| job.deadline().is_some()), "deadlines"),
        (machines.any(|it| !instance.downtime(it).is_empty()), "downtime"),
    ];
    let found: Vec<_> = found.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    let found = (!found.is_empty()).then(|| format!("The shop has {}.", found.join(", ")));
    [order, unit].into_iter().chain(start).chain(found).collect()
}

/// What the earlier plan had and this one lacks, as after a flag that the page cannot know of.
fn differences(earlier: &Earlier, instance: &Instance) -> Markup {
    let kept: foldhash::HashSet<_> = instance.machines().iter().collect();
    let gone = earlier.machines.iter().filter(|it| !kept.contains(it)).take(MAX_NAMED);
    let gone = gone.map(|name| printable(name)).collect::<Vec<_>>().join(", ");
    html! {
        @if earlier.objective != instance.objective() {
            p {
                b { "The earlier plan had another goal: " }
                (goal(earlier.objective).to_lowercase()) "."
            }
        }
        @if earlier.has_calendar && instance.calendar().is_none() {
            p { b { "The earlier plan had a calendar, and this one has none." } }
        }
        @if !gone.is_empty() {
            p { b { "The earlier plan had machines that this one lacks: " } (gone) "." }
        }
    }
}

fn begun(instance: &Instance) -> String {
    let operations = (0..instance.operations().len()).map(OperationId::new);
    match operations.filter(|&it| instance.pin(it).is_some()).count() {
        0 => "No work has begun, so all of it may move.".to_owned(),
        pinned => {
            let now = wording::start(instance, instance.now());
            format!(
                "Work that began before {now} stays where it is: {}.",
                count(pinned, "operation")
            )
        }
    }
}
