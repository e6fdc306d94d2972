//! Times the reading of small files that multiply everything that expands, and then a plan of a
//! million operations in each format.
//!
//! `cargo bench --bench files [ROUNDS]` fails if a small file takes over 2 s, or anything over
//! 500 MB.

#[path = "../../tests/it/files/memory/book.rs"]
mod book;
#[path = "../../tests/it/files/memory/capped.rs"]
mod capped;
#[path = "../../tests/it/files/memory/draws.rs"]
mod draws;

use std::fs::{self, File};
use std::process::{ExitCode, Stdio};
use std::time::{Duration, Instant};

use capped::{CAP, capped};
use draws::{CONSTRUCTS, Draw, list};

const MAX_TIME: Duration = Duration::from_secs(2);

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
            let output = capped(folder.path(), CAP, &arguments).output().unwrap();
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
    if large_plans() && failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Whether each is written, and found valid.
fn large_plans() -> bool {
    let folder = tempfile::tempdir().unwrap();
    let jobs = list(333_334, "\n", |at| format!("J{at},flow,{}", at % 97 + 1));
    fs::write(folder.path().join("a.csv"), format!("job,kind,duration\n{jobs}")).unwrap();
    let succeeds = |arguments: &str, output: &str| {
        let (output, start) = (File::create(folder.path().join(output)).unwrap(), Instant::now());
        let mut command = capped(folder.path(), CAP, arguments);
        let status = command.stdout(output).stderr(Stdio::null()).status().unwrap();
        println!("{arguments:47}{:>8.2} s, {status}", start.elapsed().as_secs_f64());
        status.success()
    };
    ["--xlsx -", "--csv -", "--json"].into_iter().all(|flag| {
        succeeds(&format!("solve a.csv {flag}"), "plan") && succeeds("check a.csv plan", "verdict")
    })
}
