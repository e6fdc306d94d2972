//! The filters and page tokens of the two lists (AIP-158).

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use prost::Message;
use prost_types::Timestamp;
use sha2::{Digest, Sha256};
use tonic::Status;

use crate::api::convert::{
    batch_state_from, objective_from, run_state_from, status_from, timestamp_micros,
};
use crate::api::v1;
use crate::service::{Faults, check_labels};
use crate::store::{BatchFilter, BatchId, Labels, RunFilter, RunId, Scope, Store};

const DEFAULT_PAGE_SIZE: usize = 100;
const MAX_PAGE_SIZE: usize = 1000;

/// Labels can make batches large, so their page is cut short of what a stock client accepts.
const MAX_PAGE_BYTES: usize = 3 << 20;

pub async fn list_batches(
    store: &Store,
    owner: &str,
    mut request: v1::ListBatchesRequest,
) -> Result<v1::ListBatchesResponse, Status> {
    let (size, token) =
        (std::mem::take(&mut request.page_size), std::mem::take(&mut request.page_token));
    let mut query = Query::new("batches", &request);
    let state = query.choice("state", request.state, batch_state_from);
    let times = [request.since_time, request.until_time];
    let scope = query.scope(owner, request.labels, times, size, &token)?;

    let page = store.list_batches(&BatchFilter { scope, state }).await?;
    let (mut batches, mut bytes, mut next) = (Vec::new(), 0, page.next);
    for batch in page.items {
        let (id, batch) = (batch.id, v1::Batch::from(batch));
        bytes += batch.encoded_len();
        batches.push(batch);
        if bytes > MAX_PAGE_BYTES {
            next = Some(id.run(0));
            break;
        }
    }
    Ok(v1::ListBatchesResponse { batches, next_page_token: query.token(next) })
}

pub async fn list_runs(
    store: &Store,
    owner: &str,
    only_batch: Option<BatchId>,
    mut request: v1::ListRunsRequest,
) -> Result<v1::ListRunsResponse, Status> {
    let (size, token) =
        (std::mem::take(&mut request.page_size), std::mem::take(&mut request.page_token));
    let mut query = Query::new("runs", &request);
    let state = query.choice("state", request.state, run_state_from);
    let status = query.choice("status", request.status, status_from);
    let objective = query.choice("objective", request.objective, objective_from);
    query.faults.check_text("name", &request.name);
    let times = [request.since_time, request.until_time];
    let mut scope = query.scope(owner, request.labels, times, size, &token)?;
    if let Some(batch) = only_batch {
        scope.from = scope.from.max(batch);
        scope.before = scope.before.min(batch.run(u32::MAX));
    }

    let name = Some(request.name).filter(|name| !name.is_empty());
    let page = store.list_runs(&RunFilter { scope, state, status, name, objective }).await?;
    let runs = page.items.into_iter().map(Into::into).collect();
    Ok(v1::ListRunsResponse { runs, next_page_token: query.token(page.next) })
}

struct Query {
    faults: Faults,
    /// A hash of the filters. It starts every token, so that one is not used with other filters.
    stamp: Vec<u8>,
}

impl Query {
    fn new(list: &str, filters: &impl Message) -> Self {
        let hash =
            Sha256::new().chain_update(list).chain_update(filters.encode_to_vec()).finalize();
        Self { faults: Faults::default(), stamp: hash[..6].to_vec() }
    }

    /// `None` for the unspecified value, which is any.
    fn choice<T>(&mut self, field: &str, number: i32, from: fn(i32) -> Option<T>) -> Option<T> {
        let choice = from(number);
        if choice.is_none() && number != 0 {
            self.faults.add(field, format_args!("{number} is no {field}"));
        }
        choice
    }

    /// Fails if there has been any fault.
    fn scope(
        &mut self,
        owner: &str,
        labels: Labels,
        times: [Option<Timestamp>; 2],
        page_size: i32,
        token: &str,
    ) -> Result<Scope, Status> {
        check_labels(&mut self.faults, &labels);
        let size = match usize::try_from(page_size) {
            Ok(0) => DEFAULT_PAGE_SIZE,
            Ok(size) => size.min(MAX_PAGE_SIZE),
            Err(_) => {
                self.faults.add("page_size", format_args!("{page_size} is negative"));
                0
            }
        };
        let [since, until] = times.map(|time| time.map(timestamp_micros).map(BatchId::first_at));
        let mut before = until.unwrap_or(BatchId::MAX).run(0);
        match self.read_token(token) {
            Some(last) => before = before.min(last),
            None if token.is_empty() => {}
            None => self.faults.add("page_token", "it is not from a list with these filters"),
        }
        std::mem::take(&mut self.faults).finish()?;
        let from = since.unwrap_or(BatchId::MIN);
        Ok(Scope { owner: owner.to_owned(), labels, from, before, size })
    }

    fn token(&self, last: Option<RunId>) -> String {
        let bytes = |last: RunId| [&self.stamp, last.to_string().as_bytes()].concat();
        last.map(|last| URL_SAFE_NO_PAD.encode(bytes(last))).unwrap_or_default()
    }

    fn read_token(&self, token: &str) -> Option<RunId> {
        let bytes = URL_SAFE_NO_PAD.decode(token).ok()?;
        str::from_utf8(bytes.strip_prefix(&self.stamp[..])?).ok()?.parse().ok()
    }
}
