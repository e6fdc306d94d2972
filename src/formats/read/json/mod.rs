//! JSON and JSON Lines.

mod document;
mod fields;
mod instance;
mod job;
mod machines;
mod node;
mod schedule;

pub(super) use instance::instances;
pub(super) use schedule::schedules;
