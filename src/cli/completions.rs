//! `mixshop completions`.

use super::failure::Failure;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: clap::Command) -> Result<(), Failure> {
    Err(Failure::failed("not built yet"))
}
