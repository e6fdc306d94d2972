//! Reads the tokens and the certificate from their files, at the start and whenever they change.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use super::certificate::Certificate;
use super::config::Config;
use crate::service::{Access, Tokens};

/// How often the files are read. A change counts once two readings in a row agree, so that a file
/// which is half written, or a certificate whose key is yet to come, is not taken.
const INTERVAL: Duration = Duration::from_millis(400);

type Contents = Result<Vec<Vec<u8>>, String>;
type Load = fn(&Files, &InForce, &[Vec<u8>]) -> Result<(), String>;

/// One file of tokens, or a certificate's two.
struct Files {
    name: &'static str,
    paths: Vec<PathBuf>,
    load: Load,
    /// What was last acted on, and what was last read.
    taken: Contents,
    seen: Contents,
}

/// What the files have been taken as.
#[derive(Default)]
pub struct InForce {
    pub access: Access,
    pub certificate: Certificate,
}

pub struct Credentials {
    pub in_force: InForce,
    files: Vec<Files>,
}

impl Credentials {
    pub fn read(config: &Config) -> Result<Self, String> {
        let (in_force, mut all) = (InForce::default(), Vec::new());
        let tokens: Vec<_> = config.tokens.iter().cloned().collect();
        let tls = config.tls_cert.iter().chain(&config.tls_key).cloned().collect();
        for (name, paths, load) in
            [("tokens", tokens, load_tokens as Load), ("certificate", tls, load_certificate)]
        {
            if !paths.is_empty() {
                let contents = read(&paths)?;
                let mut files = Files { name, paths, load, taken: Ok(vec![]), seen: Ok(vec![]) };
                load(&files, &in_force, &contents)?;
                (files.taken, files.seen) = (Ok(contents.clone()), Ok(contents));
                all.push(files);
            }
        }
        Ok(Self { in_force, files: all })
    }

    /// Follows the files for ever. One that is faulty changes nothing.
    pub async fn follow(mut self) {
        loop {
            tokio::time::sleep(INTERVAL).await;
            for files in &mut self.files {
                let paths = files.paths.clone();
                if let Ok(now) = tokio::task::spawn_blocking(move || read(&paths)).await {
                    files.reload(&self.in_force, now);
                }
            }
        }
    }
}

impl Files {
    fn reload(&mut self, in_force: &InForce, now: Contents) {
        if now == self.seen && now != self.taken {
            let what = self.name;
            match now.clone().and_then(|contents| (self.load)(self, in_force, &contents)) {
                Ok(()) => tracing::info!(what, "reloaded"),
                Err(error) => tracing::error!(what, error, "cannot reload, so nothing changes"),
            }
            self.taken = now.clone();
        }
        self.seen = now;
    }

    fn is_first_reading(&self) -> bool {
        self.taken.as_ref().is_ok_and(Vec::is_empty)
    }
}

fn read(paths: &[PathBuf]) -> Contents {
    let read = |path: &PathBuf| fs::read(path).map_err(|it| format!("{}: {it}", path.display()));
    paths.iter().map(read).collect()
}

fn load_tokens(files: &Files, in_force: &InForce, contents: &[Vec<u8>]) -> Result<(), String> {
    let fault = |cause: &str| format!("{}: {cause}", files.paths[0].display());
    let tokens: Tokens =
        String::from_utf8_lossy(&contents[0]).parse().map_err(|it: String| fault(&it))?;
    // Later on, a file with no tokens revokes the last one.
    if tokens.is_empty() && files.is_first_reading() {
        return Err(fault("there are no tokens; write a line of OWNER TOKEN for each"));
    }
    in_force.access.set_tokens(tokens);
    Ok(())
}

fn load_certificate(_: &Files, in_force: &InForce, contents: &[Vec<u8>]) -> Result<(), String> {
    let set = in_force.certificate.set(&contents[0], &contents[1]);
    set.map_err(|error| format!("--tls-cert and --tls-key cannot be used: {error}"))
}
