//! Every route of the page. The router is built from this list, and the tests of access go through it.

use axum::extract::DefaultBodyLimit;
use axum::handler::Handler;
use axum::routing::{self, MethodRouter};
use http::Method;

use super::app::App;
use super::{access, assets, history, plan, run};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The route has nobody's data.
    Anyone,
    /// It needs a token if the daemon has any.
    Owner,
}

pub struct Route {
    #[cfg_attr(not(test), expect(dead_code, reason = "the handler knows it too"))]
    pub method: Method,
    pub path: &'static str,
    pub audience: Audience,
    pub(super) handler: MethodRouter<App>,
}

pub fn all() -> Vec<Route> {
    use Audience::{Anyone, Owner};
    vec![
        get(Anyone, "/assets/{asset}", assets::serve),
        get(Anyone, "/sign-in", access::sign_in_form),
        post(Anyone, "/sign-in", access::sign_in),
        post(Anyone, "/sign-out", access::sign_out),
        get(Owner, "/", plan::start),
        get(Owner, "/examples/{example}", plan::download_example),
        post(Owner, "/files", plan::upload.layer(DefaultBodyLimit::max(plan::MAX_FORM_BYTES))),
        get(Owner, "/files/{file}", plan::review),
        get(Owner, "/files/{file}/mapping", plan::download_mapping),
        post(Owner, "/files/{file}/plan", plan::submit),
        get(Owner, "/runs/{run}", run::show),
        get(Owner, "/runs/{run}/machines", run::work_lists),
        get(Owner, "/runs/{run}/download/{format}", run::download),
        get(Owner, "/runs/{run}/replan", run::replan),
        post(Owner, "/runs/{run}/cancel", run::cancel),
        get(Owner, "/runs", history::runs),
        get(Owner, "/batches", history::batches),
        get(Owner, "/batches/{batch}", history::batch),
        post(Owner, "/batches/{batch}/cancel", history::cancel),
        post(Owner, "/batches/{batch}/delete", history::delete),
    ]
}

fn get<T: 'static>(audience: Audience, path: &'static str, view: impl Handler<T, App>) -> Route {
    Route { method: Method::GET, path, audience, handler: routing::get(view) }
}

fn post<T: 'static>(audience: Audience, path: &'static str, act: impl Handler<T, App>) -> Route {
    Route { method: Method::POST, path, audience, handler: routing::post(act) }
}
