//! Integer times, and the scale that turns them back into the user's decimals.

use std::fmt;

/// A moment or a duration, in ticks. [`Scale`] says how many ticks make one of the user's units.
pub type Time = i64;

/// The number of decimal places that an instance's times stand for: at 2, the time 750 is 7.5.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scale(u8);

impl Scale {
    /// The finest scale: a tick is a millionth of the unit.
    pub const FINEST: Scale = Scale(6);

    /// The scale with this many decimal places, unless it is finer than [`Scale::FINEST`].
    pub fn new(decimals: u32) -> Option<Scale> {
        let scale = Scale(u8::try_from(decimals).ok()?);
        (scale <= Scale::FINEST).then_some(scale)
    }

    /// The number of decimal places.
    pub fn decimals(self) -> u32 {
        u32::from(self.0)
    }

    /// The ticks in one of the user's units.
    pub fn ticks_per_unit(self) -> Time {
        Time::pow(10, self.decimals())
    }

    /// Writes a time exactly, in the user's unit and without trailing zeros.
    pub fn display(self, time: Time) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            if self.0 == 0 {
                return write!(f, "{time}");
            }
            let ticks = self.ticks_per_unit().unsigned_abs();
            let sign = if time < 0 { "-" } else { "" };
            write!(f, "{sign}{}", time.unsigned_abs() / ticks)?;
            let (mut fraction, mut places) = (time.unsigned_abs() % ticks, usize::from(self.0));
            if fraction == 0 {
                return Ok(());
            }
            while fraction % 10 == 0 {
                fraction /= 10;
                places -= 1;
            }
            write!(f, ".{fraction:0places$}")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_written_exactly_in_the_users_unit() {
        let written = |decimals, time| Scale::new(decimals).unwrap().display(time).to_string();
        assert_eq!(written(0, 750), "750");
        assert_eq!(written(2, 750), "7.5");
        assert_eq!(written(2, 700), "7");
        assert_eq!(written(3, -5), "-0.005");
        assert_eq!(written(6, (1 << 53) - 1), "9007199254.740991");
    }

    #[test]
    fn no_scale_is_finer_than_six_places() {
        assert_eq!(Scale::new(6), Some(Scale::FINEST));
        assert_eq!(Scale::new(7), None);
        assert_eq!(Scale::new(256), None);
    }
}
