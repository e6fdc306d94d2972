//! JSON and JSON Lines.

mod document;
mod instance;
mod node;
mod schedule;

pub(super) use instance::instances;
pub(super) use schedule::schedules;
