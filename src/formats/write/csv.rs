//! Schedules as CSV, a row for each operation.

use std::borrow::Cow;
use std::io::{self, Write};

use super::report::slots;
use crate::shop::Instance;
use crate::solve::Solution;

pub const CSV_HEADER: &str = "instance,job,operation,machine,start,end\n";

/// Writes the rows that go under [`CSV_HEADER`].
pub fn csv_rows(out: &mut impl Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    let (name, scale) = (field(instance.name()), instance.scale());
    let machines: Vec<_> = instance.machines().iter().map(|name| field(name)).collect();
    for slot in slots(instance, solution) {
        let (job, machine) = (field(slot.job.name()), &machines[slot.machine.index()]);
        let (start, end) = (scale.display(slot.start), scale.display(slot.end));
        writeln!(out, "{name},{job},{},{machine},{start},{end}", slot.operation)?;
    }
    Ok(())
}

/// A name as a field. An apostrophe keeps a spreadsheet program from running it as a formula.
fn field(name: &str) -> Cow<'_, str> {
    let guard = if could_run(name) { "'" } else { "" };
    if guard.is_empty() && !name.contains([',', ';', '\t', '"', '\r', '\n']) {
        return Cow::Borrowed(name);
    }
    Cow::Owned(format!("\"{guard}{}\"", name.replace('"', "\"\"")))
}

/// A name without the apostrophe that [`csv_rows`] may have put before it.
pub fn unguarded(field: &str) -> &str {
    field.strip_prefix('\'').filter(|name| could_run(name)).unwrap_or(field)
}

/// Looks past apostrophes too, so that taking one off gives the name back.
fn could_run(name: &str) -> bool {
    let name = name.trim_start_matches('\'');
    name.starts_with(['\t', '\r'])
        || name.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
