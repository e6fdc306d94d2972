//! A plan as an Excel workbook: a summary, the jobs, and a work list for each machine and
//! each person.
//!
//! Each row goes into the archive as it is made. Libraries keep a sheet in memory or in a temporary
//! file, at up to 1 KB a row.

mod book;
mod cell;
mod duty_lists;
mod jobs;
mod package;
mod summary;
mod work_lists;

use std::io::{self, Write};

use super::plan::Plan;
use book::Book;

pub fn xlsx(out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
    let mut book = Book::new(out, plan.instance);
    let duties = plan.duties();
    summary::add(&mut book, plan, &duties)?;
    jobs::add(&mut book, plan)?;
    work_lists::add(&mut book, plan)?;
    duty_lists::add(&mut book, plan, duties)?;
    book.finish()
}
