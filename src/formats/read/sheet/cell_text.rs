//! What a cell's text shows it to be, and the parts of a cell that lists several things.

use crate::formats::read::names::words;
use crate::formats::read::unit::{Unit, spelt_parts};
use crate::shop::{DateError, When};

/// A longer cell is no keyword, and is not worth normalising.
pub const MAX_KEYWORD_BYTES: usize = 100;

/// Stands for a formula that was saved without its value, which must not pass for a blank or a 0.
pub const UNCALCULATED: &str = "#formula without a saved value";

/// What spreadsheet programs show for a formula that has failed, in the languages of the headings.
const FORMULA_ERRORS: &str = "#N/A #REF! #NAME? #VALUE! #DIV/0! #NUM! #NULL! #SPILL! #CALC! \
    #NV #BEZUG! #WERT! #NOM? #VALEUR! #N/D #¡REF! #¡VALOR! #VALOR! #RIF! #VALORE! #N/D! #ADR! #ARG!";

/// A row of totals is labelled with one of these, and then at most with words of the second list.
const TOTALS: [&str; 16] = [
    "ergebnis",
    "gesamtergebnis",
    "zwischensumme",
    "total",
    "totals",
    "subtotal",
    "sum",
    "average",
    "mean",
    "summe",
    "gesamt",
    "totale",
    "suma",
    "razem",
    "合计",
    "итого",
];
const BESIDE_TOTALS: [&str; 18] = [
    "grand",
    "sub",
    "time",
    "times",
    "processing",
    "duration",
    "load",
    "work",
    "workload",
    "per",
    "by",
    "of",
    "in",
    "all",
    "machine",
    "machines",
    "jobs",
    "orders",
];

/// Whether a cell holds a formula that has given no value. Other texts with a `#` may be names.
pub fn is_failed_formula(text: &str) -> bool {
    text.starts_with('#')
        && (text == UNCALCULATED || FORMULA_ERRORS.split(' ').any(|error| error == text))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    /// A number, a duration or a clock time, or the error of a formula that should have given one.
    Time,
    Date,
    Word,
    /// A dash, or another way to say that there is no value.
    Nothing,
}

impl CellKind {
    pub fn of(text: &str) -> CellKind {
        let is_error = text.strip_prefix('#').is_some_and(|it| it.starts_with(char::is_uppercase));
        let is_nothing = |word: &&str| word.eq_ignore_ascii_case(text);
        if text.bytes().all(|byte| byte.is_ascii_digit()) || is_error || text == UNCALCULATED {
            return CellKind::Time;
        } else if is_dash(text) || ["n/a", "na", "nan", "null", "none"].iter().any(is_nothing) {
            return CellKind::Nothing;
        } else if text.len() > MAX_KEYWORD_BYTES || !text.contains(char::is_numeric) {
            return CellKind::Word;
        }
        // Names such as J1 are most of a large sheet's words, so they are told at once.
        let is_joined = text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if is_joined && text.starts_with(char::is_alphabetic) && !text.starts_with("PT") {
            return CellKind::Word;
        }
        let is_number = |part: &str| {
            let digits = part.trim().trim_start_matches(['-', '−', '+']);
            let is_plain = digits
                .chars()
                .all(|it| it.is_numeric() || it.is_whitespace() || ".,:'’".contains(it));
            is_plain || part.parse::<f64>().is_ok() || spelt_parts(part.trim()).is_some()
        };
        let may_be_date = text.bytes().filter(u8::is_ascii_digit).count() > 2 && text.len() > 5;
        match may_be_date.then(|| When::parse(text, None)) {
            Some(Ok(When::Clock(_))) => CellKind::Time,
            Some(Ok(_) | Err(DateError::Ambiguous | DateError::Zoned)) => CellKind::Date,
            _ if text.split('|').all(is_number) => CellKind::Time,
            Some(Err(DateError::NoSuchDate)) => CellKind::Date,
            _ => CellKind::Word,
        }
    }
}

pub fn begins_as_a_number(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '.', ',']).starts_with(char::is_numeric)
}

/// People write a dash for "does not apply".
pub fn is_dash(text: &str) -> bool {
    matches!(text, "-" | "–" | "—")
}

/// Whether it labels a row of totals.
pub fn is_total(text: &str) -> bool {
    if text.len() > MAX_KEYWORD_BYTES || text.contains(|it: char| it.is_ascii_digit()) {
        return false;
    }
    let key = words(text);
    let is_beside = |word| {
        BESIDE_TOTALS.contains(&word)
            || (word.len() > 1 || text.contains('(')) && Unit::known(word).is_some()
    };
    key.split(' ').any(|word| TOTALS.contains(&word))
        && key.split(' ').all(|word| TOTALS.contains(&word) || is_beside(word))
}

