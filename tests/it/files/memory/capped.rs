//! Runs the binary with little memory to spare.

use std::path::Path;
use std::process::Command;

/// `mixshop` with so many megabytes of address space, for arguments parted by spaces.
pub fn capped(folder: &Path, megabytes: usize, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("ulimit -v {megabytes}000 && exec \"$0\" \"$@\""));
    command.arg(env!("CARGO_BIN_EXE_mixshop")).args(arguments.split_whitespace());
    // Each arena reserves 64 MiB that it may never use, and there are more with more cores.
    command.current_dir(folder).env("MALLOC_ARENA_MAX", "1");
    command
}
