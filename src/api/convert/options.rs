//! Solver options.

use super::duration::{duration_from, duration_message};
use crate::api::v1;
use crate::solve::{Algorithm, InvalidOption, Options};

impl From<&Options> for v1::Options {
    fn from(options: &Options) -> Self {
        let algorithm = match options.algorithm {
            Algorithm::Auto => v1::Algorithm::Auto,
            Algorithm::Fptas => v1::Algorithm::Fptas,
            Algorithm::FourThirds => v1::Algorithm::FourThirds,
            Algorithm::TenNinths => v1::Algorithm::TenNinths,
        };
        Self {
            time_limit: Some(duration_message(options.time_limit)),
            gap: Some(options.gap),
            threads: Some(u32::try_from(options.threads).unwrap_or(u32::MAX)),
            seed: Some(options.seed),
            algorithm: algorithm.into(),
            epsilon: Some(options.epsilon),
        }
    }
}

/// The base options with each field that the message sets, or the faults among those.
pub fn override_options(base: &Options, given: v1::Options) -> Result<Options, Vec<InvalidOption>> {
    let mut options = Options {
        gap: given.gap.unwrap_or(base.gap),
        threads: given.threads.map_or(base.threads, |threads| threads as usize),
        seed: given.seed.unwrap_or(base.seed),
        epsilon: given.epsilon.unwrap_or(base.epsilon),
        ..*base
    };
    let mut faults = options.faults();
    let mut add = |option, cause| faults.push(InvalidOption { option, cause });
    match given.time_limit.map(duration_from) {
        None => {}
        Some(Some(limit)) => options.time_limit = limit,
        Some(None) => add("time_limit", "it is negative or malformed; give 0 or more".into()),
    }
    match v1::Algorithm::try_from(given.algorithm) {
        Ok(v1::Algorithm::Unspecified) => {}
        Ok(v1::Algorithm::Auto) => options.algorithm = Algorithm::Auto,
        Ok(v1::Algorithm::Fptas) => options.algorithm = Algorithm::Fptas,
        Ok(v1::Algorithm::FourThirds) => options.algorithm = Algorithm::FourThirds,
        Ok(v1::Algorithm::TenNinths) => options.algorithm = Algorithm::TenNinths,
        Err(_) => add("algorithm", format!("this daemon has no algorithm {}", given.algorithm)),
    }
    if faults.is_empty() { Ok(options) } else { Err(faults) }
}
