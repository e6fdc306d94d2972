//! What is written on a bar: the job's name where it fits, and else a short tag for it.

use std::collections::HashSet;

use super::markup::{FONT_SIZE, text_width};
use crate::shop::Instance;

/// The font size of labels. The page's script has the same.
pub const LABEL_SIZE: f64 = 10.0;
/// A narrower bar cannot hold a line of text that runs upwards.
const MIN_UPRIGHT_WIDTH: f64 = 8.0;

const MAX_TAG_CHARS: usize = 4;

/// A short text for each job, no two alike: a name cut short would look like another's.
pub struct Tags {
    pub by_job: Vec<String>,
    /// Whether they are the jobs' positions, which a legend has to explain.
    pub are_positions: bool,
}

impl Tags {
    pub fn new(instance: &Instance) -> Self {
        let names = || instance.jobs().map(|job| job.name());
        let distinct = |tags: Option<Vec<&str>>| {
            let tags =
                tags.filter(|tags| tags.iter().collect::<HashSet<_>>().len() == tags.len())?;
            Some(tags.into_iter().map(str::to_owned).collect())
        };
        let beginnings = |chars| distinct(Some(names().map(|it| beginning(it, chars)).collect()));
        let own = distinct(names().map(number_in).collect())
            .or_else(|| (2..=MAX_TAG_CHARS).find_map(beginnings));
        let are_positions = own.is_none();
        let positions = || (1..=instance.jobs().len()).map(|it| format!("#{it}")).collect();
        Self { by_job: own.unwrap_or_else(positions), are_positions }
    }
}

/// The last digits in a name, such as 42 in `WO-0042`.
fn number_in(name: &str) -> Option<&str> {
    let digits = name.split(|char: char| !char.is_ascii_digit()).rfind(|it| !it.is_empty())?;
    let tail = &digits[digits.len().saturating_sub(MAX_TAG_CHARS)..];
    Some(&tail[tail.bytes().take(tail.len() - 1).take_while(|&digit| digit == b'0').count()..])
}

fn beginning(name: &str, chars: usize) -> &str {
    name.char_indices().nth(chars).map_or(name, |(end, _)| &name[..end])
}

/// The label that fits a bar, and whether it runs upwards.
pub fn fitting<'a>(
    name: &'a str,
    tag: &'a str,
    width: f64,
    height: f64,
) -> Option<(&'a str, bool)> {
    let fits = |text: &&str, room: f64| text_width(text) * LABEL_SIZE / FONT_SIZE + 1.0 <= room;
    let across = [name, tag].into_iter().find(|text| fits(text, width));
    let upright = Some(tag).filter(|tag| width >= MIN_UPRIGHT_WIDTH && fits(tag, height));
    across.map(|text| (text, false)).or(upright.map(|text| (text, true)))
}
