//! Says at Ctrl-C that the batch goes on, and how to get back to it.

use std::sync::{Arc, OnceLock};

use super::failure::note;
use super::output::ProgressBar;
use super::server::ServerArgs;

/// What a shell reports of a command that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

pub struct InterruptNotice(Arc<OnceLock<[String; 3]>>);

impl InterruptNotice {
    /// From here on, Ctrl-C ends the process with the notice. It is given on the runtime's thread,
    /// so it comes even while the command's own is held up by a full pipe.
    pub fn start(bar: ProgressBar) -> Self {
        let lines = Arc::new(OnceLock::<[String; 3]>::new());
        let notice = Self(lines.clone());
        tokio::spawn(async move {
            if tokio::signal::ctrl_c().await.is_ok() {
                bar.clear();
                match lines.get() {
                    Some(lines) => lines.iter().for_each(|line| note(line)),
                    None => bar
                        .note("the batch may be queued all the same: see `mixshop list --batches`"),
                }
                std::process::exit(INTERRUPTED);
            }
        });
        notice
    }

    pub fn name_batch(&self, id: &str, server: &ServerArgs) {
        let flag = server.flag();
        self.0.get_or_init(|| {
            [
                format!("interrupted, but batch {id} goes on in the daemon"),
                format!("  to follow it:  mixshop watch {id}{flag}"),
                format!("  to stop it:    mixshop cancel {id}{flag}"),
            ]
        });
    }
}
