//! Compares names and headings as a person would.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Equal for names that look the same on a screen, whatever their accents and spaces are made of.
pub fn appearance(name: &str) -> Cow<'_, str> {
    let is_plain = |word: &str| !word.is_empty() && word.bytes().all(|it| it.is_ascii_graphic());
    if name.split(' ').all(is_plain) {
        return Cow::Borrowed(name);
    }
    let composed: String = name.nfc().filter(|&char| char != '\u{200b}').collect();
    Cow::Owned(composed.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The words of a heading or keyword, in lower case and without punctuation.
pub fn words(text: &str) -> String {
    let lower: String = text.nfkc().flat_map(char::to_lowercase).collect();
    let words = lower.split(|char: char| !char.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// Equal for two spellings of one name that differ only in case or in how they are encoded.
pub fn name_key(name: &str) -> String {
    appearance(name).to_lowercase()
}
