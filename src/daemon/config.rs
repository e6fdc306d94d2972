//! The daemon's settings, and the rules among them.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use crate::service::Limits;

/// Heartbeats need several chances within a lease.
const MIN_LEASE: Duration = Duration::from_millis(500);

/// A run is solved alone from its third attempt, and only a crash there is surely its own.
const MIN_CRASHES: u32 = 3;

const MAX_WORKERS: usize = 1024;

/// In mebibytes. With less, even the smallest work would have to take turns.
const MIN_WORK_MEMORY: usize = 32;

/// The daemon's settings, each named as its flag of `mixshop serve`. Start from
/// [`Config::default`]. It has no `Debug`, because `database` may hold a password.
#[derive(Clone)]
#[non_exhaustive]
pub struct Config {
    /// Where to serve gRPC and the page; 127.0.0.1:50051 by default.
    pub listen: SocketAddr,
    /// A SQLite file's path, `mixshop.db` by default, or a `postgres://` URL.
    pub database: String,
    /// The runs solved at once: one a core by default, and at 0 the daemon only serves.
    pub workers: Option<usize>,
    /// A file with a line of `OWNER TOKEN` for each token. Without it, no token is asked for.
    /// This file and the next two are read again when they change.
    pub tokens: Option<PathBuf>,
    /// The certificate chain to serve TLS with, in PEM.
    pub tls_cert: Option<PathBuf>,
    /// Its private key, in PEM.
    pub tls_key: Option<PathBuf>,
    /// Allows listening beyond loopback without tokens and TLS.
    pub allow_insecure: bool,
    /// Serves gRPC alone, without the web page.
    pub no_page: bool,
    /// The names under which the page answers, besides `localhost` and the daemon's own addresses.
    /// Each is a name such as `plan.example.com`, and may have a port.
    pub page_hosts: Vec<String>,
    /// Where to serve Prometheus metrics, at `/metrics`. Nowhere by default.
    pub metrics_listen: Option<SocketAddr>,
    /// Batches are deleted this long after they finish. Never, by default.
    pub retention: Option<Duration>,
    /// The longest time limit that a run may ask for; one hour by default.
    pub max_time_limit: Duration,
    /// The most runs that one owner may have queued; a million by default.
    pub max_queued_runs: u64,
    /// The most open connections; 512 by default.
    pub max_connections: usize,
    /// The most open calls and streams over all connections; 1,024 by default.
    pub max_calls: usize,
    /// A connection with no open call is closed after this long; five minutes by default.
    pub idle_timeout: Duration,
    /// An upload or a download that makes no progress for this long is ended; 30 s by default.
    pub stall_timeout: Duration,
    /// The mebibytes in which files are read, submissions validated, and plans drawn and sent;
    /// 1,024 by default. The solvers take their memory beside it.
    pub work_memory: usize,
    /// How long a silent daemon keeps its runs from the others; 20 s by default.
    pub lease: Duration,
    /// A run is failed once the daemon has died this often while solving it; 6 by default.
    pub max_crashes: u32,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 50051).into(),
            database: "mixshop.db".to_owned(),
            workers: None,
            tokens: None,
            tls_cert: None,
            tls_key: None,
            allow_insecure: false,
            no_page: false,
            page_hosts: Vec::new(),
            metrics_listen: None,
            retention: None,
            max_time_limit: Duration::from_secs(3600),
            max_queued_runs: 1_000_000,
            max_connections: 512,
            max_calls: 1024,
            idle_timeout: Duration::from_secs(300),
            stall_timeout: Duration::from_secs(30),
            work_memory: 1024,
            lease: Duration::from_secs(20),
            max_crashes: 6,
        }
    }
}

impl Config {
    /// Checks the settings against each other, without touching a file or a socket.
    pub(super) fn validate(&self) -> Result<(), String> {
        let is_public = |address: SocketAddr| !address.ip().to_canonical().is_loopback();
        let is_closed = self.tokens.is_some() && self.tls_cert.is_some();
        let rules = [
            (
                self.tls_cert.is_some() == self.tls_key.is_some(),
                "give both --tls-cert and --tls-key",
            ),
            (
                self.allow_insecure || is_closed || !is_public(self.listen),
                "--listen is beyond loopback, where strangers can reach it; give --tokens, \
                 --tls-cert and --tls-key, or say --allow-insecure",
            ),
            (
                self.allow_insecure || !self.metrics_listen.is_some_and(is_public),
                "--metrics-listen is beyond loopback, and metrics have no tokens or TLS; keep it \
                 on loopback, or say --allow-insecure",
            ),
            (self.workers.unwrap_or(0) <= MAX_WORKERS, "--workers is at most 1024"),
            (self.lease >= MIN_LEASE, "--lease is at least 500ms"),
            (self.max_crashes >= MIN_CRASHES, "--max-crashes is at least 3"),
            (self.max_connections > 0, "--max-connections is at least 1"),
            (self.max_calls > 0, "--max-calls is at least 1"),
            (!self.idle_timeout.is_zero(), "--idle-timeout must be above 0"),
            (!self.stall_timeout.is_zero(), "--stall-timeout must be above 0"),
            (self.work_memory >= MIN_WORK_MEMORY, "--work-memory is at least 32"),
            (
                self.retention != Some(Duration::ZERO),
                "--retention must be above 0; omit it to keep all",
            ),
        ];
        rules.iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, rule)| Err((*rule).to_owned()))
    }

    pub(super) fn limits(&self) -> Limits {
        let Self { max_time_limit, max_queued_runs, max_calls, stall_timeout, .. } = *self;
        let work_bytes = self.work_memory.saturating_mul(1 << 20);
        Limits { max_time_limit, max_queued_runs, max_calls, stall_timeout, work_bytes }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(listen: &str, tokens: bool, tls: bool, allow_insecure: bool) -> bool {
        let file = |given: bool| given.then(PathBuf::new);
        let (tokens, tls_cert, tls_key) = (file(tokens), file(tls), file(tls));
        let listen = listen.parse().unwrap();
        let config =
            Config { listen, tokens, tls_cert, tls_key, allow_insecure, ..Config::default() };
        config.validate().is_ok()
    }

    #[test]
    fn loopback_needs_nothing() {
        for listen in ["127.0.0.1:1", "127.8.8.8:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
            assert!(allows(listen, false, false, false), "{listen}");
        }
    }

    #[test]
    fn beyond_loopback_needs_both_tokens_and_tls_or_the_flag() {
        for listen in ["0.0.0.0:1", "[::]:1", "192.0.2.7:1", "[::ffff:192.0.2.7]:1"] {
            assert!(!allows(listen, false, false, false), "{listen}");
            assert!(!allows(listen, true, false, false), "{listen}");
            assert!(!allows(listen, false, true, false), "{listen}");
            assert!(allows(listen, true, true, false), "{listen}");
            assert!(allows(listen, false, false, true), "{listen}");
        }
    }

    #[test]
    fn metrics_beyond_loopback_need_the_flag() {
        let config = Config { metrics_listen: "0.0.0.0:1".parse().ok(), ..Config::default() };
        assert!(config.validate().is_err());
        assert!(Config { allow_insecure: true, ..config }.validate().is_ok());
    }
}
