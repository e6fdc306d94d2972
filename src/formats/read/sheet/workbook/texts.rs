//! The texts of cells, in a sheet or in the table that the sheets share.

use std::borrow::Cow;

use super::package::{Package, Piece, attribute};
use crate::formats::read::budget::{Budget, within};

/// Excel's 32,767 characters, at their longest in UTF-8.
const MAX_CELL_BYTES: usize = 128 << 10;

/// The texts that cells refer to by their position, stored flat.
pub struct SharedTexts {
    all: String,
    /// Where each begins, and where the last one ends.
    bounds: Vec<usize>,
}

impl SharedTexts {
    pub fn read(package: &mut Package<'_>, part: &str, budget: &Budget) -> Result<Self, String> {
        let (mut texts, mut runs) = (Self { all: String::new(), bounds: vec![0] }, Runs::default());
        package.read(part, |piece| {
            let Piece::End("si") = piece else { return runs.add(&piece) };
            budget.spend(2 * (size_of::<usize>() + runs.text.len()))?;
            texts.all.push_str(&runs.text);
            texts.bounds.push(texts.all.len());
            runs.text.clear();
            Ok(())
        })?;
        Ok(texts)
    }

    pub fn get(&self, position: usize) -> Option<&str> {
        let (start, end) = (*self.bounds.get(position)?, *self.bounds.get(position + 1)?);
        Some(&self.all[start..end])
    }
}

/// Joins the runs of a text, each of which may have a font of its own.
#[derive(Default)]
pub struct Runs {
    pub text: String,
    /// The run that is being read, and whether it keeps the spaces at its ends.
    run: String,
    keeps_spaces: Option<bool>,
    /// Whether this is the pronunciation that Japanese texts carry.
    is_phonetic: bool,
}

impl Runs {
    pub fn add(&mut self, piece: &Piece<'_>) -> Result<(), String> {
        match piece {
            Piece::Start("rPh", _) => self.is_phonetic = true,
            Piece::End("rPh") => self.is_phonetic = false,
            Piece::Start("t", element) if !self.is_phonetic => {
                let space = attribute(element, "space");
                self.keeps_spaces = Some(space.is_some_and(|it| it == "preserve"));
            }
            Piece::Text(text) if self.keeps_spaces.is_some() => {
                self.run.push_str(text);
                limited(&self.run)?;
            }
            Piece::End("t") => {
                let is_kept = self.keeps_spaces.take() == Some(true);
                let run = if is_kept { &self.run } else { self.run.trim_ascii() };
                self.text.push_str(&unescaped(run));
                self.run.clear();
                limited(&self.text)?;
            }
            _ => {}
        }
        Ok(())
    }
}

pub fn limited(text: &str) -> Result<&str, String> {
    within("bytes in one cell or name", text.len(), MAX_CELL_BYTES).map(|()| text)
}

/// A workbook writes what XML cannot hold as `_x000D_`, one for each unit of UTF-16.
pub fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains("_x") {
        return Cow::Borrowed(text);
    }
    let (mut units, mut rest) = (Vec::new(), text);
    while let Some(char) = rest.chars().next() {
        let digits = rest.get(..7).and_then(|it| it.strip_prefix("_x")?.strip_suffix('_'));
        let digits = digits.filter(|it| it.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let unit = digits.and_then(|it| u16::from_str_radix(it, 16).ok());
        match unit {
            Some(unit) => units.push(unit),
            None => units.extend_from_slice(char.encode_utf16(&mut [0; 2])),
        }
        rest = &rest[unit.map_or(char.len_utf8(), |_| 7)..];
    }
    Cow::Owned(String::from_utf16_lossy(&units))
}
