//! `idealctl cache`.

use crate::console;
use crate::flags::ServiceArgs;
use anyhow::Result;
use idealctl_proto::v1::CacheRequest;
use idealctl_runs::words::counted;

#[derive(clap::Subcommand)]
pub enum Action {
    /// Show the splitting tables that later jobs will reuse
    List(ServiceArgs),
    /// Remove them; they are built again when needed
    Clear(ServiceArgs),
}

pub fn run(action: Action) -> Result<()> {
    match action {
        Action::List(service) => {
            let session = service.connect()?;
            for entry in session.list(async |to| to.jobs().list_cache(CacheRequest {}).await)? {
                console::print(format!("{}  {}", entry.key, counted(entry.bytes, "byte")))?;
            }
        }
        Action::Clear(service) => {
            let session = service.connect()?;
            let cleared = session.call(async |to| to.jobs().clear_cache(CacheRequest {}).await)?;
            console::note(format!("removed {}", counted(cleared.tables, "table")));
        }
    }
    Ok(())
}
