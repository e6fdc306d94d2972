//! Encoding 2 of an instance. What it has no room for follows in [`super::supplement`].

use super::bytes::{Reader, Writer, damaged};
use super::names::{Names, Numbers};
use super::supplement::{self, Supplement};
use crate::shop::{
    Alternative, Attribute, CalendarSpec, DowntimeSpec, GroupSpec, Instance, InstanceSpec, JobKind,
    JobRules, JobSpec, Members, Objective, OperationRules, OperationSpec, PreviousSpec, Scale,
    SetupSpec, Work,
};
use crate::store::error::Result;

/// A value is stored as its position here, so these lists only grow at the end.
pub const KINDS: [JobKind; 3] = [JobKind::Flow, JobKind::Open, JobKind::Staged];
const OBJECTIVES: [Objective; 5] = [
    Objective::Makespan,
    Objective::TotalTardiness,
    Objective::MaxTardiness,
    Objective::TardyJobs,
    Objective::TotalFlowTime,
];

pub fn encode(instance: &Instance) -> Vec<u8> {
    // Every field is named, here or in the supplement, so that a new one cannot be forgotten.
    let InstanceSpec {
        name: _,
        jobs: _,
        scale,
        unit,
        objective,
        now,
        machines,
        groups,
        setups,
        downtime,
        calendar,
        warnings,
        attributes,
        resources,
        shifts,
    } = instance.spec_without_jobs();
    let mut supplement = Supplement::new(&resources, &shifts, calendar.as_ref(), &downtime);
    let version = if supplement::is_binding(instance) { 3 } else { 2 };
    let (mut out, mut names) = (Writer::new(version), Numbers::default());
    out.number(scale.decimals().into());
    out.text(&unit);
    out.choice(&OBJECTIVES, objective);
    out.time(now);
    out.list(&machines, |out, machine| names.write(out, machine));
    out.list(&groups, |out, group| {
        names.write(out, &group.name);
        let (count, members) = match &group.members {
            Members::Count(count) => (*count, &[][..]),
            Members::Named(members) => (0, &members[..]),
        };
        out.number(count.into());
        out.list(members, |out, member| names.write(out, member));
    });
    out.list(&setups, |out, SetupSpec { machine, from, to, duration }| {
        for name in [machine, from, to] {
            out.list(name, |out, name| names.write(out, name));
        }
        out.time(*duration);
    });
    out.list(&downtime, |out, DowntimeSpec { machine, start, end, resource: _, pause: _ }| {
        out.list(machine, |out, name| names.write(out, name));
        out.time(*start);
        out.time(*end);
    });
    out.list(&calendar, |out, CalendarSpec { start, hours, closed, clock: _, zone: _ }| {
        out.text(start);
        out.text(hours);
        out.list(closed, |out, days| out.text(days));
    });
    out.list(&warnings, |out, warning| out.text(warning));
    out.list(&attributes, |out, Attribute { name, values }| {
        out.text(name);
        out.list(values, |out, value| out.text(value));
    });
    out.list(instance.jobs(), |out, job| {
        let spec = job.to_spec();
        encode_job(out, &mut names, &spec);
        supplement.add_job(job.id().index(), &spec);
    });
    supplement.append_to(&mut out);
    out.finish()
}

