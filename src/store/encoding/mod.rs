//! How instances, options, labels and solutions are stored: a version byte, then variable-length
//! integers and counted strings. What a version means never changes.
//!
//! A value is written in the oldest version that can hold it. So daemons of an earlier release can
//! read what they could before, and a repeated request has the fingerprint that it had then.

mod bytes;
mod instance;
mod names;
mod rules;
mod solution;
mod supplement;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use bytes::NEWEST_VERSION;
pub use instance::{UNIT_BYTES, decode_instance, decode_unit, encode_instance};
pub use solution::{
    Details, StoredSchedule, decode_details, decode_schedule, encode_details, encode_schedule,
};

use super::error::Result;
use crate::solve::{Algorithm, Options};
use bytes::{Reader, Writer};

pub type Labels = std::collections::BTreeMap<String, String>;

/// A value is stored as its position here, so this list only grows at the end.
const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::Auto, Algorithm::Fptas, Algorithm::FourThirds, Algorithm::TenNinths];

/// The version of a value's encoding.
pub fn version(bytes: &[u8]) -> u32 {
    bytes.first().copied().unwrap_or(0).into()
}

pub fn encode_options(options: &Options) -> Vec<u8> {
    let mut out = Writer::new(if options.algorithm == Algorithm::TenNinths { 2 } else { 1 });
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
    let mut out = Writer::new(1);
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
