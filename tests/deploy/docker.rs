//! The Docker client, and cleaning up after it.

use crate::support::Outcome;
use std::process::Command;

/// The stdout, trimmed, of a Docker command that must succeed.
#[track_caller]
pub fn docker(arguments: &[&str]) -> String {
    let outcome = Outcome::of(Command::new("docker").args(arguments));
    outcome.success().trim().to_owned()
}

/// Runs a Docker command while a test ends, perhaps by a panic, so it must not panic itself.
pub fn clean_up(arguments: &[&str]) {
    let _ = Command::new("docker").args(arguments).output();
}

/// A name that no other test or user has.
pub fn unique_name() -> String {
    format!("idealctl-test-{:016x}", rand::random::<u64>())
}
