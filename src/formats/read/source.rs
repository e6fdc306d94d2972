//! A file's bytes, read within a limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::faults::ReadError;

/// Room for several instances of the largest size, and a bound on what a stray file can cost.
pub const MAX_FILE_BYTES: u64 = 512 << 20;

pub struct Source {
    /// What errors call it.
    pub name: String,
    /// What an instance without a name is called.
    pub stem: String,
    pub bytes: Vec<u8>,
}

impl Source {
    /// A file that has been sent, under the name that it had.
    pub fn named(name: &str, bytes: Vec<u8>) -> Source {
        Source { name: name.to_owned(), stem: stem(Path::new(name)), bytes }
    }

    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Source, ReadError> {
        let (name, stem, bytes) = if path == "-" {
            ("standard input".into(), "stdin".into(), read_to_limit(io::stdin().lock(), 0))
        } else {
            (path.display().to_string(), stem(path), read_file(path))
        };
        match bytes {
            Ok(bytes) => Ok(Source { name, stem, bytes }),
            Err(error) => Err(ReadError::new(&name, error.to_string())),
        }
    }
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(io::Error::other("this is a directory; name a file"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(too_large(&metadata.len().to_string()));
    }
    read_to_limit(file, metadata.len() as usize)
}

fn read_to_limit(reader: impl Read, expected: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected)?;
    let mut limited = reader.take(MAX_FILE_BYTES);
    limited.read_to_end(&mut bytes)?;
    if limited.limit() == 0 && limited.into_inner().read(&mut [0])? > 0 {
        return Err(too_large(&format!("more than {MAX_FILE_BYTES}")));
    }
    Ok(bytes)
}

fn too_large(bytes: &str) -> io::Error {
    let limit = MAX_FILE_BYTES >> 20;
    io::Error::other(format!("{bytes} bytes, over the limit of {limit} MiB a file; split it"))
}
