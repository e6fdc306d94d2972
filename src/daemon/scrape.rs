//! Serves the metrics to Prometheus.

use std::convert::Infallible;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use http::header::CONTENT_TYPE;
use http::{HeaderValue, Response, StatusCode};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};

use crate::store::Store;

const MAX_CONNECTIONS: usize = 16;

/// For a whole scrape, so that idle peers cannot keep the few connections.
const TIMEOUT: Duration = Duration::from_secs(10);

/// With the database down, the other metrics are served after this long, and say so.
const QUERY_TIMEOUT: Duration = Duration::from_secs(2);

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub async fn serve(listener: TcpListener, store: Store) {
    let accepted = stream::repeat(()).then(|()| listener.accept());
    let answer = async |accepted: std::io::Result<_>| {
        let Ok((socket, _)) = accepted else { return sleep(QUERY_TIMEOUT).await };
        let service = service_fn(|request| respond(&store, request.uri().path() == "/metrics"));
        let scrape =
            http1::Builder::new().keep_alive(false).serve_connection(TokioIo::new(socket), service);
        // A failed scrape is the scraper's to report.
        let _ = timeout(TIMEOUT, scrape).await;
    };
    accepted.for_each_concurrent(MAX_CONNECTIONS, answer).await;
}

async fn respond(store: &Store, is_metrics: bool) -> Result<Response<String>, Infallible> {
    if !is_metrics {
        let mut response = Response::new("the metrics are at /metrics\n".to_owned());
        *response.status_mut() = StatusCode::NOT_FOUND;
        return Ok(response);
    }
    let _ = timeout(QUERY_TIMEOUT, store.measure_queue()).await;
    let mut response = Response::new(store.metrics().render());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(OPEN_METRICS));
    Ok(response)
}
