//! The largest instance that validation accepts.

use super::Time;

/// Operations in an instance.
pub const MAX_OPERATIONS: usize = 4_000_000;

/// Jobs of three operations each that are sure to fit in an instance.
#[deprecated(note = "`MAX_OPERATIONS` is the one limit, and it allows more")]
pub const MAX_PROPORTIONATE_JOBS: usize = 1_100_000;

/// Machines in an instance, the members of groups included.
pub const MAX_MACHINES: usize = 10_000;

/// Groups in an instance.
pub const MAX_GROUPS: usize = 10_000;

/// The members of all groups together. A machine counts once for each of its groups.
pub const MAX_GROUP_MEMBERS: usize = 100_000;

/// The alternatives of all operations together, as written.
pub const MAX_ALTERNATIVES: usize = 16_000_000;

/// The machines that all operations can choose from, added up. Groups are never spelt out in
/// memory, but a solver has to look at every member.
pub const MAX_CHOICES: usize = 400_000_000;

/// Set-up entries, as written.
pub const MAX_SETUPS: usize = 4_000_000;

/// Set-up entries, each counted once for every member of the group that it names.
pub const MAX_MACHINE_SETUPS: usize = 100_000_000;

/// Entries of downtime, each counted once for every machine or resource that it stops.
pub const MAX_DOWNTIME: usize = 4_000_000;

/// The names in all jobs' `after` lists together.
pub const MAX_LINKS: usize = 4_000_000;

/// Resources in an instance.
pub const MAX_RESOURCES: usize = 10_000;

/// The skills of all resources together. A skill counts once for each resource that has it.
pub const MAX_SKILLS: usize = 200_000;

/// A resource's capacity, and the count of a need.
pub const MAX_CAPACITY: u32 = 1_000_000_000;

/// The needs of one operation or alternative.
pub const MAX_OPERATION_NEEDS: usize = 256;

/// The needs of all operations and alternatives together, as written.
pub const MAX_NEEDS: usize = 16_000_000;

/// Entries of shifts, each counted once for every machine or person that it holds for.
pub const MAX_SHIFTS: usize = 1_000_000;

/// Different texts among the hours of all shifts.
pub const MAX_DISTINCT_HOURS: usize = 10_000;

/// How often one operation's work, or its set-up, may pause.
pub const MAX_PAUSES: usize = 100_000;

/// The shifts that all the work would fill if it ran in the shortest hours that anything has,
/// counted once for each need.
pub const MAX_WORKED_SHIFTS: usize = 10_000_000;

/// Closed days in a calendar.
pub const MAX_CLOSED_DAYS: usize = 10_000;

/// Bytes in the text of a calendar's hours.
pub const MAX_HOURS_BYTES: usize = 2_000;

/// Warnings in an instance.
pub const MAX_WARNINGS: usize = 100;

/// Attributes in an instance.
pub const MAX_ATTRIBUTES: usize = 100;

/// Bytes in a name, label or unit.
pub const MAX_NAME_BYTES: usize = 256;

/// Bytes in a warning, or in one job's value of an attribute.
pub const MAX_TEXT_BYTES: usize = 4_096;

/// Any time in an instance, its makespan if everything ran one after another, and its objective's
/// value then. Below 2^53, every time is exact even for a client that reads numbers as doubles.
pub const MAX_TOTAL_TIME: Time = (1 << 53) - 1;

/// Faults or conflicts listed in one error; the rest are only counted.
pub const MAX_LISTED_FAULTS: usize = 20;
