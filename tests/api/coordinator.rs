//! The crate `idealctl_coordinator`.

use idealctl_coordinator::{Coordinator, OpenError};
use idealctl_proto::Token;
use idealctl_proto::v1::{self, jobs_server::Jobs, work_server::Work};
use std::{io, path::Path, time::Duration};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Status, service::Routes};

items! {
    Coordinator::open: fn(&Path, Duration) -> Result<Coordinator, OpenError>;
    Coordinator::web_routes: fn(&Coordinator, Option<Token>) -> Routes;

    OpenError::Busy: OpenError;
    OpenError::Newer: fn(String) -> OpenError;
    OpenError::Io: fn(io::Error) -> OpenError;
}

fn routes(coordinator: &Coordinator, token: Option<Token>) -> impl Future<Output = Routes> + Send {
    Coordinator::routes(coordinator, token)
}

/// `OpenError` may gain variants.
fn variants(error: OpenError) -> bool {
    matches!(
        error,
        OpenError::Busy | OpenError::Newer(_) | OpenError::Io(_)
    )
}

type Feed<T> = ReceiverStream<Result<T, Status>>;
type Listing<T> = tokio_stream::Iter<std::vec::IntoIter<Result<T, Status>>>;

traits! {
    Coordinator: [Clone];
    Coordinator: [Jobs<
        ListCacheStream = Listing<v1::CacheEntry>,
        ListJobsStream = Listing<v1::Job>,
        ListWorkersStream = Listing<v1::WorkerStatus>,
        ReadChunksStream = Feed<v1::Chunk>,
        ReadSamplesStream = Feed<v1::Samples>,
    >];
    Coordinator: [Work<GetTableStream = Listing<v1::TablePiece>>];
    OpenError: [std::error::Error + From<io::Error>];
}
