//! Hours that repeat each week, as sheets write them and as they add up.

use std::fmt::{self, Display};
use std::ops::Range;

use super::diagnostic::{Code, Diagnostic};
use super::names::words;
use super::quoting::quoted;
use crate::shop::{DAY, Week, When};

const NAMES: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const HOUR: i64 = DAY / 24;

/// Which days of the week, from Monday.
pub type Days = [bool; 7];

/// The shifts that begin on each day, in microseconds from its midnight. They may overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Weekly([Vec<Range<i64>>; 7]);

impl Weekly {
    /// Reads a calendar's hours, where none stand for all.
    pub fn of_calendar(hours: &str) -> Result<Weekly, String> {
        let week = Week::parse(hours)?;
        Ok(Weekly(std::array::from_fn(|day| week.shifts(day as i64).to_vec())))
    }

    /// As [`Weekly::of_calendar`], and also `Mon-Fri 6-14`, `6:00 to 14:00` or `24/7`.
    pub fn parse(text: &str) -> Result<Weekly, String> {
        match &*words(text) {
            "24 7" | "24x7" | "24h" | "24 h" | "24 hours" | "always" => {
                return Self::of_calendar("");
            }
            "24 5" | "24x5" => return Self::of_calendar("Mon-Fri 00:00-24:00"),
            _ => {}
        }
        let text = text.replace(" to ", "-").replace("Weekdays", "Mon-Fri");
        let mut full = String::new();
        for piece in text.split_inclusive(['-', '–', ',', ';', '\n']) {
            let time = piece.trim_end_matches(['-', '–', ',', ';', '\n', ' ']);
            let is_bare = time.ends_with(|it: char| it.is_ascii_digit()) && !time.contains(':');
            full.extend([time, if is_bare { ":00" } else { "" }, &piece[time.len()..]]);
        }
        Self::of_calendar(&full)
    }

    /// One shift on every day. One that ends no later than it begins passes midnight.
    pub fn daily(start: i64, end: i64) -> Weekly {
        let shift = start..if end > start { end } else { end + DAY };
        Weekly(std::array::from_fn(|_| vec![shift.clone()]))
    }

    pub fn days(&self) -> Days {
        self.0.each_ref().map(|shifts| !shifts.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.days() == [false; 7]
    }

    pub fn only(mut self, days: Days) -> Weekly {
        self.0.iter_mut().zip(days).filter(|it| !it.1).for_each(|it| it.0.clear());
        self
    }

    pub fn add(&mut self, other: &Weekly) {
        for (own, others) in self.0.iter_mut().zip(&other.0) {
            own.extend(others.iter().cloned());
            own.sort_unstable_by_key(|shift| shift.start);
            own.dedup_by(|later, earlier| {
                let touches = later.start <= earlier.end;
                earlier.end = if touches { earlier.end.max(later.end) } else { earlier.end };
                touches
            });
        }
    }

    /// These hours less the breaks. What follows a break after midnight begins on that next day.
    pub fn without(&self, breaks: &Weekly) -> Weekly {
        let mut left = Weekly::default();
        for (day, shifts) in self.0.iter().enumerate() {
            let near = [(6, -DAY), (0, 0), (1, DAY)].into_iter().flat_map(|(ahead, by)| {
                breaks.0[(day + ahead) % 7].iter().map(move |it| it.start + by..it.end + by)
            });
            for shift in shifts {
                let mut from = shift.start;
                for gap in near.clone().chain(std::iter::once(shift.end..shift.end)) {
                    let until = gap.start.min(shift.end);
                    if from < until {
                        let by = from / DAY * DAY;
                        left.0[(day + (from / DAY) as usize) % 7].push(from - by..until - by);
                    }
                    from = from.max(gap.end);
                }
            }
        }
        left
    }

    /// The seconds of the commonest working day, and whether every working day has as many.
    pub fn working_day(&self) -> (u32, bool) {
        let length = |shifts: &Vec<Range<i64>>| shifts.iter().map(|it| it.end - it.start).sum();
        let all: Vec<i64> = self.0.iter().map(length).filter(|&it| it > 0).collect();
        let count = |length: i64| all.iter().filter(|&&it| it == length).count();
        let usual = all.iter().copied().max_by_key(|&it| (count(it), it)).unwrap_or(DAY);
        ((usual / 1_000_000).max(1) as u32, count(usual) == all.len())
    }

    /// `9:00-5:00` is a shift of 20 hours, but was more likely meant to end in the afternoon.
    pub fn doubt(&self, text: &str) -> Option<Diagnostic> {
        let is_doubtful = |it: &&Range<i64>| {
            it.start < 12 * HOUR
                && (DAY + 1..DAY + it.start).contains(&it.end)
                && it.end - 12 * HOUR > it.start
        };
        let lower = text.to_lowercase();
        let shift = self.0.iter().flatten().find(is_doubtful).filter(|_| !lower.contains("am"))?;
        let [start, end, meant] =
            [shift.start, shift.end - DAY, shift.end - 12 * HOUR].map(When::Clock);
        Some(Code::Ambiguous.warning(format_args!(
            "{} has a shift of {} hours, which ends the next morning; write {start}-{meant} if it \
             ends in the afternoon, or else {start}-{end}am",
            quoted(text),
            (shift.end - shift.start) / HOUR,
        )))
    }
}

/// The days that a text such as `Mon-Fri` or `Sat, Sun` names.
pub fn parse_days(text: &str) -> Option<Days> {
    let named = match &*words(text) {
        "weekdays" | "workdays" | "working days" => "Mon-Fri".to_owned(),
        "weekend" | "weekends" => "Sat-Sun".to_owned(),
        "every day" | "all" | "all days" => "daily".to_owned(),
        _ if text.contains(char::is_numeric) || !text.starts_with(char::is_alphabetic) => {
            return None;
        }
        _ if text.contains(['-', '–', ',']) => text.to_owned(),
        _ => text.replace(" to ", "-").replace([' ', '/', ';', '|'], ","),
    };
    Weekly::of_calendar(&format!("{named} 00:00-01:00")).ok().map(|it| it.days())
}

/// In the form of a calendar's hours, or `never`.
impl Display for Weekly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let days: Vec<_> = NAMES.into_iter().zip(&self.0).collect();
        let runs = days.chunk_by(|one, other| one.1 == other.1).filter(|run| !run[0].1.is_empty());
        let clauses = runs.map(|run| {
            let shifts = run[0].1.iter().map(|it| {
                let end = if it.end > DAY { it.end - DAY } else { it.end };
                format!("{}-{}", When::Clock(it.start), When::Clock(end))
            });
            let shifts = shifts.collect::<Vec<_>>().join(",");
            match run {
                [(first, _), .., (last, _)] => format!("{first}-{last} {shifts}"),
                _ => format!("{} {shifts}", run[0].0),
            }
        });
        match self.is_empty() {
            true => f.write_str("never"),
            false => f.write_str(&clauses.collect::<Vec<_>>().join("; ")),
        }
    }
}
