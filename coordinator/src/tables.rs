//! Splitting tables, as compressed frames: from memory, from the store, or built.

use crate::store::Tables;
use crate::watched::Watched;
use idealctl_proto::{Cache, compress, unpack_table};
use ideals::{Spec, Table};
use prost::bytes::Bytes;
use std::collections::HashMap;
use std::io;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tonic::Status;

const KEPT_BYTES: usize = 32 << 20;
/// The table bound above which a table counts as large, as no default table does. A large table may take
/// hours and 150 MB to build, so such tables wait for each other and hold up no ordinary one.
const LARGE_BOUND: u32 = 1 << 22;
const LARGE_AT_ONCE: usize = 2;
const ORDINARY_AT_ONCE: usize = 8;

pub struct TableCache {
    pub stored: Watched<Tables>,
    frames: Cache<String, Bytes>,
    /// The share that is done of each table that is being built, by its key.
    progress: Mutex<HashMap<String, f64>>,
    large_turns: Arc<Semaphore>,
    ordinary_turns: Arc<Semaphore>,
}

impl TableCache {
    pub fn new(stored: Tables) -> Arc<Self> {
        Arc::new(Self {
            stored: Watched::new(stored),
            frames: Cache::new(KEPT_BYTES, Bytes::len),
            progress: Mutex::default(),
            large_turns: Arc::new(Semaphore::new(LARGE_AT_ONCE)),
            ordinary_turns: Arc::new(Semaphore::new(ORDINARY_AT_ONCE)),
        })
    }

    /// Gives a spec's table as a compressed frame. It is built once, however many ask. Dropping the
    /// future stops its build, and the next caller that is waiting starts over.
    pub async fn frame(self: &Arc<Self>, spec: &Spec) -> Result<Bytes, Status> {
        let make = async {
            let this = self.clone();
            let spec = spec.clone();
            let turns = match spec.listed_norm() > LARGE_BOUND {
                true => &self.large_turns,
                false => &self.ordinary_turns,
            };
            let load = {
                let this = this.clone();
                let spec = spec.clone();
                tokio::task::spawn_blocking(move || this.load(&spec))
            };
            if let Ok(Some(frame)) = load.await {
                return Ok(frame);
            }
            let turn = turns.clone().acquire_owned().await;
            let abandoned = CancellationToken::new();
            let _on_drop = abandoned.clone().drop_guard();
            let built = tokio::task::spawn_blocking(move || {
                let _until_built = turn;
                this.build(&spec, &abandoned)
            });
            let frame = built.await.ok().flatten();
            frame.ok_or_else(|| Status::internal("the table could not be built"))
        };
        let frame = self.frames.get_or_make(&spec.table_key(), make).await?;
        Ok(Bytes::clone(&frame))
    }

    /// The share that is done of the table with this key, if it is being built.
    pub fn progress(&self, key: &str) -> Option<f64> {
        self.progress.lock().unwrap().get(key).copied()
    }

    /// Removes every table from memory and from the store, and gives the number of stored ones that
    /// could still be read.
    pub fn clear(&self) -> io::Result<u64> {
        let mut stored = self.stored.lock();
        let count = stored.list().map_or(0, |tables| tables.len());
        self.frames.clear();
        stored.clear()?;
        Ok(count as u64)
    }

    /// Gives the stored frame of a spec's table, or `None` if it is missing or damaged.
    fn load(&self, spec: &Spec) -> Option<Bytes> {
        let key = spec.table_key();
        // The lock is kept while the table is checked, so that one at a time is unpacked.
        let stored = self.stored.lock();
        let checked = stored.get(&key).and_then(|frame| match &frame {
            Some(bytes) => unpack_table(spec, bytes)
                .map(|_| frame)
                .map_err(io::Error::other),
            None => Ok(None),
        });
        checked.unwrap_or_else(|error| {
            tracing::warn!(key, %error, "building a damaged or unreadable table again");
            None
        })
    }

    /// Builds a table and tries to store it. Gives `None` if `abandoned` is cancelled first.
    fn build(&self, spec: &Spec, abandoned: &CancellationToken) -> Option<Bytes> {
        let key = spec.table_key();
        tracing::info!(key, "building a table");
        let table = Table::build_watched(spec, &|share| {
            self.progress.lock().unwrap().insert(key.clone(), share);
            match abandoned.is_cancelled() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        let frame = table.map(|table| compress(&table.to_bytes()));
        match &frame {
            None => tracing::info!(key, "stopped building a table"),
            Some(frame) => {
                if let Err(error) = self.stored.lock().put(&key, frame) {
                    tracing::warn!(key, %error, "cannot cache a table");
                }
            }
        }
        self.progress.lock().unwrap().remove(&key);
        frame.map(|frame| frame.into_boxed_slice().into())
    }
}
