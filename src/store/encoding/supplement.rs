//! What follows encoding 2 of an instance: people, shifts, locks, deadlines, progress and dates. It
//! lists only the jobs and operations that have any, and is left out if nothing does.
//!
//! Release 0.2.0 stops reading where it begins. So an instance stays at version 2 while the
//! supplement changes no plan, as with dates to show, and otherwise has version 3.

use super::bytes::{Reader, Writer, damaged};
use super::names::{Names, Numbers};
use crate::shop::{
    Alternative, CalendarSpec, Clock, Conditions, DowntimeSpec, During, Instance, InstanceSpec,
    JobDates, JobSpec, Moment, NeedSpec, OperationId, OperationSpec, ResourceSpec, Rule, ShiftSpec,
    When, Work,
};
use crate::store::error::Result;

/// A value is stored as its position here, so these lists only grow at the end.
const CLOCKS: [Option<Clock>; 3] = [None, Some(Clock::Working), Some(Clock::Wall)];
const PARTS: [During; 2] = [During::Whole, During::Setup];

/// Whether a reader who knows only encoding 2 would get this instance or its schedules wrong.
pub fn is_binding(instance: &Instance) -> bool {
    let is_in_encoding_2 = |rule| match rule {
        Rule::OtherObjective
        | Rule::EarliestStarts
        | Rule::Links
        | Rule::Waits
        | Rule::Pins
        | Rule::Choices
        | Rule::FamilySetups
        | Rule::Downtime => true,
        Rule::NoMachine
        | Rule::Needs
        | Rule::OwnSetups
        | Rule::Pauses
        | Rule::Unbroken
        | Rule::Locks
        | Rule::Deadlines
        | Rule::ReportedProgress
        | Rule::SetupsUnderWay => false,
    };
    let is_unbroken = |op| instance.is_unbroken(OperationId::new(op));
    !instance.is_classic()
        && (!instance.rules().is_within(is_in_encoding_2)
            || !instance.resources().is_empty()
            || instance.calendar().is_some_and(|calendar| calendar.clock() == Clock::Wall)
            || (0..instance.operations().len()).any(is_unbroken))
}

/// It is written alongside encoding 2, so that each job's spec is made once.
#[derive(Default)]
pub struct Supplement {
    head: Writer,
    has_head: bool,
    jobs: Writer,
    job_count: usize,
    names: Numbers,
}

impl Supplement {
    pub fn new(
        resources: &[ResourceSpec],
        shifts: &[ShiftSpec],
        calendar: Option<&CalendarSpec>,
        downtime: &[DowntimeSpec],
    ) -> Self {
        let (mut out, mut names) = (Writer::default(), Numbers::default());
        out.list(resources, |out, ResourceSpec { name, capacity, skills, tool }| {
            names.write(out, name);
            out.number((*capacity).into());
            out.list(skills, |out, skill| names.write(out, skill));
            out.flag(*tool);
        });
        out.list(shifts, |out, ShiftSpec { machine, resource, hours, from, until, capacity }| {
            names.write(out, hours);
            for text in [machine, resource, from, until] {
                out.list(text, |out, text| names.write(out, text));
            }
            out.list(capacity.map(u64::from), Writer::number);
        });
        let clock = calendar.and_then(|calendar| calendar.clock);
        let zone = calendar.and_then(|calendar| calendar.zone.as_deref());
        out.choice(&CLOCKS, clock);
        out.list(zone, Writer::text);
        let stops = downtime.iter().enumerate().filter(|(_, it)| it.resource.is_some() || it.pause);
        let stops: Vec<_> = stops.collect();
        out.list(&stops, |out, (position, stop)| {
            out.count(*position);
            out.list(&stop.resource, |out, name| names.write(out, name));
            out.flag(stop.pause);
        });
        let entries = resources.len() + shifts.len() + stops.len();
        let has_head = entries > 0 || clock.is_some() || zone.is_some();
        Self { head: out, has_head, names, ..Self::default() }
    }

    pub fn add_job(&mut self, position: usize, job: &JobSpec) {
        let listed = match &job.work {
            Work::Proportionate(_) => &[][..],
            Work::Operations(operations) => operations,
        };
        let operations: Vec<_> = listed.iter().enumerate().filter(|it| says_more(it.1)).collect();
        let (time, dates) = (job.rules().deadline, job.rules().dates());
        if operations.is_empty() && time.is_none() && dates == JobDates::default() {
            return;
        }
        let Self { jobs: out, names, job_count, .. } = self;
        *job_count += 1;
        out.count(position);
        out.list(time, Writer::time);
        let JobDates { release, due, deadline } = dates;
        for date in [release, due, deadline] {
            out.list(date, |out, date| names.write(out, &date.to_string()));
        }
        out.list(operations, |out, (position, operation)| {
            out.count(position);
            encode_operation(out, names, operation);
        });
    }

    pub fn append_to(self, out: &mut Writer) {
        if self.has_head || self.job_count > 0 {
            out.append(&self.head);
            out.count(self.job_count);
            out.append(&self.jobs);
        }
    }
}

