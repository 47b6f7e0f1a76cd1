//! How fast a coordinator takes samples, from workers that have drawn theirs in advance.

use idealctl_proto::Connection;
use idealctl_proto::v1::{Chunk, LeaseRequest, UploadRequest, Worker};
use ideals::{Digests, Request, Sampler, Spec, Table};
use std::sync::Arc;
use std::time::Instant;
use tonic::transport::Endpoint;

pub const SAMPLES: u64 = 20_000_000;
pub const SHARD: u64 = 40_000;
pub const SEED: u64 = 1;

/// Measures how many samples a second the coordinator at `url` takes. A job of the default spec, with
/// `SAMPLES`, `SHARD` and `SEED`, must be queued there already.
pub fn samples_per_second(url: &str, workers: u64) -> f64 {
    let spec = Spec::new(&Request::default()).unwrap();
    let sampler = Sampler::new(&spec, &Table::build(&spec)).unwrap();
    let upload = |start: u64| {
        let (records, _) = sampler.draw(SEED, start..start + SHARD, &|| false).unwrap();
        let mut digests = Digests::new(0..SAMPLES).part(start..start + SHARD);
        digests.add(start, &records);
        UploadRequest {
            digests: Some((&digests).into()),
            chunk: Some(Chunk::pack(start, &records)),
            ..UploadRequest::default()
        }
    };
    let uploads: Arc<[_]> = (0..SAMPLES).step_by(SHARD as usize).map(upload).collect();
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let began = Instant::now();
        let pool = (0..workers).map(|id| serve(url.into(), id, uploads.clone()));
        let ends = tokio::task::JoinSet::from_iter(pool).join_all().await;
        SAMPLES as f64 / (ends.into_iter().flatten().max().unwrap() - began).as_secs_f64()
    })
}

/// Acts as one worker: leases shards and uploads their ready-made chunks until it gets no more. Gives the
/// time of its last upload, if it made any.
async fn serve(url: String, id: u64, uploads: Arc<[UploadRequest]>) -> Option<Instant> {
    let mut client =
        Connection::new(Endpoint::from_shared(url).unwrap().connect_lazy(), None).work();
    let worker = Worker {
        id,
        threads: 1,
        stream_versions: vec![1],
        ..Worker::default()
    };
    let (request, mut end) = (
        LeaseRequest {
            worker: Some(worker),
            ..LeaseRequest::default()
        },
        None,
    );
    while let Some(shard) = client
        .lease(request.clone())
        .await
        .unwrap()
        .into_inner()
        .shard
    {
        let upload = UploadRequest {
            worker: id,
            lease: shard.lease,
            ..uploads[(shard.start / SHARD) as usize].clone()
        };
        client.upload(tokio_stream::once(upload)).await.unwrap();
        end = Some(Instant::now());
    }
    end
}
