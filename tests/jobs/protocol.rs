//! The coordinator as a gRPC client or a faulty worker meets it.

use crate::support::Sandbox;
use crate::support::daemon::{Daemon, assert_export, start_coordinator};
use crate::support::puppet::{Puppet, assert_turned_away, channel, unspoiled};
use idealctl_proto::Connection;
use idealctl_proto::v1::{self, SubmitRequest, UploadRequest};
use tokio_stream::StreamExt;
use tonic::Code;

const SPEC: &str = "--table-bound 1000 --seed 1 --samples 6000";

#[tokio::test(flavor = "multi_thread")]
async fn a_wrong_worker_is_turned_away_and_all_its_shards_are_drawn_again() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "--lease 3600");
    let to = format!("--coordinator {url}");
    sandbox.stdout(&format!(
        "submit {SPEC} --shard-size 2000 --name run --detach {to}"
    ));
    let has_done = |count: &str| {
        sandbox
            .stdout("status run")
            .contains(&format!(" {count}/6,000"))
    };

    let faulty = Puppet::new(&url, 1);
    let good = faulty.upload_of(&faulty.lease().await.unwrap(), unspoiled);
    assert!(faulty.send(good.clone()).await.unwrap() && !faulty.send(good).await.unwrap());
    assert!(has_done("2,000"));
    let bad = faulty.upload_of(&faulty.lease().await.unwrap(), |_, _| Vec::new());
    assert_turned_away(faulty.send(bad).await, "wrongly");
    assert_turned_away(faulty.lease().await, "wrongly");
    assert!(has_done("0") && sandbox.stdout("workers").contains("refused"));

    type Spoiler = fn(&mut UploadRequest);
    let spoilers: [(Spoiler, &str); 3] = [
        (
            |upload| upload.chunk.as_mut().unwrap().end -= 1,
            "number of samples",
        ),
        (
            |upload| upload.digests.as_mut().unwrap().start += 1,
            "another range",
        ),
        (
            |upload| upload.digests.as_mut().unwrap().sums = vec![0; 16 * 250].into(),
            "match its digests",
        ),
    ];
    for ((spoil, cause), id) in spoilers.into_iter().zip(2..) {
        let garbled = Puppet::new(&url, id);
        let mut upload = garbled.upload_of(&garbled.lease().await.unwrap(), unspoiled);
        spoil(&mut upload);
        assert_turned_away(garbled.send(upload).await, cause);
    }

    let _worker = Daemon::start(&sandbox, &format!("worker {to}"));
    sandbox.stdout(&format!("wait run {to}"));
    assert_export(&sandbox, "run", SPEC);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_wrong_worker_costs_only_its_own_statistics_and_cannot_come_back_for_ever() {
    let sandbox = Sandbox::new();
    let (coordinator, url) = start_coordinator(&sandbox, "--lease 3600");
    let to = format!("--coordinator {url}");
    let submit = |how: &str| {
        sandbox.stdout(&format!(
            "submit {SPEC} --shard-size 500 {how} --detach {to}"
        ))
    };
    let named = |id, name: &str| {
        let mut puppet = Puppet::new(&url, id);
        puppet.1.name = name.into();
        puppet
    };
    let offend = async |puppet: &Puppet| {
        let bad = puppet.upload_of(&puppet.lease().await.unwrap(), |_, _| Vec::new());
        assert_turned_away(puppet.send(bad).await, "wrongly");
    };

    submit("--keep stats --name counted");
    let (sound, faulty) = (named(1, "sound"), named(2, "faulty"));
    for puppet in [&sound, &faulty, &sound].repeat(4) {
        let upload = puppet.upload_of(&puppet.lease().await.unwrap(), unspoiled);
        assert!(puppet.send(upload).await.unwrap());
    }
    assert_eq!(sandbox.status("counted")["state"], "done");
    submit("--name other");
    let journal = format!(
        "data/results/{}/journal",
        sandbox.status("counted")["id"].as_str().unwrap()
    );
    let before_the_offence = std::fs::read(sandbox.path(&journal)).unwrap();
    offend(&faulty).await;
    assert_eq!(sandbox.status("counted")["done"], 4000);

    offend(&named(3, "faulty")).await;
    assert_turned_away(named(4, "faulty").lease().await, "kept out");

    // This leaves the job as a kill would that came after the worker was found wrong, but before its
    // statistics were discarded.
    drop(coordinator);
    std::fs::write(sandbox.path(journal), before_the_offence).unwrap();
    std::fs::remove_dir_all(sandbox.path("data/catalog")).unwrap();
    let (_coordinator, url) = start_coordinator(&sandbox, "");
    let to = format!("--coordinator {url}");
    assert_eq!(sandbox.status("counted")["done"], 4000);
    let mut returning = Puppet::new(&url, 5);
    returning.1.name = "faulty".into();
    assert_turned_away(returning.lease().await, "kept out");

    let _worker = Daemon::start(&sandbox, &format!("worker {to}"));
    sandbox.stdout(&format!("wait counted {to}"));
    sandbox.stdout(&format!("sample {SPEC} -o run.jsonl"));
    assert_eq!(
        sandbox.stdout("manifest counted"),
        sandbox.read("run.jsonl.manifest.json")
    );
    assert_eq!(
        sandbox.stdout("stats counted --json"),
        sandbox.stdout("stats run.jsonl --json")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn replay_names_a_wrong_sample_that_the_spot_checks_missed() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "--lease 3600");
    sandbox.stdout(&format!(
        "submit {SPEC} --shard-size 6000 --name run --detach --coordinator {url}"
    ));
    // The spot checks catch the wrong sample with a chance of one in a thousand. If they do, another worker
    // tries again.
    for id in 1.. {
        let faulty = Puppet::new(&url, id);
        let spoil = |index, record: &[u8]| {
            if index == 4321 {
                Vec::new()
            } else {
                record.into()
            }
        };
        if faulty
            .send(faulty.upload_of(&faulty.lease().await.unwrap(), spoil))
            .await
            .is_ok()
        {
            break;
        }
    }
    sandbox
        .run("replay run")
        .fails(1, "sample that differs is 4321");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_client_gets_one_job_for_one_request_and_a_status_for_each_bad_one() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "");
    let _worker = Daemon::start(&sandbox, &format!("worker --coordinator {url}"));
    let jobs = || Connection::new(channel(&url), None).jobs();
    let request = SubmitRequest {
        samples: 20_000,
        seed: Some(3),
        request_id: "once".into(),
        ..Default::default()
    };
    let job = jobs()
        .submit(request.clone())
        .await
        .unwrap()
        .into_inner()
        .id;
    assert_eq!(
        jobs()
            .submit(request.clone())
            .await
            .unwrap()
            .into_inner()
            .id,
        job
    );
    assert_eq!(sandbox.stdout("jobs").lines().count(), 1);

    sandbox.stdout(&format!("wait {job} --coordinator {url}"));
    let read = jobs()
        .read_samples(v1::ReadRequest {
            job,
            start: 7,
            end: None,
        })
        .await
        .unwrap();
    let messages: Result<Vec<_>, _> = read.into_inner().collect().await;
    let found = Vec::from_iter(
        messages
            .unwrap()
            .into_iter()
            .flat_map(|message| message.samples),
    );
    let lines = sandbox.stdout("sample --seed 3 --start 7 --samples 19993");
    let parse = |line| v1::Sample::from(&serde_json::from_str::<ideals::Sample>(line).unwrap());
    assert!(found == Vec::from_iter(lines.lines().map(parse)));

    let with_field = |field: String| SubmitRequest {
        spec: Some(v1::Spec {
            field: Some(field),
            ..Default::default()
        }),
        ..request.clone()
    };
    let refused = [
        (with_field("x^1e9".into()), Code::InvalidArgument),
        (with_field("(".repeat(100_000)), Code::InvalidArgument),
        (with_field("x".repeat(5 << 20)), Code::OutOfRange),
        (
            SubmitRequest {
                samples: u64::MAX,
                ..request.clone()
            },
            Code::InvalidArgument,
        ),
        (
            SubmitRequest {
                keep: 7,
                ..request.clone()
            },
            Code::InvalidArgument,
        ),
    ];
    for (request, code) in refused {
        assert_eq!(jobs().submit(request).await.unwrap_err().code(), code);
    }

    // Field 1 of a SubmitRequest is a message. The request below has text in that field, which does not
    // decode as one.
    let mut raw = tonic::client::Grpc::new(channel(&url));
    raw.ready().await.unwrap();
    let malformed = tonic::Request::new(v1::JobRequest {
        job: "\u{7f}".into(),
    });
    let codec = tonic_prost::ProstCodec::<_, v1::Job>::default();
    let answer = raw
        .unary(
            malformed,
            "/idealctl.v1.Jobs/Submit".parse().unwrap(),
            codec,
        )
        .await;
    assert_eq!(answer.unwrap_err().code(), Code::Internal);
}

