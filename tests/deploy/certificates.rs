//! The private CA of docs/cluster.md.

use crate::support::{Outcome, Sandbox, checkout};
use std::process::Command;

/// Runs the page's own commands, which write ca.crt, tls.crt and tls.key.
pub fn certify_as_documented(sandbox: &Sandbox) {
    let page = std::fs::read_to_string(checkout("docs/cluster.md")).unwrap();
    let mut blocks = page.split("```").filter_map(|it| it.strip_prefix("sh\n"));
    let commands = blocks.find(|block| block.starts_with("openssl")).unwrap();
    let mut shell = Command::new("sh");
    Outcome::of(shell.args(["-ec", commands]).current_dir(sandbox.path(""))).success();
}
