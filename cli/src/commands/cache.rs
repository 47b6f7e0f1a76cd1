//! `idealctl cache`.

use crate::service::{ServiceArgs, call, failure};
use crate::terminal::{self, counted};
use anyhow::Result;
use idealctl_proto::v1::CacheRequest;

#[derive(clap::Subcommand)]
pub enum Action {
    /// Show the splitting tables that later jobs will reuse
    List(ServiceArgs),
    /// Remove them; they are built again when needed
    Clear(ServiceArgs),
}

pub fn run(action: Action) -> Result<()> {
    match action {
        Action::List(service) => service.run(async |to| {
            let mut entries = call(async || to.jobs().list_cache(CacheRequest {}).await).await?;
            while let Some(entry) = entries.message().await.map_err(|status| failure(&status))? {
                terminal::print(format!("{}  {}", entry.key, counted(entry.bytes, "byte")))?;
            }
            Ok(())
        }),
        Action::Clear(service) => service.run(async |to| {
            let cleared = call(async || to.jobs().clear_cache(CacheRequest {}).await).await?;
            terminal::note(format!("removed {}", counted(cleared.tables, "table")));
            Ok(())
        }),
    }
}
