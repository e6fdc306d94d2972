//! The command line, one file a command.

mod allocator;
mod backup;
mod cancel;
mod check;
mod completions;
mod copy;
mod database;
mod delete;
mod failure;
mod input;
mod interrupt;
mod list;
mod output;
mod replan;
mod results;
mod serve;
mod server;
mod show;
mod solve;
mod solver_options;
mod submit;
mod watch;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Schedules mixed shops: every answer is a checked schedule with a proven lower bound.
#[derive(Parser)]
#[command(name = "mixshop", version)]
enum Command {
    Serve(serve::Args),
    Submit(submit::Args),
    Watch(watch::Args),
    List(list::Args),
    Show(show::Args),
    Cancel(cancel::Args),
    Delete(delete::Args),
    Solve(solve::Args),
    Check(check::Args),
    Backup(backup::Args),
    Copy(copy::Args),
    Completions(completions::Args),
}

/// Runs the `mixshop` command with this process's arguments.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Serve(args) => serve::run(args),
        Command::Submit(args) => submit::run(args),
        Command::Watch(args) => watch::run(args),
        Command::List(args) => list::run(args),
        Command::Show(args) => show::run(args),
        Command::Cancel(args) => cancel::run(args),
        Command::Delete(args) => delete::run(args),
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => check::run(args),
        Command::Backup(args) => backup::run(args),
        Command::Copy(args) => copy::run(args),
        Command::Completions(args) => completions::run(args, Command::command()),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
