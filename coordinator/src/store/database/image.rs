//! What a sled database holds, read from its files without changing them.

use super::DEFAULT_SEGMENT_BYTES;
use super::log::{Body, Cursor, Log, Page};
use crate::store::disk;
use prost::bytes::Bytes;
use std::collections::BTreeMap;
use std::io;
use std::path::Path;

pub type Rows = BTreeMap<Vec<u8>, Bytes>;

/// The contents of a database, and any damage to it. A database that is not there is empty and
/// undamaged.
#[derive(Default)]
pub struct Image {
    /// Every row that could be read intact.
    pub rows: Rows,
    /// The first fault that was found. sled must not open a database that has one.
    pub damage: Option<String>,
    /// Whether rows may be missing or out of date.
    pub is_partial: bool,
}

/// A leaf of sled's B+ tree. Only the leaves hold rows.
#[derive(Default)]
struct Leaf {
    /// The lower bound of the leaf's keys, which is empty in the first leaf.
    least: Vec<u8>,
    /// The prefix that all the leaf's keys share, which sled leaves out when it writes them.
    prefix: Vec<u8>,
    /// The page of the leaf with the next keys, or 0 if this is the last leaf.
    next: u64,
    rows: Rows,
}

impl Image {
    pub fn read(folder: &Path) -> io::Result<Self> {
        let mut image = Self::default();
        let names = disk::names(folder)?;
        if !names.iter().any(|name| name == "conf" || name == "db") {
            return Ok(image);
        }
        let segment_bytes = segment_bytes(folder)?.unwrap_or_else(|| {
            image.note("the file conf is damaged".into());
            DEFAULT_SEGMENT_BYTES
        });
        let file = disk::read(&folder.join("db"))?.unwrap_or_else(|| {
            image.note_loss("the file db is missing".into());
            Vec::new()
        });
        let log = Log::replay(&file.into(), segment_bytes);
        if log.has_bad_records {
            image.note_loss("the file db has a bad record".into());
        }
        for name in &names {
            image.check_snapshot(folder, name, log.end)?;
        }
        let mut leaves = BTreeMap::new();
        for (number, page) in log.pages {
            leaves.extend(image.leaf(folder, page)?.map(|leaf| (number, leaf)));
        }
        image.gather(leaves);
        Ok(image)
    }

    /// Records a fault, unless an earlier one is recorded.
    fn note(&mut self, fault: String) {
        self.damage.get_or_insert(fault);
    }

    /// Records a fault that may have cost rows.
    fn note_loss(&mut self, fault: String) {
        self.note(fault);
        self.is_partial = true;
    }

    /// Checks the file `name` if it is a snapshot. A snapshot holds no rows, and only saves sled
    /// from replaying the log. Its name says how long the log once was, which shows a log that was
    /// cut short.
    fn check_snapshot(&mut self, folder: &Path, name: &str, log_end: u64) -> io::Result<()> {
        let position = name.strip_prefix("snap.");
        let Some(position) = position.and_then(|hex| u64::from_str_radix(hex, 16).ok()) else {
            return Ok(());
        };
        if position > log_end {
            self.note_loss("the file db is cut short".into());
        }
        // The contents are followed by their length in 8 bytes, and their checksum.
        let bytes = disk::read(&folder.join(name))?.unwrap_or_default();
        let is_intact = bytes.split_last_chunk().is_some_and(|(rest, checksum)| {
            rest.len() > 8
                && crc32fast::hash(&rest[..rest.len() - 8]) == u32::from_le_bytes(*checksum)
        });
        if !is_intact {
            self.note(format!("the file {name} is damaged"));
        }
        Ok(())
    }

    /// Reads a page as a leaf, and applies its changes. Gives `None` for a node higher in the tree.
    fn leaf(&mut self, folder: &Path, page: Page) -> io::Result<Option<Leaf>> {
        let node = match page.node {
            Some(body) => self.load(folder, body)?,
            None => None,
        };
        let mut leaf = match node.as_ref().and_then(parse_node) {
            Some(Some(leaf)) => leaf,
            Some(None) => return Ok(None),
            None => {
                self.note_loss("a page is missing from the file db".into());
                Leaf::default()
            }
        };
        for body in page.changes {
            if let Some(change) = self.load(folder, body)? {
                leaf.apply(&change);
            }
        }
        Ok(Some(leaf))
    }

