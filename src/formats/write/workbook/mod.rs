//! A plan as an Excel workbook: a summary, the jobs, and a work list for each machine.
//!
//! Each row goes into the archive as it is made. Libraries keep a sheet in memory or in a temporary
//! file, at up to 1 KB a row.

mod book;
mod cell;
mod jobs;
mod package;
mod summary;
mod work_lists;

use std::io::{self, Write};

use super::plan::Plan;
use book::Book;

pub fn xlsx(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let mut book = Book::new(out, plan.instance);
    summary::add(&mut book, plan)?;
    jobs::add(&mut book, plan)?;
    work_lists::add(&mut book, plan)?;
    book.finish()
}
