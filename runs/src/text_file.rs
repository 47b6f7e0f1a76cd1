//! Every text file that idealctl reads comes through here: UTF-8 or UTF-16, with or without a
//! byte-order mark, with any line ending, and plain or compressed. The path `-` means standard input.

use crate::bad_input;
use crate::compression::Compression;
use anyhow::Result;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

const MAX_TEXT_BYTES: usize = 16 << 20;
pub(crate) const MAX_LINE_BYTES: usize = 256 << 20;

/// The first bytes of kinds of file that cannot be read as text, each with what to tell the user.
const FOREIGN: [(&[u8], &str); 8] = [
    (b"\xff\xfe\0\0", "is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "is UTF-32; save it as UTF-8"),
    (b"BZh9", "is compressed with bzip2; unpack it first"),
    (b"\xfd7zX", "is compressed with xz; unpack it first"),
    (
        b"PK\x03\x04",
        "is a zip archive or a workbook; unpack it, or save it as CSV",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "is a workbook or an office document; save it as CSV",
    ),
    (b"ARRO", "is an Arrow file; save it as Parquet"),
    (
        b"PAR1",
        "is Parquet, which is read only as samples, from a file that is not compressed again",
    ),
];

/// Reads a small file whole. Lines end in `\n`, and the space around the text is dropped.
pub fn read_text(path: &Path) -> Result<String> {
    let mut lines = Lines::open(path)?;
    lines.max_line_bytes = MAX_TEXT_BYTES;
    let mut text = String::new();
    while let Some(line) = lines.next_line()? {
        text.push_str(&line);
        text.push('\n');
        if text.len() > MAX_TEXT_BYTES {
            return Err(lines.refusal("is larger than the limit of 16 MiB"));
        }
    }
    match text.trim() {
        "" => Err(lines.refusal("is empty")),
        text => Ok(text.to_owned()),
    }
}

/// A file of any size, line by line.
pub struct Lines {
    name: String,
    reader: BufReader<Box<dyn Read + Send>>,
    number: u64,
    /// Whether the last line ended in CR, so that an LF that comes next is part of that ending.
    after_carriage_return: bool,
    max_line_bytes: usize,
    /// Whether bytes that are not UTF-8 become question marks, and are not refused.
    is_lossy: bool,
}

impl Lines {
    /// Opens a file, and refuses one whose first bytes show that it is no text.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::decode("standard input".into(), io::stdin());
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, error))?;
        Self::decode(name, file)
    }

    /// Accepts text in a legacy code page: in a line that is not UTF-8, each byte outside ASCII becomes `?`.
    /// That suits files whose data is all ASCII, where only a title or a column of notes can have other
    /// bytes.
    pub(crate) fn lossy(mut self) -> Self {
        self.is_lossy = true;
        self
    }

    fn decode(name: String, bytes: impl Read + Send + 'static) -> Result<Self> {
        let peek = |mut bytes: Box<dyn Read + Send>| {
            let mut head = Vec::new();
            bytes.by_ref().take(4).read_to_end(&mut head)?;
            io::Result::Ok((head, bytes))
        };
        let unpacked =
            peek(Box::new(bytes)).and_then(|(head, bytes)| match Compression::of_head(&head) {
                Some(compression) => peek(compression.unpack(io::Cursor::new(head).chain(bytes))?),
                None => Ok((head, bytes)),
            });
        let (head, bytes) = unpacked.map_err(|error| unreadable(&name, error))?;
        if Compression::of_head(&head).is_some() {
            return Err(bad_input(format!(
                "{name} is compressed twice; unpack it first"
            )));
        }
        if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(bad_input(format!("{name} {what}")));
        }
        // Our files begin with ASCII, so a zero among the first two bytes shows UTF-16 even without a
        // byte-order mark.
        let unmarked = match head[..] {
            [1..=255, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        let text = DecodeReaderBytesBuilder::new()
            .encoding(unmarked)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(io::Cursor::new(head).chain(bytes));
        Ok(Self {
            name,
            reader: BufReader::with_capacity(1 << 16, Box::new(text)),
            number: 0,
            after_carriage_return: false,
            max_line_bytes: MAX_LINE_BYTES,
            is_lossy: false,
        })
    }

    /// The next line without its ending, which is LF, CRLF or CR.
    pub fn next_line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        self.number += 1;
        loop {
            let filled = self.reader.fill_buf();
            let buffer = filled.map_err(|error| unreadable(&self.name, error))?;
            if buffer.is_empty() && line.is_empty() {
                return Ok(None);
            } else if buffer.is_empty() {
                break;
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            if line.len() + length > self.max_line_bytes {
                let limit = self.max_line_bytes >> 20;
                return Err(self.line_refusal(&format!("longer than the limit of {limit} MiB")));
            } else if !line.is_empty() {
                // The limit is a power of two, so the buffer never grows past it.
                line.reserve_exact((line.len() + length).next_power_of_two() - line.len());
            }
            line.extend_from_slice(&buffer[..length]);
            self.after_carriage_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                break;
            }
        }
        // Files that were joined with `cat` carry their byte-order marks in the middle.
        if line.starts_with("\u{feff}".as_bytes()) {
            line.drain(..3);
        }
        match String::from_utf8(line) {
            Ok(line) => Ok(Some(line)),
            Err(foreign) if self.is_lossy => {
                let ascii = foreign.into_bytes().into_iter();
                let ascii = ascii.map(|byte| if byte.is_ascii() { byte } else { b'?' });
                Ok(Some(String::from_utf8(ascii.collect())?))
            }
            Err(_) => Err(self.line_refusal("neither UTF-8 nor UTF-16; save the file as UTF-8")),
        }
    }

    /// The file's name, for messages.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The number of the latest line, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    fn refusal(&self, what: &str) -> anyhow::Error {
        bad_input(format!("{} {what}", self.name))
    }

    pub(crate) fn line_refusal(&self, what: &str) -> anyhow::Error {
        bad_input(format!("{}, line {}: {what}", self.name, self.number))
    }
}

fn unreadable(name: &str, error: io::Error) -> anyhow::Error {
    // An error that does not come from the operating system comes from decompression.
    bad_input(match error.raw_os_error() {
        Some(_) => format!("cannot read {name}: {error}"),
        None => format!("{name} is truncated or damaged: {error}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<String> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, bytes)?;
        read_text(file.path())
    }

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for ending in ["\n", "\r\n", "\r"] {
                let text = format!("{mark}x³ −{ending}{ending}2{ending}");
                let units = || text.encode_utf16();
                let little = units().flat_map(u16::to_le_bytes).collect();
                let big = units().flat_map(u16::to_be_bytes).collect();
                for bytes in [text.as_bytes().to_vec(), little, big] {
                    assert_eq!(read(&bytes).unwrap(), "x³ −\n\n2", "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn what_is_no_text_is_named() {
        let refusal = |bytes: &[u8]| read(bytes).unwrap_err().to_string();
        assert!(refusal(b"x\n+ x\xb3").contains("line 2: neither UTF-8"));
        assert!(refusal(b"\x1f\x8b\x08\0").contains("truncated or damaged"));
        assert!(refusal(b"BZh91AY").contains("bzip2"));
        assert!(refusal(b" \r\n").contains("is empty"));
    }
}
