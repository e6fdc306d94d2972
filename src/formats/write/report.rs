//! What there is to say about one instance.

use crate::shop::Instance;
use crate::solve::Solution;

/// A result to print.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub instance: &'a Instance,
    /// A schedule of that instance. A run that failed, or never started, has none.
    pub solution: Option<&'a Solution>,
    /// Present when the result comes from a daemon.
    pub run: Option<RunFacts<'a>>,
}

/// What a daemon adds to a result.
#[derive(Clone, Copy)]
pub struct RunFacts<'a> {
    pub batch: &'a str,
    pub run: &'a str,
    pub state: &'a str,
    /// Why the run failed.
    pub error: Option<&'a str>,
}
