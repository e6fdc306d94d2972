//! Solves an instance: options in, a checked schedule and a proven bound out.
//!
//! [`solve`] picks the solver that suits the instance. [`Solver`] adds progress reports, a
//! [`Control`] to stop it from another thread, and resuming from a known schedule.

mod control;
mod error;
#[cfg(test)]
mod exhaustive;
mod general;
mod options;
mod proportionate;
mod search;
mod solution;
mod solver;
mod subset_sum;

pub use control::Control;
pub use error::{NoSchedule, SolveError};
pub use options::{Algorithm, InvalidOption, Options};
pub(crate) use solution::gap;
pub use solution::{Progress, Solution, Status, StopReason};
pub(crate) use solver::may_lack_schedule;
pub use solver::{Solver, solve};
