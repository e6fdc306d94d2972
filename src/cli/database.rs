//! The flag that names the database, which `serve` and `backup` share.

use super::failure::Failure;
use crate::store::Location;

#[derive(clap::Args)]
pub struct DatabaseArgs {
    /// A SQLite file, or postgres://USER:PASSWORD@HOST/NAME
    // A plain string, because clap would quote a value that fails to parse, password and all.
    #[arg(long, env = "MIXSHOP_DATABASE", hide_env_values = true, default_value = "mixshop.db")]
    #[arg(value_name = "FILE|URL", value_hint = clap::ValueHint::FilePath)]
    pub database: String,
}

impl DatabaseArgs {
    pub fn location(&self) -> Result<Location, Failure> {
        self.database.parse().map_err(Failure::input)
    }
}
