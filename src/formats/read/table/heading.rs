//! What the words of a heading say: a role, a unit, or the name of a machine.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::formats::read::names::split_words;
use crate::formats::read::role::{Phrases, Role};
use crate::formats::read::sheet::MAX_KEYWORD_BYTES;
use crate::formats::read::unit::Unit;

/// These say that a column holds labels, as in "Order no".
pub const LABELS: &str =
    "id ids no nr num number name code index idx ref nazwa nombre nome nom numero";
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
/// One of these before "per hour" makes a rate of work, and not one of money.
const OUTPUT: &str = "pieces pcs pc units parts items qty quantity stk stuck output throughput \
    speed rate";
/// These are a unit wherever they stand in a heading.
const SURE_UNITS: &str = "days hours hrs minutes mins seconds secs";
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

/// The roles that each phrase names if the cells fit, as a bit for each.
static FITTING: LazyLock<HashMap<String, u64>> = LazyLock::new(|| {
    const { assert!(Role::ALL.len() <= u64::BITS as usize) };
    let mut all = HashMap::default();
    for &role in Role::ALL {
        for phrase in role.phrases(Phrases::Fitting) {
            *all.entry(split_words(phrase).concat()).or_default() |= 1 << role as u64;
        }
    }
    all
});

/// Of the roles that a heading's words suggest, these say the most about it, in this order.
const TELLING: [Role; 7] = {
    use Role::{Carry, Due, Machine, Quantity, Release, Setup, Unsupported};
    [Unsupported, Due, Release, Setup, Quantity, Carry, Machine]
};

/// "Run time" comes after "duration" and "processing time", and before a bare "time".
pub const TIMED_RANK: usize = 4;
/// A bare unit, such as "Minutes", comes last.
pub const UNIT_RANK: usize = 1000;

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
    pub is_per_batch: bool,
    /// The roles that it may name as it is, and those that it may without a word such as "time".
    fitting: [u64; 2],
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
        if let Some(unit) = unit_of_rate(text) {
            return Heading { words, unit: Some(unit), role: Some(Role::Rate), ..heading };
        } else if is_symbol(inside, &words) {
            inner.clear();
        }
        heading.is_per_batch = strip_per_batch(&mut words) | strip_per_batch(&mut inner);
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
        let is_batched = |words: &[String]| words.len() == 1 && has(OUTPUT, &words[0]);
        let fitting = |lists: &[&str]| {
            let is_kept = |word: &&String| !lists.iter().any(|list| has(list, word));
            let key: String = heading.words.iter().filter(is_kept).map(String::as_str).collect();
            FITTING.get(&key).copied().unwrap_or(0)
        };
        let plain = fitting(&[]) | fitting(&[FILLERS, LABELS]);
        let batch = u64::from(heading.is_per_batch && is_batched(&heading.words));
        let timed = fitting(&[FILLERS, TIME_WORDS, SURE_UNITS]);
        heading.fitting = [plain | batch << Role::BatchSize as u64, timed];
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
            let rest: Vec<_> = rest.into_iter().filter(|it| !has("to until", it)).collect();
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
            && let Some((name, last)) = self.text.rsplit_once([' ', '_', '\n'])
            && has(UNITS_WITHOUT_BRACKETS, &last.to_lowercase())
        {
            (self.name, self.unit) = (name.trim_end(), Unit::known(last));
            self.words.pop();
        }
        let is_length = self.has_word("time duration");
        let inner =
            units.first().filter(|it| has(SURE_UNITS, it) || is_length && has("min sec", it));
        self.unit = self.unit.take().or_else(|| Unit::known(inner?));
        if self.has_word("working work business") && self.unit == Some(Unit::Days) {
            self.unit = Some(Unit::WorkingDays);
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
            None if named.is_none() && self.text.contains('%') => (Some(Role::Unsupported), 0),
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

    /// Whether it names this role if the cells fit.
    pub fn may_name(&self, role: Role) -> bool {
        let [plain, timed] = self.fitting.map(|roles| roles >> role as u64 & 1 == 1);
        if role.is_length() || role.is_point() {
            plain || timed
        } else {
            plain && self.unit.as_ref().is_none_or(|unit| matches!(unit, Unit::Other(_)))
        }
    }

    /// Whether it would name some role if the cells fitted.
    pub fn is_suggestive(&self) -> bool {
        self.fitting != [0; 2]
    }

    /// Whether one of its words begins as those of this role do.
    pub fn has_stem_of(&self, role: Role) -> bool {
        role.phrases(Phrases::Stems).any(|stem| self.words.iter().any(|it| it.starts_with(stem)))
    }

    /// Whether it ends in a word such as "id", so that its numbers are names.
    pub fn is_of_labels(&self) -> bool {
        self.text.ends_with('#') || self.words.last().is_some_and(|word| has(LABELS, word))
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

/// The unit in "pieces per hour", "Speed (pcs/min)" or "UPH".
fn unit_of_rate(text: &str) -> Option<Unit> {
    match &split_words(&text.replace('/', " per "))[..] {
        [only] if has("uph pph", only) => Some(Unit::Hours),
        [.., output, per, unit] if has("per pro", per) && has(OUTPUT, output) => Unit::known(unit),
        _ => None,
    }
}

/// Textbooks follow a heading with its symbol, as in "Due date (D)", which is no unit.
fn is_symbol(inside: &str, words: &[String]) -> bool {
    let letter = inside.to_lowercase();
    let is_initial = inside.len() == 1 && words.iter().any(|word| word.starts_with(&letter));
    is_initial && (letter != inside || Unit::known(inside).is_none())
}

/// Takes a closing "per order" or "per batch" out of the words, and says whether it was the latter.
fn strip_per_batch(words: &mut Vec<String>) -> bool {
    let [.., per, whole] = &words[..] else { return false };
    let is_batch = per == "per" && has("batch load cycle", whole);
    if is_batch || per == "per" && has("lot order job run", whole) {
        words.truncate(words.len() - 2);
    }
    is_batch
}

/// Takes "per unit", "/pc" or "each" out of the words of a text, and says whether it was there.
fn strip_per_piece(words: &mut Vec<String>, text: &str) -> bool {
    let per =
        words.windows(2).position(|pair| has("per pro je", &pair[0]) && has(PIECES, &pair[1]));
    let last = words.last().filter(|_| words.len() > 1);
    let is_last = last.is_some_and(|it| it == "each" || (text.contains('/') && has(PIECES, it)));
    let is_time = |word: &String| has(TIME_WORDS, word) || Unit::known(word).is_some();
    match per {
        Some(at) => drop(words.drain(at..at + 2)),
        None if is_last && words.iter().any(is_time) => drop(words.pop()),
        None => return false,
    }
    true
}
