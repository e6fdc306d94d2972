//! Times the reading of small files that multiply everything that expands.
//!
//! `cargo bench --bench files [ROUNDS]` fails if one takes over 2 s or 500 MB.

#[path = "../../tests/it/files/memory/book.rs"]
mod book;
#[path = "../../tests/it/files/memory/capped.rs"]
mod capped;
#[path = "../../tests/it/files/memory/draws.rs"]
mod draws;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use draws::{CONSTRUCTS, Draw};

const MAX_TIME: Duration = Duration::from_secs(2);
const MAX_MEGABYTES: usize = 500;

fn main() -> ExitCode {
    let rounds = std::env::args().find_map(|it| it.parse().ok()).unwrap_or(10);
    let mut failures = 0;
    println!("{:32}{:>6}{:>9}{:>10}", "construct", "read", "refused", "slowest");
    for (name, construct) in CONSTRUCTS {
        let (mut read, mut slowest) = (0, Duration::ZERO);
        for seed in 0..rounds {
            let folder = tempfile::tempdir().unwrap();
            let arguments = construct(&mut Draw::new(seed, folder.path(), 1));
            let start = Instant::now();
            let output = capped::capped(folder.path(), MAX_MEGABYTES, &arguments).output().unwrap();
            let (time, said) = (start.elapsed(), String::from_utf8_lossy(&output.stderr));
            slowest = slowest.max(time);
            read += u64::from(output.status.code() < Some(2) || said.contains("none is named"));
            if time > MAX_TIME || !matches!(output.status.code(), Some(0..=2)) {
                failures += 1;
                let kept = folder.keep();
                println!("{} after {time:.2?} in {}: {arguments}", output.status, kept.display());
            }
        }
        println!("{name:32}{read:>6}{:>9}{:>8.2} s", rounds - read, slowest.as_secs_f64());
    }
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
