//! `mixshop completions`.

use std::io::{self, Write};

use clap_complete::Shell;

use super::failure::Failure;

/// Print a script that makes a shell complete mixshop's commands and flags
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop completions bash > ~/.local/share/bash-completion/completions/mixshop
  mixshop completions fish > ~/.config/fish/completions/mixshop.fish
  source <(mixshop completions zsh)")]
pub struct Args {
    /// The shell to write it for
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> Result<(), Failure> {
    // The generator panics if a write fails, as it does on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "mixshop", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
