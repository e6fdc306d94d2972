//! Which database to use.

use std::path::PathBuf;
use std::str::FromStr;
use std::{env, fmt};

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tracing::subscriber::NoSubscriber;

/// The settings that sqlx reads from a URL. It logs any other with its value, which may be a
/// misspelt password.
const URL_SETTINGS: &str = "sslmode ssl-mode sslrootcert ssl-root-cert ssl-ca sslcert ssl-cert \
    sslkey ssl-key statement-cache-capacity host hostaddr port dbname user password \
    application_name options";

/// A SQLite file or a PostgreSQL server. It displays without the password, and has no `Debug`.
#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres {
        options: Box<PgConnectOptions>,
        /// Whether `sslrootcert` is set, in the URL or in the environment.
        names_authority: bool,
    },
}

impl FromStr for Location {
    /// Never quotes the text.
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "the database is neither a file's path nor a URL such as \
            postgres://USER:PASSWORD@HOST/NAME, with any special characters percent-encoded";
        let Some((scheme, rest)) = text.split_once("://") else {
            let is_mistyped = text.is_empty()
                || text.contains("password=")
                || (text.starts_with("postgres") && text.contains(':'));
            return if is_mistyped { Err(EXPECTED) } else { Ok(Self::Sqlite(text.into())) };
        };
        // An unescaped / ? or # in the password would move the rest of it into the parts shown.
        let path = rest.split_once(['/', '?', '#']).map_or("", |(_, path)| path);
        if !matches!(scheme, "postgres" | "postgresql") || path.contains('@') {
            return Err(EXPECTED);
        }
        let query = rest.split_once('?').map_or("", |(_, query)| query);
        let keys = query.split_terminator('&').filter_map(|pair| pair.split(['=', '[']).next());
        if !keys.clone().all(|key| URL_SETTINGS.split(' ').any(|known| known == key)) {
            return Err("the database URL has a setting that mixshop does not know; it takes \
                sslmode, sslrootcert, sslcert, sslkey, host, port, dbname, user, password, \
                application_name and options");
        }
        // Here sqlx reads `.pgpass`, and would log a malformed line whole, password and all.
        let parsed = tracing::subscriber::with_default(NoSubscriber::new(), || text.parse());
        let names_authority = env::var_os("PGSSLROOTCERT").is_some()
            || keys.clone().any(|key| matches!(key, "sslrootcert" | "ssl-root-cert" | "ssl-ca"));
        Ok(Self::Postgres { options: Box::new(parsed.map_err(|_| EXPECTED)?), names_authority })
    }
}

impl Location {
    /// Says so if more servers are trusted than libpq would trust with the same `sslrootcert`. sqlx
    /// adds that file to the system's authorities, which only these two variables can replace.
    pub(super) fn warn_of_wider_trust(&self) {
        let Self::Postgres { options, names_authority: true } = self else { return };
        if !matches!(options.get_ssl_mode(), PgSslMode::VerifyCa | PgSslMode::VerifyFull) {
            tracing::warn!("sslrootcert has no effect without sslmode=verify-full or verify-ca");
        } else if env::var_os("SSL_CERT_FILE").is_none() || env::var_os("SSL_CERT_DIR").is_some() {
            tracing::warn!(
                "the system's authorities are trusted as well as sslrootcert; to trust it alone, \
                 set SSL_CERT_FILE to the same file, and unset SSL_CERT_DIR"
            );
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres { options, .. } => {
                let (user, host) = (options.get_username(), options.get_host());
                let name = options.get_database().unwrap_or(user);
                write!(f, "postgres://{user}@{host}:{}/{name}", options.get_port())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_password_is_never_shown_however_the_url_is_mistyped() {
        for text in [
            "postgres://ann:s3cret@db:5433/shop",
            "postgresql://ann@db/shop?password=s3cret",
            "postgres://ann:12/s3cret@db/shop",
            "postgres://ann:s3cret@db:port/shop",
            "postgres:/ann:s3cret@db/shop",
            "mysql://ann:s3cret@db/shop",
            "host=db password=s3cret",
        ] {
            let shown = text.parse::<Location>().map_or_else(str::to_owned, |at| at.to_string());
            assert!(!shown.contains("s3cret"), "{shown}");
        }
        assert!("postgres://ann@db/shop?pasword=s3cret".parse::<Location>().is_err());
    }
}
