//! One run: its [`progress`] until it ends, and then its [`result`].

mod download;
mod heading;
mod progress;
mod replan;
mod result;
mod work_lists;

use axum::extract::{Path, State};
use axum::response::Redirect;
use maud::Markup;

pub use download::download;
pub use replan::replan;
pub use work_lists::work_lists;

use super::app::App;
use super::problem::Problem;
use super::query::Query;
use super::view::Visitor;

pub async fn show(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Result<Markup, Problem> {
    let heading = heading::Heading::load(&app, visitor, &id, query).await?;
    match heading.run.status() {
        Some(_) => result::show(&app, heading).await,
        None => progress::show(&app, heading).await,
    }
}

pub async fn cancel(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
) -> Result<Redirect, Problem> {
    let id = app.service.cancel_run(&visitor.owner, &id).await?.id;
    Ok(Redirect::to(&format!("/runs/{id}")))
}
