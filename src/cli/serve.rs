//! `mixshop serve`.

use std::io::{self, IsTerminal};
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::BoolishValueParser;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use super::database::DatabaseArgs;
use super::failure::Failure;
use super::server::duration;
use crate::daemon::{Config, Daemon, StartError};

const ACCESS: &str = "Access";
const LIMITS: &str = "Limits";
const MONITORING: &str = "Monitoring";

/// Run the daemon: queue batches durably, solve them, and keep the results
///
/// It needs no set-up, and logs the address of its web page. SIGTERM or Ctrl-C ends it, and its runs carry on when it is started again.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mixshop serve
  mixshop serve --listen 0.0.0.0:50051 --tokens tokens.txt --tls-cert cert.pem --tls-key key.pem
  mixshop serve --database postgres://mixshop@db.example/mixshop --workers 8")]
pub struct Args {
    /// Where to listen; port 0 takes any that is free
    #[arg(long, env = "MIXSHOP_LISTEN", value_name = "HOST:PORT", value_parser = address)]
    #[arg(default_value_t = Config::default().listen)]
    listen: SocketAddr,

    #[command(flatten)]
    database: DatabaseArgs,

    /// The runs solved at once; with 0 it only serves [default: one a core]
    #[arg(long, env = "MIXSHOP_WORKERS", value_name = "N")]
    workers: Option<usize>,

    /// Delete batches this long after they finish, such as 30d [default: keep them]
    #[arg(long, env = "MIXSHOP_RETENTION", value_name = "AGE", value_parser = duration)]
    retention: Option<Duration>,

    /// On PostgreSQL, how long a silent daemon keeps its runs from the others
    #[arg(long, env = "MIXSHOP_LEASE", value_name = "TIME", value_parser = duration)]
    #[arg(default_value = "20s")]
    lease: Duration,

    /// Ask for a token, from this file of lines that read OWNER TOKEN
    #[arg(long, env = "MIXSHOP_TOKENS", value_name = "FILE", help_heading = ACCESS)]
    tokens: Option<PathBuf>,

    /// Serve TLS with this certificate chain, in PEM
    #[arg(long, env = "MIXSHOP_TLS_CERT", value_name = "FILE", help_heading = ACCESS)]
    tls_cert: Option<PathBuf>,

    /// The certificate's private key, in PEM
    #[arg(long, env = "MIXSHOP_TLS_KEY", value_name = "FILE", help_heading = ACCESS)]
    tls_key: Option<PathBuf>,

    /// Listen beyond loopback even without tokens and TLS
    #[arg(long, env = "MIXSHOP_ALLOW_INSECURE", help_heading = ACCESS)]
    #[arg(value_parser = BoolishValueParser::new())]
    allow_insecure: bool,

    /// Serve gRPC alone, without the web page
    #[arg(long, env = "MIXSHOP_NO_PAGE", help_heading = ACCESS)]
    #[arg(value_parser = BoolishValueParser::new())]
    no_page: bool,

    /// A further name under which browsers reach the page, such as plan.example.com; may be repeated
    #[arg(long, env = "MIXSHOP_PAGE_HOST", value_name = "NAME", help_heading = ACCESS)]
    #[arg(value_delimiter = ',')]
    page_host: Vec<String>,

    /// The longest time limit that a run may ask for
    #[arg(long, env = "MIXSHOP_MAX_TIME_LIMIT", value_name = "TIME", help_heading = LIMITS)]
    #[arg(default_value = "1h", value_parser = duration)]
    max_time_limit: Duration,

    /// The most runs that one owner may have queued
    #[arg(long, env = "MIXSHOP_MAX_QUEUED_RUNS", value_name = "N", help_heading = LIMITS)]
    #[arg(default_value_t = Config::default().max_queued_runs)]
    max_queued_runs: u64,

    /// The most open connections
    #[arg(long, env = "MIXSHOP_MAX_CONNECTIONS", value_name = "N", help_heading = LIMITS)]
    #[arg(default_value_t = Config::default().max_connections)]
    max_connections: usize,

    /// The most open calls and streams
    #[arg(long, env = "MIXSHOP_MAX_CALLS", value_name = "N", help_heading = LIMITS)]
    #[arg(default_value_t = Config::default().max_calls)]
    max_calls: usize,

    /// Close a connection that has had no call for this long
    #[arg(long, env = "MIXSHOP_IDLE_TIMEOUT", value_name = "TIME", help_heading = LIMITS)]
    #[arg(default_value = "5m", value_parser = duration)]
    idle_timeout: Duration,

    /// End an upload or a download that has made no progress for this long
    #[arg(long, env = "MIXSHOP_STALL_TIMEOUT", value_name = "TIME", help_heading = LIMITS)]
    #[arg(default_value = "30s", value_parser = duration)]
    stall_timeout: Duration,

