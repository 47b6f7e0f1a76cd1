//! End-to-end tests: the built binary, run as a user runs it.

mod compatibility;
mod deploy;
mod files;
mod jobs;
mod layers;
mod library;
mod manual;
mod mathematics;
#[path = "../cli/benches/jobs/siege.rs"]
mod siege;
mod store;
mod support;
