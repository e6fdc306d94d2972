//! The flags that say which daemon to talk to, and how its errors read on the command line.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueHint;
use tonic::Code;

use super::failure::Failure;
use crate::api::{Client, ClientError, ClientOptions};
use crate::formats::printable;

const HEADING: &str = "Connection";
const DEFAULT_SERVER: &str = "127.0.0.1:50051";

#[derive(clap::Args)]
pub struct ServerArgs {
    /// The daemon; write https://HOST:PORT for TLS
    #[arg(long, env = "MIXSHOP_SERVER", value_name = "HOST:PORT", help_heading = HEADING)]
    #[arg(default_value = DEFAULT_SERVER)]
    server: String,

    /// Your token. Other users can see a command's flags, so prefer the variable or --token-file
    #[arg(long, env = "MIXSHOP_TOKEN", hide_env_values = true, help_heading = HEADING)]
    token: Option<String>,

    /// A file that holds your token
    #[arg(long, env = "MIXSHOP_TOKEN_FILE", value_name = "FILE", help_heading = HEADING)]
    #[arg(value_hint = ValueHint::FilePath)]
    token_file: Option<PathBuf>,

    /// Use TLS, and trust the certificates in this PEM file in place of the system's
    #[arg(long, env = "MIXSHOP_TLS_CA", value_name = "FILE", help_heading = HEADING)]
    #[arg(value_hint = ValueHint::FilePath)]
    tls_ca: Option<PathBuf>,

    /// How long to keep trying when the daemon goes away
    #[arg(long, env = "MIXSHOP_RETRY_FOR", value_name = "TIME", help_heading = HEADING)]
    #[arg(default_value = "2m", value_parser = duration)]
    retry_for: Duration,
}

impl ServerArgs {
    /// What another command needs to reach the same daemon, with a space before it.
    pub fn flag(&self) -> String {
        let usual = std::env::var("MIXSHOP_SERVER").unwrap_or(DEFAULT_SERVER.to_owned());
        if self.server == usual { String::new() } else { format!(" --server {}", self.server) }
    }

    /// Connects, and runs a command with the client.
    pub fn run(
        &self,
        command: impl AsyncFnOnce(Client) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let token = match &self.token_file {
            Some(path) => Some(read_token(path)?),
            None => self.token.clone(),
        };
        let options = ClientOptions {
            server: self.server.clone(),
            token: token.map(|token| token.trim().to_owned()).filter(|token| !token.is_empty()),
            tls_ca: self.tls_ca.as_deref().map(read).transpose()?,
            retry_for: self.retry_for,
        };
        block_on(async {
            let mut client = Client::connect(&options).await?;
            client.on_outage(|error| super::failure::note(&format!("{error}; trying again")));
            command(client).await
        })
    }
}

/// The connection has a thread of its own, so it stays alive while the output is blocked.
pub fn block_on(command: impl Future<Output = Result<(), Failure>>) -> Result<(), Failure> {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
    runtime.map_err(Failure::failed)?.block_on(command)
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let parsed = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    };
    // Clocks overflow somewhere past this.
    let century = Duration::from_secs(100 * 365 * 24 * 3600);
    parsed.filter(|&time| time <= century).ok_or("write a time such as 500ms, 10s, 2m or 30d")
}

pub fn label(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, such as site=north")?;
    Ok((key.to_owned(), value.to_owned()))
}

fn read_token(path: &Path) -> Result<String, Failure> {
    let text = String::from_utf8_lossy(&read(path)?).into_owned();
    match text.trim_start_matches('\u{feff}').split_whitespace().collect::<Vec<_>>()[..] {
        [token] if token.is_ascii() => Ok(token.to_owned()),
        _ => Err(Failure::Input(format!(
            "{}: it should hold your token alone, with no owner's name before it",
            path.display()
        ))),
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    fs::read(path).map_err(|error| Failure::Input(format!("{}: {error}", path.display())))
}

impl From<ClientError> for Failure {
    fn from(error: ClientError) -> Self {
        let hint = match &error {
            ClientError::Unreachable(_) => {
                "\nStart one with `mixshop serve`, or name another with --server. \
                 `mixshop solve` needs no daemon."
            }
            ClientError::Handshake(_) => {
                "\nA daemon with TLS needs --server https://HOST:PORT, and --tls-ca if its \
                 certificate is your own. One without TLS needs neither."
            }
            ClientError::Status(status) if status.code() == Code::Unauthenticated => {
                "\nGive your token in MIXSHOP_TOKEN, or with --token-file."
            }
            _ => "",
        };
        let text = error.to_string();
        let message = text.lines().map(printable).collect::<Vec<_>>().join("\n") + hint;
        if error.is_bad_request() || matches!(error, ClientError::Options(_)) {
            Failure::Input(message)
        } else {
            Failure::Failed(message)
        }
    }
}
