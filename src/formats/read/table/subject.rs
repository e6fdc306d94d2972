//! Tells what one sheet of several is about, by its name and its columns.

use super::columns::Table;
use super::{lists, work};
use crate::formats::read::account::Shape;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::Grid;

/// Words in the names of sheets.
pub const JOBS: &str = "job jobs order orders workorders patient patients lots demand auftrage";
const OPERATIONS: &str = "operation operations ops routing routings route routes steps tasks";
pub const MACHINES: &str = "machine machines resource resources workcenters centers centres \
    center centre equipment stations rooms group groups maschinen";
const SETUPS: &str = "setup setups ups up changeover changeovers overs cleaning";
const DOWNTIME: &str = "downtime downtimes down maintenance breakdown breakdowns outage outages \
    unavailable unavailability stops holiday holidays";
pub const OTHER_RULES: &str = "operator operators worker workers staff crew crews skills shift \
    shifts calendar availability tool tools tooling bom bill precedence precedences constraints \
    transport transfer capacity";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    /// Surely work, so that no sheet which only may be is.
    Work,
    PerhapsWork,
    Jobs,
    Machines,
    Setups,
    Downtime,
    Other,
}

pub fn is_settings(grid: &Grid) -> bool {
    grid.name.as_ref().is_some_and(|name| name.trim().eq_ignore_ascii_case("settings"))
}

pub fn subject(table: &Table<'_>, options: &ReadOptions) -> Subject {
    let title = table.title();
    let has = |role| table.has(role);
    let mut as_work = table.clone();
    let shape = work::understand(&mut as_work, options).ok().map(|()| as_work.shape);
    let has_kinds = has(Role::Job) && as_work.has(Role::Kind);
    let is_plan = has(Role::Job) && has(Role::Start) && has(Role::End);
    let is_timed = has(Role::Duration) || has(Role::Setup);
    let is_grid = as_work
        .column(Role::Job)
        .is_some_and(|job| job.heading.role.is_some() || job.heading.text.is_empty())
        || as_work.with_role(Role::Times).filter(|it| it.heading.stem().is_some()).count() > 1;
    let names_jobs =
        title.has_word(JOBS) && !title.has_word(OPERATIONS) && shape != Some(Shape::Operations);
    match shape {
        Some(_) if has_kinds && !names_jobs => Subject::Work,
        _ if title.has_word(SETUPS)
            && shape.is_none_or(|it| {
                it != Shape::Operations || !has(Role::Job) || !has(Role::Setup)
            }) =>
        {
            Subject::Setups
        }
        _ if title.has_word(DOWNTIME)
            && (has(Role::Start) || has(Role::From) || has(Role::Date) || !has(Role::Job)) =>
        {
            Subject::Downtime
        }
        _ if title.has_word(OTHER_RULES)
            && !(has(Role::Job) && has(Role::Machine) && has(Role::Duration)) =>
        {
            Subject::Other
        }
        _ if (has(Role::From) && has(Role::To) && is_timed)
            || lists::matrix_rows(table)
                .is_some_and(|at| table.columns[at].cells.are_mostly_words()) =>
        {
            Subject::Setups
        }
        Some(Shape::Operations | Shape::Choices | Shape::Routes)
            if as_work.has(Role::Job) && !is_plan && !title.has_word("machines") =>
        {
            Subject::Work
        }
        Some(_) if title.has_word(OPERATIONS) && has(Role::Job) => Subject::Work,
        None if title.has_word(OPERATIONS) && has(Role::Job) && has(Role::Machine) && !is_plan => {
            Subject::Work
        }
        _ if title.has_word(MACHINES)
            && !title.has_word("time times")
            && !table.with_role(Role::Job).any(|it| it.heading.has_word(JOBS)) =>
        {
            Subject::Machines
        }
        _ if has(Role::Machine) && !has(Role::Job) && (has(Role::Group) || has(Role::Count)) => {
            Subject::Machines
        }
        _ if has(Role::Machine)
            && !has(Role::Job)
            && has(Role::Start)
            && has(Role::End)
            && title.has_word("sheet") =>
        {
            Subject::Downtime
        }
        _ if names_jobs && (shape.is_none() || has(Role::Job)) => Subject::Jobs,
        Some(_) if is_grid => Subject::PerhapsWork,
        None if has(Role::Job)
            && !has(Role::Machine)
            && table.columns.iter().any(|it| it.role.is_some_and(Role::is_job_rule)) =>
        {
            Subject::Jobs
        }
        _ => Subject::Other,
    }
}
