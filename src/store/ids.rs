//! The names of batches and runs.

use std::fmt;
use std::str::FromStr;

/// When a batch was submitted, in nanoseconds since 1970, with the last three digits random.
/// Written in base 36.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BatchId(pub(super) i64);

impl BatchId {
    /// Below every id.
    pub const MIN: BatchId = BatchId(0);
    /// Above every id.
    pub const MAX: BatchId = BatchId(i64::MAX);

    pub(super) fn new(micros: i64) -> Self {
        Self(micros * 1000 + fastrand::i64(0..1000))
    }

    /// The lowest id of a batch submitted at this microsecond or later.
    pub fn first_at(micros: i64) -> Self {
        Self(micros.saturating_mul(1000).max(0))
    }

    /// Microseconds since 1970.
    pub fn created_at(self) -> i64 {
        self.0 / 1000
    }

    pub fn run(self, position: u32) -> RunId {
        RunId { batch: self, position }
    }
}

impl fmt::Display for BatchId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = [0; 13];
        let (mut rest, mut start) = (self.0.unsigned_abs(), digits.len());
        while rest > 0 || start == digits.len() {
            start -= 1;
            digits[start] = b"0123456789abcdefghijklmnopqrstuvwxyz"[(rest % 36) as usize];
            rest /= 36;
        }
        f.write_str(str::from_utf8(&digits[start..]).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for BatchId {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let unsigned = text.bytes().all(|byte| byte.is_ascii_alphanumeric());
        i64::from_str_radix(text, 36).ok().filter(|_| unsigned).map(Self).ok_or(())
    }
}

/// A run's batch and its position there. Written `BATCH-POSITION`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RunId {
    pub batch: BatchId,
    pub position: u32,
}

impl fmt::Display for RunId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.batch, self.position)
    }
}

impl FromStr for RunId {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (batch, position) = text.split_once('-').ok_or(())?;
        Ok(Self { batch: batch.parse()?, position: position.parse().map_err(drop)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_read_back_as_they_are_written() {
        assert_eq!(BatchId(36 * 36 + 35).run(7).to_string(), "10z-7");
        for id in [BatchId::MIN, BatchId::new(1_800_000_000_000_000), BatchId::MAX] {
            assert_eq!(id.to_string().parse(), Ok(id));
            assert_eq!(id.run(99_999).to_string().parse(), Ok(id.run(99_999)));
        }
    }

    #[test]
    fn a_run_is_never_taken_for_a_batch() {
        for text in ["", "-5", "10z-7", "zzzzzzzzzzzzzz"] {
            assert_eq!(text.parse::<BatchId>(), Err(()));
        }
        assert_eq!("10z".parse::<RunId>(), Err(()));
    }
}
