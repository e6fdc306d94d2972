//! JSON and JSON Lines.

mod document;
mod fields;
mod instance;
mod job;
mod machines;
mod matrices;
mod node;
mod research;

pub(super) use document::{Document, records};
pub(super) use instance::instances;
pub(super) use node::Node;
