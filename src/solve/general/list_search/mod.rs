//! The search that serves every rule. A plan is a list of the operations, which the placement engine
//! turns into a schedule.

mod anneal;
mod dispatch;
mod incumbent;
mod misses;
mod moves;
mod plan;
#[cfg(test)]
mod tests;

pub use self::anneal::{Annealer, Goal};
pub use self::dispatch::{dispatch, rules};
pub use self::incumbent::Incumbent;
