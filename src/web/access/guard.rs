//! What every request for the page passes: the check of its site, the limits of a call, and the
//! headers that confine the answer in the browser.

use std::sync::LazyLock;

use axum::Extension;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http::header::CACHE_CONTROL;
use http::{HeaderValue, StatusCode};
use sha2::{Digest, Sha256};

use super::arrival::Arrival;
use super::hosts::Foreign;
use crate::formats::write::chart::DARK_SCHEME;
use crate::service::{CALL_TIMEOUT, Error, Reason};
use crate::web::app::App;
use crate::web::problem::Problem;

/// Nothing inline runs. The one inline style, which is the chart's, is allowed by its hash.
static POLICY: LazyLock<String> = LazyLock::new(|| {
    format!(
        "default-src 'none'; script-src 'self'; style-src 'self' 'sha256-{}'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
        STANDARD.encode(Sha256::digest(DARK_SCHEME))
    )
});

const FOREIGN_HOST: &str = "mixshop does not serve its page under this name. Use the address that \
    it has logged, or start it with --page-host and this name.\n";

const FOREIGN_ORIGIN: &str = "mixshop takes this request only from its own page. Behind a proxy, \
    start it with --page-host and the name, with any port, that the browser shows.\n";

pub async fn guard(
    State(app): State<App>,
    Extension(arrival): Extension<Arrival>,
    request: Request,
    next: Next,
) -> Response {
    let (parts, body) = request.into_parts();
    let mut response = match app.hosts.check(&parts, arrival) {
        Ok(()) => within_limits(&app, next.run(Request::from_parts(parts, body))).await,
        Err(foreign) => refusal(&foreign),
    };
    if let Some(error) = response.extensions().get::<Error>() {
        app.service.refusals.call(error, arrival.peer);
    }
    response.headers_mut().entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    let headers = [
        ("content-security-policy", POLICY.as_str()),
        ("x-content-type-options", "nosniff"),
        ("x-frame-options", "DENY"),
        ("cross-origin-resource-policy", "same-origin"),
        // With no referrer at all, a browser would send its own forms with the origin `null`.
        ("referrer-policy", "same-origin"),
    ];
    (headers, response).into_response()
}

async fn within_limits(app: &App, answer: impl Future<Output = Response>) -> Response {
    let answered = async {
        let _call = app.service.open_call()?;
        let too_slow = |_| Reason::DeadlineExceeded.error("the request took too long");
        tokio::time::timeout(CALL_TIMEOUT, answer).await.map_err(too_slow)
    };
    answered.await.map_err(Problem::from).into_response()
}

/// In plain text, since the page's styles would be refused too.
fn refusal(foreign: &Foreign) -> Response {
    let (text, cause) = match foreign {
        Foreign::Host => (FOREIGN_HOST, "the page was asked for under a name not in --page-host"),
        Foreign::Origin => (FOREIGN_ORIGIN, "a request for the page came from another site"),
    };
    (StatusCode::FORBIDDEN, Extension(Reason::InvalidRequest.error(cause)), text).into_response()
}
