//! Time, cut into epochs. In each, the searches range widely at first and settle at the end.

/// The first epoch's seconds for each squared operation: a second at 100 operations and nine at
/// 300. Small shops settle fast, and gain more from fresh starts than from a longer epoch.
const SECONDS_PER_SQUARE: f64 = 1e-4;

/// However long the time limit, the searches have settled once by then.
const LONGEST_FIRST: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Epoch {
    /// From 0.
    pub number: u32,
    pub seconds: f64,
    /// The share of it that has passed, from 0 to 1.
    pub progress: f64,
}

impl Epoch {
    /// The seconds of the first epoch in a shop of this size.
    pub fn first_seconds(operations: usize) -> f64 {
        (SECONDS_PER_SQUARE * (operations as f64).powi(2)).min(LONGEST_FIRST)
    }

    /// The epoch at `now`, in seconds. Each is twice as long as the one before, except that the last
    /// ends at the time limit.
    pub fn at(now: f64, [first, limit]: [f64; 2]) -> Self {
        let (mut number, mut start, mut seconds) = (0, 0.0, first);
        loop {
            if start < limit && limit < start + 3.0 * seconds {
                // A thread that counts its work may get more done than the limit predicts.
                if now < limit {
                    let seconds = limit - start;
                    return Self { number, seconds, progress: (now - start) / seconds };
                }
                (number, start) = (number + 1, limit);
                seconds = seconds.min(limit);
            }
            if now < start + seconds {
                return Self { number, seconds, progress: (now - start) / seconds };
            }
            (number, start, seconds) = (number + 1, start + seconds, 2.0 * seconds);
        }
    }

    /// The part of this epoch from one share of it to another, as an epoch of its own.
    pub fn part(self, from: f64, to: f64) -> Self {
        let progress = ((self.progress - from) / (to - from)).clamp(0.0, 1.0);
        Self { seconds: self.seconds * (to - from), progress, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn epochs_double_and_the_last_ends_at_the_limit() {
        let at = |now| {
            let Epoch { number, seconds, progress } =
                Epoch::at(now, [Epoch::first_seconds(100), 10.0]);
            (number, seconds, progress)
        };
        assert_eq!(at(0.5), (0, 1.0, 0.5));
        assert_eq!(at(1.5), (1, 2.0, 0.25));
        assert_eq!(at(6.5), (2, 7.0, 0.5));
        assert_eq!(at(11.0), (3, 4.0, 0.25));
    }
}
