//! Spreadsheets: delimited text and workbooks become a [`Grid`], and its header gives the shape.

mod cues;
mod delimited;
mod grid;
mod header;
mod instance;
mod rows;
mod shape;
mod times;
mod workbook;

pub(super) use cues::{is_dash, is_total};
pub(super) use delimited::{delimited, delimiter};
pub(super) use grid::{Grid, Row};
pub(super) use instance::{NO_INSTANCE_HEADER, has_instance_header, instances};
pub(super) use workbook::workbook;
