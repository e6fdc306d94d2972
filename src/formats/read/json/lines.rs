//! Reads a long file of JSON Lines on several threads.
//!
//! It is cut between lines, and each piece is read as a file of its own. That is right only if each
//! line is one instance with nothing to remark on. Any other file is read again, whole.

use std::num::NonZero;
use std::ops::RangeInclusive;
use std::thread;

use super::instance;
use crate::formats::read::budget::Budget;
use crate::formats::read::collection::Collection;
use crate::formats::read::faults::Faults;
use crate::formats::read::options::ReadOptions;

/// A smaller file is read in a moment. The pieces are copies, which a larger one has no room for.
const FILE_BYTES: RangeInclusive<usize> = 1 << 20..=64 << 20;

/// The pieces have equal shares of the budget, and the more there are, the likelier one needs more.
const MAX_PIECES: usize = 4;

/// Fewer lines in a piece are a few large instances, which take much memory to read at once.
const MIN_LINES: usize = 100;

pub fn instances(text: String, options: &ReadOptions, found: &mut Collection, faults: &mut Faults) {
    let threads = || thread::available_parallelism().map_or(1, NonZero::get).min(MAX_PIECES);
    let is_long = FILE_BYTES.contains(&text.len());
    match is_long.then(|| in_pieces(&text, threads(), options, found, &faults.budget)).flatten() {
        Some(whole) => *found = whole,
        None => instance::instances(text, options, found, faults),
    }
}

fn in_pieces(
    text: &str,
    count: usize,
    options: &ReadOptions,
    empty: &Collection,
    budget: &Budget,
) -> Option<Collection> {
    let (mut pieces, mut rest, mut before) = (Vec::new(), text, 0);
    for left in (1..=count).rev() {
        let middle = rest.ceil_char_boundary(rest.len() / left);
        let (piece, after) =
            rest.split_at(rest[middle..].find('\n').map_or(rest.len(), |at| middle + at + 1));
        let lines =
            piece.lines().try_fold(0, |lines, line| line.starts_with('{').then_some(lines + 1))?;
        pieces.push((piece, lines, empty.piece(before)));
        (rest, before) = (after, before + lines);
    }
    if count < 2 || pieces.iter().any(|&(_, lines, _)| lines < MIN_LINES) {
        return None;
    }
    let size = budget.file_size();
    let options = &ReadOptions { max_bytes: Some(budget.left() / count), ..options.clone() };
    let read = |(piece, lines, mut found): (&str, usize, Collection)| {
        let mut faults = Faults::new("", Budget::new(size, options));
        instance::instances(piece.to_owned(), options, &mut found, &mut faults);
        let reading = faults.or(found.finish()).ok()?;
        let is_plain = reading.account.diagnostics.is_empty();
        Some(reading).filter(|reading| is_plain && reading.value.len() == lines)
    };
    thread::scope(|scope| {
        let start = |piece| thread::Builder::new().spawn_scoped(scope, move || read(piece)).ok();
        let (mut whole, mut bytes) = (empty.piece(0), 0);
        for reading in pieces.into_iter().map(start).collect::<Vec<_>>() {
            let reading = reading?.join().ok()??;
            bytes += reading.bytes;
            reading.value.into_iter().for_each(|instance| whole.add(instance));
        }
        budget.count(bytes);
        Some(whole)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(last: &str) -> String {
        let line = |duration| {
            format!("{{\"jobs\": [{{\"kind\": \"flow\", \"duration\": {duration}}}]}}\n")
        };
        (1..=400).map(line).collect::<String>() + last
    }

    #[test]
    fn pieces_give_what_the_whole_gives_with_the_same_default_names() {
        let (options, mut whole) = (ReadOptions::default(), Collection::new("week"));
        let budget = Budget::new(0, &options);
        let pieces = in_pieces(&file(""), 3, &options, &whole, &budget).unwrap().finish();
        instance::instances(file(""), &options, &mut whole, &mut Faults::new("", budget));
        assert!(pieces == whole.finish() && pieces[399].name() == "week-400");
    }

    #[test]
    fn a_file_with_a_fault_or_other_lines_is_left_to_be_read_whole() {
        let two = file("").lines().take(2).collect::<String>();
        for last in ["{\"jobs\": []}", "{\"jobs\":\n[]}", "\n\n", &two] {
            let (options, empty) = (ReadOptions::default(), Collection::new(""));
            let budget = Budget::new(0, &options);
            assert!(in_pieces(&file(last), 2, &options, &empty, &budget).is_none());
        }
    }
}
