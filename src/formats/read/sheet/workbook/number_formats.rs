//! How a cell shows its number: plainly, as a date or as a time (ECMA-376, 18.8.30 and 18.8.31).

use foldhash::HashMap;
use jiff::SignedDuration;
use jiff::civil::{DateTime, Time, date};

use super::package::{Package, Piece, attribute, number};
use crate::formats::read::budget::Budget;
use crate::formats::read::unit::Unit;

/// A number of days with a clock's format is a date from here on: no operation takes three years.
const LEAST_DATE: f64 = 1000.0;
const SUFFIXES: [&str; 7] = ["", "%", " s", " min", " h", " days", " working days"];
const DAY_MILLIS: f64 = 86_400_000.0;

#[derive(Clone, Copy)]
pub enum NumberFormat {
    Plain {
        /// With zeros before it up to so many digits, as `0000` shows 42 as 0042.
        width: u8,
        /// With zeros after a fraction up to so many places, as `0.00` shows 7.1 as 7.10.
        places: u8,
        /// A unit of time or a percent sign, by its position among [`SUFFIXES`].
        suffix: u8,
    },
    /// Hours that go on past 24, as in `[h]:mm`.
    Elapsed,
    Moment {
        has_date: bool,
        has_clock: bool,
    },
}

/// The format of each of a workbook's styles.
pub struct NumberFormats(Vec<NumberFormat>);

