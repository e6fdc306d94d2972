//! The algorithms of Liu et al., as they give them.

pub mod fptas;
mod schedules;

pub use schedules::{four_thirds, proc};
