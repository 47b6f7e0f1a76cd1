//! The published algorithms, as references beside the default.

mod bach;
mod charles;
mod draw;
mod integers;
mod kalai;
mod logarithm;
#[cfg(test)]
mod tests;

pub(super) use bach::Bach;
pub(super) use charles::prepared as charles;
pub(super) use kalai::Kalai;
