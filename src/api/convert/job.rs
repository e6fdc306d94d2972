//! Jobs and operations. A message has an empty text where the model has no name.

use super::resources::{need_messages, need_specs};
use crate::api::v1;
use crate::shop::{
    Alternative, Conditions, JobDates, JobKind, JobRules, JobSpec, Moment, OperationRules,
    OperationSpec, PreviousSpec, When, Work,
};

impl From<JobSpec> for v1::Job {
    fn from(job: JobSpec) -> Self {
        let (head, operations) = split_job(job);
        Self { operations: operations.into_iter().map(operation_message).collect(), ..head }
    }
}

/// A job's message without its operations, which take far more room as messages than as they are.
pub fn split_job(job: JobSpec) -> (v1::Job, Vec<OperationSpec>) {
    let JobRules { release, due, weight, after, family, deadline, dates: _ } = job.rules().clone();
    let dates = Some(job.rules().dates()).filter(|&dates| dates != JobDates::default());
    let (duration, operations) = match job.work {
        Work::Proportionate(duration) => (Some(duration), Vec::new()),
        Work::Operations(operations) => (None, operations),
    };
    let kind = match job.kind {
        JobKind::Flow => v1::JobKind::Flow,
        JobKind::Open => v1::JobKind::Open,
        JobKind::Staged => v1::JobKind::Staged,
    };
    let head = v1::Job {
        name: job.name,
        kind: kind.into(),
        duration,
        release,
        due,
        weight: Some(weight).filter(|&weight| weight != JobRules::default().weight),
        after,
        family: family.unwrap_or_default(),
        deadline,
        shown_dates: dates.map(dates_message),
        operations: Vec::new(),
        attributes: Vec::new(),
    };
    (head, operations)
}

fn dates_message(JobDates { release, due, deadline }: JobDates) -> v1::JobDates {
    let [release_at, due_at, deadline_at] = [release, due, deadline].map(date_text);
    v1::JobDates { release_at, due_at, deadline_at }
}

pub(super) fn date_text(date: Option<Moment>) -> String {
    date.map(|date| date.to_string()).unwrap_or_default()
}

/// The field of a job that is at fault, and the cause.
type Fault = (&'static str, &'static str);

/// Whoever gives a date without its time expects it to bind, so that is refused.
fn dates_from(message: v1::JobDates, rules: &JobRules) -> Result<JobDates, Fault> {
    let date = |field, text: String, has_time: bool| match When::parse_zoned(&text, None) {
        _ if text.is_empty() => Ok(None),
        _ if !has_time => Err((field, "it is only shown, and binds nothing; give its time too")),
        Ok(When::Moment(moment)) => Ok(Some(moment)),
        _ => Err((field, "it is not a date with a time; write it as 2027-01-04T08:00")),
    };
    let v1::JobDates { release_at, due_at, deadline_at } = message;
    Ok(JobDates {
        release: date("shown_dates.release_at", release_at, true)?,
        due: date("shown_dates.due_at", due_at, rules.due.is_some())?,
        deadline: date("shown_dates.deadline_at", deadline_at, rules.deadline.is_some())?,
    })
}

/// The reverse of [`split_job`].
pub fn job_spec(head: v1::Job, mut operations: Vec<OperationSpec>) -> Result<JobSpec, Fault> {
    let kind = match head.kind() {
        v1::JobKind::Flow => JobKind::Flow,
        v1::JobKind::Open => JobKind::Open,
        v1::JobKind::Staged => JobKind::Staged,
        v1::JobKind::Unspecified => return Err(("kind", "say whether it is flow, open or staged")),
    };
    let v1::Job {
        name,
        duration,
        release,
        due,
        weight,
        after,
        family,
        deadline,
        shown_dates,
        kind: _,
        operations: _,
        attributes: _,
    } = head;
    // Growing leaves room for four, which adds up over a million short jobs.
    operations.shrink_to_fit();
    let mut job = match duration {
        Some(duration) if operations.is_empty() => JobSpec::proportionate(name, kind, duration),
        Some(_) => return Err(("duration", "give either a duration or operations, not both")),
        None => JobSpec::new(name, kind, operations),
    };
    let weight = weight.unwrap_or(job.rules().weight);
    let (family, dates) = (name_from(family), Default::default());
    let mut rules = JobRules { release, due, weight, after, family, deadline, dates };
    if let Some(message) = shown_dates {
        *rules.dates_mut() = dates_from(message, &rules)?;
    }
    if rules != *job.rules() {
        *job.rules_mut() = rules;
    }
    Ok(job)
}

pub fn operation_message(operation: OperationSpec) -> v1::Operation {
    let OperationRules { ref alternatives, wait, ref family, start, ref previous, conditions: _ } =
        *operation.rules();
    let Conditions { no_machine, ref needs, setup, unbroken, locked, end, remaining, setup_left } =
        *operation.conditions();
    let previous = previous.clone();
    v1::Operation {
        alternatives: alternatives.iter().map(alternative_message).collect(),
        wait,
        family: family.clone().unwrap_or_default(),
        start,
        previous: previous.map(|PreviousSpec { machine, start }| v1::Previous { machine, start }),
        no_machine,
        needs: need_messages(needs),
        setup,
        unbroken,
        locked,
        end,
        remaining,
        setup_left,
        machine: operation.machine,
        duration: operation.duration,
        stage: operation.stage,
    }
}

pub fn operation_spec(message: v1::Operation) -> OperationSpec {
    let v1::Operation {
        machine,
        duration,
        stage,
        alternatives,
        wait,
        family,
        start,
        previous,
        no_machine,
        needs,
        setup,
        unbroken,
        locked,
        end,
        remaining,
        setup_left,
    } = message;
    let rules = OperationRules {
        alternatives: alternatives.into_iter().map(alternative_spec).collect(),
        wait,
        family: name_from(family),
        start,
        previous: previous.map(|v1::Previous { machine, start }| PreviousSpec { machine, start }),
        conditions: Default::default(),
    };
    let needs = need_specs(needs);
    let conditions =
        Conditions { no_machine, needs, setup, unbroken, locked, end, remaining, setup_left };
    let mut operation = OperationSpec::new(machine, duration);
    operation.stage = stage;
    if rules != *operation.rules() {
        *operation.rules_mut() = rules;
    }
    if conditions != *operation.conditions() {
        *operation.conditions_mut() = conditions;
    }
    operation
}

fn alternative_message(way: &Alternative) -> v1::Alternative {
    v1::Alternative {
        machine: way.machine.clone(),
        duration: way.duration,
        no_machine: !way.takes_machine(),
        own_needs: way.needs().map(|needs| v1::NeedList { needs: need_messages(needs) }),
    }
}

fn alternative_spec(message: v1::Alternative) -> Alternative {
    let v1::Alternative { machine, duration, no_machine, own_needs } = message;
    let mut way = match no_machine {
        true => Alternative::without_machine(duration),
        false => Alternative::new("", duration),
    };
    // Validation refuses one that both names a machine and takes none.
    way.machine = machine;
    match own_needs {
        Some(v1::NeedList { needs }) => way.with_needs(need_specs(needs)),
        None => way,
    }
}

pub(super) fn name_from(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}
