//! `idealctl submit`.

use crate::console::{self, SpeedHint};
use crate::flags::{FollowArgs, ServiceArgs, SpecArgs};
use anyhow::Result;
use idealctl_proto::v1::{Job, Keep, Spec, SubmitRequest};
use idealctl_runs::words::counted;
use idealctl_runs::{bad_input, typed};

const EXAMPLES: &str = "\
Examples:
  idealctl submit --samples 1e7
  idealctl submit --samples 1e7 --keep stats
  idealctl submit --q 5 --field 'x^2-t^3-t-1' --max-degree 30 --samples 1e6 --name elliptic";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A label, which other commands take in place of the id
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// Samples in a lease. The output does not depend on it [default: by measured speed]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    shard_size: Option<String>,
    /// What the store keeps
    #[arg(
        long,
        value_name = "WHAT",
        default_value = "samples",
        ignore_case = true
    )]
    keep: Kept,
    #[command(flatten)]
    follow: FollowArgs,
    #[command(flatten)]
    service: ServiceArgs,
    #[command(flatten)]
    spec: SpecArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kept {
    /// Every sample
    Samples,
    /// Only statistics and digests; export draws samples again
    Stats,
}

pub fn run(args: Args) -> Result<()> {
    let unchecked = args.spec.request()?;
    let spec = Spec::from(&unchecked);
    let samples = args.spec.samples()?;
    let samples = samples.ok_or_else(|| bad_input("submit needs --samples"))?;
    let seed = args.spec.seed_or_random()?;
    let request = SubmitRequest {
        name: args.name.unwrap_or_default(),
        shard_size: args
            .shard_size
            .map_or(Ok(0), |text| typed::count("--shard-size", &text))?,
        keep: match args.keep {
            Kept::Samples => Keep::Samples,
            Kept::Stats => Keep::Stats,
        }
        .into(),
        ..idealctl_client::submission(&unchecked, samples, seed)
    };
    let announce = |job: &Job| {
        console::note(format!(
            "{} of {}; seed {}",
            counted(job.samples, "sample"),
            job.description,
            job.seed
        ));
        // Only a spec above stream version 1 or with --principal has an estimate. Any other is spared the
        // check, which can take seconds.
        let estimated = job
            .spec
            .as_ref()
            .filter(|spec| spec.stream_version > Some(1) || spec.principal);
        if let Some(Ok(spec)) = estimated.map(Spec::check) {
            console::note_estimate(&spec, job.samples);
        }
        console::print(&job.id)
    };
    args.follow.run(
        &args.service,
        async |connection| idealctl_client::submit(connection, &request).await,
        announce,
        SpeedHint::new(&unchecked, move || spec.check().ok()),
    )
}
