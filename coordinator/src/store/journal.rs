//! A job's own copy of its ledger: a file of changes, in the folder of its samples.
//!
//! A record is the length of a [`Change`] (4 bytes), its XXH3 hash (8 bytes), both little-endian,
//! and then the change in protobuf's encoding.

use super::disk;
use super::ledger::{Change, Ledger};
use prost::Message;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use xxhash_rust::xxh3::xxh3_64;

pub const NAME: &str = "journal";

/// How a journal ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Whole,
    /// The file ends within a record, as after a crash or a failed write.
    Torn,
    /// A record is corrupt or out of sequence, or the file ends before any record gives the ledger a revision
    /// number.
    Damaged,
}

/// Reads the journal in a job's folder. Gives the ledger as of the last record before any bad one, and how
/// the file ends; or `None` if the file is missing.
pub fn read(folder: &Path) -> io::Result<Option<(Ledger, Ending)>> {
    let Some(bytes) = disk::read(&folder.join(NAME))? else {
        return Ok(None);
    };
    let mut ledger = Ledger::default();
    let mut rest = &bytes[..];
    let mut ending = Ending::Whole;
    while !rest.is_empty() && ending == Ending::Whole {
        match take_record(&mut rest) {
            Ok(change) if follows(&change, &ledger) => ledger.apply(&change),
            Ok(_) => ending = Ending::Damaged,
            Err(fault) => ending = fault,
        }
    }
    // A journal is written under another name and then renamed, so no crash leaves one without its first
    // revision.
    if ledger.revision == 0 {
        ending = Ending::Damaged;
    }
    Ok(Some((ledger, ending)))
}

/// Whether a change is the next one for this ledger, by its revision number. One that skips a revision is
/// not, which happens if the file was cut short and then appended to.
fn follows(change: &Change, ledger: &Ledger) -> bool {
    match ledger.revision {
        0 => change.revision == 0 || change.is_empty(),
        revision => change.revision == revision + 1,
    }
}

/// Takes the first record off `rest`, or says how the journal ends if there is no intact one.
fn take_record(rest: &mut &[u8]) -> Result<Change, Ending> {
    let (length, after) = rest.split_first_chunk().ok_or(Ending::Torn)?;
    let (hash, after) = after.split_first_chunk().ok_or(Ending::Torn)?;
    let length = u32::from_le_bytes(*length) as usize;
    let (body, after) = after.split_at_checked(length).ok_or(Ending::Torn)?;
    *rest = after;
    let is_intact = xxh3_64(body) == u64::from_le_bytes(*hash);
    Change::decode(body)
        .ok()
        .filter(|_| is_intact)
        .ok_or(Ending::Damaged)
}

fn record(change: &Change) -> Vec<u8> {
    let body = change.encode_to_vec();
    let length = u32::try_from(body.len()).expect("a change is far below 4 GB");
    [
        &length.to_le_bytes()[..],
        &xxh3_64(&body).to_le_bytes(),
        &body,
    ]
    .concat()
}

/// Appends a change, and gives the new length of the file once the change is on the device.
pub fn append(folder: &Path, change: &Change) -> io::Result<u64> {
    let mut file = File::options().append(true).open(folder.join(NAME))?;
    file.write_all(&record(change))?;
    file.sync_data()?;
    Ok(file.metadata()?.len())
}

/// Replaces the journal in one step, by one that holds just this ledger.
pub fn replace(folder: &Path, ledger: &Ledger) -> io::Result<()> {
    let draft = folder.join("journal.new");
    let write = || {
        let mut file = BufWriter::new(File::create(&draft)?);
        // Only the last record has the revision number, so a file that is cut short cannot look up to date.
        file.write_all(&record(&Change::of_job(ledger.stored.clone())))?;
        for entry in ledger.entries() {
            file.write_all(&record(&Change::of_entries(Vec::new(), vec![entry])))?;
        }
        let revision = ledger.revision;
        file.write_all(&record(&Change {
            revision,
            ..Change::default()
        }))?;
        file.into_inner()?.sync_all()?;
        fs::rename(&draft, folder.join(NAME))?;
        disk::sync(folder)
    };
    write().inspect_err(|_| _ = disk::remove(&draft))
}

/// Makes a job's folder and its journal in one atomic step, so that a folder without a journal always means
/// that the journal was lost.
pub fn create(folder: &Path, ledger: &Ledger) -> io::Result<()> {
    let draft = folder.with_file_name("new");
    disk::create_private(&draft)?;
    replace(&draft, ledger)?;
    fs::rename(&draft, folder)?;
    folder.ancestors().skip(1).take(2).try_for_each(disk::sync)
}
