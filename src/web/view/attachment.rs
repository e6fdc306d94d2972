//! A file for the browser to save.

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_STEM_CHARS: usize = 80;

/// Its name is the user's, so it keeps only what is harmless in any file system: digits, and letters
/// with their marks.
pub fn attachment(stem: &str, extension: &str, kind: &'static str, file: Body) -> Response {
    let harmless = |it: char| if it.is_alphanumeric() || is_combining_mark(it) { it } else { '-' };
    let stem: String = stem.nfc().take(MAX_STEM_CHARS).map(harmless).collect();
    let stem = Some(stem.trim_matches('-')).filter(|it| !it.is_empty()).unwrap_or("plan");
    let (ascii, encoded) =
        (stem.replace(|it: char| !it.is_ascii(), "_"), utf8_percent_encode(stem, NON_ALPHANUMERIC));
    let disposition = format!(
        "attachment; filename=\"{ascii}.{extension}\"; filename*=UTF-8''{encoded}.{extension}"
    );
    ([(CONTENT_TYPE, kind.to_owned()), (CONTENT_DISPOSITION, disposition)], file).into_response()
}