    /// The mebibytes in which files are read, submissions validated, and plans drawn and sent
    #[arg(long, env = "MIXSHOP_WORK_MEMORY", value_name = "MIB", help_heading = LIMITS)]
    #[arg(default_value_t = Config::default().work_memory)]
    work_memory: usize,

    /// Fail a run once the daemon has died this often while solving it
    #[arg(long, env = "MIXSHOP_MAX_CRASHES", value_name = "N", help_heading = LIMITS)]
    #[arg(default_value_t = Config::default().max_crashes)]
    max_crashes: u32,

    /// Serve Prometheus metrics at http://HOST:PORT/metrics
    #[arg(long, env = "MIXSHOP_METRICS_LISTEN", value_name = "HOST:PORT", value_parser = address)]
    #[arg(help_heading = MONITORING)]
    metrics_listen: Option<SocketAddr>,

    /// How to write the log, which goes to standard error
    #[arg(long, env = "MIXSHOP_LOG_FORMAT", value_name = "FORMAT", help_heading = MONITORING)]
    #[arg(default_value = "text", value_parser = ["text", "json"])]
    log_format: String,

    /// The least that is logged: error, warn or info
    #[arg(long, env = "MIXSHOP_LOG_LEVEL", value_name = "LEVEL", help_heading = MONITORING)]
    #[arg(default_value = "info")]
    log_level: Level,
}

pub fn run(args: Args) -> Result<(), Failure> {
    crate::store::skip_memory_statistics();
    super::allocator::tune();
    start_log(args.log_format == "json", args.log_level);
    let config = Config {
        listen: args.listen,
        database: args.database.database,
        workers: args.workers,
        tokens: args.tokens,
        tls_cert: args.tls_cert,
        tls_key: args.tls_key,
        allow_insecure: args.allow_insecure,
        no_page: args.no_page,
        page_hosts: args.page_host,
        metrics_listen: args.metrics_listen,
        retention: args.retention,
        max_time_limit: args.max_time_limit,
        max_queued_runs: args.max_queued_runs,
        max_connections: args.max_connections,
        max_calls: args.max_calls,
        idle_timeout: args.idle_timeout,
        stall_timeout: args.stall_timeout,
        work_memory: args.work_memory,
        lease: args.lease,
        max_crashes: args.max_crashes,
    };
    let runtime = tokio::runtime::Runtime::new().map_err(Failure::failed)?;
    let outcome = runtime.block_on(serve(config));
    // Dropping it would wait for streams whose readers have stalled.
    runtime.shutdown_background();
    outcome
}

async fn serve(config: Config) -> Result<(), Failure> {
    let mut told_to_stop = stop_signals().map_err(Failure::failed)?;
    let mut daemon = tokio::select! {
        started = Daemon::start(config) => started.map_err(|error| match error {
            StartError::Config(_) => Failure::input(error),
            _ => Failure::failed(error),
        })?,
        () = told_to_stop() => return Ok(()),
    };
    let outcome = tokio::select! {
        () = told_to_stop() => Ok(()),
        () = daemon.failed() => Err(Failure::failed("a part of the daemon stopped; please report it")),
    };
    tokio::select! {
        () = daemon.shutdown() => outcome,
        () = told_to_stop() => Err(Failure::failed("stopped without waiting for the solvers")),
    }
}

/// Installs the handlers, and gives a way to wait for the next signal.
#[cfg(unix)]
fn stop_signals() -> io::Result<impl AsyncFnMut()> {
    use tokio::signal::unix::{SignalKind, signal};
    /// With a handler, passing a file size limit fails the write and does not end the process.
    const SIGXFSZ: i32 = 25;
    drop(signal(SignalKind::from_raw(SIGXFSZ))?);
    // Operators send this to reload tokens and certificates, which the daemon does by itself.
    drop(signal(SignalKind::hangup())?);
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move || {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signals() -> io::Result<impl AsyncFnMut()> {
    Ok(async || drop(tokio::signal::ctrl_c().await))
}

fn start_log(as_json: bool, level: Level) {
    // Libraries and solvers are heard only when something is wrong. Below that, the first log
    // headers and SQL, and the second statistics that name no run.
    let warnings = level.min(Level::WARN);
    let filter = Targets::new()
        .with_default(warnings)
        .with_targets([("mixshop", level), ("mixshop::solve", warnings)]);
    let layer = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let layer = match as_json {
        true => layer.json().flatten_event(true).boxed(),
        false => layer.with_ansi(io::stderr().is_terminal()).boxed(),
    };
    // The filter is global: on the layer, it drops the event after one that sqlx only asked about.
    // This fails only in a program that has set up its own log, which then gets the events.
    let _ = tracing_subscriber::registry().with(layer).with(filter).try_init();
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let first = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    first.ok_or("write an address and a port, such as 127.0.0.1:50051")
}
