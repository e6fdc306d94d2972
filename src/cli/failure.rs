//! How a command ends badly: a message and an exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

#[derive(Debug)]
pub enum Failure {
    /// Bad usage or input: exit status 2.
    Input(String),
    /// The work itself failed: exit status 1.
    Failed(String),
    /// Whoever read our output has had enough, as `head` does. No message, exit status 0.
    ClosedPipe,
}

impl Failure {
    pub fn input(error: impl Display) -> Self {
        Failure::Input(error.to_string())
    }

    pub fn failed(error: impl Display) -> Self {
        Failure::Failed(error.to_string())
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Failure::Input(message) => (message, 2),
            Failure::Failed(message) => (message, 1),
            Failure::ClosedPipe => return ExitCode::SUCCESS,
        };
        // With standard error closed too, the exit status is all that is left to say.
        let _ = writeln!(io::stderr(), "error: {message}");
        ExitCode::from(status)
    }
}

/// Writes a line to standard error. One that cannot be written is no reason to stop.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{}", crate::formats::printable(line));
}

/// For errors in writing to standard output. An error about a file should name the file.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Failed(format!("cannot write the output: {error}")),
        }
    }
}
