//! What the words of a heading say: a role, a unit, or the name of a machine.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::formats::read::names::split_words;
use crate::formats::read::role::{Phrases, Role};
use crate::formats::read::sheet::MAX_KEYWORD_BYTES;
use crate::formats::read::unit::Unit;

/// These say that a column holds labels, as in "Order no".
const LABELS: &str = "id ids no nr num number name code index idx ref nazwa nombre nome nom numero";
/// These change nothing about a role.
const FILLERS: &str = "planned standard std estimated est expected required needed assigned \
    requested average avg mean base nominal default must should be the of in de do da du";
const TIME_WORDS: &str = "time times duration date datetime at tiempo tempo temps";
/// These tell one pair of machine and duration from the next, as a number does.
const PAIR_WORDS: &str = "first second third op operation step";
/// So do these, and make the pairs alternatives.
pub const CHOICE_WORDS: &str =
    "alt alternative alternatives alternate backup secondary primary option";
const PIECES: &str = "unit piece pc pcs part item ea stk";
/// These end a machine's heading as its unit. A shorter word might be part of its name.
const UNITS_WITHOUT_BRACKETS: &str = "hours hrs minutes mins min seconds secs sec";

/// Each list's phrases without their spaces, with their role and their place in its list.
static VOCABULARY: LazyLock<[HashMap<String, (Role, usize)>; 5]> = LazyLock::new(|| {
    use Phrases::{Anywhere, Ending, Headings, Timed, Within};
    [Headings, Timed, Anywhere, Ending, Within].map(|list| {
        let entries = Role::ALL.iter().rev().flat_map(|&role| {
            let ranked = role.phrases(list).enumerate();
            ranked.map(move |(rank, phrase)| (split_words(phrase).concat(), (role, rank)))
        });
        entries.collect()
    })
});

/// Of the roles that a heading's words suggest, these say the most about it, in this order.
const TELLING: [Role; 7] = {
    use Role::{Carry, Due, Machine, Quantity, Release, Setup, Unsupported};
    [Unsupported, Due, Release, Setup, Quantity, Carry, Machine]
};

/// "Run time" comes after "duration" and "processing time", and before a bare "time".
const TIMED_RANK: usize = 4;
/// A bare unit, such as "Minutes", comes last.
const UNIT_RANK: usize = 1000;

#[derive(Clone, Default)]
pub struct Heading<'a> {
    pub text: &'a str,
    /// The text without a unit of time.
    pub name: &'a str,
    /// What it has in closing brackets, unless that is a unit of time.
    pub bracket: &'a str,
    /// Its words, without a unit or the brackets.
    pub words: Vec<String>,
    pub unit: Option<Unit>,
    pub role: Option<Role>,
    /// The lower, the more surely it names that role.
    pub rank: usize,
    /// The role that one of its words suggests.
    pub hint: Option<Role>,
    /// The role that it has without its number, as "Machine 2" and "Alt. time" do.
    pub numbered: Option<Role>,
    pub is_per_piece: bool,
}

