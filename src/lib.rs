//! Schedules mixed shops: some jobs visit their machines in a fixed order, others in any order.
//!
//! Describe an instance with [`shop`], and hand it to [`solve::solve`]. Every answer is a checked
//! schedule with a proven lower bound. To queue instances and keep their results, start a
//! [`daemon`] and talk to it through [`api`].
//!
//! ```
//! use mixshop::shop::{Instance, InstanceSpec, JobKind, JobSpec};
//! use mixshop::solve::{Options, Status, solve};
//!
//! let jobs = vec![
//!     JobSpec::proportionate("A", JobKind::Flow, 7),
//!     JobSpec::proportionate("B", JobKind::Open, 9),
//! ];
//! let instance = Instance::new(InstanceSpec::new("monday", jobs))?;
//! let solution = solve(&instance, &Options::default())?;
//! assert_eq!((solution.status(), solution.makespan()), (Status::Optimal, 27));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod api;
pub mod cli;
pub mod daemon;
mod formats;
mod metrics;
mod service;
pub mod shop;
pub mod solve;
mod store;
mod web;
mod worker;
