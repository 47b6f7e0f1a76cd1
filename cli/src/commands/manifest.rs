//! `idealctl manifest`.

use crate::console;
use crate::flags::JobArgs;
use ideals::Manifest;

pub fn run(args: JobArgs) -> anyhow::Result<()> {
    let open = args.open()?;
    let manifest = Manifest::new(open.spec.request().clone(), open.job.seed, open.digests()?);
    console::print(serde_json::to_string_pretty(&manifest)?)
}
