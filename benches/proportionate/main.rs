//! Benchmarks of the three-machine proportionate solvers.

fn main() {}
