//! `idealctl check`.

use crate::console::{self, StageBar};
use crate::flags::ServiceArgs;
use crate::interrupt;
use anyhow::{Result, bail};
use idealctl_client::Session;
use idealctl_proto::v1::CheckStoreRequest;
use idealctl_runs::bad_input;
use idealctl_runs::words::counted;

const EXAMPLES: &str = "\
It reads every stored chunk. The exit status is 1 if damage is left.

Examples:
  idealctl check
  idealctl check --repair";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Rebuild what is damaged. Samples are drawn again from their seed
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    service: ServiceArgs,
}

pub fn run(Args { repair, service }: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    if !service.may_have_jobs() {
        let folder = service.data_dir()?;
        return Err(bad_input(format!(
            "there is no data folder {}",
            folder.display()
        )));
    }
    let session = Session::open_for_check(service.address()?, console::note)?;
    let stage = StageBar::new("checking");
    let findings = session
        .list_slowly(async |to| to.jobs().check_store(CheckStoreRequest { repair }).await)?;
    drop(stage);
    for finding in &findings {
        let label = if finding.repaired {
            "repaired"
        } else {
            "damaged"
        };
        console::print(format!("{label}: {}", finding.text))?;
    }
    match findings.iter().filter(|finding| !finding.repaired).count() as u64 {
        0 if findings.is_empty() => console::print("ok: nothing is damaged"),
        0 => Ok(()),
        left if repair => bail!("{} could not be repaired", counted(left, "fault")),
        left => bail!(
            "found {}; `idealctl check --repair` rebuilds what it can",
            counted(left, "fault")
        ),
    }
}
