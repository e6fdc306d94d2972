//! Users' text inside SVG and HTML.

use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthStr;

use crate::formats::printable;

/// The mean advance of a character at the charts' font size, on the generous side: the file
/// cannot know which font will draw it.
const CHAR_WIDTH: f64 = 7.0;

/// Text that stays text, in an element or in an attribute.
pub fn escaped(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        printable(text).chars().try_for_each(|char| match char {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(char),
        })
    })
}

/// About how many pixels a text takes.
pub fn text_width(text: &str) -> f64 {
    printable(text).width() as f64 * CHAR_WIDTH
}

/// About how many characters fit in this many pixels.
pub fn chars_in(pixels: f64) -> usize {
    (pixels / CHAR_WIDTH) as usize
}
