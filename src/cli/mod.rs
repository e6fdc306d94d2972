//! The command line, one file a command.

mod check;
mod completions;
mod failure;
mod input;
mod output;
mod solve;
mod solver_options;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Schedules mixed shops: every answer is a checked schedule with a proven lower bound.
#[derive(Parser)]
#[command(name = "mixshop", version)]
enum Command {
    Solve(solve::Args),
    Check(check::Args),
    Completions(completions::Args),
}

/// Runs the `mixshop` command with this process's arguments.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => check::run(args),
        Command::Completions(args) => completions::run(args, Command::command()),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
