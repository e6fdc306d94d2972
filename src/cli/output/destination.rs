//! Opens the files that results go to, without destroying an input or a plan that someone edited.
//!
//! A CSV file has no place for a checksum, so each file that we write carries one in the last
//! digits of its time of modification. An edit changes both. A file whose two do not agree, for
//! whatever reason, is copied aside before it is written over.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use sha2::{Digest, Sha256};

use crate::formats::read::{self, Source};

/// The checksum is one of a million steps of 100 ns, the finest that Windows keeps. So it sets a
/// file's time back by less than a tenth of a second.
const STEP_NANOS: u64 = 100;
const STEPS: u64 = 1_000_000;

/// A file that is being written.
pub struct Destination {
    out: BufWriter<Hashing<File>>,
    /// Where the content that the file had is kept.
    pub copied_to: Option<PathBuf>,
}

struct Hashing<W> {
    inner: W,
    hash: Sha256,
}

impl Destination {
    pub fn create(path: &Path) -> io::Result<Self> {
        let copied_to = if is_expendable(path)? { None } else { Some(copy_aside(path)?) };
        let file = Hashing { inner: File::create(path)?, hash: Sha256::new() };
        Ok(Self { out: BufWriter::new(file), copied_to })
    }

    pub fn writer(&mut self) -> &mut impl Write {
        &mut self.out
    }

    /// Flushes the file, and marks what it holds so far as untouched.
    pub fn seal(&mut self) -> io::Result<()> {
        self.out.flush()?;
        let Hashing { inner: file, hash } = self.out.get_ref();
        if file.metadata()?.is_file() {
            let now = SystemTime::now();
            let excess =
                (nanos_in_cycle(now) + STEPS * STEP_NANOS - checksum(hash)) % (STEPS * STEP_NANOS);
            // Where the time cannot be set, the next run keeps a copy that it need not have kept.
            let _ = file.set_modified(now - Duration::from_nanos(excess));
        }
        Ok(())
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hash.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

fn checksum(hash: &Sha256) -> u64 {
    let digest = hash.clone().finalize();
    digest.iter().fold(0, |sum, &byte| (sum * 256 + u64::from(byte)) % STEPS) * STEP_NANOS
}

fn nanos_in_cycle(time: SystemTime) -> u64 {
    let nanos = time.duration_since(UNIX_EPOCH).unwrap_or_default().subsec_nanos();
    u64::from(nanos) % (STEPS * STEP_NANOS)
}

/// Whether nothing is lost by writing over it: it is no file, is empty, is a chart, or is just as we
/// wrote it.
fn is_expendable(path: &Path) -> io::Result<bool> {
    let Some(metadata) = fs::metadata(path).ok().filter(|it| it.is_file() && it.len() > 0) else {
        return Ok(true);
    };
    // Such a name stands for a stream that the shell has opened.
    if ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|it| path.starts_with(it)) {
        return Ok(true);
    }
    let (mut file, mut beginning) = (File::open(path)?, Vec::new());
    (&mut file).take(16).read_to_end(&mut beginning)?;
    if beginning.starts_with(b"<svg ") || beginning.starts_with(b"<!doctype html>") {
        return Ok(true);
    }
    let mut read = Hashing { inner: io::sink(), hash: Sha256::new() };
    io::copy(&mut beginning.chain(file), &mut read)?;
    Ok(nanos_in_cycle(metadata.modified()?) == checksum(&read.hash))
}

/// Copies `plan.csv` to `plan.edited-1.csv`, or to the next number that is free.
fn copy_aside(path: &Path) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!(".edited-{number}"));
        name.extend(path.extension().into_iter().flat_map(|extension| [".".as_ref(), extension]));
        let aside = path.with_file_name(name);
        match File::create_new(&aside) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            claimed => {
                let claimed = claimed?;
                fs::copy(path, &aside)?;
                return claimed.sync_all().map(|()| aside);
            }
        }
    }
}

/// Refuses a path that cannot be written, or that holds instances: `--csv a.csv b.csv` is an easy
/// slip, and would destroy `a.csv`.
pub fn require_writable(path: &Path) -> io::Result<()> {
    let resembles = |test: fn(Source) -> bool| Source::open(path).map(test).ok();
    match fs::metadata(path) {
        Ok(metadata)
            if metadata.is_file()
                && !is_expendable(path)?
                && resembles(read::resembles_plan) != Some(true)
                && resembles(read::resembles_input) != Some(false) =>
        {
            Err(io::Error::other(
                "it looks like an input file or a database; choose another name, or remove it",
            ))
        }
        Ok(metadata) if metadata.is_file() || metadata.is_dir() => {
            OpenOptions::new().write(true).open(path).map(drop)
        }
        // Opening a pipe to try it would end it for its reader.
        Ok(_) => Ok(()),
        Err(_) => File::create_new(path).and_then(|_| fs::remove_file(path)),
    }
}
