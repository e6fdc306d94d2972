//! Local search for shorter schedules.

mod evolution;
mod graph;
mod neighbourhood;
mod population;
mod tabu;

pub use evolution::{Breeder, Evolution};
