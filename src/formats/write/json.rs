//! A result as one line of JSON, written as it goes and with exact times.

use std::io::{self, Write};

use super::report::{Report, slots};
use crate::shop::{Instance, Scale, Time};
use crate::solve::Solution;

pub fn json_line(out: &mut impl Write, report: &Report<'_>) -> io::Result<()> {
    text(out, "{\"name\":", report.instance.name())?;
    if let Some(run) = report.run {
        text(out, ",\"batch\":", run.batch)?;
        text(out, ",\"run\":", run.run)?;
        text(out, ",\"state\":", run.state)?;
        if let Some(error) = run.error {
            text(out, ",\"error\":", error)?;
        }
    }
    if let Some(solution) = report.solution {
        figures(out, report.instance, solution)?;
        operations(out, report.instance, solution)?;
    }
    out.write_all(b"}\n")
}

fn figures(out: &mut impl Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    text(out, ",\"status\":", solution.status().as_str())?;
    time(out, ",\"makespan\":", instance.scale(), solution.makespan())?;
    time(out, ",\"lower_bound\":", instance.scale(), solution.lower_bound())?;
    if !instance.unit().is_empty() {
        text(out, ",\"unit\":", instance.unit())?;
    }
    write!(out, ",\"gap\":{}", solution.gap())?;
    text(out, ",\"algorithm\":", solution.algorithm())?;
    if let Some(ratio) = solution.guarantee().filter(|ratio| ratio.is_finite()) {
        write!(out, ",\"guarantee\":{ratio}")?;
    }
    text(out, ",\"stop_reason\":", solution.stop_reason().as_str())?;
    let elapsed = solution.elapsed();
    write!(out, ",\"solve_seconds\":{}.{:09}", elapsed.as_secs(), elapsed.subsec_nanos())
}

fn operations(out: &mut impl Write, instance: &Instance, solution: &Solution) -> io::Result<()> {
    out.write_all(b",\"operations\":[")?;
    let mut opening = "{\"job\":";
    for slot in slots(instance, solution) {
        text(out, opening, slot.job.name())?;
        time(out, ",\"operation\":", Scale::default(), slot.operation as Time)?;
        text(out, ",\"machine\":", instance.machine_name(slot.machine))?;
        time(out, ",\"start\":", instance.scale(), slot.start)?;
        time(out, ",\"end\":", instance.scale(), slot.end)?;
        out.write_all(b"}")?;
        opening = ",{\"job\":";
    }
    out.write_all(b"]")
}

fn text(out: &mut impl Write, key: &str, value: &str) -> io::Result<()> {
    out.write_all(key.as_bytes())?;
    Ok(serde_json::to_writer(out, value)?)
}

fn time(out: &mut impl Write, key: &str, scale: Scale, value: Time) -> io::Result<()> {
    out.write_all(key.as_bytes())?;
    match scale.decimals() {
        // Several times quicker than `write!`, which tells at millions of operations.
        0 => Ok(serde_json::to_writer(out, &value)?),
        _ => write!(out, "{}", scale.display(value)),
    }
}
