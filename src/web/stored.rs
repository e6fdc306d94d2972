//! A stored plan as a view's address asks for it.

use super::app::App;
use super::problem::Problem;
use super::query::Query;
use super::view::Visitor;
use crate::service::{Solved, Stored};
use crate::store::FullRun;

/// With this in its address, a view has the plan as `--just-in-time` writes it.
pub const JUST_IN_TIME: &str = "just_in_time";

/// The visitor's run, if it has ended with a plan.
pub async fn load(app: &App, visitor: &Visitor, id: &str) -> Result<Stored, Problem> {
    let FullRun { run, details, .. } = app.service.run(&visitor.owner, id, 0).await?;
    Ok(app.service.stored(run, details).await?)
}

pub fn solved(stored: Stored, query: &Query) -> Result<Solved, Problem> {
    let solved = stored.solved()?;
    Ok(if query.has(JUST_IN_TIME) { solved.just_in_time()? } else { solved })
}
