//! Group commits: the writes that arrive during one transaction share the next one's fsync.

use std::slice;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use sqlx::SqlitePool;
use tokio::sync::{mpsc, oneshot};

use super::disk::{Disk, empty_log};
use crate::store::error::{Result, StoreError};
use crate::store::sql::{Connection, Reserve, Shared, Transaction, Write};

/// The most writes in one transaction. Beyond this the fsync is a small part of the cost.
const MAX_GROUP: usize = 64;

const CHANGES: &str = "SELECT total_changes()";

/// The bytes that the file will have once the log has been moved into it.
const SIZE: &str = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";

pub struct Writer(mpsc::Sender<Box<dyn Waiting>>);

impl Writer {
    pub fn start(pool: SqlitePool, disk: Disk, shared: Arc<Shared>) -> Self {
        let (sender, mut receiver) = mpsc::channel(MAX_GROUP);
        let writing = async move {
            let mut group = Vec::new();
            while receiver.recv_many(&mut group, MAX_GROUP).await > 0 {
                let together = commit(&pool, &disk, &shared, &mut group).await;
                let retry_alone = together.is_err() && group.len() > 1;
                for mut write in group.drain(..) {
                    // One write that does not fit on the disk must not fail its neighbours.
                    let committed = if retry_alone {
                        commit(&pool, &disk, &shared, slice::from_mut(&mut write)).await
                    } else {
                        together.clone()
                    };
                    write.answer(committed);
                }
            }
        };
        // It ends with the last sender.
        tokio::spawn(writing);
        Self(sender)
    }

    pub async fn write<W: Write>(&self, write: W) -> Result<W::Output> {
        let closed = || StoreError::Unavailable("it is closed".into());
        let (reply, answer) = oneshot::channel();
        let request = Request { write, output: Err(closed()), reply };
        self.0.send(Box::new(request)).await.map_err(|_| closed())?;
        answer.await.map_err(|_| closed())?
    }
}

async fn commit(
    pool: &SqlitePool,
    disk: &Disk,
    shared: &Arc<Shared>,
    group: &mut [Box<dyn Waiting>],
) -> Result<()> {
    let mut tx = Transaction::new(Connection::Sqlite(pool.acquire().await?), shared);
    let is_short = disk.is_short();
    let reserve = group.iter().filter_map(|write| write.reserve()).max().filter(|_| is_short);
    let committed = async {
        tx.begin().await?;
        let guarded = match reserve {
            Some(reserve) => Some((reserve, tx.fetch_int(CHANGES, &[]).await?)),
            None => None,
        };
        for write in group {
            write.apply(&mut tx).await?;
        }
        let _room = match guarded {
            // A poll that found nothing to do needs no room.
            Some((reserve, before)) if tx.fetch_int(CHANGES, &[]).await? > before => {
                disk.hold(tx.fetch_int(SIZE, &[]).await?.unsigned_abs(), reserve).await?
            }
            _ => None,
        };
        tx.commit().await
    };
    let committed = committed.await;
    if committed.is_err() {
        // After some errors SQLite has rolled back by itself.
        let _ = tx.rollback().await;
    }
    if is_short || matches!(committed, Err(StoreError::DiskFull(_))) {
        // A write that failed has taken room in the log too. If this fails, the next write tries.
        let _ = empty_log(&mut tx).await;
    }
    committed
}

/// A [`Request`] with its type erased.
trait Waiting: Send {
    fn reserve(&self) -> Option<Reserve>;
    fn apply<'a>(&'a mut self, tx: &'a mut Transaction) -> BoxFuture<'a, Result<()>>;
    fn answer(self: Box<Self>, committed: Result<()>);
}

struct Request<W: Write> {
    write: W,
    output: Result<W::Output>,
    reply: oneshot::Sender<Result<W::Output>>,
}

impl<W: Write> Waiting for Request<W> {
    fn reserve(&self) -> Option<Reserve> {
        self.write.reserve()
    }

    fn apply<'a>(&'a mut self, tx: &'a mut Transaction) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            self.output = self.write.apply(tx).await;
            match &self.output {
                Err(error) if !error.is_refusal() => Err(error.clone()),
                _ => Ok(()),
            }
        })
    }

    fn answer(self: Box<Self>, committed: Result<()>) {
        // The caller may have stopped waiting.
        let _ = self.reply.send(committed.and(self.output));
    }
}