/// What a numbered label has beside its digits, as the "Op" of "Op10".
pub fn stem(text: &str) -> Option<String> {
    let letters = text.chars().filter(|it| it.is_alphabetic()).flat_map(char::to_lowercase);
    text.contains(|it: char| it.is_ascii_digit()).then(|| letters.collect())
}

/// The machines in a cell. Bars always part them, and so do the commas of a list in brackets.
/// If `is_loose`, so do commas, semicolons, slashes and "or" in a cell without bars.
pub fn machine_parts(text: &str, is_loose: bool) -> Vec<&str> {
    let list = text.strip_prefix(['[', '{']).and_then(|it| it.strip_suffix([']', '}']));
    let parts: Vec<&str> = match list {
        Some(list) if list.contains([',', ';', '\'']) => {
            list.split([',', ';', '|']).map(|it| it.trim().trim_matches(['\'', '"'])).collect()
        }
        Some(list) if list.split(' ').all(|it| it.parse::<u32>().is_ok()) => {
            list.split(' ').collect()
        }
        _ if is_loose && !text.contains('|') => {
            let parts = text.split([',', ';', '/']).flat_map(|it| it.split(" or "));
            parts.flat_map(|it| it.split(" OR ")).flat_map(|it| it.split(" Or ")).collect()
        }
        _ => text.split('|').collect(),
    };
    let parts: Vec<&str> = parts.into_iter().map(str::trim).filter(|it| !it.is_empty()).collect();
    if parts.is_empty() { vec![text] } else { parts }
}

/// The machines of `Saw > Mill`, or with their times, of `Saw (5) > Mill (8)` or `Saw:5, Mill:8`.
pub fn route_steps(text: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    let text = text.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(text);
    let marks: [&[char]; 5] = [&['>', '→'], &[';'], &[','], &['-'], &[' ']];
    let is_one_step = text.matches(['(', '[', ':']).count() == 1;
    let marks = marks
        .into_iter()
        .find(|&marks| text.contains(marks))
        .filter(|it| !is_one_step || it.contains(&'>'));
    let steps =
        text.split(marks.unwrap_or_default()).map(|step| step.trim_end_matches(['-', '=']).trim());
    steps.filter(|step| !step.is_empty()).map(|step| {
        let bracketed = step.strip_suffix([')', ']']).and_then(|it| it.rsplit_once(['(', '[']));
        match bracketed
            .or_else(|| step.split_once(':'))
            .filter(|it| begins_as_a_number(it.1.trim()))
        {
            Some((name, time)) => (name.trim(), Some(time.trim())),
            None => (step, None),
        }
    })
}

/// The items of a cell such as `Saw, Mill` or `Saw|Mill`.
pub fn list_parts(text: &str) -> impl Iterator<Item = &str> + Clone {
    let marks: &[char] = if text.contains('|') { &['|'] } else { &[',', ';', '\n'] };
    text.split(marks).map(str::trim).filter(|part| !part.is_empty())
}

/// As [`list_parts`], and also of a list as programs print it: `{'a', 'b'}` or `set()`.
pub fn link_parts(text: &str) -> impl Iterator<Item = &str> + Clone {
    let inside = text.strip_prefix(['[', '{', '(']).and_then(|it| it.strip_suffix([']', '}', ')']));
    let list = inside.unwrap_or(if text == "set()" { "" } else { text });
    list_parts(list).map(move |it| if inside.is_some() { it.trim_matches(['\'', '"']) } else { it })
}

/// A predecessor as project plans write it, such as `12FS+3h`.
pub struct Link<'a> {
    pub job: &'a str,
    /// Whether it is from that job's end to this one's start.
    pub is_end_to_start: bool,
    /// With its sign.
    pub lag: Option<&'a str>,
}

impl<'a> Link<'a> {
    pub fn of(text: &'a str) -> Self {
        let is_kind = |&at: &usize| {
            matches!(text.get(at..at + 2), Some("FS" | "SS" | "FF" | "SF"))
                && (text.len() == at + 2 || text[at + 2..].trim_start().starts_with(['+', '-']))
        };
        let Some(at) = (1..text.len().min(MAX_KEYWORD_BYTES)).find(is_kind) else {
            return Link { job: text, is_end_to_start: true, lag: None };
        };
        let lag = Some(text[at + 2..].trim()).filter(|it| !it.is_empty());
        Link { job: text[..at].trim_end(), is_end_to_start: &text[at..at + 2] == "FS", lag }
    }
}
