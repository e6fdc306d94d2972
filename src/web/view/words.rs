//! Goals, states and times in a planner's words.

use std::borrow::Cow;
use std::time::Duration;

use jiff::Timestamp;
use maud::{Markup, html};

use crate::formats::printable;
use crate::formats::write::wording::capitalised;
use crate::shop::Objective;
use crate::solve::Status;
use crate::store::{Run, RunState};

/// An objective as something to aim for.
pub fn goal(objective: Objective) -> &'static str {
    match objective {
        Objective::Makespan => "Finish everything soonest",
        Objective::TotalTardiness => "Least lateness in all",
        Objective::MaxTardiness => "Least lateness of the latest job",
        Objective::TardyJobs => "Fewest late jobs",
        Objective::TotalFlowTime => "Least time in the shop",
    }
}

/// What an objective's value is called.
pub fn measure(objective: Objective) -> &'static str {
    match objective {
        Objective::Makespan => "length",
        Objective::TotalTardiness => "total lateness",
        Objective::MaxTardiness => "worst lateness",
        Objective::TardyJobs => "count of late jobs",
        Objective::TotalFlowTime => "total time in the shop",
    }
}

pub fn run_name(run: &Run) -> Cow<'_, str> {
    printable(if run.name.is_empty() { "(unnamed)" } else { &run.name })
}

/// How far a run has come.
pub fn badge(run: &Run, has_warnings: bool) -> Markup {
    let (tone, label) = match (run.state, run.status()) {
        (_, Some(Status::Optimal)) if has_warnings => ("plain", "Best for what was read"),
        (_, Some(Status::Optimal)) => ("good", "Best possible"),
        (RunState::Succeeded, _) => ("plain", "Planned"),
        (RunState::Cancelled, Some(_)) => ("plain", "Stopped early"),
        (RunState::Cancelled, None) => ("muted", "Cancelled"),
        (RunState::Queued, _) => ("muted", "Waiting"),
        (RunState::Running, _) => ("busy", "Planning"),
        (RunState::Failed, _) => match run.no_schedule {
            Some((Status::Infeasible, _)) => ("bad", "No plan possible"),
            Some(_) => ("bad", "No plan found"),
            None => ("bad", "Failed"),
        },
    };
    html! { span class={ "badge " (tone) } { (label) } }
}

/// `1,200 jobs`.
pub fn count(number: usize, noun: &str) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A length of time in its largest whole unit.
pub fn spell(time: Duration) -> String {
    match time.as_secs() as usize {
        0 => "under a second".to_owned(),
        seconds if seconds == 3600 || seconds >= 7200 => count(seconds / 3600, "hour"),
        seconds if seconds == 60 || seconds >= 120 => count(seconds / 60, "minute"),
        seconds => count(seconds, "second"),
    }
}

/// A time in microseconds since 1970, which the script puts in the visitor's zone.
pub fn moment(micros: i64) -> Markup {
    let time = Timestamp::from_microsecond(micros).unwrap_or_default();
    html! {
        time datetime=(time.strftime("%Y-%m-%dT%H:%M:%SZ")) {
            (time.strftime("%-d %b %Y, %H:%M UTC"))
        }
    }
}

/// One of the service's messages, with a capital and a full stop.
pub fn sentence(message: &str) -> String {
    format!("{}.", capitalised(&printable(message)).trim_end_matches('.'))
}

/// A gap as an upper limit, and so rounded up.
pub fn distance(gap: f64) -> String {
    match (gap * 1000.0).ceil() / 10.0 {
        0.0 => "none".to_owned(),
        percent => format!("at most {percent}%"),
    }
}
