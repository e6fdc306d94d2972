//! Why a solve gave no solution.

use super::{Algorithm, InvalidOption};
use crate::shop::InvalidSchedule;

/// Why a solve gave no solution. Running out of time is never one of the reasons.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of its range.
    #[error(transparent)]
    Option(#[from] InvalidOption),
    /// The instance is outside the case that the chosen algorithm covers.
    #[error("{algorithm} does not apply: {reason}")]
    #[non_exhaustive]
    NotApplicable {
        /// The algorithm asked for.
        algorithm: Algorithm,
        /// Why not, and what would apply.
        reason: String,
    },
    /// The schedule given to [`Solver::resume_from`](super::Solver::resume_from) is infeasible.
    #[error("the schedule to resume from is not feasible: {0}")]
    Resume(InvalidSchedule),
    /// A solver's answer failed the check, and is withheld. This is a bug in mixshop.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}
