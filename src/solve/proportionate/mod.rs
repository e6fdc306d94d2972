//! The three-machine proportionate mixed shop of Liu et al.

use super::search::{Search, Verdict};
use super::{Algorithm, SolveError};
use crate::shop::Instance;

pub(super) struct Proportionate;

impl Proportionate {
    pub fn recognise(_: &Instance) -> Result<Self, String> {
        Err("not built yet".to_owned())
    }
}

pub(super) fn require(
    instance: &Instance,
    algorithm: Algorithm,
) -> Result<Proportionate, SolveError> {
    Proportionate::recognise(instance)
        .map_err(|reason| SolveError::NotApplicable { algorithm, reason })
}

pub(super) fn solve(_: &Proportionate, search: &Search<'_>) -> Verdict {
    super::general::solve(search)
}
