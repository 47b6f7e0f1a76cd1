//! `idealctl manifest`.

use crate::console;
use crate::flags::JobArgs;

pub fn run(args: JobArgs) -> anyhow::Result<()> {
    console::print(serde_json::to_string_pretty(&args.open()?.manifest()?)?)
}
