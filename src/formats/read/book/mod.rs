//! Reads the values of sheets that are understood, and builds their instances.

mod cells;
mod downtime;
mod hours;
mod instance;
mod job_rows;
mod job_rules;
mod jobs;
mod links;
mod machine_names;
mod machines;
mod operations;
mod origins;
mod progress;
mod routes;
mod settings;
mod setups;
mod sheets;
mod staff;
mod times;
mod work;

pub(super) use sheets::{NO_HEADER, holds_work, instances};
