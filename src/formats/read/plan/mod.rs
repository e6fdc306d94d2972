//! Reads plans from anywhere, to check them against their instances or to plan on from them.

mod begun;
mod delays;
mod entries;
mod header;
mod index;
mod json;
mod judge;
mod mode;
mod pairing;
mod plans;
mod replan;
mod sheet;
mod times;

use super::budget::Budget;
use super::content::Content;
use super::faults::{Faults, ReadError, Reading};
use super::{ReadOptions, Source};
use crate::formats::Verdict;
use crate::shop::{Instance, Job, Schedule};
use entries::Entries;
use plans::Plans;

/// Reads a file of plans and judges each against its instance. The verdicts are in the order of
/// `instances`, and absent for one that the file does not mention.
pub fn verdicts<'a>(
    source: Source,
    instances: &'a [Instance],
    options: &ReadOptions,
) -> Result<Reading<Vec<Option<Verdict<'a>>>>, ReadError> {
    let mut faults = Faults::new(&source.name, budget(source.bytes.len(), instances, options));
    let plans = read(source, instances, options, &mut faults);
    faults.or(plans.into_iter().map(|plan| plan.map(judge::judge)).collect())
}

/// The plan that a shop has been following.
pub enum EarlierPlan<'a> {
    File(Source),
    /// A stored run, and what messages call it.
    Run {
        name: &'a str,
        instance: &'a Instance,
        schedule: &'a Schedule,
    },
}

/// The instances with what the earlier plan has begun before their `now` pinned, and with the rest
/// of that plan for the search to start from.
pub fn replanned(
    earlier: EarlierPlan<'_>,
    instances: &[Instance],
    options: &ReadOptions,
) -> Result<Reading<Vec<Instance>>, ReadError> {
    let (name, size) = match &earlier {
        EarlierPlan::File(source) => (&*source.name, source.bytes.len()),
        EarlierPlan::Run { name, instance, .. } => (*name, least_size(instance)),
    };
    let mut faults = Faults::new(name, budget(size, instances, options));
    let plans = match earlier {
        EarlierPlan::File(source) => read(source, instances, options, &mut faults),
        EarlierPlan::Run { instance, schedule, .. } => {
            let mut plans = Plans::new(instances, &faults.budget);
            plans.add_schedule(instance, schedule).unwrap_or_else(|cause| faults.add("", cause));
            plans.finish(&mut faults)
        }
    };
    let replanned = plans.into_iter().zip(instances).filter_map(|(plan, instance)| match plan {
        Some(plan) => replan::replan(plan, &mut faults),
        None => {
            faults.add("", format_args!("there is no plan for {:?} in it", instance.name()));
            None
        }
    });
    let replanned = replanned.collect();
    faults.or(replanned)
}

/// Whether a file is a sheet or workbook that gives operations their starts, and no durations.
pub fn resembles_plan(source: Source) -> bool {
    match Content::of_unknown(source.bytes).0 {
        Ok(Content::Sheets(grids)) => sheet::resembles_plan(&grids),
        _ => false,
    }
}

/// A plan grows with its instances, however well it is compressed.
fn budget(size: usize, instances: &[Instance], options: &ReadOptions) -> Budget {
    Budget::new(size + instances.iter().map(least_size).sum::<usize>(), options)
}

/// The size that a file with an instance's plan counts for at least: a few bytes for each operation,
/// and a share of the texts that its row repeats.
fn least_size(instance: &Instance) -> usize {
    let row = |job: Job<'_>| {
        let own = instance.attributes().iter().map(|it| it.values[job.id().index()].len() + 48);
        8 + (job.name().len() + own.sum::<usize>()) / 32
    };
    instance.jobs().map(|job| (job.operation_range().len() + 1) * row(job)).sum()
}

/// Each instance's entries, or nothing if there are faults.
fn read<'a>(
    source: Source,
    instances: &'a [Instance],
    options: &ReadOptions,
    faults: &mut Faults,
) -> Vec<Option<Entries<'a>>> {
    let mut plans = Plans::new(instances, &faults.budget);
    match Content::of(source.bytes, options, faults) {
        Ok(Content::Json(text)) => json::read(text, options, &mut plans, faults),
        Ok(Content::Sheets(grids)) => sheet::read(&grids, options, &mut plans, faults),
        Ok(Content::Other(_)) => faults.add("", sheet::NO_HEADER),
        Err(cause) => faults.add("", cause),
    }
    plans.finish(faults)
}
