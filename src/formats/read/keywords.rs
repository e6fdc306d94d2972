//! The values that are neither times nor names: kinds, objectives and whole numbers.

use super::decimal::Decimal;
use super::faults::quoted;
use super::names::words;
use crate::shop::{JobKind, Objective};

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

/// Reads an objective in any case, with spaces or hyphens for its underscores.
pub fn parse_objective(text: &str) -> Result<Objective, String> {
    let parsed = words(text).replace(' ', "_").parse().or_else(|_| text.parse::<Objective>());
    parsed.map_err(|error| error.to_string())
}

pub fn parse_weight(text: &str) -> Result<i64, String> {
    let whole = Decimal::parse(text.trim(), None).ok().and_then(|it| it.ticks_at(<_>::default()));
    whole
        .filter(|&weight| weight >= 0)
        .ok_or_else(|| format!("{} is not a weight; write a whole number, 0 or more", quoted(text)))
}
