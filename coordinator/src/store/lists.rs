//! The lists of deleted jobs, and of workers whose uploads failed the coordinator's checks. These two short
//! text files name what the ledgers must not hold, so that an older copy of a ledger cannot bring back such a
//! job or such a worker's samples. A line that cannot be parsed is skipped.

use super::disk;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

/// The file of the ids of deleted jobs, whose rows may linger in the catalog's log until that is rebuilt.
const DELETED: &str = "deleted";
/// The file with a line for each worker whose upload failed the coordinator's checks. A line has the worker's
/// id in hexadecimal, the time of the failure in seconds since 1970, and its name as a JSON string.
const OFFENDERS: &str = "offenders";

/// A worker whose upload failed the coordinator's checks, and when that happened.
pub struct Offender {
    pub worker: u64,
    pub name: String,
    pub time: SystemTime,
}

pub fn deleted_jobs(folder: &Path) -> io::Result<BTreeSet<String>> {
    Ok(read(&folder.join(DELETED))?
        .lines()
        .map(Into::into)
        .collect())
}

pub fn add_deleted_job(folder: &Path, id: &str) -> io::Result<()> {
    append(&folder.join(DELETED), id)
}

pub fn forget_deleted_jobs(folder: &Path) -> io::Result<()> {
    disk::remove(&folder.join(DELETED))
}

pub fn offenders(folder: &Path) -> io::Result<Vec<Offender>> {
    let parse = |line: &str| {
        let (worker, rest) = line.split_once(' ')?;
        let (seconds, name) = rest.split_once(' ')?;
        Some(Offender {
            worker: u64::from_str_radix(worker, 16).ok()?,
            name: serde_json::from_str(name).ok()?,
            time: SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds.parse().ok()?))?,
        })
    };
    Ok(read(&folder.join(OFFENDERS))?
        .lines()
        .filter_map(parse)
        .collect())
}

pub fn add_offender(folder: &Path, Offender { worker, name, time }: &Offender) -> io::Result<()> {
    let seconds = time
        .duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default()
        .as_secs();
    let line = format!("{worker:016x} {seconds} {}", serde_json::to_string(name)?);
    append(&folder.join(OFFENDERS), &line)
}

fn read(path: &Path) -> io::Result<String> {
    Ok(String::from_utf8_lossy(&disk::read(path)?.unwrap_or_default()).into())
}

/// Appends a line and syncs it. The line break comes first, so that half a line from a failed write
/// does not spoil the next.
fn append(path: &Path, line: &str) -> io::Result<()> {
    let mut file = File::options().create(true).append(true).open(path)?;
    file.write_all(format!("\n{line}").as_bytes())?;
    file.sync_all()?;
    path.parent().map_or(Ok(()), disk::sync)
}
