//! `mixshop backup`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::database::DatabaseArgs;
use super::failure::Failure;
use super::server::block_on;
use crate::store;

/// Copy a database to a new SQLite file, even while a daemon is using it
///
/// The copy is the database as it was at one moment. To restore it, serve it.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  mixshop backup monday.db --database /var/lib/mixshop/mixshop.db")]
pub struct Args {
    /// The file to create
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,

    #[command(flatten)]
    database: DatabaseArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (from, to) = (args.database.location()?, args.file.display());
    block_on(async {
        let failed = |error| Failure::Failed(format!("cannot copy {from} to {to}: {error}"));
        store::backup(&from, &args.file).await.map_err(failed)?;
        Ok(writeln!(io::stdout(), "copied {from} to {to}")?)
    })
}
