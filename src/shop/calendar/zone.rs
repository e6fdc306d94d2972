//! Time zones, which turn a reading of the wall clock into an instant and back.
//!
//! An instant is counted as a [`Moment`] is, but in UTC.

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, TimeZone};

use super::excerpt;
use super::moment::{DAY, Moment, SECOND};

/// The instant at which 1970 begins.
const UNIX_EPOCH: i64 = 719_162 * DAY;

/// Its rules are built into the program, so that all daemons on one database agree on them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone(TimeZone);

impl Zone {
    pub fn named(name: &str) -> Result<Zone, String> {
        let zone = TimeZone::get(name.trim()).ok().filter(|zone| !zone.is_unknown());
        zone.map(Zone).ok_or_else(|| {
            format!("{} is not a time zone; write one such as Europe/Berlin", excerpt(name))
        })
    }

    /// A local time that is skipped moves forward by as much, and one that is repeated means the
    /// first. Both follow from taking the offset from before the change.
    pub fn instant(&self, moment: Moment) -> i64 {
        let offset = moment.offset().unwrap_or_else(|| {
            match self.0.to_ambiguous_timestamp(moment.civil()).offset() {
                AmbiguousOffset::Unambiguous { offset }
                | AmbiguousOffset::Gap { before: offset, .. }
                | AmbiguousOffset::Fold { before: offset, .. } => offset.seconds(),
            }
        });
        moment.since(0) - i64::from(offset) * SECOND
    }

    /// `None` outside the years 1 to 9999.
    pub fn moment(&self, instant: i64) -> Option<Moment> {
        let offset = self.0.to_offset(timestamp(instant)).seconds();
        let local = instant.checked_add(i64::from(offset) * SECOND)?;
        Some(Moment::checked(0, local)?.with_offset(Some(offset)))
    }

    /// The instants after this one at which the clocks change, and by how many microseconds.
    pub fn changes(&self, instant: i64) -> impl Iterator<Item = (i64, i64)> {
        let mut offset = self.0.to_offset(timestamp(instant)).seconds();
        self.0.following(timestamp(instant)).map(move |change| {
            let before = std::mem::replace(&mut offset, change.offset().seconds());
            let instant = change.timestamp().as_microsecond() + UNIX_EPOCH;
            (instant, i64::from(offset - before) * SECOND)
        })
    }
}

fn timestamp(instant: i64) -> Timestamp {
    Timestamp::from_microsecond(instant.max(0) - UNIX_EPOCH).unwrap_or(Timestamp::MAX)
}
