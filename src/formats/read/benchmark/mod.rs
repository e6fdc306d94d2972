//! The OR-Library, JSPLIB, Taillard and `.fjs` layouts.
//!
//! Each instance is a line with the numbers of jobs and machines, and then its rows of numbers.
//! Words around them are commentary. The rows come in three arrangements:
//!
//! - a row for each job, of pairs of machine and duration, or of choices among such pairs;
//! - a row of durations for each job, and perhaps a second matrix with their machines;
//! - a row of durations for each machine.

mod layout;
mod lines;
mod routes;

use super::collection::Collection;
use super::diagnostic::{Code, Diagnostic};
use super::faults::Faults;
use super::numbered::{self, Numbered, of_other_kind};
use super::options::{ReadOptions, Setting, ShopKind};
use crate::shop::limits::{MAX_MACHINES, MAX_OPERATIONS};
use layout::{Size, is_square_in_doubt, not_a_flow_shop, read_operations};
use lines::{Fault, Lines};

/// Sizes, two seeds and two bounds.
const MAX_SIZE_LINE_NUMBERS: usize = 6;

/// More than the OR-Library's longest preamble.
const SAMPLE_LINES: usize = 500;

/// Whether the text has rows of numbers, as a benchmark file does.
pub fn resembles(text: &str) -> bool {
    Lines::new(text).take(SAMPLE_LINES).filter(|line| line.is_numbers() && line.count() > 1).count()
        > 1
}

/// Whether the text's first numbers are sizes that the rows beneath them bear out.
pub fn has_sizes(text: &str) -> bool {
    let mut lines = Lines::new(text);
    let Ok(Some((_, size))) = next_size(&mut lines) else { return false };
    [ShopKind::Jobshop, ShopKind::Flowshop, ShopKind::Flexible].into_iter().any(|shop| {
        let mut lines = lines.clone();
        read_jobs(&mut lines, size, shop, &ReadOptions::default()).is_ok()
            && lines.all(|line| !line.is_numbers())
    })
}

/// What the text looks like, and which flag would read it.
pub fn advice(text: &str) -> Diagnostic {
    let mut lines = Lines::new(text);
    match next_size(&mut lines) {
        Ok(Some((_, size))) if is_flexible(&lines, size) => looks_flexible(),
        _ => of_other_kind(
            "this looks like a benchmark file, whose numbers do not say what kind of shop it is",
            &["jobshop", "flowshop", "openshop"],
        ),
    }
}

fn looks_flexible() -> Diagnostic {
    let cause = "this looks like a flexible job shop, whose operations each list their \
        alternative machines";
    of_other_kind(cause, &["flexible"])
}

pub fn instances(
    text: &str,
    shop: ShopKind,
    options: &ReadOptions,
    found: &mut Collection,
    faults: &mut Faults,
) {
    if let Err(Fault { line, cause }) = read_all(Lines::new(text), shop, options, found, faults) {
        faults.add(format_args!("line {line}"), cause);
    }
}

/// Stops at the first fault: after it, there is no telling where the next instance starts.
fn read_all(
    mut lines: Lines<'_>,
    shop: ShopKind,
    options: &ReadOptions,
    found: &mut Collection,
    faults: &mut Faults,
) -> Result<(), Fault> {
    while let Some((name, size)) = next_size(&mut lines)? {
        let at_size = |cause: Diagnostic| Fault { line: size.line, cause };
        if found.is_empty() && options.rows.is_none() && is_square_in_doubt(&lines, size) {
            let (taken, other) =
                if shop == ShopKind::Flowshop { ("machine", "jobs") } else { ("job", "machines") };
            let remark =
                format!("each row of this square matrix is read as a {taken}, as Taillard has it");
            let remark = Code::Convention.note(remark).or("if not", [Setting::Rows.to(other)]);
            faults.add(format_args!("line {}", size.line), remark);
        }
        let jobs = read_jobs(&mut lines, size, shop, options)?;
        let is_alone = found.is_empty() && matches!(next_size(&mut lines.clone()), Ok(None));
        let name = name.map_or_else(|| found.default_name(is_alone), str::to_owned);
        let draft = jobs.draft(name, size.machines, options, &faults.budget);
        let draft = draft.map_err(|cause| at_size(cause.into()))?;
        found.add(numbered::finish(draft, options).map_err(at_size)?);
        found.check_size().map_err(|cause| at_size(cause.into()))?;
    }
    Ok(())
}

