//! Compares names and headings as a person would.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Equal for names that look the same on a screen, whatever their accents and spaces are made of.
pub fn appearance(name: &str) -> Cow<'_, str> {
    let is_plain = |word: &str| !word.is_empty() && word.bytes().all(|it| it.is_ascii_graphic());
    if name.split(' ').all(is_plain) {
        return Cow::Borrowed(name);
    }
    let composed: String = name.nfc().filter(|&char| char != '\u{200b}').map(narrowed).collect();
    Cow::Owned(composed.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// East Asian keyboards type Latin letters and digits at full width.
fn narrowed(char: char) -> char {
    match char {
        '\u{ff01}'..='\u{ff5e}' => char::from((char as u32 - 0xfee0) as u8),
        _ => char,
    }
}

/// The words of a heading or keyword, in lower case and without punctuation.
pub fn words(text: &str) -> String {
    let lower: String = text.nfkc().flat_map(char::to_lowercase).collect();
    let words = lower.split(|char: char| !char.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// The words of a heading, in lower case and without accents. A capital or a digit begins a new
/// one, as in `DueDate` and `M1`.
pub fn split_words(text: &str) -> Vec<String> {
    let chars: Vec<char> =
        text.nfkd().filter(|&char| !matches!(char, '\u{300}'..='\u{36f}')).nfc().collect();
    let mut words: Vec<String> = Vec::new();
    for (at, &char) in chars.iter().enumerate().filter(|(_, char)| char.is_alphanumeric()) {
        let before = at.checked_sub(1).map(|at| chars[at]).filter(|it| it.is_alphanumeric());
        let is_word_next = chars.get(at + 1).is_some_and(|it| it.is_lowercase());
        let continues = before.is_some_and(|before| {
            let is_capital = char.is_uppercase() && (before.is_lowercase() || is_word_next);
            before.is_numeric() == char.is_numeric() && !is_capital
        });
        match words.last_mut().filter(|_| continues) {
            Some(word) => word.extend(char.to_lowercase()),
            None => words.push(char.to_lowercase().collect()),
        }
    }
    words
}

/// Equal for two spellings of one name that differ only in case or in how they are encoded.
pub fn name_key(name: &str) -> String {
    appearance(name).to_lowercase()
}
