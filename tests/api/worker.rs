//! The crate `idealctl_worker`.

use idealctl_proto::Connection;
use idealctl_worker::{Options, Refused, Worker};
use std::fmt::Debug;

items! {
    Options::new: fn(String, usize) -> Options;
    Worker::new: fn(Connection, Options) -> Worker;
    Worker::is_connected: fn(&Worker) -> bool;
}

/// Any future can stop a worker, even one that borrows or is not `Send`.
async fn run(worker: &Worker, stop: impl Future<Output = ()>) -> Result<(), Refused> {
    Worker::run(worker, stop).await
}

/// The run is `Send` whenever `stop` is.
fn run_is_send(worker: &Worker, stop: impl Future<Output = ()> + Send) -> impl Send {
    Worker::run(worker, stop)
}

fields! {
    Options { name: String, threads: usize, only_job: Option<String> }
}

traits! {
    Options: [Clone + Debug];
    Refused: [std::error::Error + From<tonic::Status>];
    Worker: [Clone];
}
