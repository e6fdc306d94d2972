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

pub async fn runs(
    State(app): State<App>,
    visitor: Visitor,
    query: Query,
) -> Result<Markup, Problem> {
    let list = run_list(&app, &visitor, &query, None).await?;
    around(&app, &visitor, "/runs", list).await
}

pub async fn batches(
    State(app): State<App>,
    visitor: Visitor,
    query: Query,
) -> Result<Markup, Problem> {
    let mut filters = Filters::new(&query);
    let (batches, next) = match filters.of_batches(&visitor) {
        Some(filter) => {
            app.backend.store.list_batches(&filter).await.map(|it| (it.items, it.next))?
        }
        None => Default::default(),
    };
    let table = (!batches.is_empty()).then(|| tables::batches(&batches));
    let list = list(filters.batch_form(), table, &filters, pages(&query, "/batches", next));
    around(&app, &visitor, "/batches", list).await
}

/// The filters and one page of the visitor's runs, or of one batch's.
pub async fn run_list(
    app: &App,
    visitor: &Visitor,
    query: &Query,
    batch: Option<BatchId>,
) -> Result<Markup, Problem> {
    let path = batch.map_or("/runs".to_owned(), |batch| format!("/batches/{batch}"));
    let mut filters = Filters::new(query);
    let (runs, next) = match filters.of_runs(visitor, batch) {
        Some(filter) => app.backend.store.list_runs(&filter).await.map(|it| (it.items, it.next))?,
        None => Default::default(),
    };
    let units = app.backend.store.units(&runs).await?;
    let table = (!runs.is_empty()).then(|| tables::runs(&runs, &units));
    Ok(list(filters.run_form(&path), table, &filters, pages(query, &path, next)))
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

async fn around(
    app: &App,
    visitor: &Visitor,
    current: &str,
    list: Markup,
) -> Result<Markup, Problem> {
    let store = &app.backend.store;
    let own = store.queue(Some(&visitor.owner.0)).await?;
    let all = if app.backend.access.has_tokens() { Some(store.queue(None).await?) } else { None };
    let frame = Frame::new("History", visitor, Section::History);
    Ok(frame.live(own.queued + own.running > 0).around(html! {
        header.title {
            div { h1 { "History" } p.lead #queue data-part { (queue(&own, all.as_ref())) } }
        }
        nav.tabs aria-label="Lists" {
            @for (path, label) in [("/runs", "Runs"), ("/batches", "Batches")] {
                a href=(path) aria-current=[(path == current).then_some("page")] { (label) }
            }
        }
        (list)
    }))
}

/// Of other owners it tells only how many runs they have, which is why the visitor's may wait.
fn queue(own: &QueueState, all: Option<&QueueState>) -> Markup {
    let total = |queue: &QueueState| (queue.queued + queue.running) as usize;
    let others = all.map_or(0, |all| total(all).saturating_sub(total(own)));
    html! {
        @if total(own) + others == 0 { "The queue is empty." }
        @if total(own) > 0 {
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
