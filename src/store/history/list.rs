//! Pages through batches and runs, newest first. Each filter has an index that ends in the ids, so
//! a page costs the same however long the history is.

use foldhash::HashMap;

use crate::shop::Objective;
use crate::solve::Status;
use crate::store::database::Store;
use crate::store::encoding::{Labels, UNIT_BYTES, decode_unit};
use crate::store::error::Result;
use crate::store::ids::{BatchId, RunId};
use crate::store::records::{Batch, BatchState, Run, RunState, unfinished_status};
use crate::store::sql::{Connection, Value, args};

/// The labelled batches searched for one page of runs. The page may then be short.
const MAX_BATCHES_SEARCHED: usize = 1000;

/// Some tens of thousands of operations.
const MAX_BYTES_READ_FOR_UNIT: usize = 256 << 10;

/// What both lists are narrowed by.
#[derive(Clone, Debug)]
pub struct Scope {
    pub owner: String,
    pub labels: Labels,
    /// The oldest batch to include.
    pub from: BatchId,
    /// Only what comes before this. For batches, its position is 0.
    pub before: RunId,
    pub size: usize,
}

#[derive(Clone, Debug)]
pub struct BatchFilter {
    pub scope: Scope,
    pub state: Option<BatchState>,
}

#[derive(Clone, Debug)]
pub struct RunFilter {
    pub scope: Scope,
    pub state: Option<RunState>,
    pub status: Option<Status>,
    pub name: Option<String>,
    pub objective: Option<Objective>,
}

#[derive(Debug)]
pub struct Page<T> {
    pub items: Vec<T>,
    /// The next page's [`Scope::before`], if there may be one.
    pub next: Option<RunId>,
}

impl<T> Page<T> {
    /// A page from a search for one item more than it holds.
    fn new(mut items: Vec<T>, size: usize, id: impl Fn(&T) -> RunId) -> Self {
        let has_more = items.len() > size;
        items.truncate(size);
        Self { next: items.last().filter(|_| has_more).map(id), items }
    }
}

impl Store {
    pub async fn list_batches(&self, filter: &BatchFilter) -> Result<Page<Batch>> {
        let condition = match filter.state {
            None => "true",
            Some(BatchState::Queued) => "finished_at IS NULL AND queued = run_count",
            Some(BatchState::Running) => "finished_at IS NULL AND queued < run_count",
            Some(BatchState::Done) => "finished_at IS NOT NULL",
        };
        let scope = &filter.scope;
        let batches = batches(&mut self.reader().await?, scope, condition, scope.size + 1).await?;
        Ok(Page::new(batches, scope.size, |batch| batch.id.run(0)))
    }

    pub async fn list_runs(&self, filter: &RunFilter) -> Result<Page<Run>> {
        let (scope, mut db) = (&filter.scope, self.reader().await?);
        let (wanted, whole) = (scope.size + 1, self.whole_batches());
        if scope.labels.is_empty() {
            let found = runs(&mut db, filter, whole, (scope.from, scope.before), wanted).await?;
            return Ok(Page::new(found, scope.size, |run| run.id));
        }
        // Labels belong to batches, so this goes through those, skipping any with no such runs.
        let condition =
            filter.state.map_or("true".into(), |state| format!("{} > 0", state.as_str()));
        let limit =
            if filter.name.is_none() && filter.status.is_none() && filter.objective.is_none() {
                wanted + 1
            } else {
                MAX_BATCHES_SEARCHED
            };
        let labelled = batches(&mut db, scope, &condition, limit).await?;
        let mut found = Vec::new();
        for batch in &labelled {
            let before = scope.before.min(batch.id.run(u32::MAX));
            found.extend(
                runs(&mut db, filter, whole, (batch.id, before), wanted - found.len()).await?,
            );
            if found.len() == wanted {
                return Ok(Page::new(found, scope.size, |run| run.id));
            }
        }
        let last = labelled.last().filter(|_| labelled.len() == limit);
        Ok(Page { items: found, next: last.map(|batch| batch.id.run(0)) })
    }

    /// The unit of each of a page's runs. It is left out for an instance that is large or damaged,
    /// since SQLite reads a whole blob to give its start.
    pub async fn units(&self, runs: &[Run]) -> Result<HashMap<RunId, String>> {
        if runs.is_empty() {
            return Ok(HashMap::default());
        }
        let ids = vec!["(batch = ? AND position = ?)"; runs.len()].join(" OR ");
        let sql = format!(
            "SELECT batch, position, (SELECT substr(data, 1, {UNIT_BYTES}) FROM instances
                WHERE hash = instance AND length(data) <= {MAX_BYTES_READ_FOR_UNIT})
            FROM runs WHERE {ids}"
        );
        let values: Vec<Value<'_>> =
            runs.iter().flat_map(|run| [run.id.batch.into(), run.id.position.into()]).collect();
        let mut units = HashMap::default();
        for mut row in self.reader().await?.fetch(&sql, &values).await? {
            let id = BatchId(row.take()?).run(row.take_u32()?);
            let start: Option<Vec<u8>> = row.take()?;
            units.extend(start.and_then(|it| decode_unit(&it).ok()).map(|unit| (id, unit)));
        }
        Ok(units)
    }
}

