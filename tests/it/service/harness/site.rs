//! A folder and a database of one test's own.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, SqliteConnection};
use tempfile::TempDir;

use super::Daemon;

const NEEDS_SERVER: &str = "there is no PostgreSQL server; run this through .ci/postgres";

pub struct Site {
    folder: TempDir,
    pub database: String,
}

impl Site {
    pub fn sqlite() -> Site {
        // Not in /tmp, which may be memory, where an fsync is free.
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        Site { folder, database: "mixshop.db".to_owned() }
    }

    /// An empty database on the server that `.ci/postgres` has started.
    pub async fn postgres() -> Site {
        let server = env::var("MIXSHOP_TEST_POSTGRES").expect(NEEDS_SERVER);
        let name = format!("site_{:x}", fastrand::u64(..));
        let mut admin = PgConnection::connect(&format!("{server}/postgres")).await.unwrap();
        admin.execute(AssertSqlSafe(format!("CREATE DATABASE {name}"))).await.unwrap();
        Site { database: format!("{server}/{name}"), ..Site::sqlite() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Starts a daemon with these flags, and waits until it listens.
    pub fn serve(&self, flags: &str) -> Daemon<'_> {
        Daemon::start(self, flags)
    }

    /// A `mixshop` command in this folder, untouched by the developer's own settings.
    pub fn command(&self, words: &str) -> Command {
        // Another build can be put to the same tests, such as a release that should fail one.
        let other = env::var_os("MIXSHOP_TEST_BINARY");
        let mut command = Command::new(other.unwrap_or(env!("CARGO_BIN_EXE_mixshop").into()));
        for (name, _) in env::vars().filter(|(name, _)| name.starts_with("MIXSHOP_")) {
            command.env_remove(name);
        }
        command.current_dir(self.folder.path()).env("MIXSHOP_DATABASE", &self.database);
        command.args(words.split_whitespace());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Ran {
        self.command(words).output().unwrap().into()
    }

    /// Changes the database behind the daemon's back.
    pub async fn execute(&self, sql: &str) {
        let sql = AssertSqlSafe(sql.to_owned());
        if self.database.contains("://") {
            PgConnection::connect(&self.database).await.unwrap().execute(sql).await.unwrap();
        } else {
            let path = self.path(&self.database);
            let url = format!("sqlite://{}?mode=rwc", path.display());
            let mut connection = SqliteConnection::connect(&url).await.unwrap();
            connection.execute(sql).await.unwrap();
            connection.close().await.unwrap();
        }
    }
}

/// Where `.ci/postgres` keeps the server's data, its certificates and the script `control`.
pub fn postgres_home() -> PathBuf {
    env::var("MIXSHOP_TEST_POSTGRES_HOME").expect(NEEDS_SERVER).into()
}

/// How a command ended.
#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Ran {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json_lines(self) -> Vec<Value> {
        self.success().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn assert_fails(&self, code: i32, words: &[&str]) {
        assert_eq!(self.code, Some(code), "{self:?}");
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in {:?}", self.stderr);
        }
    }
}
