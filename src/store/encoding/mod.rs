//! How instances, options, labels and solutions are stored: a version byte, then variable-length
//! integers and counted strings. What a version means never changes.

mod bytes;
mod instance;

use std::time::Duration;

pub use instance::{decode_instance, encode_instance};

use super::error::Result;
use crate::shop::Time;
use crate::solve::{Algorithm, Options, Progress, StopReason};
use bytes::{Reader, Writer};

pub type Labels = std::collections::BTreeMap<String, String>;

/// A value is stored as its position here, so these lists only grow at the end.
const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Auto, Algorithm::Fptas, Algorithm::FourThirds, Algorithm::TenNinths];
const STOP_REASONS: [StopReason; 5] = [
    StopReason::Proved,
    StopReason::GapReached,
    StopReason::TimeLimit,
    StopReason::Cancelled,
    StopReason::Finished,
];

/// The part of a solution that has no column of its own, its schedule apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Details {
    pub algorithm: String,
    pub guarantee: Option<f64>,
    pub stop_reason: StopReason,
    pub history: Vec<Progress>,
}

pub fn encode_details(details: &Details) -> Vec<u8> {
    let mut out = Writer::new();
    out.text(&details.algorithm);
    // No ratio is zero.
    out.float(details.guarantee.unwrap_or(0.0));
    out.choice(&STOP_REASONS, details.stop_reason);
    out.count(details.history.len());
    for progress in &details.history {
        out.duration(progress.elapsed);
        out.time(progress.makespan);
        out.time(progress.lower_bound);
    }
    out.finish()
}

pub fn decode_details(bytes: &[u8]) -> Result<Details> {
    let mut from = Reader::new(bytes)?;
    Ok(Details {
        algorithm: from.text()?,
        guarantee: Some(from.float()?).filter(|&ratio| ratio != 0.0),
        stop_reason: from.choice(&STOP_REASONS)?,
        history: from.list(|from| {
            let elapsed = Duration::from_nanos(from.number()?);
            Ok(Progress::of_makespan(elapsed, from.time()?, from.time()?))
        })?,
    })
}

pub fn encode_schedule(starts: &[Time]) -> Vec<u8> {
    let mut out = Writer::new();
    out.count(starts.len());
    starts.iter().for_each(|&start| out.time(start));
    out.finish()
}

pub fn decode_schedule(bytes: &[u8]) -> Result<Vec<Time>> {
    Reader::new(bytes)?.list(Reader::time)
}

pub fn encode_options(options: &Options) -> Vec<u8> {
    let mut out = Writer::new();
    out.duration(options.time_limit);
    out.float(options.gap);
    out.count(options.threads);
    out.number(options.seed);
    out.choice(&ALGORITHMS, options.algorithm);
    out.float(options.epsilon);
    out.finish()
}

pub fn decode_options(bytes: &[u8]) -> Result<Options> {
    let mut from = Reader::new(bytes)?;
    Ok(Options {
        time_limit: Duration::from_nanos(from.number()?),
        gap: from.float()?,
        threads: from.number()? as usize,
        seed: from.number()?,
        algorithm: from.choice(&ALGORITHMS)?,
        epsilon: from.float()?,
    })
}

pub(super) fn encode_labels(labels: &Labels) -> Vec<u8> {
    let mut out = Writer::new();
    out.count(labels.len());
    for (key, value) in labels {
        out.text(key);
        out.text(value);
    }
    out.finish()
}

pub(super) fn decode_labels(bytes: &[u8]) -> Result<Labels> {
    let pairs = Reader::new(bytes)?.list(|from| Ok((from.text()?, from.text()?)))?;
    Ok(pairs.into_iter().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_one_keeps_its_bytes() {
        assert_eq!(encode_schedule(&[0, 127, 300]), [1, 3, 0, 127, 0xac, 2]);
        assert_eq!(encode_labels(&[("a".into(), "b".into())].into()), [1, 1, 1, b'a', 1, b'b']);
    }

    #[test]
    fn options_and_details_read_back() {
        let options = Options {
            time_limit: Duration::from_nanos(1_500_000_001),
            gap: 0.05,
            threads: 3,
            seed: u64::MAX,
            algorithm: Algorithm::FourThirds,
            epsilon: 1e-9,
        };
        assert_eq!(decode_options(&encode_options(&options)), Ok(options));
        let progress = Progress::of_makespan(options.time_limit, 1 << 52, 9);
        let details = Details {
            algorithm: "four-thirds".into(),
            guarantee: Some(4.0 / 3.0),
            stop_reason: StopReason::Finished,
            history: vec![progress],
        };
        assert_eq!(decode_details(&encode_details(&details)), Ok(details));
    }

    #[test]
    fn damaged_or_newer_bytes_are_an_error() {
        for bytes in [&[][..], &[2, 0], &[1, 2, 5], &[1, 0xff, 0xff, 0xff, 0xff, 0x7f], &[1, 0x80]]
        {
            assert!(decode_schedule(bytes).is_err(), "{bytes:?}");
        }
    }
}
