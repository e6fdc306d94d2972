//! Schedules as CSV, a row for each operation.

use std::borrow::Cow;
use std::io::{self, Write};

use super::changes::Change;
use super::plan::Plan;
use crate::formats::formula_guard::guard;
use crate::formats::name_escapes::escaped;
use crate::shop::Instance;

/// The columns that a file has between `end` and `unit`.
#[derive(Clone, Copy, Default)]
pub struct CsvColumns {
    has_setups: bool,
    has_dates: bool,
    has_changes: bool,
}

impl CsvColumns {
    /// Adds those that an instance needs.
    pub fn fit(&mut self, instance: &Instance) {
        self.has_setups |= instance.has_setups();
        self.has_dates |= instance.calendar().is_some();
        self.has_changes |= instance.has_previous();
    }

    pub fn header(self, out: &mut impl Write) -> io::Result<()> {
        let setup = if self.has_setups { ",setup" } else { "" };
        let dates = if self.has_dates { ",start_at,end_at" } else { "" };
        let change = if self.has_changes { ",change" } else { "" };
        writeln!(out, "instance,job,operation,machine,start,end{setup}{dates}{change},unit")
    }

    pub fn rows(self, out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
        let instance = plan.instance;
        let (name, scale) = (field(instance.name()), instance.scale());
        let ending = format!(",{}\n", field(instance.unit()));
        let machines: Vec<_> = instance.machines().iter().map(|name| field(name)).collect();
        for task in plan.tasks() {
            let (job, machine) = (field(task.job.name()), &machines[task.machine.index()]);
            let (start, end) = (scale.display(task.start), scale.display(task.end));
            write!(out, "{name},{job},{},{machine},{start},{end}", task.position)?;
            if self.has_setups {
                write!(out, ",{}", scale.display(task.setup))?;
            }
            if self.has_dates {
                match plan.dates(task.start, task.end) {
                    Some((start, end)) => write!(out, ",{start},{end}")?,
                    None => out.write_all(b",,")?,
                }
            }
            if self.has_changes {
                write!(out, ",{}", Change::of(instance, &task).map_or("", Change::as_str))?;
            }
            out.write_all(ending.as_bytes())?;
        }
        Ok(())
    }
}

fn field(name: &str) -> Cow<'_, str> {
    let name = escaped(name);
    let guard = guard(&name);
    if guard.is_empty() && !name.contains([',', ';', '\t', '"', '\n']) {
        return name;
    }
    Cow::Owned(format!("\"{guard}{}\"", name.replace('"', "\"\"")))
}
