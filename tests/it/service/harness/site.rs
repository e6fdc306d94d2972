//! A folder and a database of one test's own.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, SqliteConnection};
use tempfile::TempDir;

use super::{Daemon, Relay, eventually};

const NEEDS_SERVER: &str = "there is no PostgreSQL server; run this through .ci/postgres";

pub struct Site {
    folder: TempDir,
    pub database: String,
    /// Another build can be put to the same tests, such as a release that should fail one.
    pub binary: OsString,
}

impl Site {
    pub fn sqlite() -> Site {
        // Not in /tmp, which may be memory, where an fsync is free.
        Self::under(env!("CARGO_TARGET_TMPDIR"))
    }

    /// A folder on the small disk that `.ci/full-disk` has mounted, which takes one test at a time.
    pub fn on_small_disk() -> Site {
        Self::under(&env::var("MIXSHOP_TEST_SMALL_DISK").expect("run this through .ci/full-disk"))
    }

    fn under(parent: &str) -> Site {
        let binary = env::var_os("MIXSHOP_TEST_BINARY");
        Site {
            folder: TempDir::new_in(parent).unwrap(),
            database: "mixshop.db".to_owned(),
            binary: binary.unwrap_or(env!("CARGO_BIN_EXE_mixshop").into()),
        }
    }

    /// An empty database on the server that `.ci/postgres` has started.
    pub async fn postgres() -> Site {
        Self::postgres_encoded("UTF8").await
    }

    pub async fn postgres_encoded(encoding: &str) -> Site {
        let server = env::var("MIXSHOP_TEST_POSTGRES").expect(NEEDS_SERVER);
        let name = format!("site_{:x}", fastrand::u64(..));
        let mut admin = PgConnection::connect(&format!("{server}/postgres")).await.unwrap();
        let create = format!("CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0");
        admin.execute(AssertSqlSafe(create)).await.unwrap();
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
        Daemon::start(self, flags, None)
    }

    /// The same under `ulimit -v`. Linux only.
    pub fn serve_capped(&self, kilobytes: usize, flags: &str) -> Daemon<'_> {
        Daemon::start(self, flags, Some(kilobytes))
    }

    /// A `mixshop` command in this folder, untouched by the developer's own settings.
    pub fn command(&self, words: &str) -> Command {
        self.command_capped(None, words)
    }

    pub(super) fn command_capped(&self, kilobytes: Option<usize>, words: &str) -> Command {
        let mut command = Command::new(&self.binary);
        if let Some(kilobytes) = kilobytes {
            command = Command::new("prlimit");
            command.arg(format!("--as={}", kilobytes * 1024)).arg(&self.binary);
        }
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

    pub fn is_postgres(&self) -> bool {
        self.database.contains("://")
    }

    /// Changes the database behind the daemon's back.
    pub async fn execute(&self, sql: &str) {
        let sql = AssertSqlSafe(sql.to_owned());
        if self.is_postgres() {
            PgConnection::connect(&self.database).await.unwrap().execute(sql).await.unwrap();
        } else {
            let mut connection = self.open_sqlite().await;
            connection.execute(sql).await.unwrap();
            connection.close().await.unwrap();
        }
    }

    /// The one number that a query gives, or 0 for a null.
    pub async fn number(&self, sql: &'static str) -> i64 {
        let number: sqlx::Result<Option<i64>> = if self.is_postgres() {
            let mut connection = PgConnection::connect(&self.database).await.unwrap();
            sqlx::query_scalar(sql).fetch_one(&mut connection).await
        } else {
            sqlx::query_scalar(sql).fetch_one(&mut self.open_sqlite().await).await
        };
        number.unwrap().unwrap_or(0)
    }

    async fn open_sqlite(&self) -> SqliteConnection {
        let url = format!("sqlite://{}?mode=rwc", self.path(&self.database).display());
        SqliteConnection::connect(&url).await.unwrap()
    }

    /// Does to the leases what a step of the database's clock by so many seconds does.
    pub async fn step_clock(&self, seconds: i64) {
        let lock = if self.is_postgres() { "FOR UPDATE SKIP LOCKED" } else { "" };
        self.execute(&format!(
            "UPDATE runs SET lease_ends_at = lease_ends_at - ({}) WHERE (batch, position) IN
                (SELECT batch, position FROM runs
                WHERE owner = 'local' AND state = 'running' {lock})",
            seconds * 1_000_000
        ))
        .await;
    }

    /// A relay to the PostgreSQL server, and the flag that sends a daemon through it.
    pub async fn relay(&self) -> (Relay, String) {
        let relay = Relay::to(self.server()).await;
        let flag = format!("--database {}", self.database.replace(self.server(), &relay.address));
        (relay, flag)
    }

    /// The flag that sends a daemon through the PgBouncer that pools in this mode.
    pub fn pgbouncer(&self, mode: &str) -> String {
        let address = fs::read_to_string(postgres_home().join(format!("{mode}.address"))).unwrap();
        format!("--database {}", self.database.replace(self.server(), address.trim()))
    }

    fn server(&self) -> &str {
        self.database.split(['@', '/']).nth(3).unwrap()
    }

    pub async fn allow_logins(&self, allow: bool) {
        self.administer(&format!("ALTER DATABASE NAME ALLOW_CONNECTIONS {allow}")).await;
    }

    /// Ends the database's sessions that meet a condition on `pg_stat_activity`.
    pub async fn end_sessions(&self, condition: &str) {
        let all = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'NAME'";
        self.administer(&format!("{all} AND {condition}")).await;
    }

    /// The deadlocks that PostgreSQL has counted. A session reports its own at the latest as it ends.
    pub async fn deadlocks(&self) -> i64 {
        let others = "SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database()";
        eventually("the sessions to end", async || (self.number(others).await == 0).then_some(()))
            .await;
        self.number("SELECT deadlocks FROM pg_stat_database WHERE datname = current_database()")
            .await
    }

    /// Runs a statement from outside the database, with NAME for its name.
    async fn administer(&self, sql: &str) {
        let (server, name) = self.database.rsplit_once('/').unwrap();
        let mut admin = PgConnection::connect(&format!("{server}/postgres")).await.unwrap();
        admin.execute(AssertSqlSafe(sql.replace("NAME", name))).await.unwrap();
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
