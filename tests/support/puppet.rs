//! A worker that a test steers.

use idealctl_proto::Connection;
use idealctl_proto::v1::{self, Chunk, LeaseRequest, Shard, UploadRequest};
use ideals::stats::Summarizer;
use ideals::{Decoder, Digests, Records, Sampler, Table};
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Status};

pub fn channel(url: &str) -> Channel {
    Endpoint::from_shared(url.to_owned())
        .unwrap()
        .connect_lazy()
}

/// A worker whose every call a test makes by hand. Like a worker of release 1.0, it has only stream version
/// 1, unless the test changes that.
pub struct Puppet(pub Connection, pub v1::Worker);

impl Puppet {
    pub fn new(url: &str, id: u64) -> Self {
        let worker = v1::Worker {
            id,
            threads: 1,
            stream_versions: vec![1],
            ..Default::default()
        };
        Self(Connection::new(channel(url), None), worker)
    }

    /// Asks once for a shard of `only_job`, or of any job if that is empty.
    pub async fn ask(&self, only_job: &str) -> Result<Option<Shard>, Status> {
        let request = LeaseRequest {
            worker: Some(self.1.clone()),
            only_job: only_job.into(),
        };
        Ok(self.0.work().lease(request).await?.into_inner().shard)
    }

    /// Asks until there is a shard, since a job may still be preparing.
    pub async fn lease(&self) -> Result<Shard, Status> {
        for _ in 0..120 {
            if let Some(shard) = self.ask("").await? {
                return Ok(shard);
            }
        }
        panic!("no shard came");
    }

    /// Sends a heartbeat, and gives the leases that it is asked to hand back.
    pub async fn heartbeat(&self, leases: &[u64]) -> Result<Vec<u64>, Status> {
        let request = v1::HeartbeatRequest {
            worker: Some(self.1.clone()),
            leases: leases.into(),
        };
        Ok(self.0.work().heartbeat(request).await?.into_inner().wrap_up)
    }

    /// An upload of the shard, with `spoil` applied to each record before the digests are taken.
    pub fn upload_of(&self, shard: &Shard, spoil: impl Fn(u64, &[u8]) -> Vec<u8>) -> UploadRequest {
        let (spec, range) = (
            shard.spec.as_ref().unwrap().check().unwrap(),
            shard.start..shard.end,
        );
        let sampler = Sampler::new(&spec, &Table::build(&spec)).unwrap();
        let (drawn, _) = sampler.draw(shard.seed, range.clone(), &|| false).unwrap();
        let mut records = Records::default();
        range
            .clone()
            .zip(drawn.iter())
            .for_each(|(index, record)| records.push(&spoil(index, record)));
        let mut digests = Digests::new(0..shard.job_samples).part(range);
        digests.add(shard.start, &records);
        let (mut decoder, mut summarizer) = (Decoder::new(&spec), Summarizer::new(&spec));
        for (index, record) in (shard.start..).zip(drawn.iter()) {
            summarizer
                .add(decoder.decode(index, record).unwrap())
                .unwrap();
        }
        UploadRequest {
            summary: Some((&summarizer.finish()).into()),
            worker: self.1.id,
            lease: shard.lease,
            digests: Some((&digests).into()),
            chunk: Some(Chunk::pack(shard.start, &records)),
            ..Default::default()
        }
    }

    pub async fn send(&self, upload: UploadRequest) -> Result<bool, Status> {
        Ok(self
            .0
            .work()
            .upload(tokio_stream::once(upload))
            .await?
            .into_inner()
            .stored)
    }
}

pub fn unspoiled(_: u64, record: &[u8]) -> Vec<u8> {
    record.into()
}

#[track_caller]
pub fn assert_turned_away<T: std::fmt::Debug>(outcome: Result<T, Status>, cause: &str) {
    let status = outcome.unwrap_err();
    assert_eq!(status.code(), Code::PermissionDenied);
    assert!(status.message().contains(cause), "{status}");
}
