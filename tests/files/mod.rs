//! Drawing into files, and reading, checking and reporting on them.

pub(crate) mod figures;
pub(crate) mod formats;
pub(crate) mod parts;
pub(crate) mod resaved;
pub(crate) mod sample;
pub(crate) mod spellings;
pub(crate) mod stats;
pub(crate) mod verify;
pub(crate) mod wrong_data;
