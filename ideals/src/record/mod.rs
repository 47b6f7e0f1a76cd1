//! What is stored and sent: samples in their compact form, their digests and manifests, and tables.

mod decoder;
mod digest;
mod encoder;
mod ideal_reader;
mod layout;
mod manifest;
mod records;
mod stored_text;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod varint;

pub use decoder::Decoder;
pub use digest::Digests;
pub use encoder::Encoder;
pub use ideal_reader::IdealReader;
pub use manifest::Manifest;
pub use records::Records;
pub use table::Table;

pub(crate) use layout::{Fragment, write_norm};
pub(crate) use varint::write_number;
