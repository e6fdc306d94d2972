//! What a user may ask of a solver.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// Which solver runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The best solver for the instance, whatever its shape.
    #[default]
    Auto,
    /// An approximation scheme for the three-machine proportionate shop. It is Liu et al.'s A(ε) if
    /// the largest job is a flow job, and their C(ε) if there is one open job. It covers any other
    /// such shop too, unless a second open job is over a third of the largest and the load is near
    /// three times the largest.
    Fptas,
    /// Liu et al.'s 4/3 algorithm, for the three-machine proportionate shop whose largest job is
    /// an open job.
    FourThirds,
    /// A polynomial algorithm within 10/9 of the optimum, for every three-machine proportionate
    /// shop.
    TenNinths,
}

impl Algorithm {
    const ALL: [Algorithm; 4] =
        [Algorithm::Auto, Algorithm::Fptas, Algorithm::FourThirds, Algorithm::TenNinths];

    /// The algorithm's word on the command line.
    pub fn as_str(self) -> &'static str {
        match self {
            Algorithm::Auto => "auto",
            Algorithm::Fptas => "fptas",
            Algorithm::FourThirds => "four-thirds",
            Algorithm::TenNinths => "ten-ninths",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Algorithm {
    type Err = InvalidOption;

    fn from_str(word: &str) -> Result<Self, InvalidOption> {
        let found = Self::ALL.into_iter().find(|algorithm| algorithm.as_str() == word);
        found.ok_or_else(|| InvalidOption {
            option: "algorithm",
            cause: format!(
                "{word:?} is not an algorithm; use auto, fptas, four-thirds or ten-ninths"
            ),
        })
    }
}

/// How to solve one instance. Start from [`Options::default`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The search ends after this long, 10 s by default. There is a schedule even at zero,
    /// unless locks, deadlines or hours that run out make one hard to find.
    pub time_limit: Duration,
    /// The search ends once (value − bound) / value of the objective is at most this. From 0,
    /// the default, to 1.
    pub gap: f64,
    /// The most threads to use, up to [`Options::MAX_THREADS`]. At 0, the default, one a core.
    pub threads: usize,
    /// Seeds the randomised searches.
    pub seed: u64,
    /// Which solver runs.
    pub algorithm: Algorithm,
    /// [`Algorithm::Fptas`] comes within 1 + `epsilon` of the optimum. Above 0 and at most 1;
    /// 0.01 by default.
    pub epsilon: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            time_limit: Duration::from_secs(10),
            gap: 0.0,
            threads: 0,
            seed: 0,
            algorithm: Algorithm::Auto,
            epsilon: 0.01,
        }
    }
}

impl Options {
    /// The most threads that one solve may ask for.
    pub const MAX_THREADS: usize = 256;

    /// Checks that every option is in its range.
    ///
    /// # Errors
    /// Names the first option that is not.
    pub fn validate(&self) -> Result<(), InvalidOption> {
        self.faults().into_iter().next().map_or(Ok(()), Err)
    }

    /// Every option that is out of its range.
    pub(crate) fn faults(&self) -> Vec<InvalidOption> {
        let Self { gap, epsilon, threads, .. } = *self;
        let mut faults = Vec::new();
        let mut add = |option, cause| faults.push(InvalidOption { option, cause });
        if !(0.0..=1.0).contains(&gap) {
            add("gap", format!("{gap} is not from 0 to 1; write 0.05 for 5%"));
        }
        if !(epsilon > 0.0 && epsilon <= 1.0) {
            add("epsilon", format!("{epsilon} is not above 0 and at most 1; write 0.01 for 1%"));
        }
        if threads > Self::MAX_THREADS {
            add("threads", format!("{threads} is over the limit of {}", Self::MAX_THREADS));
        }
        faults
    }
}

/// An option out of its range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{option}: {cause}")]
#[non_exhaustive]
pub struct InvalidOption {
    /// The field of [`Options`].
    pub option: &'static str,
    /// What is wrong, and what would do.
    pub cause: String,
}
