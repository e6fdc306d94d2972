//! Why a solve gave no solution.

use std::time::Duration;

use super::{Algorithm, InvalidOption, Status, StopReason};
use crate::shop::InvalidSchedule;

/// Why a solve gave no solution. Running out of time is a reason only for an instance that may have
/// no schedule at all: one with locks, deadlines, set-ups under way or hours that run out.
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
    /// The instance is valid, but it has no schedule, or none was found.
    #[error(transparent)]
    NoSchedule(NoSchedule),
}

/// The result of a solve that ended with no schedule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{explanation}")]
#[non_exhaustive]
pub struct NoSchedule {
    /// [`Status::Infeasible`] if it is proved that there is none, and otherwise [`Status::Unknown`].
    pub status: Status,
    /// Which locks, deadlines or hours the nearest plan misses, and by how much. Names in it are
    /// quoted and escaped.
    pub explanation: String,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// How long it took.
    pub elapsed: Duration,
}
