//! JSON and JSON Lines.

mod document;
mod fields;
mod instance;
mod job;
mod lines;
mod machines;
mod matrices;
mod node;
mod operation;
mod research;
mod resources;

pub(super) use document::{Document, records};
pub(super) use lines::instances;
pub(super) use node::Node;
