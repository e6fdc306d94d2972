//! The shop model: instances, their validation, schedules and the schedule check.
//!
//! An [`InstanceSpec`] is what a user wrote. [`Instance::new`] validates it, and
//! [`Schedule::check`] says whether a schedule is feasible for the result. A [`Timetable`] reads
//! ends, set-ups and the [`Objective`]'s value off a schedule.

mod calendar;
mod check;
mod column;
mod fault;
mod ids;
mod instance;
mod job;
mod just_in_time;
pub mod limits;
mod objective;
mod rules;
mod schedule;
mod setups;
mod spec;
mod stations;
mod time;
mod timetable;
mod to_spec;
mod validate;

pub use calendar::{
    Calendar, CalendarField, CalendarSpec, DateError, DateOrder, DayEdge, InvalidCalendar, Moment,
    Tick, When,
};
pub use check::{Conflict, InvalidSchedule};
pub use fault::{Fault, Field, InvalidInstance, Place};
pub use ids::{FamilyId, JobId, MachineId, OperationId};
pub use instance::{Choice, Instance, Operation, Previous};
pub use job::{Job, JobKind};
pub use objective::{Objective, Terms, UnknownObjective};
pub use rules::{
    Alternative, Attribute, DowntimeSpec, GroupSpec, JobRules, Members, OperationRules,
    PreviousSpec, SetupSpec,
};
pub use schedule::Schedule;
pub use spec::{InstanceSpec, JobSpec, OperationSpec, Work};
pub use stations::Group;
pub(crate) use stations::{Station, Way};
pub use time::{Scale, Time};
pub use timetable::{Slot, Timetable};
pub(crate) use validate::Expansion;