fn read_jobs(
    lines: &mut Lines<'_>,
    size: Size,
    shop: ShopKind,
    options: &ReadOptions,
) -> Result<Numbered, Fault> {
    let start = lines.clone();
    if shop == ShopKind::Flexible {
        return routes::flexible(lines, size).map_err(|fault| {
            let is_plain = read_operations(&mut start.clone(), size, ShopKind::Jobshop, None)
                .is_ok()
                || routes::unequal(&mut start.clone(), size).is_some();
            let cause = of_other_kind("each operation here has one machine", &["jobshop"]);
            if is_plain { Fault { line: size.line, cause } } else { fault }
        });
    }
    let fault = match read_operations(lines, size, shop, options.rows) {
        Ok(jobs) => return Ok(jobs),
        Err(fault) => fault,
    };
    *lines = start.clone();
    match routes::unequal(lines, size) {
        _ if is_flexible(&start, size) => Err(Fault { line: size.line, cause: looks_flexible() }),
        Some(jobs) if shop != ShopKind::Flowshop || jobs.is_flow_shop() => Ok(jobs),
        Some(_) if fault.cause != not_a_flow_shop() => {
            Err(Fault { line: size.line, cause: not_a_flow_shop() })
        }
        _ => Err(fault),
    }
}

/// Whether the rest of the file is one flexible instance, with a line for each job.
fn is_flexible(lines: &Lines<'_>, size: Size) -> bool {
    let rows = lines.clone().filter(|line| line.is_numbers()).take(size.jobs + 1).count();
    rows == size.jobs && routes::flexible(&mut lines.clone(), size).is_ok()
}

/// Skips to the next instance's size, and picks up its name from a line such as `instance ft06`.
fn next_size<'a>(lines: &mut Lines<'a>) -> Result<Option<(Option<&'a str>, Size)>, Fault> {
    let mut name = None;
    while let Some(line) = lines.next() {
        if !line.is_numbers() {
            name = line.instance_name().or(name);
            continue;
        }
        let mut numbers: Vec<&str> = line.words().take(MAX_SIZE_LINE_NUMBERS + 1).collect();
        if numbers.len() == 1 {
            // The two sizes may have a line each. Any other lone number is a count or an optimum.
            let mut ahead = lines.clone().filter(|line| line.is_numbers()).map(|line| line.count());
            let (Some(1), Some(2..)) = (ahead.next(), ahead.next()) else { continue };
            numbers
                .extend(lines.find(|line| line.is_numbers()).and_then(|line| line.words().next()));
        }
        let count = |word: &str| word.parse::<usize>().ok().filter(|&count| count > 0);
        let (Some(jobs), Some(machines), ..=MAX_SIZE_LINE_NUMBERS) =
            (count(numbers[0]), count(numbers[1]), numbers.len())
        else {
            return Err(line.fault(format!(
                "expected the numbers of jobs and machines, found {}",
                line.quoted()
            )));
        };
        if machines > MAX_MACHINES {
            return Err(
                line.fault(format!("{machines} machines, over the limit of {MAX_MACHINES}"))
            );
        } else if jobs > MAX_OPERATIONS {
            let operations = jobs.saturating_mul(machines);
            return Err(
                line.fault(format!("{operations} operations, over the limit of {MAX_OPERATIONS}"))
            );
        }
        return Ok(Some((name, Size { jobs, machines, line: line.number })));
    }
    Ok(None)
}
