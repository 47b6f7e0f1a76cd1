//! The splitting cache on disk. Each table has a sled database to itself, because in a shared one sled would
//! hold and rewrite a dozen tables as one node of its tree. Store format 1 kept all tables in one database,
//! in `tables/` itself.

use super::database::{DEFAULT_SEGMENT_BYTES, Image, Writer};
use super::disk;
use super::folder::Folder;
use prost::bytes::Bytes;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_128;

/// The number of hexadecimal digits in the name of a table's own database.
const NAME_LENGTH: usize = 32;

pub struct Tables {
    path: PathBuf,
    is_read_only: bool,
}

impl Tables {
    pub(super) fn of(folder: &Folder) -> Self {
        let path = folder.path().join("tables");
        Self {
            path,
            is_read_only: folder.require_writable().is_err(),
        }
    }

    /// Gives a table's compressed bytes, or `None` if the table is not stored. It fails if they are lost to
    /// damage in the table's own database.
    pub fn get(&self, key: &str) -> io::Result<Option<Bytes>> {
        let own = Image::read(&self.folder_of(key))?;
        match (own.rows.get(key.as_bytes()), own.damage) {
            (Some(frame), _) => Ok(Some(frame.clone())),
            (None, Some(damage)) => Err(io::Error::other(damage)),
            (None, None) => {
                let shared = Image::read(&self.path)?;
                Ok(shared
                    .rows
                    .get(key.as_bytes())
                    .map(|frame| Bytes::copy_from_slice(frame)))
            }
        }
    }

    /// Stores a table's compressed bytes, `frame`, in place of any earlier ones. A read-only folder keeps
    /// nothing, and that is no error.
    pub fn put(&mut self, key: &str, frame: &[u8]) -> io::Result<()> {
        if self.is_read_only {
            return Ok(());
        }
        disk::create_private(&self.path)?;
        disk::remove(&self.folder_of(key))?;
        disk::require_spare_room(&self.path, frame.len() as u64)?;
        let mut writer = Writer::open(&self.folder_of(key), DEFAULT_SEGMENT_BYTES)?;
        writer.write([(key, Some(frame))])?;
        writer.sync()
    }

    /// The key and the compressed size in bytes of each table that can be read.
    pub fn list(&self) -> io::Result<BTreeMap<String, u64>> {
        let mut sizes = BTreeMap::new();
        for database in self.databases()? {
            for (key, frame) in Image::read(&database)?.rows {
                sizes.insert(String::from_utf8_lossy(&key).into(), frame.len() as u64);
            }
        }
        Ok(sizes)
    }

    pub fn clear(&mut self) -> io::Result<()> {
        match self.is_read_only {
            true => Err(io::ErrorKind::ReadOnlyFilesystem.into()),
            false => disk::remove(&self.path),
        }
    }

    /// The damaged databases, each with its first fault.
    pub fn damaged(&self) -> io::Result<Vec<(PathBuf, String)>> {
        let mut damaged = Vec::new();
        for database in self.databases()? {
            damaged.extend(
                Image::read(&database)?
                    .damage
                    .map(|fault| (database, fault)),
            );
        }
        Ok(damaged)
    }

    /// Removes one database. Its tables are built again when they are needed.
    pub fn discard(&mut self, database: &Path) -> io::Result<()> {
        if self.is_read_only {
            return Err(io::ErrorKind::ReadOnlyFilesystem.into());
        } else if database != self.path {
            return disk::remove(database);
        }
        let names = disk::names(database)?;
        let mut shared_files = names.iter().filter(|name| name.len() != NAME_LENGTH);
        shared_files.try_for_each(|name| disk::remove(&database.join(name)))
    }

    /// The folder of the database for the table with this key.
    fn folder_of(&self, key: &str) -> PathBuf {
        self.path
            .join(format!("{:0NAME_LENGTH$x}", xxh3_128(key.as_bytes())))
    }

    /// The shared database of store format 1, whether or not it exists, and then each table's own.
    fn databases(&self) -> io::Result<impl Iterator<Item = PathBuf>> {
        let own = disk::names(&self.path)?
            .into_iter()
            .filter(|name| name.len() == NAME_LENGTH);
        Ok([self.path.clone()]
            .into_iter()
            .chain(own.map(|name| self.path.join(name))))
    }
}
