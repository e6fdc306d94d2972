//! `mixshop copy`.

use std::io::{self, Write};

use super::failure::Failure;
use super::server::block_on;
use crate::store::{self, Location};

/// Copy a SQLite history into PostgreSQL, keeping every id
///
/// Stop the daemon that uses the file first. Batches that are there already are skipped, so the
/// command is safe to run again. The file is not changed.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  mixshop copy --from mixshop.db --to postgres://mixshop@db.example/mixshop")]
pub struct Args {
    /// The SQLite file
    #[arg(long, value_name = "FILE", default_value = "mixshop.db")]
    #[arg(value_hint = clap::ValueHint::FilePath)]
    from: String,

    /// The database to add its batches to
    #[arg(long, value_name = "URL", env = "MIXSHOP_DATABASE", hide_env_values = true)]
    to: String,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let to: Location = args.to.parse().map_err(Failure::input)?;
    let Ok(Location::Sqlite(from)) = args.from.parse() else {
        return Err(Failure::input("--from is a SQLite file; `mixshop backup` copies PostgreSQL"));
    };
    block_on(async {
        let failed = |error| Failure::Failed(format!("cannot copy {} to {to}: {error}", args.from));
        let copied = store::copy(&from, &to).await.map_err(failed)?;
        let (added, present) = (copied.added, copied.present);
        Ok(writeln!(io::stdout(), "batches copied to {to}: {added}; there already: {present}")?)
    })
}
