//! `idealctl manifest`.

use crate::service::{JobArgs, read};
use crate::terminal;

pub fn run(args: JobArgs) -> anyhow::Result<()> {
    terminal::print(serde_json::to_string_pretty(&read::manifest(&args)?)?)
}
