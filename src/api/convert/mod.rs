//! Between the protocol's messages and mixshop's own types.

mod diagnostic;
mod duration;
mod instance;
mod job;
mod options;
mod resources;
mod run;
mod schedule;
mod solution;
mod timetable;

pub use instance::{Assembly, SplitJob, split_instance, split_spec};
pub use job::{operation_message, operation_spec};
pub use options::override_options;
pub use run::{
    batch_state_from, no_schedule_from, objective_from, objective_number, run_progress,
    run_state_from, status_from, timestamp_micros,
};
pub use schedule::{schedule_from, schedule_message};
pub use solution::{solution_from, solution_message, take_schedule};
pub use timetable::{scheduled_job, scheduled_operation};
