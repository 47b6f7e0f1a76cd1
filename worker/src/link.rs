//! Calls that outlast the coordinator's absence.

use idealctl_proto::v1::work_client::WorkClient;
use idealctl_proto::{
    Authorization, Backoff, Connection, explain, is_from_elsewhere, is_transient,
};
use std::sync::Mutex;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Channel;
use tonic::{Response, Status};

/// A connection to the coordinator that remembers whether the coordinator is answering.
pub struct Link {
    connection: Connection,
    /// Whether the coordinator was there at the latest attempt, or `None` until that is known.
    up: Mutex<Option<bool>>,
}

impl Link {
    pub fn new(connection: Connection) -> Self {
        let up = Mutex::new(None);
        Self { connection, up }
    }

    pub fn client(&self) -> WorkClient<InterceptedService<Channel, Authorization>> {
        self.connection.work()
    }

    /// Repeats a call until the coordinator answers it, with a result or a refusal.
    pub async fn call<T, F>(&self, attempt: impl Fn() -> F) -> Result<T, Status>
    where
        F: Future<Output = Result<Response<T>, Status>>,
    {
        let mut backoff = Backoff::default();
        loop {
            match attempt().await {
                Err(status) if is_transient(&status) || is_from_elsewhere(&status) => {
                    if self.changes_to(false) {
                        tracing::info!(cause = ?explain(&status), "waiting for the coordinator");
                    }
                    backoff.wait().await;
                }
                Err(status) => return Err(status),
                Ok(response) => {
                    if self.changes_to(true) {
                        tracing::info!("connected to the coordinator");
                    }
                    return Ok(response.into_inner());
                }
            }
        }
    }

    pub fn is_up(&self) -> bool {
        *self.up.lock().unwrap() == Some(true)
    }

    /// Records whether the coordinator is there, and says whether that is a change.
    fn changes_to(&self, up: bool) -> bool {
        self.up.lock().unwrap().replace(up) != Some(up)
    }
}
