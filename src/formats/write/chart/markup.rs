//! Users' text inside SVG and HTML.

use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthChar;

use crate::formats::printable;

/// The charts' font size, and the mean advance of a character at that size.
pub const FONT_SIZE: f64 = 12.0;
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

/// About how many pixels a text takes. The file cannot know which font will draw it, so these are
/// the advances of a wide one.
pub fn text_width(text: &str) -> f64 {
    let ems = |char: char| match char {
        'i' | 'j' | 'l' | 'I' | 'J' | ' ' | '.' | ',' | ':' | '\'' => 0.32,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' => 0.41,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 0.98,
        _ if char.is_uppercase() => 0.74,
        _ => [0.0, 0.64, 1.0][char.width().unwrap_or(0).min(2)],
    };
    (printable(text).chars().map(ems).sum::<f64>() * FONT_SIZE).ceil()
}

/// About how many characters fit in this many pixels.
pub fn chars_in(pixels: f64) -> usize {
    (pixels / CHAR_WIDTH) as usize
}
