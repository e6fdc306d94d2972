//! JSON and JSON Lines.

mod document;
mod instance;
mod node;

pub(super) use instance::instances;
