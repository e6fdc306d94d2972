//! A research instance: jobs without names, on machines that are numbers.

use super::budget::{Budget, within};
use super::decimal::Decimal;
use super::diagnostic::{Code, Diagnostic};
use super::draft::{Draft, OperationTerms};
use super::options::{ReadOptions, Setting};
use super::timeline::Timeline;
use super::unit::Unit;
use crate::shop::Instance;
use crate::shop::limits::MAX_MACHINES;

/// A machine, from 0, and the duration there.
pub type Way = (usize, Decimal);

/// Jobs, operations and their alternatives, stored flat.
#[derive(Default)]
pub struct Numbered {
    ways: Vec<Way>,
    /// How many ways each operation has, and how many operations each job.
    operations: Vec<u32>,
    jobs: Vec<u32>,
}

impl Numbered {
    pub fn add_job(&mut self) {
        self.jobs.push(0);
    }

    /// Adds an operation to the last job.
    pub fn add_operation(&mut self, ways: impl IntoIterator<Item = Way>) {
        let before = self.ways.len();
        self.ways.extend(ways);
        self.operations.push((self.ways.len() - before) as u32);
        self.jobs.last_mut().into_iter().for_each(|count| *count += 1);
    }

    /// Counts the machines from 0, if the file counts them from 1. Returns how many there are.
    pub fn count_from_zero(&mut self) -> usize {
        if self.ways.iter().all(|way| way.0 > 0) {
            self.ways.iter_mut().for_each(|way| way.0 -= 1);
        }
        self.machines()
    }

    /// How many machines its numbers imply.
    pub fn machines(&self) -> usize {
        self.ways.iter().map(|way| way.0.saturating_add(1)).max().unwrap_or(0)
    }

    /// Whether every job visits the same machines in the same order.
    pub fn is_flow_shop(&self) -> bool {
        let length = self.jobs.first().map_or(1, |&length| length.max(1) as usize);
        let is_even = self.jobs.iter().all(|&it| it as usize == length)
            && self.ways.len() == self.operations.len();
        is_even && self.ways.iter().enumerate().all(|(at, way)| way.0 == self.ways[at % length].0)
    }

    /// The jobs on so many machines, which are M1, M2, … unless the options name them.
    pub fn draft(
        &self,
        name: String,
        machines: usize,
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<Draft, String> {
        within("machines", machines, MAX_MACHINES)?;
        let names: Vec<String> = match &options.machines[..] {
            [] => (1..=machines).map(|number| format!("M{number}")).collect(),
            named if named.len() == machines => named.to_vec(),
            named => {
                return Err(format!(
                    "there are {machines} machines, but {} are named",
                    named.len()
                ));
            }
        };
        let unit = options.unit.clone().unwrap_or_default();
        let mut draft = Draft::new(name, names.clone(), unit, budget);
        let (mut ways, mut operations, mut own) =
            (self.ways.iter(), self.operations.iter(), Vec::new());
        for &length in &self.jobs {
            let job = draft.add_job("", options.kind());
            for &count in operations.by_ref().take(length as usize) {
                own.clear();
                own.extend(
                    ways.by_ref()
                        .take(count as usize)
                        .map(|&(machine, time)| (&names[machine], time)),
                );
                draft.add_operation(job, &own, OperationTerms::default());
                draft.check_size()?;
            }
        }
        Ok(draft)
    }
}

/// What the numbers of a text take on their way into a [`Numbered`].
pub fn bytes_for(text: &str) -> usize {
    let ends =
        text.as_bytes().windows(2).filter(|it| it[0].is_ascii_digit() && !it[1].is_ascii_digit());
    2 * size_of::<Way>() * ends.count()
}

/// Validates a draft whose calendar can only come from the options.
pub fn finish(mut draft: Draft, options: &ReadOptions) -> Result<Instance, Diagnostic> {
    let unit = Unit::named(&draft.spec.unit);
    let timeline = Timeline::new(Default::default(), unit.as_ref(), None, options)?;
    draft.apply(&timeline, options)?;
    draft.validate().map_err(|invalid| invalid.to_string().replace('\n', "; ").into())
}

/// A fault that one of these kinds of shop would mend.
pub fn of_other_kind(cause: &str, kinds: &[&str]) -> Diagnostic {
    Code::MissingSetting.error(cause).or("", kinds.iter().map(|kind| Setting::Format.to(kind)))
}

/// Numbers alone do not say whether a row is a job or a machine.
pub fn needing_rows(cause: &str) -> Diagnostic {
    let rows = ["jobs", "machines"].map(|it| Setting::Rows.to(it));
    Code::MissingSetting.error(cause).or("to say what a row is", rows)
}
