//! What `check` found, for a person or a program.

use std::io::{self, Write};

use serde_json::to_string;

use super::printable::printable;
use super::summary::title;
use crate::formats::read::Verdict;
use crate::shop::Instance;

/// `verdict` is absent for an instance that had no schedule to check.
pub fn verdict_text(
    out: &mut impl Write,
    instance: &Instance,
    verdict: Option<&Verdict>,
) -> io::Result<()> {
    let name = printable(title(instance));
    match verdict {
        None => writeln!(out, "{name}: not checked, as the file has no schedule for it"),
        Some(Verdict::Feasible { makespan, scale }) => {
            let makespan = format!("{} {}", scale.display(*makespan), printable(instance.unit()));
            writeln!(out, "{name}: valid, makespan {}", makespan.trim_end())
        }
        Some(Verdict::Infeasible { conflicts, unlisted }) => {
            writeln!(out, "{name}: not valid")?;
            let more = (*unlisted > 0).then(|| format!("and {unlisted} more"));
            conflicts
                .iter()
                .chain(&more)
                .try_for_each(|line| writeln!(out, "  {}", printable(line)))
        }
    }
}

pub fn verdict_json(
    out: &mut impl Write,
    instance: &Instance,
    verdict: Option<&Verdict>,
) -> io::Result<()> {
    write!(out, "{{\"name\":{},\"valid\":", to_string(instance.name())?)?;
    match verdict {
        None => writeln!(out, "null}}"),
        Some(Verdict::Feasible { makespan, scale }) => {
            writeln!(out, "true,\"makespan\":{}}}", scale.display(*makespan))
        }
        Some(Verdict::Infeasible { conflicts, unlisted }) => {
            writeln!(out, "false,\"conflicts\":{},\"unlisted\":{unlisted}}}", to_string(conflicts)?)
        }
    }
}
