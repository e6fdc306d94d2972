//! Puts a user's own words into a message.

use std::fmt::{self, Display};

/// Enough of a value to find it by.
const MAX_QUOTED_CHARS: usize = 60;

/// Names listed in one line; the rest are only counted.
const MAX_LISTED: usize = 24;

/// A user's value in quotes, cut short if it is long.
pub fn quoted(value: &str) -> impl Display {
    fmt::from_fn(move |f| match value.char_indices().nth(MAX_QUOTED_CHARS) {
        Some((cut, _)) => write!(f, "\"{}…\"", &value[..cut]),
        None => write!(f, "\"{value}\""),
    })
}

/// The start of a text that may be very long.
pub fn shortened(text: &str) -> &str {
    &text[..text.floor_char_boundary(100)]
}

/// The first items with commas between them, and the count of the rest.
pub fn listed(mut items: impl Iterator<Item = impl Display>) -> String {
    let first: Vec<_> = items.by_ref().take(MAX_LISTED).map(|item| item.to_string()).collect();
    match items.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}
