//! A stored plan as a view's address asks for it.

use super::query::Query;
use crate::service::{Result, Share, Solved, Stored};

/// With this in its address, a view has the plan as `--just-in-time` writes it.
pub const JUST_IN_TIME: &str = "just_in_time";

pub fn solved(stored: Stored, query: &Query, share: &Share) -> Result<Solved> {
    let solved = stored.solved(share)?;
    if query.has(JUST_IN_TIME) { solved.just_in_time() } else { Ok(solved) }
}
