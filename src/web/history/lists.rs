//! The lists of runs and of batches, newest first.

use axum::extract::State;
use maud::{Markup, html};

use super::filters::Filters;
use super::tables;
use crate::store::{BatchId, QueueState, RunId};
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::view::{Frame, Section, Visitor, count, spell};

/// The filters, and one page of what passes them.
pub struct List {
    pub markup: Markup,
    /// Whether it shows something that has not ended.
    is_live: bool,
}

pub async fn runs(
    State(app): State<App>,
    visitor: Visitor,
    query: Query,
) -> Result<Markup, Problem> {
    under_queue(&app, &visitor, "/runs", run_list(&app, &visitor, &query, None)).await
}

pub async fn batches(
    State(app): State<App>,
    visitor: Visitor,
    query: Query,
) -> Result<Markup, Problem> {
    under_queue(&app, &visitor, "/batches", batch_list(&app, &visitor, &query)).await
}

async fn batch_list(app: &App, visitor: &Visitor, query: &Query) -> Result<List, Problem> {
    let mut filters = Filters::new(query);
    let (batches, next) = match filters.of_batches(visitor) {
        Some(filter) => {
            app.service.store.list_batches(&filter).await.map(|it| (it.items, it.next))?
        }
        None => Default::default(),
    };
    let table = (!batches.is_empty()).then(|| tables::batches(&batches));
    Ok(List {
        markup: list(filters.batch_form(), table, &filters, pages(query, "/batches", next)),
        is_live: batches.iter().any(|batch| batch.finished_at.is_none()),
    })
}

/// The visitor's runs, or one batch's.
pub async fn run_list(
    app: &App,
    visitor: &Visitor,
    query: &Query,
    batch: Option<BatchId>,
) -> Result<List, Problem> {
    let path = batch.map_or("/runs".to_owned(), |batch| format!("/batches/{batch}"));
    let mut filters = Filters::new(query);
    let (runs, next) = match filters.of_runs(visitor, batch) {
        Some(filter) => app.service.store.list_runs(&filter).await.map(|it| (it.items, it.next))?,
        None => Default::default(),
    };
    let units = app.service.store.units(&runs).await?;
    let table = (!runs.is_empty()).then(|| tables::runs(&runs, &units));
    Ok(List {
        markup: list(filters.run_form(&path), table, &filters, pages(query, &path, next)),
        is_live: runs.iter().any(|run| !run.state.is_final()),
    })
}

fn list(form: Markup, table: Option<Markup>, filters: &Filters<'_>, pages: Markup) -> Markup {
    html! {
        section.card {
            @if table.is_some() || filters.are_set() { (form) }
            div #list data-part {
                @match table {
                    Some(table) => div.scroll { (table) },
                    None if filters.are_set() => p.empty { "Nothing here matches these filters." },
                    None => div.empty {
                        p { "Nothing has been planned yet." }
                        a.button.primary href="/" { "Make a plan" }
                    },
                }
                (pages)
            }
        }
    }
}

fn pages(query: &Query, path: &str, next: Option<RunId>) -> Markup {
    html! {
        nav.pages aria-label="Pages" {
            @if query.has("before") {
                a.button #newest href=(query.without(&["before"]).at(path)) { "Newest" }
            }
            @if let Some(next) = next {
                a.button #older href=(query.with("before", next).at(path)) { "Older" }
            }
        }
    }
}

/// The queue is read before the list. If it is empty then, no run can go on to end unseen, not even
/// one that the filters would let in only once it has ended.
async fn under_queue(
    app: &App,
    visitor: &Visitor,
    current: &str,
    list: impl Future<Output = Result<List, Problem>>,
) -> Result<Markup, Problem> {
    let state = app.service.store.queue(Some(&visitor.owner.0)).await?;
    let list = list.await?;
    let others = if app.service.access.has_tokens() { state.others as usize } else { 0 };
    let frame = Frame::new("History", visitor, Section::History);
    Ok(frame.live(state.queued + state.running > 0 || list.is_live).around(html! {
        header.title {
            div { h1 { "History" } p.lead #queue data-part { (queue(&state, others)) } }
        }
        nav.tabs aria-label="Lists" {
            @for (path, label) in [("/runs", "Runs"), ("/batches", "Batches")] {
                a href=(path) aria-current=[(path == current).then_some("page")] { (label) }
            }
        }
        (list.markup)
    }))
}

/// Of other owners it tells only how many runs they have, which is why the visitor's may wait.
fn queue(own: &QueueState, others: usize) -> Markup {
    let total = (own.queued + own.running) as usize;
    html! {
        @if total + others == 0 { "The queue is empty." }
        @if total > 0 {
            "In the queue: "
            a #running href="/runs?state=running" {
                (count(own.running as usize, "run")) " being planned"
            }
            @if own.queued > 0 {
                " and " a #queued href="/runs?state=queued" {
                    (count(own.queued as usize, "run")) " waiting"
                }
                ", the oldest for " (spell(own.longest_wait))
            }
            ". "
        }
        @if others > 0 { "Other people have " (count(others, "run")) " in the queue." }
    }
}
