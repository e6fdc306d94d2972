//! Spreadsheets: delimited text and workbooks become a [`Grid`], and its header gives the shape.

mod cues;
mod delimited;
mod grid;
mod header;
mod instance;
mod rows;
mod schedule;
mod shape;
mod times;
mod workbook;

pub(super) use delimited::{delimited, delimiter};
pub(super) use grid::Grid;
pub(super) use instance::{NO_INSTANCE_HEADER, has_instance_header, instances};
pub(super) use schedule::{NO_SCHEDULE_HEADER, schedules};
pub(super) use workbook::workbook;
