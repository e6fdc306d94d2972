//! The solver flags that `solve` and `submit` share.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::failure::Failure;
use crate::solve::{Algorithm, Options};

const HEADING: &str = "Solver options";

#[derive(clap::Args)]
pub struct SolverArgs {
    /// How long to search on each instance: 10s, 500ms, 2m or bare seconds
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = time_limit)]
    #[arg(allow_hyphen_values = true, help_heading = HEADING)]
    time_limit: Duration,

    /// Stop once the objective's value is proved within this share of the optimum, such as 0.05 or 5%
    #[arg(long, default_value_t = Options::default().gap, value_parser = share)]
    #[arg(allow_negative_numbers = true, help_heading = HEADING)]
    gap: f64,

    /// The most threads for one instance [default: one a core]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    threads: Option<usize>,

    /// Seeds the randomised searches
    #[arg(long, value_name = "N", default_value_t = Options::default().seed, help_heading = HEADING)]
    seed: u64,

    /// Which solver runs
    #[arg(long, default_value = "auto", value_parser = algorithm(), help_heading = HEADING)]
    algorithm: Algorithm,

    /// fptas comes within 1 + EPSILON of the optimum
    #[arg(long, default_value_t = Options::default().epsilon, value_parser = share)]
    #[arg(allow_negative_numbers = true, help_heading = HEADING)]
    epsilon: f64,
}

impl SolverArgs {
    /// The options, each within its range.
    pub fn options(&self) -> Result<Options, Failure> {
        let Self { time_limit, gap, threads, seed, algorithm, epsilon } = *self;
        let threads = threads.unwrap_or(0);
        let options = Options { time_limit, gap, threads, seed, algorithm, epsilon };
        options.validate().map_err(|invalid| Failure::Input(format!("--{invalid}")))?;
        Ok(options)
    }
}

fn time_limit(text: &str) -> Result<Duration, &'static str> {
    let limit = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    limit.ok_or("write a time such as 10s, 500ms or 2m, or a number of seconds")
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let share = number.trim().parse().map(|number: f64| number / whole);
    share.map_err(|_| "write a share such as 0.05 or 5%")
}

fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    let choices = [
        (Algorithm::Auto, "The best solver for the instance, whatever its shape"),
        (
            Algorithm::Fptas,
            "Within 1 + EPSILON of the optimum, for most three-machine proportionate shops",
        ),
        (
            Algorithm::FourThirds,
            "The 4/3 algorithm of Liu et al., for when the largest job is an open job",
        ),
        (
            Algorithm::TenNinths,
            "Within 10/9 of the optimum, for any three-machine proportionate shop",
        ),
    ];
    let values = choices.map(|(algorithm, help)| PossibleValue::new(algorithm.as_str()).help(help));
    PossibleValuesParser::new(values).try_map(|word| word.parse::<Algorithm>())
}
