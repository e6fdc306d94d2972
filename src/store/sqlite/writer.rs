//! Group commits: the writes that arrive during one transaction share the next one's fsync.

use std::sync::Arc;
use std::{slice, thread};

use futures_util::future::BoxFuture;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};

use crate::store::error::{Result, StoreError};
use crate::store::pool::sqlite::Pool;
use crate::store::sql::{Connection, Shared, Transaction, Write};

/// The most writes in one transaction. Beyond this the fsync is a small part of the cost.
const MAX_GROUP: usize = 64;

pub struct Writer(mpsc::Sender<Box<dyn Waiting>>);

impl Writer {
    pub(in crate::store) fn start(pool: Arc<Pool>, shared: Arc<Shared>) -> Result<Self> {
        let (sender, mut receiver) = mpsc::channel(MAX_GROUP);
        let writing = async move {
            let mut group = Vec::new();
            while receiver.recv_many(&mut group, MAX_GROUP).await > 0 {
                let together = commit(&pool, &shared, &mut group).await;
                let retry_alone = together.is_err() && group.len() > 1;
                for mut write in group.drain(..) {
                    // One write that does not fit on the disk must not fail its neighbours.
                    let committed = if retry_alone {
                        commit(&pool, &shared, slice::from_mut(&mut write)).await
                    } else {
                        together.clone()
                    };
                    write.answer(committed);
                }
            }
        };
        // It blocks for as long as it works, so it has a thread, which ends with the last sender.
        let (thread, runtime) = (thread::Builder::new().name("writer".into()), Handle::current());
        thread.spawn(move || runtime.block_on(writing))?;
        Ok(Self(sender))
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
    pool: &Arc<Pool>,
    shared: &Arc<Shared>,
    group: &mut [Box<dyn Waiting>],
) -> Result<()> {
    let mut tx = Transaction::new(Connection::Sqlite(pool.acquire().await?), shared);
    let committed = async {
        tx.begin().await?;
        for write in group {
            write.apply(&mut tx).await?;
        }
        tx.commit().await
    };
    let committed = committed.await;
    if committed.is_err() {
        // After some errors SQLite has rolled back by itself.
        let _ = tx.rollback().await;
    }
    committed
}

/// A [`Request`] with its type erased.
trait Waiting: Send {
    fn apply<'a>(&'a mut self, tx: &'a mut Transaction) -> BoxFuture<'a, Result<()>>;
    fn answer(self: Box<Self>, committed: Result<()>);
}

struct Request<W: Write> {
    write: W,
    output: Result<W::Output>,
    reply: oneshot::Sender<Result<W::Output>>,
}

impl<W: Write> Waiting for Request<W> {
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
