//! A stored run as a message, with as much of its schedule and instance as fits in one.

use super::chunks::instance_chunks;
use super::model_version::ModelVersion;
use crate::api::convert::solution_message;
use crate::api::v1;
use crate::store::encoding::{decode_details, decode_instance, decode_schedule};
use crate::store::{FullRun, Result};

/// The most stored bytes of a schedule or an instance that are sent along with their run.
pub const MAX_INLINE_BYTES: usize = 256 << 10;

pub fn run_result(full: FullRun, known: ModelVersion) -> Result<v1::RunResult> {
    let FullRun { run, details, schedule, instance, .. } = full;
    let [schedule, instance] =
        [schedule, instance].map(|it| it.filter(|it| !known.is_too_old_for(it)));
    let mut result = v1::RunResult::default();
    if let Some(details) = details.filter(|_| run.status().is_some()) {
        let schedule = schedule.as_deref().map(decode_schedule).transpose()?;
        result.solution = Some(solution_message(decode_details(&details)?, schedule));
    }
    // A damaged instance must not hide why its run failed. `ReadInstance` reports the damage.
    if let Some(Ok(spec)) = instance.map(|bytes| decode_instance(run.name.clone(), &bytes)) {
        let mut chunks = instance_chunks(spec);
        let first = chunks.next().and_then(|chunk| chunk.instance);
        result.instance = first.filter(|_| chunks.next().is_none());
    }
    result.run = Some(run.into());
    Ok(result)
}
