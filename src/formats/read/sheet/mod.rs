//! Spreadsheets as cells: delimited text and workbooks become a [`Grid`].

mod cell_text;
mod delimited;
mod grid;
mod workbook;

pub(super) use cell_text::{
    CellKind, Link, MAX_KEYWORD_BYTES, UNCALCULATED, begins_as_a_number, is_dash,
    is_failed_formula, is_total, link_parts, list_parts, machine_parts, route_steps, stem,
};
pub(super) use delimited::{declared_delimiter, delimited, first_rows};
pub(super) use grid::{COLUMN_BYTES, Grid, MAX_SHEETS, Row};
pub(super) use workbook::{old_workbook, workbook};
