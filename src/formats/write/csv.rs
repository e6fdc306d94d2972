//! Schedules as CSV, a row for each operation.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use super::changes::Change;
use super::plan::Plan;
use crate::formats::extent;
use crate::formats::formula_guard::guard;
use crate::formats::name_escapes::{escaped, listed};
use crate::shop::Instance;

/// The columns that a file has between `end` and `unit`.
#[derive(Clone, Copy, Default)]
pub struct CsvColumns {
    has_setups: bool,
    has_setup_starts: bool,
    has_dates: bool,
    has_alternatives: bool,
    has_resources: bool,
    has_changes: bool,
}

impl CsvColumns {
    /// Adds those that an instance needs.
    pub fn fit(&mut self, instance: &Instance) {
        self.has_setups |= extent::has_setups(instance);
        self.has_setup_starts |= extent::has_setup_starts(instance);
        self.has_alternatives |= extent::has_alternatives(instance);
        self.has_resources |= extent::has_needs(instance);
        self.has_dates |= instance.calendar().is_some();
        self.has_changes |= instance.has_previous();
    }

    pub fn header(self, out: &mut impl Write) -> io::Result<()> {
        let further = [
            (self.has_setups, ",setup"),
            (self.has_setup_starts, ",setup_start"),
            (self.has_dates, ",start_at,end_at"),
            (self.has_alternatives, ",alternative"),
            (self.has_resources, ",resources"),
            (self.has_changes, ",change"),
        ];
        let further: String = further.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        writeln!(out, "instance,job,operation,machine,start,end{further},unit")
    }

    pub fn rows(self, out: &mut impl Write, plan: &Plan<'_>) -> io::Result<()> {
        let instance = plan.instance;
        let (name, scale) = (field(instance.name()), instance.scale());
        let ending = format!(",{}\n", field(instance.unit()));
        let machines: Vec<_> = instance.machines().iter().map(|name| field(name)).collect();
        for task in plan.tasks() {
            let (job, machine) = (field(task.job.name()), task.machine.real());
            let machine = machine.map_or("", |machine| &machines[machine.index()]);
            let (start, end) = (scale.display(task.start), scale.display(task.end));
            write!(out, "{name},{job},{},{machine},{start},{end}", task.position)?;
            if self.has_setups {
                write!(out, ",{}", scale.display(task.setup))?;
            }
            if self.has_setup_starts {
                let start = (task.setup > 0).then(|| scale.display(task.setup_start));
                optional(out, start)?;
            }
            if self.has_dates {
                match plan.dates(task.start, task.end) {
                    Some((start, end)) => write!(out, ",{start},{end}")?,
                    None => out.write_all(b",,")?,
                }
            }
            if self.has_alternatives {
                optional(out, plan.timetable.schedule().alternative(task.id))?;
            }
            if self.has_resources {
                write!(out, ",{}", quoted(listed(plan.resource_names(&task)).into()))?;
            }
            if self.has_changes {
                write!(out, ",{}", Change::of(instance, &task).map_or("", Change::as_str))?;
            }
            out.write_all(ending.as_bytes())?;
        }
        Ok(())
    }
}

fn optional(out: &mut impl Write, value: Option<impl Display>) -> io::Result<()> {
    out.write_all(b",")?;
    value.map_or(Ok(()), |value| write!(out, "{value}"))
}

fn field(name: &str) -> Cow<'_, str> {
    quoted(escaped(name))
}

fn quoted(name: Cow<'_, str>) -> Cow<'_, str> {
    let guard = guard(&name);
    if guard.is_empty() && !name.contains([',', ';', '\t', '"', '\n']) {
        return name;
    }
    Cow::Owned(format!("\"{guard}{}\"", name.replace('"', "\"\"")))
}
