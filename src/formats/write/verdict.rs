//! What `check` found, for a person or a program.

use std::io::{self, Write};

use serde_json::to_string;

use super::json;
use super::wording::{self, title, with_unit};
use crate::formats::{Verdict, printable};
use crate::shop::{Instance, Objective};

/// `verdict` is absent for an instance that had no schedule to check.
pub fn verdict_text(
    out: &mut impl Write,
    instance: &Instance,
    verdict: Option<&Verdict<'_>>,
) -> io::Result<()> {
    let name = printable(title(instance));
    let Some(verdict) = verdict else {
        return writeln!(out, "{name}: not checked, as the file has no schedule for it");
    };
    let Some((makespan, value)) = verdict.figures() else {
        writeln!(out, "{name}: not valid")?;
        return verdict.lines().try_for_each(|line| writeln!(out, "  {}", printable(&line)));
    };
    let (instance, objective) = (&*verdict.instance, instance.objective());
    let mut figures = format!("{} {}", objective.label(), wording::value(instance, value));
    if objective != Objective::Makespan {
        figures += &format!(", makespan {}", with_unit(instance, makespan));
    }
    writeln!(out, "{name}: valid, {}", printable(&figures))
}

pub fn verdict_json(
    out: &mut impl Write,
    instance: &Instance,
    verdict: Option<&Verdict<'_>>,
) -> io::Result<()> {
    write!(out, "{{\"name\":{},\"valid\":", to_string(instance.name())?)?;
    let Some(verdict) = verdict else { return writeln!(out, "null}}") };
    let Some((makespan, value)) = verdict.figures() else {
        let (conflicts, unlisted) = (to_string(&verdict.conflicts)?, verdict.unlisted);
        return writeln!(out, "false,\"conflicts\":{conflicts},\"unlisted\":{unlisted}}}");
    };
    write!(out, "true,\"makespan\":{}", verdict.instance.scale().display(makespan))?;
    json::objective(out, &verdict.instance, value)?;
    writeln!(out, "}}")
}
