//! Files that are compressed as a whole, with gzip or zstd.

use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// The encoders are fed in pieces of this size, so that their output does not depend on our batches.
const PIECE_BYTES: usize = 1 << 18;
/// The level of compression for both gzip and zstd. It is a quick one, since one thread compresses for all
/// the threads that draw.
const LEVEL: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
}

impl Compression {
    /// The file extensions that ask for each kind of compression.
    pub const EXTENSIONS: [(&str, Self); 4] = [
        ("gz", Self::Gzip),
        ("zst", Self::Zstd),
        ("gzip", Self::Gzip),
        ("zstd", Self::Zstd),
    ];

    /// The compression that a file's name asks for, and the name without that extension.
    pub fn of_path(path: &Path) -> (Option<Self>, PathBuf) {
        let extension = path.extension().unwrap_or_default();
        let mut known = Self::EXTENSIONS.into_iter();
        match known.find(|(name, _)| extension.eq_ignore_ascii_case(name)) {
            Some((_, compression)) => (Some(compression), path.with_extension("")),
            None => (None, path.into()),
        }
    }

    /// The compression that a file's first bytes show.
    pub fn of_head(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second pattern is a skippable frame, with which the output of pzstd begins.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Unpacks a stream as it is read. Files that were joined with `cat` are read to the end.
    pub fn unpack(self, bytes: impl Read + Send + 'static) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(bytes)),
            Self::Zstd => Box::new(zstd::Decoder::new(bytes)?),
        })
    }
}

/// Compresses a stream in memory, and hands its bytes to the caller as they are ready.
pub struct Compressor {
    encoder: Encoder,
    /// The input that does not fill a piece of `PIECE_BYTES` yet.
    pending: Vec<u8>,
}

enum Encoder {
    Gzip(GzEncoder<Vec<u8>>),
    Zstd(zstd::Encoder<'static, Vec<u8>>),
}

impl Compressor {
    pub fn new(compression: Compression) -> io::Result<Self> {
        let encoder = match compression {
            Compression::Gzip => {
                Encoder::Gzip(GzEncoder::new(Vec::new(), flate2::Compression::new(LEVEL)))
            }
            Compression::Zstd => {
                let mut encoder = zstd::Encoder::new(Vec::new(), LEVEL as i32)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
        };
        Ok(Self {
            encoder,
            pending: Vec::new(),
        })
    }

    pub fn add(&mut self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        self.pending.extend_from_slice(bytes);
        let whole = self.pending.len() / PIECE_BYTES * PIECE_BYTES;
        for piece in self.pending[..whole].chunks(PIECE_BYTES) {
            self.encoder.write_all(piece)?;
        }
        self.pending.drain(..whole);
        Ok(std::mem::take(match &mut self.encoder {
            Encoder::Gzip(encoder) => encoder.get_mut(),
            Encoder::Zstd(encoder) => encoder.get_mut(),
        }))
    }

    /// Gives the bytes that `add` has not given yet.
    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        self.encoder.write_all(&self.pending)?;
        match self.encoder {
            Encoder::Gzip(encoder) => encoder.finish(),
            Encoder::Zstd(encoder) => encoder.finish(),
        }
    }
}

impl Encoder {
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Gzip(encoder) => encoder.write_all(bytes),
            Self::Zstd(encoder) => encoder.write_all(bytes),
        }
    }
}
