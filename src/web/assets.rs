//! The styles, scripts and icon, which are built into the binary.

use std::sync::LazyLock;

use axum::extract::Path;
use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use http::header::{CACHE_CONTROL, CONTENT_TYPE};
use sha2::{Digest, Sha256};

use super::problem::Problem;
use crate::formats::write::chart;

const CSS: &str = "text/css; charset=utf-8";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

const STYLE: &str = concat!(include_str!("assets/base.css"), include_str!("assets/views.css"));

/// Each one's name, type and text.
const ASSETS: [(&str, &str, &str); 5] = [
    ("page.css", CSS, STYLE),
    ("page.js", JAVASCRIPT, include_str!("assets/page.js")),
    ("chart.css", CSS, chart::STYLE),
    ("chart.js", JAVASCRIPT, chart::SCRIPT),
    ("icon.svg", "image/svg+xml", include_str!("assets/icon.svg")),
];

/// It changes with any asset, so a browser may keep each address for ever.
static VERSION: LazyLock<String> = LazyLock::new(|| {
    let hash = ASSETS.iter().fold(Sha256::new(), |hash, (.., text)| hash.chain_update(text));
    URL_SAFE_NO_PAD.encode(&hash.finalize()[..6])
});

pub fn address(name: &str) -> String {
    format!("/assets/{name}?v={}", *VERSION)
}

pub async fn serve(Path(name): Path<String>) -> Result<Response, Problem> {
    let asset = ASSETS.into_iter().find(|asset| asset.0 == name);
    let (_, kind, text) = asset.ok_or_else(|| Problem::not_found("There is no such asset."))?;
    let headers = [(CONTENT_TYPE, kind), (CACHE_CONTROL, "max-age=31536000, immutable")];
    Ok((headers, text).into_response())
}
