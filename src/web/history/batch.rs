//! One batch with its runs, and cancelling and deleting it.

use axum::extract::{Path, State};
use axum::response::Redirect;
use maud::{Markup, html};

use super::lists::run_list;
use super::tables::{batch_badge, batch_name, labels, tally};
use crate::store::{BatchFilter, BatchId, Scope};
use crate::web::app::App;
use crate::web::origin_labels::Origin;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::view::{Frame, Section, Visitor, confirmed, count, moment};

pub async fn batch(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Result<Markup, Problem> {
    // The batch is read before its runs: if it is done now, they have all ended.
    let batch = app.service.batch(&visitor.owner, &id).await?;
    let (id, name, is_live) = (batch.id, batch_name(&batch), batch.finished_at.is_none());
    let list = run_list(&app, &visitor, &query, Some(id)).await?;
    let runs = count(batch.run_count as usize, "run");
    Ok(Frame::new(&name, &visitor, Section::History).live(is_live).around(html! {
        header.title {
            div #batch data-part {
                h1 { (name) " " (batch_badge(&batch)) }
                p.lead {
                    (tally(&batch)) " · " (moment(id.created_at()))
                    @if batch.priority != 0 { " · priority " (batch.priority) }
                }
                (labels(&batch))
            }
            div.actions {
                @if is_live {
                    (confirmed(
                        "Stop all",
                        "Runs that have started keep their best plan, and the rest get none.",
                        &format!("/batches/{id}/cancel"),
                    ))
                }
                (confirmed(
                    "Delete",
                    &format!("Delete this batch and its {runs} for good?"),
                    &format!("/batches/{id}/delete"),
                ))
            }
        }
        (list.markup)
    }))
}

pub async fn cancel(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
) -> Result<Redirect, Problem> {
    let id = app.service.cancel_batch(&visitor.owner, &id).await?.id;
    Ok(Redirect::to(&format!("/batches/{id}")))
}

/// The file that the batch was read from goes too, unless another batch has come from it.
pub async fn delete(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
) -> Result<Redirect, Problem> {
    let batch = app.service.batch(&visitor.owner, &id).await?;
    app.service.delete_batch(&visitor.owner, &id).await?;
    if let Some(origin) = Origin::of(&batch.labels) {
        let (from, before, labels) = (BatchId::MIN, BatchId::MAX.run(0), origin.of_same_file());
        let scope = Scope { owner: batch.owner, labels, from, before, size: 1 };
        if app
            .service
            .store
            .list_batches(&BatchFilter { scope, state: None })
            .await?
            .items
            .is_empty()
        {
            app.uploads.forget(&visitor.owner, &origin.upload);
        }
    }
    Ok(Redirect::to("/runs"))
}
