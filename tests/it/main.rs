//! The integration tests, as one binary with one file a topic.

mod architecture;
mod files;
#[macro_use]
mod service;
mod solvers;
mod web;
