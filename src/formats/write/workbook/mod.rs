//! A plan as an Excel workbook: a summary, the jobs, and a work list for each machine.

mod jobs;
mod sheet;
mod summary;
mod work_lists;

use std::io::{self, Write};

use rust_xlsxwriter::XlsxError;

use super::plan::Plan;
use sheet::Book;

pub fn xlsx(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    out.write_all(&build(plan).map_err(io::Error::other)?)
}

fn build(plan: &Plan<'_>) -> Result<Vec<u8>, XlsxError> {
    let mut book = Book::new(plan.instance);
    summary::add(&mut book, plan)?;
    jobs::add(&mut book, plan)?;
    work_lists::add(&mut book, plan)?;
    book.finish()
}
