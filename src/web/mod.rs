//! The web page: the service, the readers and the chart, for a browser.
//!
//! A request passes the checks of [`access`], and [`routes`] hands it to a view: [`plan`] from a
//! file to a submission, [`run`] for its result, and [`history`]. A view is whole HTML, and the
//! script only makes it quicker to use.

mod access;
mod app;
mod assets;
mod form;
mod history;
mod origin_labels;
mod plan;
mod problem;
mod query;
pub mod routes;
mod run;
mod stored;
mod uploads;
mod view;

use axum::Router;
use axum::middleware::from_fn_with_state;
use http::StatusCode;

pub use access::{Arrival, Hosts};

use crate::service::Service;
use app::App;
use problem::Problem;
use routes::Audience;

pub fn page(service: Service, hosts: Hosts) -> Router {
    let (app, mut router) = (App::new(service, hosts), Router::new());
    for route in routes::all() {
        let handler = match route.audience {
            Audience::Anyone => route.handler,
            Audience::Owner => {
                route.handler.route_layer(from_fn_with_state(app.clone(), access::identify))
            }
        };
        router = router.route(route.path, handler);
    }
    router
        .fallback(async || Problem::not_found("There is nothing at this address."))
        .layer(from_fn_with_state(app.clone(), access::guard))
        .with_state(app)
}

/// What a browser gets from a daemon whose page is turned off.
pub fn no_page() -> Router {
    Router::new().fallback(async || (StatusCode::NOT_FOUND, "This daemon serves only gRPC.\n"))
}
