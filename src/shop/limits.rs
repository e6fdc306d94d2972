//! The largest instance that validation accepts.

use super::Time;

/// Operations in an instance.
pub const MAX_OPERATIONS: usize = 3_000_000;

/// Jobs in an instance of three machines whose jobs are each given by one duration. Such jobs take
/// the least memory to solve, so this stands in for [`MAX_OPERATIONS`], with a margin over a million.
pub const MAX_PROPORTIONATE_JOBS: usize = 1_100_000;

/// Operations in a schedule, under either of those limits.
pub(crate) const MAX_STARTS: usize = 3 * MAX_PROPORTIONATE_JOBS;

/// Machines in an instance.
pub const MAX_MACHINES: usize = 10_000;

/// Bytes in a name, label or unit.
pub const MAX_NAME_BYTES: usize = 256;

/// All of an instance's durations together. Below 2^53, every time is exact even for a client
/// that reads numbers as doubles.
pub const MAX_TOTAL_TIME: Time = (1 << 53) - 1;

/// Faults or conflicts listed in one error; the rest are only counted.
pub const MAX_LISTED_FAULTS: usize = 20;
