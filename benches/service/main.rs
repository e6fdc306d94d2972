//! Benchmarks and soaks of the daemon.

fn main() {}