/// The batches that have a run within the scope.
async fn batches(
    db: &mut Connection,
    scope: &Scope,
    condition: &str,
    limit: usize,
) -> Result<Vec<Batch>> {
    let mut values: Vec<Value<'_>> = Vec::new();
    let mut labels = scope.labels.iter();
    // The first label's index leads the search. SQLite keeps the order of a cross join.
    let (tables, owner, id) = match labels.next() {
        None => ("batches WHERE", "batches.owner", "id"),
        Some((key, value)) => {
            values.extend(args![key, value]);
            let join = "labels CROSS JOIN batches WHERE id = batch AND key = ? AND value = ? AND";
            (join, "labels.owner", "batch")
        }
    };
    let mut sql = format!("SELECT {} FROM {tables} {condition}", Batch::COLUMNS);
    for (key, value) in labels {
        sql += " AND EXISTS (SELECT 1 FROM labels AS other WHERE other.owner = batches.owner
            AND other.key = ? AND other.value = ? AND other.batch = id)";
        values.extend(args![key, value]);
    }
    sql += &format!(" AND {owner} = ? AND {id} BETWEEN ? AND ? ORDER BY {id} DESC LIMIT ?");
    let last = scope.before.batch.0 - i64::from(scope.before.position == 0);
    values.extend(args![&scope.owner, scope.from, last, limit]);
    db.fetch(&sql, &values).await?.iter_mut().map(Batch::read).collect()
}

/// Searches each stretch of an index that the filter allows, and merges the newest of each.
async fn runs(
    db: &mut Connection,
    filter: &RunFilter,
    condition: &str,
    (from, before): (BatchId, RunId),
    limit: usize,
) -> Result<Vec<Run>> {
    let stretches = stretches(filter);
    if stretches.is_empty() {
        return Ok(Vec::new());
    }
    let (mut searches, mut values) = (Vec::new(), Vec::<Value<'_>>::new());
    for stretch in stretches {
        searches.push(format!(
            "SELECT * FROM (SELECT batch, position FROM runs
                WHERE {stretch} AND owner = ? AND batch >= ? AND (batch, position) < (?, ?)
                    AND {condition}
                ORDER BY batch DESC, position DESC LIMIT ?) AS stretch"
        ));
        values.extend(filter.name.as_ref().map(Value::from));
        values.extend(args![&filter.scope.owner, from, before.batch, before.position, limit]);
    }
    let (searches, columns) = (searches.join(" UNION ALL "), Run::COLUMNS);
    let sql = format!(
        "SELECT {columns} FROM ({searches} ORDER BY batch DESC, position DESC LIMIT ?) AS newest
        CROSS JOIN runs WHERE runs.batch = newest.batch AND runs.position = newest.position
        ORDER BY newest.batch DESC, newest.position DESC"
    );
    values.push(limit.into());
    db.fetch(&sql, &values).await?.iter_mut().map(Run::read).collect()
}

/// The conditions that pick those stretches. With a name there is one, which takes it as argument.
fn stretches(filter: &RunFilter) -> Vec<String> {
    let unfinished = [1, 2, 3].map(unfinished_status);
    let statuses = |state| match state {
        RunState::Succeeded => &["optimal", "feasible"][..],
        RunState::Cancelled => &["optimal", "feasible", ""],
        RunState::Failed => &["infeasible", "unknown", ""],
        RunState::Queued | RunState::Running => &unfinished,
    };
    let mut pairs = Vec::new();
    for state in RunState::ALL.into_iter().filter(|&s| filter.state.is_none_or(|only| only == s)) {
        for status in statuses(state) {
            if filter.status.is_none_or(|only| only.as_str() == *status) {
                pairs.push((state.as_str(), status));
            }
        }
    }
    // As an expression, a column cannot draw the search away from the index that is meant.
    let only = |objective| format!(" AND objective || '' = '{objective}'");
    let also = filter.objective.map(only).unwrap_or_default();
    let leading = match filter.objective {
        _ if filter.name.is_some() => format!("name = ?{also}"),
        Some(rare) if rare != Objective::Makespan => {
            format!("objective <> 'makespan' AND objective = '{rare}'")
        }
        _ => {
            let stretch =
                |(state, status)| format!("state = '{state}' AND status = '{status}'{also}");
            return pairs.into_iter().map(stretch).collect();
        }
    };
    let words: Vec<_> = pairs.iter().map(|(state, status)| format!("'{state}{status}'")).collect();
    let stretch = format!("{leading} AND state || status IN ({})", words.join(", "));
    if pairs.is_empty() { Vec::new() } else { vec![stretch] }
}
