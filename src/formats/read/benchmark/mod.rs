//! The OR-Library, JSPLIB and Taillard layouts.
//!
//! Each instance is a line with the numbers of jobs and machines, and then its rows of numbers.
//! Words around them are commentary. The rows come in three arrangements:
//!
//! - a row for each job, of pairs of machine and duration;
//! - a row of durations for each job, and perhaps a second matrix with their machines;
//! - a row of durations for each machine.

mod layout;
mod lines;

use super::collection::Collection;
use super::draft::{Draft, OperationTerms};
use super::faults::Faults;
use super::options::{ReadOptions, ShopKind};
use super::timeline::Timeline;
use super::unit::Unit;
use crate::shop::limits::{MAX_MACHINES, MAX_OPERATIONS};
use layout::{Size, read_operations};
use lines::{Fault, Lines};

/// Sizes, two seeds and two bounds.
const MAX_SIZE_LINE_NUMBERS: usize = 6;

/// More than the OR-Library's longest preamble.
const SAMPLE_LINES: usize = 500;

/// Whether the text has rows of numbers, as a benchmark file does.
pub fn resembles(text: &str) -> bool {
    let is_row = |line: &&str| {
        let mut numbers = line.split_whitespace();
        numbers.clone().nth(1).is_some() && numbers.all(|word| word.parse::<u64>().is_ok())
    };
    text.lines().take(SAMPLE_LINES).filter(is_row).count() > 1
}

pub fn instances(
    text: &str,
    shop: ShopKind,
    options: &ReadOptions,
    found: &mut Collection,
    faults: &mut Faults,
) {
    if let Err(Fault { line, cause }) = read_all(Lines::new(text), shop, options, found) {
        faults.add(format_args!("line {line}"), cause);
    }
}

/// Stops at the first fault: after it, there is no telling where the next instance starts.
fn read_all(
    mut lines: Lines<'_>,
    shop: ShopKind,
    options: &ReadOptions,
    found: &mut Collection,
) -> Result<(), Fault> {
    while let Some((name, size)) = next_size(&mut lines)? {
        let at_size = |cause: String| Fault { line: size.line, cause };
        let machines = match &options.machines[..] {
            [] => (1..=size.machines).map(|number| format!("M{number}")).collect(),
            named if named.len() == size.machines => named.to_vec(),
            named => {
                let (has, named) = (size.machines, named.len());
                return Err(at_size(format!("{has} machines, but --machines names {named}")));
            }
        };
        let operations = read_operations(&mut lines, size, shop)?;
        let is_alone = found.is_empty() && matches!(next_size(&mut lines.clone()), Ok(None));
        let name = name.map_or_else(|| found.default_name(is_alone), str::to_owned);
        let unit = options.unit.clone().unwrap_or_default();
        let timeline =
            Timeline::new(Default::default(), Unit::named(&unit).as_ref(), None, options);
        let timeline = timeline.map_err(at_size)?;
        let mut draft = Draft::new(name, machines.clone(), unit);
        for route in operations.chunks(size.machines) {
            let job = draft.add_job("", options.kind());
            for &(machine, duration) in route {
                draft.add_operation(
                    job,
                    &[(&machines[machine], duration)],
                    OperationTerms::default(),
                );
            }
        }
        found
            .add(draft.finish(&timeline, options).map_err(|invalid| at_size(invalid.to_string()))?);
        found.check_size().map_err(at_size)?;
    }
    Ok(())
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
        let operations = jobs.saturating_mul(machines);
        if machines > MAX_MACHINES {
            return Err(
                line.fault(format!("{machines} machines, over the limit of {MAX_MACHINES}"))
            );
        } else if operations > MAX_OPERATIONS {
            return Err(
                line.fault(format!("{operations} operations, over the limit of {MAX_OPERATIONS}"))
            );
        }
        return Ok(Some((name, Size { jobs, machines, line: line.number })));
    }
    Ok(None)
}
