//! Takes apart the two requests that submit work, and leaves their instances encoded.

use std::borrow::Cow;

use prost::Message;

use super::{Checked, Decoder};
use crate::api::server::size::Size;
use crate::api::v1;
use crate::api::wire::number::{
    INSTANCES, LABELS, SOLVE_INCLUDE_TIMETABLE, SOLVE_INSTANCE, SOLVE_LABELS, STRICT_INSTANCES,
};
use crate::api::wire::{count, fields};
use crate::service::{MAX_LABELS, Owner, Submission};
use crate::store::NewBatch;

impl Decoder<'_> {
    /// A `SubmitBatchRequest`.
    pub(super) fn batch(&mut self, request: &[u8], owner: Owner) -> Checked<NewBatch> {
        let (plain, strict) = (count(request, INSTANCES)?, count(request, STRICT_INSTANCES)?);
        let (runs, labels) = (plain + strict, count(request, LABELS)?);
        self.is_strict = strict > 0;
        if plain > 0 && strict > 0 {
            self.validator
                .faults
                .add("strict_instances", "give either these or instances, not both");
        }
        if !self.validator.allows_runs(runs)
            || !self.validator.faults.within("labels", labels, "labels", MAX_LABELS)
        {
            return Ok(None);
        }
        let (mut rest, mut instances) = (v1::SubmitBatchRequest::default(), Vec::new());
        for field in fields(request) {
            let field = field?;
            match (field.number, field.contents) {
                (INSTANCES | STRICT_INSTANCES, Some(instance)) => {
                    instances.push((instance, Size::of(instance)?))
                }
                (number, _) if number > STRICT_INSTANCES && self.is_strict => {
                    self.refuse_unknown("strict_instances", ("SubmitBatchRequest", number));
                    return Ok(None);
                }
                _ => rest.merge(field.encoded)?,
            }
        }
        // Clients know a daemon that does not see `strict_instances` by these words.
        if instances.is_empty() {
            self.validator.faults.add("instances", "there are none; give at least one");
        }
        let v1::SubmitBatchRequest { options, labels, priority, request_id, .. } = rest;
        self.new_batch(Submission { owner, request_id, labels, priority }, &instances, options)
    }

    /// A `SolveRequest`, and whether it asks for the timetable.
    pub(super) fn single(&mut self, request: &[u8], owner: Owner) -> Checked<(NewBatch, bool)> {
        if !self.validator.faults.within(
            "labels",
            count(request, SOLVE_LABELS)?,
            "labels",
            MAX_LABELS,
        ) {
            return Ok(None);
        }
        let (mut rest, mut instance) = (v1::SolveRequest::default(), Cow::Borrowed(&[][..]));
        for field in fields(request) {
            let field = field?;
            match (field.number, field.contents) {
                (SOLVE_INSTANCE, Some(whole)) if instance.is_empty() => instance = whole.into(),
                // Protobuf lets a message come in parts, which read as one when laid end to end.
                (SOLVE_INSTANCE, Some(part)) => instance.to_mut().extend_from_slice(part),
                (number, _) if number > SOLVE_INCLUDE_TIMETABLE => {
                    self.refuse_unknown("instance", ("SolveRequest", number));
                    return Ok(None);
                }
                _ => rest.merge(field.encoded)?,
            }
        }
        let v1::SolveRequest {
            options,
            labels,
            priority,
            request_id,
            include_timetable,
            instance: _,
        } = rest;
        let submission = Submission { owner, request_id, labels, priority };
        let batch = self.new_batch(submission, &[(&instance, Size::of(&instance)?)], options)?;
        Ok(batch.map(|batch| (batch, include_timetable)))
    }
}
