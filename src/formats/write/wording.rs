//! Figures and times in words, the same in every output for people.

use std::time::Duration;

use crate::shop::{Instance, Job, MachineId, Moment, Time};

pub fn title(instance: &Instance) -> &str {
    if instance.name().is_empty() { "(unnamed)" } else { instance.name() }
}

pub fn with_unit(instance: &Instance, time: Time) -> String {
    format!("{} {}", instance.scale().display(time), instance.unit()).trim_end().to_owned()
}

/// A value of the instance's objective, without a unit.
pub fn bare_value(instance: &Instance, value: i64) -> String {
    instance.objective().scale(instance.scale()).display(value).to_string()
}

/// A value of the instance's objective, with the unit if it is a time.
pub fn value(instance: &Instance, value: i64) -> String {
    if instance.objective().is_time() {
        with_unit(instance, value)
    } else {
        bare_value(instance, value)
    }
}

/// `Fri 8 Jan 09:00`, to the nearest second.
pub fn date(moment: Moment) -> String {
    let civil = moment.later(500_000).unwrap_or(moment).civil();
    let format = if civil.second() == 0 { "%a %-d %b %H:%M" } else { "%a %-d %b %H:%M:%S" };
    civil.strftime(format).to_string()
}

/// When something starts: its date, or without a calendar the bare time.
pub fn start(instance: &Instance, time: Time) -> String {
    instance.start_at(time).map_or_else(|| instance.scale().display(time).to_string(), date)
}

/// When something ends: its date, or without a calendar the bare time.
pub fn end(instance: &Instance, time: Time) -> String {
    instance.end_at(time).map_or_else(|| instance.scale().display(time).to_string(), date)
}

/// A job's due date as it was given, or without a calendar the bare time.
pub fn due(instance: &Instance, job: Job<'_>) -> Option<String> {
    job.due().map(|due| limit(instance, due, job.due_at()))
}

pub fn deadline(instance: &Instance, job: Job<'_>) -> Option<String> {
    job.deadline().map(|deadline| limit(instance, deadline, job.deadline_at()))
}

/// Midnight is the end of the day before, which is the day that its author named.
fn limit(instance: &Instance, time: Time, moment: Option<Moment>) -> String {
    let Some(moment) = moment else { return instance.scale().display(time).to_string() };
    let eve = moment.later(-1).filter(|_| moment.time_of_day() == 0);
    eve.map_or_else(|| date(moment), |eve| eve.civil().strftime("%a %-d %b 24:00").to_string())
}

/// What stands for the machine of work that takes none.
pub const NO_MACHINE: &str = "No machine";

pub fn machine(instance: &Instance, machine: MachineId) -> &str {
    machine.real().map_or(NO_MACHINE, |machine| instance.machine_name(machine))
}

/// When a stretch of work starts and ends.
pub fn span(instance: &Instance, from: Time, until: Time) -> [String; 2] {
    [if from == until { end(instance, from) } else { start(instance, from) }, end(instance, until)]
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Only a gap that is closed reads as 0%.
pub fn percent(gap: f64) -> String {
    match gap * 100.0 {
        0.0 => "0%".to_owned(),
        ..0.01 => "<0.01%".to_owned(),
        percent => format!("{percent:.2}%"),
    }
}

pub fn elapsed(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..0.001 => format!("{:.0} µs", seconds * 1e6),
        seconds @ ..1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

/// The text with a capital first letter.
pub fn capitalised(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}
