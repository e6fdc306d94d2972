//! The apostrophe that keeps a spreadsheet program from running a CSV file's text as a formula.

/// What to put before a text.
pub fn guard(text: &str) -> &'static str {
    if could_run(text) { "'" } else { "" }
}

/// A field without its [`guard`].
pub fn unguarded(field: &str) -> &str {
    field.strip_prefix('\'').filter(|name| could_run(name)).unwrap_or(field)
}

/// Looks past apostrophes too, so that taking one off gives the name back.
fn could_run(name: &str) -> bool {
    let name = name.trim_start_matches('\'');
    name.starts_with(['\t', '\r'])
        || name.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
