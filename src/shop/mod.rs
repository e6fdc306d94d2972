//! The shop model: instances, their validation, schedules and the schedule check.
//!
//! An [`InstanceSpec`] is what a user wrote. [`Instance::new`] validates it, and
//! [`Schedule::check`] says whether a schedule is feasible for the result. A [`Timetable`] reads
//! ends, set-ups and the [`Objective`]'s value off a schedule.

mod availability;
mod boxed;
mod calendar;
mod check;
mod column;
mod course;
mod fault;
mod ids;
mod instance;
mod job;
pub mod limits;
mod objective;
mod operation;
mod progress;
mod resources;
mod rule_set;
mod rules;
mod schedule;
mod setups;
mod spec;
mod staffing;
mod stations;
mod time;
mod timetable;
mod to_spec;
mod validate;

pub(crate) use availability::{Availabilities, Class};
pub use availability::{Availability, Period};
pub use calendar::{
    Calendar, CalendarField, CalendarSpec, Clock, DateError, DateOrder, DayEdge, InvalidCalendar,
    Moment, Tick, When,
};
pub(crate) use calendar::{DAY, Week};
pub use check::{Conflict, InvalidSchedule};
pub use course::{Booking, Course};
pub use fault::{Fault, Field, InvalidInstance, Place};
pub use ids::{FamilyId, JobId, MachineId, OperationId, ResourceId};
pub use instance::Instance;
pub use job::{Job, JobKind};
pub use objective::{Objective, Terms, UnknownObjective};
pub use operation::{Choice, Operation, Previous};
pub(crate) use resources::NeedsId;
pub use resources::{During, Need, NeedSpec, ResourceSpec, ShiftSpec};
pub(crate) use rule_set::{Rule, RuleSet};
pub use rules::{
    Alternative, Attribute, Conditions, DowntimeSpec, GroupSpec, JobDates, JobRules, Members,
    OperationRules, PreviousSpec, SetupSpec,
};
pub use schedule::{Assignments, Schedule};
pub use spec::{InstanceSpec, JobSpec, OperationSpec, Work};
pub use stations::Group;
pub(crate) use stations::{Station, Way};
pub use time::{Scale, Time};
pub use timetable::{Slot, Timetable};
pub(crate) use validate::Expansion;