/// Completes what encoding 2 has given.
pub fn decode(from: &mut Reader<'_>, spec: &mut InstanceSpec) -> Result<()> {
    let mut names = Names::default();
    spec.resources = from.list(|from| {
        let (name, capacity) = (names.read(from)?, from.number()? as u32);
        let skills = from.list(|from| names.read(from))?;
        Ok(ResourceSpec { name, capacity, skills, tool: from.flag()? })
    })?;
    spec.shifts = from.list(|bytes| {
        let hours = names.read(bytes)?;
        let mut text = || bytes.option(|bytes| names.read(bytes));
        let (machine, resource, from, until) = (text()?, text()?, text()?, text()?);
        let capacity = bytes.option(Reader::number)?.map(|capacity| capacity as u32);
        Ok(ShiftSpec { machine, resource, hours, from, until, capacity })
    })?;
    let (clock, zone) = (from.choice(&CLOCKS)?, from.option(Reader::text)?);
    if let Some(calendar) = &mut spec.calendar {
        (calendar.clock, calendar.zone) = (clock, zone);
    }
    complete(from, &mut spec.downtime, |from, stop| {
        (stop.resource, stop.pause) = (from.option(|from| names.read(from))?, from.flag()?);
        Ok(())
    })?;
    complete(from, &mut spec.jobs, |from, job| decode_job(from, &mut names, job))
}

/// Reads a list whose entries each begin with the position of the item that they complete.
fn complete<T>(
    from: &mut Reader<'_>,
    items: &mut [T],
    mut entry: impl FnMut(&mut Reader<'_>, &mut T) -> Result<()>,
) -> Result<()> {
    (0..from.count()?).try_for_each(|_| {
        let item = items.get_mut(from.number()? as usize).ok_or_else(damaged)?;
        entry(from, item)
    })
}

fn decode_job(from: &mut Reader<'_>, names: &mut Names, job: &mut JobSpec) -> Result<()> {
    if let Some(deadline) = from.option(Reader::time)? {
        job.rules_mut().deadline = Some(deadline);
    }
    let mut date = || from.option(|from| moment(&names.read(from)?));
    let dates = JobDates { release: date()?, due: date()?, deadline: date()? };
    if dates != JobDates::default() {
        *job.rules_mut().dates_mut() = dates;
    }
    let listed = match &mut job.work {
        Work::Proportionate(_) => &mut [][..],
        Work::Operations(operations) => operations,
    };
    complete(from, listed, |from, operation| decode_operation(from, names, operation))
}

fn moment(text: &str) -> Result<Moment> {
    match When::parse_zoned(text, None) {
        Ok(When::Moment(moment)) => Ok(moment),
        _ => Err(damaged()),
    }
}

/// Whether it says more than encoding 2 holds.
fn says_more(operation: &OperationSpec) -> bool {
    let is_plain = |way: &Alternative| way.takes_machine() && way.needs().is_none();
    *operation.conditions() != Conditions::default()
        || !operation.rules().alternatives.iter().all(is_plain)
}

fn encode_operation(out: &mut Writer, names: &mut Numbers, operation: &OperationSpec) {
    let Conditions { no_machine, needs, setup, unbroken, locked, end, remaining, setup_left } =
        operation.conditions();
    out.flag(*no_machine);
    encode_needs(out, names, needs);
    out.time(*setup);
    out.flag(*unbroken);
    out.flag(*locked);
    for time in [end, remaining, setup_left] {
        out.list(*time, Writer::time);
    }
    for way in &operation.rules().alternatives {
        out.flag(way.takes_machine());
        out.list(way.needs(), |out, needs| encode_needs(out, names, needs));
    }
}

fn decode_operation(
    from: &mut Reader<'_>,
    names: &mut Names,
    operation: &mut OperationSpec,
) -> Result<()> {
    *operation.conditions_mut() = Conditions {
        no_machine: from.flag()?,
        needs: decode_needs(from, names)?,
        setup: from.time()?,
        unbroken: from.flag()?,
        locked: from.flag()?,
        end: from.option(Reader::time)?,
        remaining: from.option(Reader::time)?,
        setup_left: from.option(Reader::time)?,
    };
    for way in &mut operation.rules_mut().alternatives {
        if !from.flag()? {
            *way = Alternative::without_machine(way.duration);
        }
        if let Some(needs) = from.option(|from| decode_needs(from, names))? {
            *way = way.clone().with_needs(needs);
        }
    }
    Ok(())
}

fn encode_needs(out: &mut Writer, names: &mut Numbers, needs: &[NeedSpec]) {
    out.list(needs, |out, NeedSpec { resource, count, during }| {
        names.write(out, resource);
        out.number((*count).into());
        out.choice(&PARTS, *during);
    });
}

fn decode_needs(from: &mut Reader<'_>, names: &mut Names) -> Result<Vec<NeedSpec>> {
    from.list(|from| {
        let (resource, count) = (names.read(from)?, from.number()? as u32);
        Ok(NeedSpec { resource, count, during: from.choice(&PARTS)? })
    })
}