    /// Gives the contents of a log record. sled keeps large contents in a file of their own, called a blob.
    /// If that file is damaged or missing, this notes the loss and gives `None`.
    fn load(&mut self, folder: &Path, body: Body) -> io::Result<Option<Bytes>> {
        let name = match body {
            Body::Inline(bytes) => return Ok(Some(bytes)),
            Body::Blob(name) => format!("blobs/{name}"),
        };
        // A blob has a checksum, the kind of its record, and the body.
        let blob = Bytes::from(disk::read(&folder.join(&name))?.unwrap_or_default());
        match blob.split_first_chunk() {
            Some((checksum, rest @ [_, body @ ..]))
                if crc32fast::hash(rest) == u32::from_le_bytes(*checksum) =>
            {
                Ok(Some(blob.slice_ref(body)))
            }
            _ => {
                self.note_loss(format!("the file {name} is damaged or missing"));
                Ok(None)
            }
        }
    }

    /// Collects the rows by following the chain of leaves. A leaf that is not on the chain was left by a
    /// split or a merge that a crash cut short, so its rows count only if damage may have broken the chain.
    fn gather(&mut self, mut leaves: BTreeMap<u64, Leaf>) {
        let first = leaves.iter().filter(|(_, leaf)| leaf.least.is_empty());
        let mut due: Vec<u64> = first.map(|(&page, _)| page).collect();
        if due.is_empty() && !leaves.is_empty() {
            self.note_loss("the first page is missing from the file db".into());
        }
        while let Some(page) = due.pop() {
            match leaves.remove(&page) {
                Some(leaf) => {
                    due.extend((leaf.next != 0).then_some(leaf.next));
                    self.rows.extend(leaf.rows);
                }
                None => self.note_loss("a page is missing from the file db".into()),
            }
        }
        if self.is_partial {
            self.rows
                .extend(leaves.into_values().flat_map(|leaf| leaf.rows));
        }
    }
}

/// The size in bytes of the segments of a database's log, read from sled's settings file `conf`. It is `None`
/// if that file is missing or damaged.
pub(super) fn segment_bytes(folder: &Path) -> io::Result<Option<usize>> {
    let parse = |conf: Vec<u8>| {
        let (text, checksum) = conf.split_last_chunk()?;
        let text = str::from_utf8(text).ok()?;
        let size = text.lines().next()?.strip_prefix("segment_size: ")?;
        let is_intact = crc32fast::hash(text.as_bytes()) == u32::from_le_bytes(*checksum);
        size.parse().ok().filter(|&size| is_intact && size > 0)
    };
    Ok(disk::read(&folder.join("conf"))?.and_then(parse))
}

/// Parses a node of sled's B+ tree. Gives `None` if it is malformed, and `Some(None)` if it is not a leaf.
fn parse_node(node: &Bytes) -> Option<Option<Leaf>> {
    const LEAF: u8 = 0;
    let mut cursor = Cursor(node);
    let next = cursor.number()?;
    let _merging_child = cursor.number()?;
    let _is_merging = cursor.byte()?;
    let prefix_length = cursor.byte()?;
    let least = cursor.string()?;
    let _upper_bound = cursor.string()?;
    if cursor.byte()? != LEAF {
        return Some(None);
    }
    let prefix = least.get(..prefix_length.into())?;
    let count = cursor.number()?;
    let keys: Vec<_> = (0..count).map(|_| cursor.string()).collect::<Option<_>>()?;
    let row = |key| Some(([prefix, key].concat(), node.slice_ref(cursor.string()?)));
    Some(Some(Leaf {
        least: least.into(),
        prefix: prefix.into(),
        next,
        rows: keys.into_iter().map(row).collect::<Option<_>>()?,
    }))
}

impl Leaf {
    /// Sets or removes the key that a change names. The changes that only mark a merge of nodes
    /// have no key, and are passed over.
    fn apply(&mut self, change: &Bytes) -> Option<()> {
        const SET: u8 = 0;
        const REMOVE: u8 = 1;
        let mut cursor = Cursor(change);
        let kind = cursor.byte().filter(|kind| [SET, REMOVE].contains(kind))?;
        let key = [&self.prefix, cursor.string()?].concat();
        match kind {
            SET => self.rows.insert(key, change.slice_ref(cursor.string()?)),
            _ => self.rows.remove(&key),
        };
        Some(())
    }
}
