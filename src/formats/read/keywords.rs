//! The values that are neither times nor names: kinds, states and whole numbers.

use super::decimal::Decimal;
use super::names::words;
use super::quoting::quoted;
use crate::shop::JobKind;

pub fn parse_kind(text: &str) -> Result<JobKind, String> {
    let kinds = [JobKind::Flow, JobKind::Open, JobKind::Staged];
    let named =
        |word: &str| kinds.into_iter().find(|kind| kind.as_str().eq_ignore_ascii_case(word));
    named(text)
        .or_else(|| named(&words(text)))
        .ok_or_else(|| format!("{} is not a kind of job; write flow, open or staged", quoted(text)))
}

/// Reads a stage, or an operation's position in its job.
pub fn parse_ordinal(text: &str) -> Result<u32, String> {
    let whole = Decimal::parse(text.trim(), None).ok().and_then(|it| it.ticks_at(<_>::default()));
    whole
        .and_then(|whole| u32::try_from(whole).ok())
        .ok_or_else(|| format!("{} is not a whole number from 0 to {}", quoted(text), u32::MAX))
}

pub fn parse_weight(text: &str) -> Result<i64, String> {
    let whole = Decimal::parse(text.trim(), None).ok().and_then(|it| it.ticks_at(<_>::default()));
    whole
        .filter(|&weight| weight >= 0)
        .ok_or_else(|| format!("{} is not a weight; write a whole number, 0 or more", quoted(text)))
}

/// How far some work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Open,
    Started,
    Done,
    Cancelled,
}

/// Each meaning, with the words for it. The first of them is its name.
type Meanings<T> = &'static [(T, &'static str)];

const STATES: Meanings<State> = &[
    (
        State::Open,
        "open, new, ready, waiting, queued, pending, planned, scheduled, released, created, firm, \
         firmed, approved, to do, todo, not started, unstarted, booked, arrived, offen, \
         freigegeben, geplant, pendiente",
    ),
    (
        State::Started,
        "started, in progress, in process, running, under way, underway, ongoing, wip, begun, \
         active, in work, doing, in arbeit, en curso, en cours",
    ),
    (
        State::Done,
        "done, complete, completed, finished, closed, ended, shipped, delivered, fertig, \
         erledigt, abgeschlossen, terminado, termine",
    ),
    (
        State::Cancelled,
        "cancelled, canceled, cancel, deleted, void, withdrawn, no show, storniert, cancelado, \
         annule",
    ),
];

const FLAGS: Meanings<bool> = &[
    (true, "yes, y, true, x, 1, ja, si, sí, oui, wahr, ✓, ✔, √"),
    (false, "no, n, false, 0, nein, non, falsch"),
];

const IN_SERVICE: Meanings<bool> = &[
    (true, "up, running, idle, available, active, ok, operational, online, ready, busy, present"),
    (
        false,
        "down, broken, breakdown, maintenance, under maintenance, repair, under repair, offline, \
         out of service, out of order, inactive, unavailable, retired, sick, absent, on leave",
    ),
];

/// Each level counts twice as much as the one below it.
const PRIORITIES: Meanings<i64> = &[
    (1, "low, lowest, very low, minor, niedrig, baja, basse"),
    (2, "normal, medium, med, standard, regular, routine, mittel, media"),
    (4, "high, important, major, hoch, alta, haute"),
    (8, "urgent, very high, highest, critical, rush, hot, emergency, dringend, urgente"),
];

const PIECES: Meanings<i64> = &[
    (1, "pieces, piece, pcs, pc, each, ea, units, unit, unit s, nos, items, parts, stk, st, stück"),
    (2, "pairs, pair"),
    (12, "dozens, dozen, doz, dz"),
    (100, "hundreds, hundred"),
    (144, "gross"),
    (1000, "thousands, thousand"),
];

fn look_up<T: Copy>(meanings: Meanings<T>, text: &str) -> Option<T> {
    let key = Some(text).filter(|text| text.len() <= 32).map(words)?;
    let has = |list: &str| {
        (list.contains(&key) || list.contains(text))
            && list.split(',').map(str::trim).any(|it| it == key || it == text)
    };
    meanings.iter().find(|(_, list)| has(list)).map(|&(meaning, _)| meaning)
}

impl State {
    pub fn of(text: &str) -> Option<State> {
        look_up(STATES, text)
    }

    pub fn as_str(self) -> &'static str {
        STATES[self as usize].1.split(',').next().unwrap_or_default()
    }
}

/// Reads a yes or a no.
pub fn flag(text: &str) -> Option<bool> {
    look_up(FLAGS, text)
}

/// Whether the status of a machine or a person lets them work.
pub fn is_in_service(text: &str) -> Option<bool> {
    look_up(IN_SERVICE, text).or_else(|| flag(text))
}

/// The weight of a word such as "High".
pub fn priority(text: &str) -> Option<i64> {
    look_up(PRIORITIES, text)
}

/// The pieces in a unit such as "dozen", or in a bare number.
pub fn pieces_in(text: &str) -> Option<i64> {
    look_up(PIECES, text).or_else(|| parse_weight(text).ok())
}

/// Whether a cell says "whichever", as a blank does.
pub fn is_any(text: &str) -> bool {
    const ANY: &str = "*, any, anyone, anybody, all, all machines, all staff, everyone, \
        everybody, either, whoever, shop, tbd, unassigned";
    look_up(&[((), ANY)], text).is_some()
}
