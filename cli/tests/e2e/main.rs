//! End-to-end tests: the built binary, run as a user runs it.

mod fields;
mod formats;
mod jobs;
mod sample;
mod spellings;
mod stats;
mod support;
mod verify;
