//! Follows a batch. A watcher reads from the database when its client is ready for more, and holds
//! only its place, so a slow one costs no memory and holds up no worker.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use futures_util::stream::{self, BoxStream, StreamExt};
use prost::Message;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::model_version::ModelVersion;
use super::results::{MAX_INLINE_BYTES, run_result};
use super::timetable;
use crate::api::v1;
use crate::service::{Faults, Owner, Reason, Service};
use crate::store::encoding::decode_details;
use crate::store::{Batch, BatchId, Subscription};

/// A response is sent once it holds this much. One more result cannot take it past 4 MiB.
const RESPONSE_BYTES: usize = 256 << 10;

/// While results come and runs are still queued, a watcher who has caught up pauses for a tenth of
/// the time that it has watched, up to this, so that it reads several commits at once.
const MAX_PAUSE: Duration = Duration::from_millis(50);

pub struct Watcher {
    service: Service,
    owner: Owner,
    id: BatchId,
    with_instances: bool,
    with_timetables: bool,
    known: ModelVersion,
    changes: Subscription,
    /// The place in the batch's order of results up to which they have been sent.
    sequence: i64,
    /// What the client was last told of the batch.
    told: Option<Batch>,
    /// For each running run, its attempt and the time of the last improvement sent.
    running: HashMap<u32, (u32, Option<Duration>)>,
    began: Instant,
    /// Whether there is more to read even if the batch has not changed.
    is_behind: bool,
    pause: Duration,
    is_done: bool,
}

impl Watcher {
    pub fn new(
        service: &Service,
        owner: Owner,
        id: BatchId,
        request: &v1::WatchBatchRequest,
    ) -> Result<Self, Status> {
        let sequence = match request.resume_token.split_once('.') {
            None if request.resume_token.is_empty() => Some(0),
            Some((batch, sequence)) if batch.parse() == Ok(id) => sequence.parse().ok(),
            _ => None,
        };
        let foreign = || Faults::one("resume_token", "it is not from a watch of this batch");
        Ok(Self {
            service: service.clone(),
            owner,
            id,
            with_instances: request.include_instances,
            with_timetables: request.include_timetables,
            known: ModelVersion::new(request.model_version),
            changes: service.store.signals().subscribe(id),
            sequence: sequence.ok_or_else(foreign)?,
            told: None,
            running: HashMap::new(),
            began: Instant::now(),
            is_behind: true,
            pause: Duration::ZERO,
            is_done: false,
        })
    }

    pub fn stream(
        self,
        stop: CancellationToken,
    ) -> BoxStream<'static, Result<v1::WatchBatchResponse, Status>> {
        let responses = stream::try_unfold((self, stop), |(mut watcher, stop)| async {
            if watcher.is_done {
                return Ok(None);
            }
            let stopping = || Reason::ShuttingDown.error("the daemon is shutting down");
            let response =
                stop.run_until_cancelled(watcher.next()).await.ok_or_else(stopping)??;
            Ok(Some((response, (watcher, stop))))
        });
        responses.boxed()
    }

    /// Waits until there is something to say.
    async fn next(&mut self) -> Result<v1::WatchBatchResponse, Status> {
        loop {
            self.wait().await;
            // The batch is read first: if it is done now, the results read after it are all.
            let batch = self.service.store.batch(&self.owner.0, self.id).await?;
            let (results, has_more) = self.results(&batch).await?;
            self.is_done = batch.finished_at.is_some() && !has_more;
            if self.is_done && results.is_empty() {
                // A batch that was deleted between the two readings has no results either.
                self.service.store.batch(&self.owner.0, self.id).await?;
            }
            self.is_behind = has_more;
            let is_busy = !results.is_empty() && batch.queued > 0;
            self.pause = MAX_PAUSE.min(self.began.elapsed() / 10) * u32::from(is_busy);
            let updates = if has_more { Vec::new() } else { self.updates(&batch).await? };

            let is_news = self.told.as_ref() != Some(&batch);
            if is_news || self.is_done || !results.is_empty() || !updates.is_empty() {
                let resume_token = format!("{}.{}", self.id, self.sequence);
                self.told = Some(batch.clone());
                let batch = Some(batch.into());
                return Ok(v1::WatchBatchResponse { batch, updates, results, resume_token });
            }
        }
    }

    async fn wait(&mut self) {
        if !self.is_behind {
            if !self.pause.is_zero() {
                sleep(self.pause).await;
            }
            self.changes.changed().await;
        }
    }

    /// The next results, and whether more are ready.
    async fn results(&mut self, batch: &Batch) -> Result<(Vec<v1::RunResult>, bool), Status> {
        let (page, has_more) =
            self.service.store.results(batch, self.sequence, self.with_instances).await?;
        let (mut results, mut bytes) = (Vec::new(), 0);
        for mut full in page {
            if bytes >= RESPONSE_BYTES {
                return Ok((results, true));
            }
            let lacks_schedule = full.run.status().is_some() && full.schedule.is_none();
            if lacks_schedule || self.with_instances && full.instance.is_none() {
                full = self.service.store.run(&batch.owner, full.run.id, MAX_INLINE_BYTES).await?;
                full.instance.take_if(|_| !self.with_instances);
            }
            self.sequence = full.sequence.unwrap_or(self.sequence);
            let run = self.with_timetables.then(|| full.run.clone());
            let mut result = run_result(full, self.known)?;
            if let Some(run) = run {
                timetable::add_to(&mut result, &self.service, &self.owner, &run, self.known)
                    .await?;
            }
            bytes += result.encoded_len();
            results.push(result);
        }
        Ok((results, has_more))
    }

    async fn updates(&mut self, batch: &Batch) -> Result<Vec<v1::RunUpdate>, Status> {
        let running =
            if batch.running == 0 { Vec::new() } else { self.service.store.running(batch).await? };
        let (before, mut updates) = (std::mem::take(&mut self.running), Vec::new());
        for full in running {
            let (position, attempt) = (full.run.id.position, full.run.attempt);
            let details = full.details.as_deref().map(decode_details).transpose()?;
            let mut history = details.map(|details| details.history).unwrap_or_default();
            let now = (attempt, history.last().map(|last| last.elapsed));
            self.running.insert(position, now);
            match before.get(&position) {
                Some(&told) if told == now => continue,
                Some(&(_, sent)) => history.retain(|progress| Some(progress.elapsed) > sent),
                None => {}
            }
            let progress = history.into_iter().map(Into::into).collect();
            updates.push(v1::RunUpdate { run: Some(full.run.into()), progress });
        }
        Ok(updates)
    }
}
