//! The log of a sled 0.34 database, laid out as in sled's `pagecache/logger.rs`.
//!
//! The file `db` is a row of segments of one size, which are reused in any order. Each has a header
//! with its position in the log, and then records. A record replaces a page, adds a change to it or
//! frees it. A large record holds only the name of a file in `blobs/`.

use prost::bytes::Bytes;
use std::collections::BTreeMap;

const SEGMENT_HEADER_BYTES: usize = 20;
/// The greatest size of a record's header, in bytes. No record starts this near the end of a segment.
const LONGEST_RECORD_HEADER: usize = 32;

// The kinds of record that matter here, by their numbers in sled's `MessageKind`.
const END_OF_SEGMENT: u8 = 2;
const FREE: u8 = 4;
const NODE: u8 = 8;
const NODE_IN_BLOB: u8 = 9;
const CHANGE: u8 = 10;
const CHANGE_IN_BLOB: u8 = 11;

/// Where the contents of a record are.
pub enum Body {
    Inline(Bytes),
    /// The contents are in the file of `blobs/` that has this number as its name.
    Blob(u64),
}

/// A node of sled's B+ tree as it was last written whole, and the changes that were logged for it since.
#[derive(Default)]
pub struct Page {
    pub node: Option<Body>,
    pub changes: Vec<Body>,
}

/// The pages that replaying a log leaves, by their numbers.
#[derive(Default)]
pub struct Log {
    pub pages: BTreeMap<u64, Page>,
    /// The position in the log after the last record, in bytes. sled counts every segment that it has ever
    /// written, so this is not an offset in the file.
    pub end: u64,
    pub has_bad_records: bool,
}

/// The header of a record, which comes after the record's checksum.
struct Header {
    kind: u8,
    length: u64,
    segment: u64,
    page: u64,
}

impl Header {
    fn read(cursor: &mut Cursor) -> Option<Self> {
        Some(Self {
            kind: cursor
                .byte()
                .filter(|kind| (1..=CHANGE_IN_BLOB).contains(kind))?,
            length: cursor.number()?,
            segment: cursor.number()?,
            page: cursor.number()?,
        })
    }
}

struct Record {
    header: Header,
    body: Bytes,
    /// The offset in the segment at which the record ends.
    end: usize,
}

impl Log {
    /// Replays every record that is intact, also those after a bad one.
    pub fn replay(file: &Bytes, segment_bytes: usize) -> Self {
        let mut log = Self::default();
        let mut segments = BTreeMap::new();
        for (ordinal, segment) in (0..).zip(file.chunks(segment_bytes)) {
            let segment = file.slice_ref(segment);
            let number = match position(&segment) {
                Some(position) => Some(position / segment_bytes as u64),
                // sled fills a segment with zeros when it finds that it is free.
                None if is_blank(&segment) => None,
                None => {
                    log.has_bad_records = true;
                    next_record(&segment, SEGMENT_HEADER_BYTES, None)
                        .map(|first| first.header.segment)
                }
            };
            // Only a segment that has been full before can have older records after its last one.
            let may_be_reused = number != Some(ordinal) && segment.len() == segment_bytes;
            segments.extend(number.map(|number| (number, (segment, may_be_reused))));
        }
        while let Some((number, (segment, may_be_reused))) = segments.pop_first() {
            let end = log.replay_segment(&segment, number, segment_bytes);
            let rest = segment.get(end..).unwrap_or_default();
            let ends_well = segments.is_empty()
                && match may_be_reused {
                    true => !log.resembles_record(rest, number),
                    false => is_blank(rest),
                };
            log.has_bad_records |= end < segment_bytes && !ends_well;
            log.end = number * segment_bytes as u64 + end as u64;
        }
        log
    }

