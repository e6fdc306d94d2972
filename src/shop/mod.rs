//! The shop model: instances, their validation, schedules and the schedule check.
//!
//! An [`InstanceSpec`] is what a user wrote. [`Instance::new`] validates it, and
//! [`Schedule::check`] says whether a schedule is feasible for the result.

mod check;
mod fault;
mod instance;
pub mod limits;
mod schedule;
mod screen;
mod spec;
mod time;
mod validate;

pub use check::{Conflict, InvalidSchedule};
pub use fault::{Fault, Field, InvalidInstance, Place};
pub use instance::{Instance, Job, JobId, JobKind, MachineId, Operation, OperationId};
pub use schedule::Schedule;
pub use spec::{InstanceSpec, JobSpec, OperationSpec, Work};
pub use time::{Scale, Time};
