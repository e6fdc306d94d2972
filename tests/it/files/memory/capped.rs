//! Runs the binary with little memory to spare.

use std::path::Path;
use std::process::Command;

/// 500 MB of address space, as `ulimit` takes it.
pub const CAP: &str = "-v 500000";

/// `mixshop` under a limit of `ulimit`, for arguments parted by spaces.
pub fn capped(folder: &Path, limit: &str, arguments: &str) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("ulimit {limit} && exec \"$0\" \"$@\""));
    command.arg(env!("CARGO_BIN_EXE_mixshop")).args(arguments.split_whitespace());
    // Each arena reserves 64 MiB that it may never use, and there are more with more cores.
    command.current_dir(folder).env("MALLOC_ARENA_MAX", "1");
    command
}
