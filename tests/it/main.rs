//! The integration tests, as one binary with one file a topic.

mod files;
mod service;
mod solvers;
