use crate::Orders;
use crate::draw::draw;
use crate::leases::Leases;
use crate::link::Link;
use idealctl_proto::v1::{self, Keep, UploadRequest};
use idealctl_proto::{Connection, Prepared, compress};
use ideals::stats::{Summarizer, Summary};
use ideals::{Decoder, Digests, Records, Table};
use std::cell::Cell;
use std::ops::Range;
use tonic::{Code, Response, Status};

const SHARD: Range<u64> = 700..9000;
const JOB_SAMPLES: u64 = 10_000;
const SEED: u64 = 5;

async fn prepared() -> Prepared {
    let spec = v1::Spec {
        table_bound: Some("1000".into()),
        ..v1::Spec::default()
    };
    let table = compress(&Table::build(&spec.check().unwrap()).to_bytes());
    Prepared::make(spec, table.into()).await.unwrap()
}

/// Draws the shard with a checkpoint after every batch, and calls `after_upload` after each.
fn uploads(
    prepared: &Prepared,
    keep: Keep,
    orders: &Orders,
    after_upload: impl Fn(),
) -> Vec<UploadRequest> {
    let shard = v1::Shard {
        seed: SEED,
        start: SHARD.start,
        end: SHARD.end,
        keep: keep.into(),
        job_samples: JOB_SAMPLES,
        ..v1::Shard::default()
    };
    let mut uploads = Vec::new();
    let send = |upload| {
        uploads.push(upload);
        after_upload();
    };
    draw(prepared, &shard, orders, send).unwrap();
    uploads
}

fn in_one_go(prepared: &Prepared, indices: Range<u64>) -> Records {
    prepared.sampler.draw(SEED, indices, &|| false).unwrap().0
}

/// Checks that the uploads follow each other from the start of the shard, with the digests of those
/// samples, and gives their end.
fn assert_consecutive(prepared: &Prepared, uploads: &[UploadRequest]) -> u64 {
    let mut merged = Digests::new(0..JOB_SAMPLES);
    let mut end = SHARD.start;
    for upload in uploads {
        let digests = upload.digests.as_ref().unwrap().unpack().unwrap();
        assert_eq!(digests.range().start, end);
        end = digests.range().end;
        merged.merge(&digests).unwrap();
    }
    let mut expected = Digests::new(0..JOB_SAMPLES);
    expected.add(SHARD.start, &in_one_go(prepared, SHARD.start..end));
    assert_eq!(merged, expected);
    end
}

#[tokio::test]
async fn the_uploads_of_a_shard_hold_each_of_its_samples_once() {
    let prepared = prepared().await;
    let uploads = uploads(&prepared, Keep::Samples, &Orders::default(), || {});
    assert!(uploads.len() > 2);
    assert_eq!(assert_consecutive(&prepared, &uploads), SHARD.end);
    let records = |upload: &UploadRequest| upload.chunk.as_ref().unwrap().unpack().unwrap();
    let joined = uploads
        .iter()
        .flat_map(|upload| records(upload).as_bytes().to_vec());
    assert!(Vec::from_iter(joined) == in_one_go(&prepared, SHARD).as_bytes());
}

#[tokio::test]
async fn statistics_count_every_sample_and_travel_with_a_few() {
    let prepared = prepared().await;
    let uploads = uploads(&prepared, Keep::Stats, &Orders::default(), || {});
    assert_eq!(assert_consecutive(&prepared, &uploads), SHARD.end);
    let mut merged = Summary::default();
    for upload in &uploads {
        merged.merge(&upload.summary.as_ref().unwrap().unpack().unwrap());
        let witnesses = upload.chunk.as_ref().unwrap();
        assert_eq!(witnesses.start, upload.digests.as_ref().unwrap().start);
        assert!((1..=9).contains(&witnesses.range().count()));
        assert_eq!(
            witnesses.unpack().unwrap(),
            in_one_go(&prepared, witnesses.range())
        );
    }
    let mut decoder = Decoder::new(&prepared.spec);
    let mut expected = Summarizer::new(&prepared.spec);
    for record in in_one_go(&prepared, SHARD).iter() {
        expected.add(decoder.decode(0, record).unwrap()).unwrap();
    }
    assert_eq!(merged, expected.finish());
}

#[tokio::test]
async fn wrapping_up_uploads_one_more_batch_and_a_revoked_lease_uploads_nothing_more() {
    for (is_revoked, count) in [(false, 2), (true, 1)] {
        let prepared = prepared().await;
        let orders = Orders::default();
        let order = if is_revoked {
            &orders.revoked
        } else {
            &orders.wrap_up
        };
        let uploads = uploads(&prepared, Keep::Samples, &orders, || order.cancel());
        assert_eq!(uploads.len(), count);
        assert!(assert_consecutive(&prepared, &uploads) < SHARD.end);
    }
}

#[test]
fn orders_reach_their_own_lease_and_a_dropped_lease_is_no_longer_renewed() {
    let leases = Leases::default();
    let [first, second, third] = [1, 2, 3].map(|id| leases.hold(id));
    leases.obey(&v1::HeartbeatResponse {
        revoked: vec![1, 9],
        wrap_up: vec![2],
        next_heartbeat_ms: 0,
    });
    let state = |orders: &Orders| (orders.revoked.is_cancelled(), orders.wrap_up.is_cancelled());
    let states = [&first, &second, &third].map(|held| state(&held.orders));
    assert_eq!(states, [(true, false), (false, true), (false, false)]);

    let orders = third.orders.clone();
    drop((first, third));
    assert!(orders.revoked.is_cancelled());
    assert_eq!(leases.ids(), [2]);
}

#[tokio::test]
async fn a_call_is_repeated_until_the_coordinator_itself_answers() {
    let unused = tonic::transport::Endpoint::from_static("http://127.0.0.1:1").connect_lazy();
    let link = Link::new(Connection::new(unused, None));
    let cases = [
        (Code::Unavailable, 3),
        (Code::Unimplemented, 3),
        (Code::PermissionDenied, 1),
        (Code::Unauthenticated, 1),
    ];
    for (code, expected_attempts) in cases {
        let attempts = Cell::new(0);
        let attempt = || async {
            attempts.set(attempts.get() + 1);
            assert!(attempts.get() == 1 || !link.is_up());
            (attempts.get() == 3)
                .then(|| Response::new(()))
                .ok_or_else(|| Status::new(code, ""))
        };
        assert_eq!(link.call(attempt).await.is_ok(), expected_attempts == 3);
        assert_eq!(attempts.get(), expected_attempts);
        assert!(link.is_up());
    }
}
