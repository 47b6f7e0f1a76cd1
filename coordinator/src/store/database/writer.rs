//! A sled database that is open for writing.

use super::image::segment_bytes;
use crate::store::disk;
use ideals::ProcessLocal;
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// How long opening waits for a database's file lock. A database that was just closed stays locked until
/// sled's background threads have dropped their references to it.
const LOCK_WAIT: Duration = Duration::from_secs(2);

/// The one thread that calls sled. sled defers freeing memory (epoch-based reclamation), so every thread that
/// has called it holds megabytes that are not yet freed.
static SLED_THREAD: ProcessLocal<ThreadPool> = ProcessLocal::new(|| {
    silence_panics_of_sled();
    let pool = ThreadPoolBuilder::new().num_threads(1).build();
    pool.expect("a thread can be started")
});

/// Fails in the child of a fork whose parent has written a database. sled has one pool of threads for the
/// whole process, and in the child it would wait for ever for threads that are not there.
pub fn require_threads_of_sled() -> io::Result<()> {
    match SLED_THREAD.inherited().next() {
        None => Ok(()),
        Some(_) => Err(io::Error::new(
            io::ErrorKind::Unsupported,
            "this process was forked from one that had written to a data folder, and so cannot write to one \
             itself. Start it with multiprocessing's method \"spawn\", or keep the folder open in its parent",
        )),
    }
}

/// Installs a panic hook that logs sled's panics at the debug level, and does not print them. sled syncs a
/// database when it closes it, and panics if that fails, on whichever thread drops the last reference. All
/// that matters was synced before, and any failure reported, so the panic is no news for the user.
fn silence_panics_of_sled() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let mut folders = (panic.location().into_iter()).flat_map(|it| Path::new(it.file()).iter());
        match folders.any(|name| name == "sled" || name == "sled-0.34.7") {
            true => tracing::debug!(%panic, "sled panicked"),
            false => usual(panic),
        }
    }));
}

/// An open database. After one error from sled it fails for good, and this process cannot open its
/// folder again.
pub struct Writer {
    folder: PathBuf,
    /// The database, or `None` once sled has failed.
    db: Option<sled::Db>,
    /// The lowest number of a blob that may still need a sync. Blobs are the files in which sled keeps large
    /// records. They are named by rising numbers, and those below this one are on the device.
    unsynced_blob: u64,
}

impl Writer {
    /// Opens a database whose [`Image`](super::Image) shows no damage, or creates one whose log has segments
    /// of `new_segment_bytes`. sled pads the log to a whole segment whenever it reopens the database. The
    /// error is of the kind `WouldBlock` if another process holds the database, as the child of a fork may.
    pub fn open(folder: &Path, new_segment_bytes: usize) -> io::Result<Self> {
        require_threads_of_sled()?;
        disk::create_private(folder)?;
        // A kill may have left half a snapshot, and sled would refuse the database ever after.
        for name in disk::names(folder)? {
            if name.ends_with(".generating") {
                disk::remove(&folder.join(name))?;
            }
        }
        let segment_bytes = segment_bytes(folder)?.unwrap_or(new_segment_bytes);
        let db = on_sled_thread(|| open_when_unlocked(folder, segment_bytes))?;
        let writer = Self {
            folder: folder.into(),
            db: Some(db),
            unsynced_blob: 0,
        };
        // sled never syncs the file of its settings, without which it cannot read the rest.
        disk::sync(&folder.join("conf"))?;
        // The folder and its parent are synced, since they list names that may just have been made.
        folder.ancestors().take(2).try_for_each(disk::sync)?;
        Ok(writer)
    }

    pub fn get(&mut self, key: &[u8]) -> io::Result<Option<Vec<u8>>> {
        self.with_db(|db| Ok(db.get(key)?.map(|value| value.to_vec())))
    }

    /// Sets the keys in order, and removes those that have no value. The changes then survive a kill of the
    /// process, but they survive a power cut only after [`sync`](Self::sync).
    pub fn write<K: AsRef<[u8]>, V: AsRef<[u8]>>(
        &mut self,
        changes: impl IntoIterator<Item = (K, Option<V>)> + Send,
    ) -> io::Result<()> {
        self.with_db(|db| {
            for (key, value) in changes {
                match value {
                    Some(value) => db.insert(key, value.as_ref())?,
                    None => db.remove(key)?,
                };
            }
            db.flush().map(drop)
        })
    }

    /// Returns once all that was written is on the device. sled's own flush stops short of that: it
    /// uses `sync_file_range` for its log, and nothing for its blobs.
    pub fn sync(&mut self) -> io::Result<()> {
        let blobs = self.folder.join("blobs");
        let first = self.unsynced_blob;
        let numbers = disk::names(&blobs)?
            .into_iter()
            .flat_map(|name| name.parse::<u64>());
        for number in numbers.filter(|&number| number >= first) {
            match disk::sync(&blobs.join(number.to_string())) {
                // sled removes outdated blobs in the background.
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                synced => synced?,
            }
            self.unsynced_blob = self.unsynced_blob.max(number + 1);
        }
        if self.unsynced_blob > first {
            disk::sync(&blobs)?;
        }
        disk::sync(&self.folder.join("db"))
    }

    /// Runs an action on the database. If the action fails, so does every later one.
    fn with_db<T: Send>(
        &mut self,
        action: impl FnOnce(&sled::Db) -> sled::Result<T> + Send,
    ) -> io::Result<T> {
        let db = self.db.as_ref();
        let db = db.ok_or_else(|| io::Error::other("an earlier write failed"))?;
        // A failed write of a blob leaves space in sled's log reserved for ever, and dropping the
        // database would wait for it. So it is leaked, with its descriptor and its lock.
        on_sled_thread(|| action(db)).inspect_err(|_| std::mem::forget(self.db.take()))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Everything is flushed already, but sled panics if its last sync fails.
        let db = self.db.take();
        let _ = on_sled_thread(|| {
            drop(db);
            Ok(())
        });
    }
}

fn on_sled_thread<T: Send>(action: impl FnOnce() -> sled::Result<T> + Send) -> io::Result<T> {
    match SLED_THREAD
        .get()
        .install(|| catch_unwind(AssertUnwindSafe(action)))
    {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(sled::Error::Io(error))) => Err(original_os_error(&error).unwrap_or(error)),
        Ok(Err(error)) => Err(io::Error::other(format!("sled failed: {error}"))),
        Err(_) => Err(io::Error::other("sled panicked")),
    }
}

/// Recovers the system's error from one that sled's own threads have turned into its debugging
/// text.
fn original_os_error(error: &io::Error) -> Option<io::Error> {
    let text = error.to_string();
    let (code, _) = text.strip_prefix("Os { code: ")?.split_once(',')?;
    Some(io::Error::from_raw_os_error(code.parse().ok()?))
}

fn open_when_unlocked(folder: &Path, segment_bytes: usize) -> sled::Result<sled::Db> {
    let deadline = Instant::now() + LOCK_WAIT;
    loop {
        let config = sled::Config::new().path(folder).segment_size(segment_bytes);
        match config.cache_capacity(1 << 20).flush_every_ms(None).open() {
            Err(error) if error.to_string().contains("acquire lock") => {
                match Instant::now() < deadline {
                    true => std::thread::sleep(Duration::from_millis(10)),
                    false => return Err(io::Error::new(io::ErrorKind::WouldBlock, error).into()),
                }
            }
            opened => return opened,
        }
    }
}
