//! Submitting a job to a coordinator that may be of an older release.

use idealctl_proto::v1::{Job, Keep, Spec, StreamVersionsRequest, SubmitRequest};
use idealctl_proto::{Connection, random_word, versions_in_words};
use ideals::{Request, STREAM_VERSIONS};
use tonic::{Code, Response, Status};

/// The request for a job that keeps its samples. It has an id of its own, so that sending it twice makes
/// only one job.
pub fn submission(spec: &Request, samples: u64, seed: u64) -> SubmitRequest {
    SubmitRequest {
        spec: Some(spec.into()),
        samples,
        seed: Some(seed),
        keep: Keep::Samples.into(),
        request_id: format!("{:016x}{:016x}", random_word(), random_word()),
        ..SubmitRequest::default()
    }
}

/// Submits a job. A coordinator that lacks the job's stream version answers that the spec is invalid, so that
/// refusal is replaced by one that says that the coordinator is too old.
pub async fn submit(to: &Connection, request: &SubmitRequest) -> Result<Response<Job>, Status> {
    let mut request = request.clone();
    if let Some(spec) = &mut request.spec {
        name_the_version(spec).map_err(|error| Status::invalid_argument(error.to_string()))?;
    }
    let has_classes = request.spec.as_ref().is_some_and(|spec| spec.classes);
    if has_classes && stream_versions(to).await? == [1] {
        return Err(Status::failed_precondition(
            "the coordinator is too old for --classes. Upgrade it and at least one worker, or submit \
             without the flag and give it to `idealctl export`",
        ));
    }
    let refusal = match to.jobs().submit(request.clone()).await {
        Err(status) if status.code() == Code::InvalidArgument => status,
        answer => return answer,
    };
    let theirs = stream_versions(to).await?;
    if STREAM_VERSIONS
        .iter()
        .all(|version| theirs.contains(version))
    {
        return Err(refusal);
    }
    Err(objection(request.spec.unwrap_or_default(), &theirs).unwrap_or(refusal))
}

/// Checks a spec that has a prime rule or `--class`, and writes into it the stream version that it needs.
/// Otherwise a coordinator of release 1.0 would drop those flags, which it does not know, and draw other
/// ideals.
fn name_the_version(spec: &mut Spec) -> ideals::Result<()> {
    if spec.to_request()?.law_flag().is_some() || spec.class.is_some() {
        spec.stream_version = Some(spec.check()?.stream_version());
    }
    Ok(())
}

async fn stream_versions(to: &Connection) -> Result<Vec<u32>, Status> {
    match to
        .jobs()
        .get_stream_versions(StreamVersionsRequest {})
        .await
    {
        // Only release 1.0 lacks the call.
        Err(status) if status.code() == Code::Unimplemented => Ok(vec![1]),
        answer => Ok(answer?.into_inner().versions),
    }
}

/// Works out why a coordinator with the stream versions `theirs` refused a spec: the spec is invalid, or it
/// needs a later version. Gives `None` if neither is so. The spec is checked in full, since it may need a
/// version that it does not name.
fn objection(mut spec: Spec, theirs: &[u32]) -> Option<Status> {
    let needed = match spec.check() {
        Ok(checked) => checked.stream_version(),
        Err(error) => return Some(Status::invalid_argument(error.to_string())),
    };
    let newest = *theirs.last().filter(|&&newest| newest < needed)?;
    spec.stream_version = Some(newest);
    let alternative = match spec.check() {
        Ok(_) => format!("submit with --stream-version {newest}"),
        Err(_) => "draw the samples here with `idealctl sample`".into(),
    };
    Some(Status::failed_precondition(format!(
        "the coordinator is too old: this job needs stream version {needed}, and it has only {}. \
         Upgrade the coordinator and at least one worker, or {alternative}",
        versions_in_words(theirs)
    )))
}

#[test]
fn a_spec_is_sent_with_its_version_only_if_an_old_coordinator_would_misread_it() {
    for (prime, version) in [(true, Some(2)), (false, None)] {
        let mut spec = Spec {
            prime,
            ..Spec::default()
        };
        name_the_version(&mut spec).unwrap();
        assert_eq!(spec.stream_version, version);
    }
}