impl<'a> Heading<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut heading = Heading { text, name: text, ..Heading::default() };
        if text.len() > MAX_KEYWORD_BYTES || !text.contains(char::is_alphabetic) {
            heading.role = (text == "#").then_some(Role::Ignore);
            return heading;
        }
        let bracketed =
            text.strip_suffix([')', ']', '）']).and_then(|it| it.rsplit_once(['(', '[', '（']));
        let (mut before, mut inside) = bracketed.unwrap_or((text, ""));
        if inside == "s"
            && look_up(&split_words(before), false).is_some_and(|it| it.0 == Role::Machine)
        {
            // "Machine(s)" is a plural.
            (before, inside) = (before.trim_end(), "");
        }
        let (mut words, mut inner) = (split_words(before), split_words(inside));
        heading.is_per_piece =
            strip_per_piece(&mut words, before) | strip_per_piece(&mut inner, inside);
        heading.unit = Unit::known(&inner.join(" "));
        if heading.unit.is_some() {
            heading.name = before.trim_end();
        } else if !inner.is_empty() {
            heading.bracket = inside;
        }
        heading.words = words;
        heading.find_role(before);
        heading
    }

    fn find_role(&mut self, before: &'a str) {
        let is_unit = |word: &String| Unit::known(word).is_some();
        let (units, rest): (Vec<_>, Vec<_>) = self.words.iter().cloned().partition(is_unit);
        let is_timed = self.unit.is_some() || self.is_per_piece;
        let mut found = look_up(&self.words, is_timed);
        if found.is_none()
            && let [unit] = &units[..]
            && (!rest.is_empty() || (unit.chars().count() > 2 && !has("second day week", unit)))
        {
            found = look_up(&rest, true).filter(|(role, _)| {
                role.is_length()
                    || role.is_point()
                    || matches!(role, Role::Ignore | Role::Unsupported)
            });
            self.unit = self.unit.take().or(found.and(Unit::known(unit)));
        }
        // The corner of a grid names its rows first, as in "Job/Machine".
        let corner = || look_up(&split_words(before.split_once(['/', '\\'])?.0), false);
        found = found.or_else(|| corner().filter(|it| matches!(it.0, Role::Job | Role::Machine)));
        if self.unit.is_none()
            && let Some((name, last)) = self.text.rsplit_once([' ', '_'])
            && has(UNITS_WITHOUT_BRACKETS, &last.to_lowercase())
        {
            (self.name, self.unit) = (name.trim_end(), Unit::known(last));
            self.words.pop();
        }
        let [.., anywhere, ending, within] = &*VOCABULARY;
        let among = |list: &HashMap<String, (Role, usize)>| {
            let roles = self.words.iter().filter_map(|word| Some(list.get(word)?.0));
            roles.min_by_key(|role| {
                TELLING.iter().position(|it| it == role).unwrap_or(TELLING.len())
            })
        };
        let (named, hint) = (among(anywhere), among(within));
        let ended = self.words.last().and_then(|word| Some(ending.get(word)?.0));
        let is_rule =
            |role: &Role| matches!(role, Role::Release | Role::Unsupported | Role::Machine);
        let named = named.or(ended.map(|role| hint.filter(is_rule).unwrap_or(role)));
        self.hint = hint;
        (self.role, self.rank) = match found {
            Some((Role::Weight, _)) if has("kg g t lb lbs", self.bracket) => (Some(Role::Carry), 0),
            Some((Role::Duration, rank)) if self.is_per_piece => (Some(Role::PerPiece), rank),
            Some((role, rank)) => (Some(role), rank),
            None => (named, UNIT_RANK),
        };
        let is_plain = |word: &&String| {
            !word.starts_with(char::is_numeric)
                && !has(PAIR_WORDS, word)
                && !has(CHOICE_WORDS, word)
        };
        let plain: Vec<_> = self.words.iter().filter(is_plain).cloned().collect();
        if found.is_none() && named.is_none() && plain.len() < self.words.len() {
            let is_alternative = self.words.first().is_some_and(|word| word.starts_with("alt"));
            let bare = (plain.is_empty() && is_alternative).then_some(Role::Machine);
            self.numbered = look_up(&plain, self.unit.is_some()).map(|(role, _)| role).or(bare);
        }
    }

    /// Whether it has one of these words, which are parted by spaces.
    pub fn has_word(&self, list: &str) -> bool {
        self.words.iter().any(|word| has(list, word))
    }

    /// Whether it has a unit, or a word such as "time".
    pub fn speaks_of_time(&self) -> bool {
        self.unit.is_some() || self.has_word("time times duration")
    }

    /// Its words before a closing number, as the "M" of "M3".
    pub fn stem(&self) -> Option<&[String]> {
        let (last, stem) = self.words.split_last()?;
        last.starts_with(char::is_numeric).then_some(stem)
    }
}

pub fn has(list: &str, word: &str) -> bool {
    list.contains(word) && list.split(' ').any(|listed| listed == word)
}

/// The role of these words, and its rank.
fn look_up(words: &[String], is_timed: bool) -> Option<(Role, usize)> {
    let [headings, timed, ..] = &*VOCABULARY;
    let without = |lists: &[&str]| -> String {
        let kept = words.iter().filter(|word| !lists.iter().any(|list| has(list, word)));
        kept.map(String::as_str).collect()
    };
    let (whole, core) = (without(&[]), without(&[FILLERS, TIME_WORDS]));
    let with_time = |core: &str| timed.get(core).map(|&(role, _)| (role, TIMED_RANK));
    let has_time_word = words.iter().any(|word| has(TIME_WORDS, word));
    // "Operation date" is no duration.
    let is_dated = words.iter().any(|word| word.starts_with("date"));
    let as_timed = with_time(&core).filter(|it| !(is_dated && it.0.is_length()));
    let as_timed = as_timed.filter(|_| is_timed || has_time_word);
    let glued = |list: &'static str| list.split(' ').filter_map(|end| whole.strip_suffix(end));
    (as_timed.filter(|_| is_timed && !has_time_word))
        .or_else(|| headings.get(&whole).copied())
        .or(as_timed)
        .or_else(|| headings.get(&without(&[FILLERS])).copied())
        .or_else(|| headings.get(&without(&[FILLERS, LABELS])).copied())
        .or_else(|| glued("id no nr name number").find_map(|stem| headings.get(stem).copied()))
        .or_else(|| glued("time date").find_map(with_time))
        .or_else(|| (is_timed && core.is_empty()).then_some((Role::Duration, UNIT_RANK)))
}

/// Takes "per unit", "/pc" or "each" out of the words of a text, and says whether it was there.
fn strip_per_piece(words: &mut Vec<String>, text: &str) -> bool {
    let per =
        words.windows(2).position(|pair| has("per pro je", &pair[0]) && has(PIECES, &pair[1]));
    let last = words.last().filter(|_| words.len() > 1);
    let is_last = last.is_some_and(|it| it == "each" || (text.contains('/') && has(PIECES, it)));
    let is_time = |word: &String| has(TIME_WORDS, word) || Unit::known(word).is_some();
    // "Per batch" says that it is not.
    let is_whole = |pair: &[String]| pair[0] == "per" && has("batch lot order job run", &pair[1]);
    match per {
        None if words.last_chunk::<2>().is_some_and(|pair| is_whole(pair)) => {
            words.truncate(words.len() - 2);
            return false;
        }
        Some(at) => drop(words.drain(at..at + 2)),
        None if is_last && words.iter().any(is_time) => drop(words.pop()),
        None => return false,
    }
    true
}
