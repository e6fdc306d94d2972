//! What mixshop adds to the paper short of a search: exact values by subset sums, the ratio 10/9
//! and a wider FPTAS. docs/open-case.md has the proofs, and docs/algorithms.md that of `flow_max`.
//!
//! The giant is the largest job, when that is an open job.

pub mod flow_max;
pub mod flow_parted;
pub mod flow_together;
pub mod fptas;
pub mod ten_ninths;
pub mod trimmed_split;