#[tokio::test(flavor = "multi_thread")]
async fn health_and_reflection_need_no_token_and_workers_do() {
    use tonic_health::pb::{
        HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
    };
    use tonic_reflection::pb::v1::{
        ServerReflectionRequest, server_reflection_client::ServerReflectionClient,
        server_reflection_request::MessageRequest,
    };
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("token"), "sesame").unwrap();
    let (_coordinator, url) = start_coordinator(&sandbox, "--token-file token");
    for service in ["", "idealctl.v1.Jobs"] {
        let answer = HealthClient::new(channel(&url))
            .check(HealthCheckRequest {
                service: service.into(),
            })
            .await;
        assert_eq!(answer.unwrap().get_ref().status(), ServingStatus::Serving);
    }
    let service = "x".repeat(1 << 20);
    let oversized = HealthClient::new(channel(&url))
        .check(HealthCheckRequest { service })
        .await;
    assert_eq!(oversized.unwrap_err().code(), Code::OutOfRange);
    let question = ServerReflectionRequest {
        message_request: Some(MessageRequest::ListServices(String::new())),
        ..Default::default()
    };
    let answers = ServerReflectionClient::new(channel(&url))
        .server_reflection_info(tokio_stream::once(question))
        .await;
    let answer = answers.unwrap().into_inner().message().await.unwrap();
    assert!(format!("{answer:?}").contains("idealctl.v1.Jobs"));
    assert_eq!(
        Puppet::new(&url, 1).lease().await.unwrap_err().code(),
        Code::Unauthenticated
    );
}
