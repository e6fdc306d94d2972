//! How a plan's sheet spells the characters of a name that a cell would hide, or lose when it is
//! read: controls, and a space at either end. Each is written as in `\u{1b}`.

use std::borrow::Cow;

use super::printable::is_unprintable;

const OPENING: &str = "\\u{";

pub fn escaped(name: &str) -> Cow<'_, str> {
    let is_lost = |(at, char): (usize, char)| {
        let is_at_end = at == 0 || at + char.len_utf8() == name.len();
        // Tabs and line breaks are text to a spreadsheet.
        (is_hidden(char) && !matches!(char, '\t' | '\n'))
            || (is_at_end && char.is_whitespace())
            || (char == '\\' && name[at..].starts_with(OPENING))
    };
    if !name.char_indices().any(is_lost) {
        return Cow::Borrowed(name);
    }
    let mut text = String::new();
    for (at, char) in name.char_indices() {
        if is_lost((at, char)) { text.extend(char.escape_unicode()) } else { text.push(char) }
    }
    Cow::Owned(text)
}

/// The name that [`escaped`] gave this text for.
pub fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return Cow::Borrowed(text);
    }
    let mut parts = text.split(OPENING);
    let mut name = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let escape = part.split_once('}').and_then(|(digits, rest)| {
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
        });
        match escape {
            Some((char, rest)) => name.extend([char].into_iter().chain(rest.chars())),
            None => name.extend([OPENING, part]),
        }
    }
    Cow::Owned(name)
}

/// Several names in one cell.
pub fn listed<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.map(|name| escaped(name).replace(';', "\\u{3b}")).collect::<Vec<_>>().join("; ")
}

/// The names that [`listed`] gave this text for.
pub fn unlisted(text: &str) -> impl Iterator<Item = Cow<'_, str>> + Clone {
    text.split(';').map(str::trim).filter(|name| !name.is_empty()).map(unescaped)
}

/// Whether a character could steer a terminal, or be dropped as a byte-order mark.
pub fn is_hidden(char: char) -> bool {
    is_unprintable(char) || char == '\u{feff}'
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_comes_back_from_a_trimmed_cell() {
        let pieces =
            [" ", "\0", "\t", "\n", "\r", "\\", "u{", "20", "}", "é", "\u{a0}", "\u{feff}"];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let name: String = (0..random.usize(..7)).map(|_| pieces[random.usize(..12)]).collect();
            let cell = escaped(&name);
            assert!(!cell.contains(['\0', '\r', '\u{feff}']), "{cell:?}");
            assert_eq!(unescaped(cell.trim()), name);
        }
    }
}