impl NumberFormats {
    pub fn read(package: &mut Package<'_>, part: &str, budget: &Budget) -> Result<Self, String> {
        let (mut own, mut styles) = (HashMap::default(), Vec::new());
        // Other lists have elements of the same names.
        let (mut is_in_formats, mut is_in_styles) = (false, false);
        package.read(part, |piece| {
            match piece {
                Piece::Start("numFmts", _) => is_in_formats = true,
                Piece::Start("cellXfs", _) => is_in_styles = true,
                Piece::End("numFmts" | "cellXfs") => (is_in_formats, is_in_styles) = (false, false),
                Piece::Start("numFmt", it) if is_in_formats => {
                    budget.spend(32)?;
                    let format = attribute(it, "formatCode").map(|code| NumberFormat::of(&code));
                    own.extend(number(it, "numFmtId").zip(format));
                }
                Piece::Start("xf", it) if is_in_styles => {
                    budget.spend(2 * size_of::<NumberFormat>())?;
                    let id = number(it, "numFmtId").unwrap_or(0);
                    styles.push(own.get(&id).copied().unwrap_or(NumberFormat::built_in(id)));
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self(styles))
    }

    pub fn of_style(&self, style: usize) -> NumberFormat {
        self.0.get(style).copied().unwrap_or(NumberFormat::GENERAL)
    }
}

impl NumberFormat {
    pub const GENERAL: Self = Self::Plain { width: 0, places: 0, suffix: 0 };

    pub fn built_in(id: u32) -> Self {
        match id {
            14..=17 | 27..=36 | 47 | 50..=58 => Self::Moment { has_date: true, has_clock: false },
            18..=21 | 45 => Self::Moment { has_date: false, has_clock: true },
            22 => Self::Moment { has_date: true, has_clock: true },
            46 => Self::Elapsed,
            9 | 10 => Self::plain("0", "%"),
            2 | 4 => Self::plain("0.00", ""),
            _ => Self::GENERAL,
        }
    }

    /// The format that shows a number as this text, such as `0042` or `2.5 h`.
    pub fn showing(text: &str) -> Self {
        let (number, after) = text
            .split_at(text.rfind(char::is_numeric).map_or(0, |at| text.ceil_char_boundary(at + 1)));
        let is_padded = number.starts_with('0') || number.contains('.');
        Self::plain(&number.replace(|it: char| is_padded && it.is_ascii_digit(), "0"), after)
    }

    /// `zeros` are the format's digits, and `after` is the text that it shows behind them.
    fn plain(zeros: &str, after: &str) -> Self {
        let count =
            |digits: &str| digits.bytes().take_while(|&byte| byte == b'0').count().min(32) as u8;
        let width = if zeros.bytes().all(|byte| byte == b'0') { count(zeros) } else { 0 };
        // An "m" alone is as likely a metre.
        let unit = Unit::known(after).filter(|_| after.trim() != "m");
        let word = unit.as_ref().map_or(after.trim(), Unit::symbol);
        let suffix = SUFFIXES.iter().position(|it| it.trim() == word).unwrap_or(0) as u8;
        Self::Plain { width, places: zeros.split_once('.').map_or(0, |it| count(it.1)), suffix }
    }

    pub fn of(code: &str) -> Self {
        let first = code.split(';').next().unwrap_or_default();
        let digits =
            first.rfind(['0', '#']).map(|at| at + 1).or(first.find("General").map(|at| at + 7));
        let (zeros, after) = first.split_at(digits.unwrap_or(first.len()));
        let plain = Self::plain(zeros, &after.replace(['"', '\\'], ""));
        let code = code.to_ascii_lowercase();
        let mut rest = code.as_str();
        // The first section is for positive numbers, and its first field tells what they are.
        while let Some(char) = rest.chars().next().filter(|&char| char != ';') {
            let after = &rest[char.len_utf8()..];
            rest = match char {
                '"' => after.split_once('"').map_or("", |it| it.1),
                '\\' | '_' | '*' => &after[after.ceil_char_boundary(1)..],
                '[' => {
                    let (inside, after) = after.split_once(']').unwrap_or_default();
                    let is_field = |it| !inside.is_empty() && inside.chars().all(|own| own == it);
                    if ['h', 'm', 's'].into_iter().any(is_field) {
                        return Self::Elapsed;
                    }
                    after
                }
                'g' if after.starts_with("eneral") => &after["eneral".len()..],
                'e' if after.starts_with(['+', '-']) => after,
                'a' if !["aa", "m/pm", "/p"].iter().any(|it| after.starts_with(it)) => after,
                // Beside the usual fields, there are the weekdays, years and eras of East Asia.
                'y' | 'm' | 'd' | 'h' | 's' | 'a' | 'b' | 'e' | 'g' => {
                    // Brackets hold a locale or a colour.
                    let shown = code.rsplit(']').next().unwrap_or_default();
                    let has_clock = shown.contains(':');
                    let has_date = shown.contains(['y', 'd']) || !has_clock;
                    return Self::Moment { has_date, has_clock };
                }
                _ => after,
            };
        }
        plain
    }

    /// What a person would type for the number that a cell stores.
    pub fn text(self, value: f64, is_1904: bool) -> String {
        match self {
            Self::Plain { width, places, suffix } => {
                let suffix = SUFFIXES[usize::from(suffix)];
                let value = if suffix == "%" { value * 100.0 } else { value };
                digits(value, width.into(), places.into()) + suffix
            }
            Self::Moment { has_date, has_clock }
                if value >= LEAST_DATE || (has_date && value >= 1.0) =>
            {
                // A number such as 20270105 is past the last date, and was typed as one itself.
                moment(value, has_clock, is_1904).unwrap_or_else(|| digits(value, 0, 0))
            }
            _ => clock(value),
        }
    }
}

/// A workbook stores a double, of which Excel keeps 15 digits: past them lies only the noise of
/// sums such as 0.1 + 0.2.
fn digits(value: f64, width: usize, places: usize) -> String {
    if value.fract() != 0.0 {
        let text = format!("{value:.14e}").parse().unwrap_or(value).to_string();
        let shown = text.split_once('.').map_or(places, |it| it.1.len());
        return text + &"0".repeat(places.saturating_sub(shown));
    }
    format!("{value:0width$}")
}

/// The days that a workbook counts for a date, a time or a length that is stored as ISO 8601 has it.
pub fn from_iso(text: &str) -> Option<f64> {
    let local = text.trim_end_matches('Z');
    let since = if let Ok(length) = text.parse::<SignedDuration>() {
        length
    } else if let Ok(moment) = local.parse::<DateTime>() {
        // Times of day are stored on either of the days that are counted as 0.
        let day_zero =
            if moment.date() == date(1899, 12, 31) { moment.date() } else { date(1899, 12, 30) };
        moment.duration_since(day_zero.at(0, 0, 0, 0))
    } else {
        local.parse::<Time>().ok()?.duration_since(Time::midnight())
    };
    Some(since.as_secs_f64() * 1000.0 / DAY_MILLIS)
}

/// A date, with its time of day if it has or shows one. `None` past the year 9999.
fn moment(days: f64, has_clock: bool, is_1904: bool) -> Option<String> {
    // Excel counts a 29 February 1900, which there was not.
    let day_zero = match is_1904 {
        true => date(1904, 1, 1),
        false if days < 61.0 => date(1899, 12, 31),
        false => date(1899, 12, 30),
    };
    let since = SignedDuration::from_millis((days * DAY_MILLIS).round() as i64);
    let moment = day_zero.at(0, 0, 0, 0).checked_add(since).ok()?.round(jiff::Unit::Second).ok()?;
    Some(match moment {
        it if it.time() == Time::midnight() && !has_clock => it.date().to_string(),
        it if it.second() == 0 => it.strftime("%Y-%m-%dT%H:%M").to_string(),
        it => it.to_string(),
    })
}

/// A time as `h:mm` or `h:mm:ss`.
fn clock(days: f64) -> String {
    let sign = if days < 0.0 { "-" } else { "" };
    let millis = (days.abs() * DAY_MILLIS).round() as u64;
    let (hours, minutes, seconds) = (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
    match (seconds, millis % 1000) {
        (0, 0) => format!("{sign}{hours}:{minutes:02}"),
        (_, 0) => format!("{sign}{hours}:{minutes:02}:{seconds:02}"),
        (_, fraction) => format!("{sign}{hours}:{minutes:02}:{seconds:02}.{fraction:03}"),
    }
}