    /// Applies the intact records of a segment. Gives the offset at which the last one ends, or the
    /// segment's size if it is full.
    fn replay_segment(&mut self, segment: &Bytes, number: u64, segment_bytes: usize) -> usize {
        let mut end = SEGMENT_HEADER_BYTES;
        loop {
            let record = record_at(segment, end, Some(number)).or_else(|| {
                let later = next_record(segment, end, Some(number));
                later.inspect(|_| self.has_bad_records = true)
            });
            match record {
                Some(record) if record.header.kind == END_OF_SEGMENT => return segment_bytes,
                Some(record) => {
                    end = record.end;
                    self.apply(record);
                }
                None if end + LONGEST_RECORD_HEADER >= segment_bytes => return segment_bytes,
                None => return end,
            }
        }
    }

    /// Whether `bytes` begin like a record of the segment `number` for a known page, whatever their checksum.
    /// This tells a damaged last record from the stale bytes that a reused segment may hold.
    fn resembles_record(&self, bytes: &[u8], number: u64) -> bool {
        let header = bytes
            .get(4..)
            .and_then(|header| Header::read(&mut Cursor(header)));
        header.is_some_and(|header| {
            header.kind >= NODE && header.segment == number && self.pages.contains_key(&header.page)
        })
    }

    fn apply(&mut self, record: Record) {
        let body = match (record.header.kind, record.body.first_chunk()) {
            (NODE_IN_BLOB | CHANGE_IN_BLOB, Some(&name)) => Body::Blob(u64::from_le_bytes(name)),
            _ => Body::Inline(record.body),
        };
        match record.header.kind {
            FREE => _ = self.pages.remove(&record.header.page),
            NODE | NODE_IN_BLOB => {
                let node = Some(body);
                let changes = Vec::new();
                self.pages
                    .insert(record.header.page, Page { node, changes });
            }
            CHANGE | CHANGE_IN_BLOB => {
                let page = self.pages.entry(record.header.page).or_default();
                page.changes.push(body);
            }
            _ => {}
        }
    }
}

fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

/// Where in the log a segment starts, if its header is intact.
fn position(segment: &[u8]) -> Option<u64> {
    let (checksum, fields) = segment.get(..SEGMENT_HEADER_BYTES)?.split_first_chunk()?;
    let position = u64::from_le_bytes(*fields.first_chunk()?) ^ i64::MAX as u64;
    (u32::from_le_bytes(*checksum) == !crc32fast::hash(fields)).then_some(position)
}

/// Searches byte by byte, starting at `from`, for the next record that [`record_at`] accepts.
fn next_record(segment: &Bytes, from: usize, number: Option<u64>) -> Option<Record> {
    (from..segment.len()).find_map(|start| record_at(segment, start, number))
}

/// The intact record that starts at `start`, if any. If `number` is given, the record must belong
/// to the segment of that number.
fn record_at(segment: &Bytes, start: usize, number: Option<u64>) -> Option<Record> {
    let (checksum, rest) = segment.get(start..)?.split_first_chunk()?;
    let mut cursor = Cursor(rest);
    let header =
        Header::read(&mut cursor).filter(|it| number.is_none_or(|number| number == it.segment))?;
    let header_bytes = &rest[..rest.len() - cursor.0.len()];
    let body = cursor.take(header.length)?;
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(body);
    hasher.update(header_bytes);
    (u32::from_le_bytes(*checksum) == !hasher.finalize()).then(|| Record {
        header,
        body: segment.slice_ref(body),
        end: segment.len() - cursor.0.len(),
    })
}

/// Reads the encodings of sled's `serialization.rs`.
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, length: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(length).ok()?)
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// Reads a variable-length integer of 1 to 9 bytes, whose first byte gives the length.
    pub fn number(&mut self) -> Option<u64> {
        let mut next = || self.byte().map(u64::from);
        match next()? {
            small @ 0..=240 => Some(small),
            first @ 241..=248 => Some(240 + 256 * (first - 241) + next()?),
            249 => Some(2288 + 256 * next()? + next()?),
            first => (0..first - 247)
                .map(|ordinal| Some(next()? << (8 * ordinal)))
                .sum(),
        }
    }

    /// Reads a length, and then that many bytes.
    pub fn string(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.take(length)
    }
}
