//! The commands that need no daemon, through the real binary.

mod charts;
mod check;
mod exports;
mod help;
mod manual;
pub mod memory;
mod names;
mod office;
pub mod people;
mod plant;
mod replan;
mod results;
mod sandbox;
mod sheets;
mod solve;
mod workbook;
