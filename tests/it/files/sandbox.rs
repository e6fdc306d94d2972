//! Runs the binary in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// Two jobs whose optimum is 27: the open job alone takes three times 9, and the flow job fits
/// beside it.
pub const SHEET: &str = "job,kind,duration\nA,flow,7\nB,open,9\n";

pub struct Sandbox(TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// A folder that holds these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Sandbox(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn copy_example(&self, name: &str) {
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        fs::copy(examples.join(name), self.0.path().join(name)).unwrap();
    }

    pub fn file_names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command for arguments parted by spaces, with its output piped.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mixshop"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env_remove("CLICOLOR_FORCE").stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::from(self.command(arguments).output().unwrap())
    }

    /// Runs with one of the folder's files as standard input.
    pub fn run_on(&self, stdin: &str, arguments: &str) -> Outcome {
        let stdin = fs::File::open(self.0.path().join(stdin)).unwrap();
        Outcome::from(self.command(arguments).stdin(stdin).output().unwrap())
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Outcome { status: output.status.code().expect("ended by a signal"), stdout, stderr }
    }
}

impl Outcome {
    /// The standard output of a command that succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        self.stdout
    }

    /// The message of a command that was refused as bad input, and printed nothing.
    #[track_caller]
    pub fn refusal(self) -> String {
        assert_eq!((self.status, &*self.stdout), (2, ""), "{}", self.stderr);
        self.stderr
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// A job shop with random routes, in the OR-Library's layout.
pub fn job_shop(jobs: usize, machines: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = format!("{jobs} {machines}\n");
    for _ in 0..jobs {
        let mut route: Vec<usize> = (0..machines).collect();
        random.shuffle(&mut route);
        text.extend(route.iter().map(|machine| format!(" {machine} {}", random.u32(1..100))));
        text.push('\n');
    }
    text
}