pub fn decode(name: String, from: &mut Reader<'_>) -> Result<InstanceSpec> {
    let mut names = Names::default();
    let mut spec = InstanceSpec {
        name,
        scale: Scale::new(from.number()? as u32).ok_or_else(damaged)?,
        unit: from.text()?,
        objective: from.choice(&OBJECTIVES)?,
        now: from.time()?,
        machines: from.list(|from| names.read(from))?,
        groups: from.list(|from| {
            let (name, count) = (names.read(from)?, from.number()? as u32);
            let named = from.list(|from| names.read(from))?;
            let members = if count > 0 { Members::Count(count) } else { Members::Named(named) };
            Ok(GroupSpec { name, members })
        })?,
        setups: from.list(|bytes| {
            let mut name = || bytes.option(|bytes| names.read(bytes));
            let (machine, from, to) = (name()?, name()?, name()?);
            Ok(SetupSpec { machine, from, to, duration: bytes.time()? })
        })?,
        downtime: from.list(|from| {
            let machine = from.option(|from| names.read(from))?;
            Ok(DowntimeSpec { machine, ..DowntimeSpec::new(from.time()?, from.time()?) })
        })?,
        calendar: from.option(|from| {
            let (start, hours) = (from.text()?, from.text()?);
            Ok(CalendarSpec { hours, closed: from.list(Reader::text)?, ..CalendarSpec::new(start) })
        })?,
        warnings: from.list(Reader::text)?,
        attributes: from.list(|from| Ok(Attribute::new(from.text()?, from.list(Reader::text)?)))?,
        jobs: from.list(|from| decode_job(from, &mut names))?,
        resources: Vec::new(),
        shifts: Vec::new(),
    };
    if from.version > 2 || !from.is_empty() {
        supplement::decode(from, &mut spec)?;
    }
    Ok(spec)
}

fn encode_job(out: &mut Writer, names: &mut Numbers, job: &JobSpec) {
    out.text(&job.name);
    out.choice(&KINDS, job.kind);
    match &job.work {
        // No job has no operations, so this count marks the short form.
        Work::Proportionate(duration) => {
            out.count(0);
            out.time(*duration);
        }
        Work::Operations(all) => out.list(all, |out, one| encode_operation(out, names, one)),
    }
    let rules = Some(job.rules()).filter(|&rules| *rules != JobRules::default());
    out.list(
        rules,
        |out, JobRules { release, due, weight, after, family, deadline: _, dates: _ }| {
            out.time(*release);
            out.list(*due, Writer::time);
            out.time(*weight);
            out.list(after, |out, job| out.text(job));
            out.list(family, |out, name| names.write(out, name));
        },
    );
}

fn decode_job(from: &mut Reader<'_>, names: &mut Names) -> Result<JobSpec> {
    let (name, kind) = (from.text()?, from.choice(&KINDS)?);
    let operations = from.list(|from| decode_operation(from, names))?;
    let mut job = match operations.is_empty() {
        true => JobSpec::proportionate(name, kind, from.time()?),
        false => JobSpec::new(name, kind, operations),
    };
    from.option(|from| {
        *job.rules_mut() = JobRules {
            release: from.time()?,
            due: from.option(Reader::time)?,
            weight: from.time()?,
            after: from.list(Reader::text)?,
            family: from.option(|from| names.read(from))?,
            deadline: None,
            dates: Default::default(),
        };
        Ok(())
    })?;
    Ok(job)
}

fn encode_operation(out: &mut Writer, names: &mut Numbers, operation: &OperationSpec) {
    names.write(out, &operation.machine);
    out.time(operation.duration);
    out.list(operation.stage.map(u64::from), Writer::number);
    let rules = Some(operation.rules()).filter(|&rules| *rules != OperationRules::default());
    out.list(
        rules,
        |out, OperationRules { alternatives, wait, family, start, previous, conditions: _ }| {
            out.list(alternatives, |out, Alternative { machine, duration, .. }| {
                names.write(out, machine);
                out.time(*duration);
            });
            out.time(*wait);
            out.list(family, |out, name| names.write(out, name));
            out.list(*start, Writer::time);
            out.list(previous, |out, PreviousSpec { machine, start }| {
                names.write(out, machine);
                out.time(*start);
            });
        },
    );
}

fn decode_operation(from: &mut Reader<'_>, names: &mut Names) -> Result<OperationSpec> {
    let mut operation = OperationSpec::new(names.read(from)?, from.time()?);
    operation.stage = from.option(Reader::number)?.map(|stage| stage as u32);
    from.option(|from| {
        *operation.rules_mut() = OperationRules {
            alternatives: from
                .list(|from| Ok(Alternative::new(names.read(from)?, from.time()?)))?,
            wait: from.time()?,
            family: from.option(|from| names.read(from))?,
            start: from.option(Reader::time)?,
            previous: from.option(|from| Ok(PreviousSpec::new(names.read(from)?, from.time()?)))?,
            conditions: Default::default(),
        };
        Ok(())
    })?;
    Ok(operation)
}
