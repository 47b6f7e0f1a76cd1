//! Which failed calls to repeat, and when.

use crate::random::random_word;
use std::error::Error;
use std::time::Duration;
use tonic::{Code, Status};

const FIRST_DELAY: Duration = Duration::from_millis(20);
const LONGEST_DELAY: Duration = Duration::from_secs(3);

/// Delays that double, with jitter, so that a pool of workers does not return all at once.
#[derive(Debug)]
pub struct Backoff(Duration);

impl Default for Backoff {
    fn default() -> Self {
        Self(FIRST_DELAY)
    }
}

impl Backoff {
    /// Sleeps for the next delay.
    pub async fn wait(&mut self) {
        let percent = 50 + (random_word() % 50) as u32;
        let delay = self.0 * percent / 100;
        self.0 = (self.0 * 2).min(LONGEST_DELAY);
        tokio::time::sleep(delay).await;
    }
}

/// Whether the same call may succeed later: the coordinator was away, and did not say no.
pub fn is_transient(status: &Status) -> bool {
    match status.source() {
        // Only a status made on this side, from a broken transport, has a source.
        Some(_) => !is_bad_certificate(&root_cause(status)),
        None => match http_status(status) {
            Some(code) => matches!(code, 200 | 408 | 429 | 500..),
            None => {
                let is_cut_short = status.message() == "Unexpected EOF decoding stream.";
                is_cut_short
                    || matches!(
                        status.code(),
                        Code::Unavailable
                            | Code::Cancelled
                            | Code::DeadlineExceeded
                            | Code::Unknown
                    )
            }
        },
    }
}

/// Whether something in front of the coordinator answered in its place, such as a proxy that has no
/// route to it yet. A proxy's demand for credentials does not count, since it is a refusal.
pub fn is_from_elsewhere(status: &Status) -> bool {
    match http_status(status) {
        Some(code) => !matches!(code, 401 | 403 | 407),
        None => matches!(status.code(), Code::Unimplemented | Code::ResourceExhausted),
    }
}

/// The HTTP status of an answer that was not gRPC. tonic keeps it only in its message, with one
/// wording for an answer that has a body and another for an empty one.
fn http_status(status: &Status) -> Option<u16> {
    let message = status.message();
    let rest = match message.strip_prefix("protocol error: ") {
        Some(rest) => rest.split_once("while receiving response with status: ")?.1,
        None => {
            message.strip_prefix("grpc-status header missing, mapped from HTTP status code ")?
        }
    };
    rest.get(..3)?.parse().ok()
}

/// What went wrong, for a person.
pub fn explain(status: &Status) -> String {
    let cause = root_cause(status);
    if let Some(code) = http_status(status) {
        format!(
            "the answer was HTTP {code}, and not gRPC; it comes from a proxy, or from a port that \
             is not the coordinator's --listen"
        )
    } else if status.code() == Code::Unimplemented && cause.is_empty() {
        "the coordinator does not know this call; it may be of an older release".into()
    } else if status.source().is_none() {
        cause
    } else if is_bad_certificate(&cause) {
        format!(
            "the coordinator's certificate is not trusted ({cause}); it must name the host in the \
             URL, and --tls-ca must hold the authority that signed it"
        )
    } else if cause.contains("corrupt message") || cause.contains("handshake eof") {
        format!("{cause} (if the coordinator does not use TLS, its URL begins with http://)")
    } else if cause.contains("frame with invalid size") {
        format!("{cause} (is that the gRPC port? With TLS, its URL begins with https://)")
    } else {
        cause
    }
}

fn root_cause(status: &Status) -> String {
    let causes = std::iter::successors(status.source(), |&cause| cause.source());
    let innermost = causes.last().map(ToString::to_string);
    innermost.unwrap_or_else(|| status.message().to_owned())
}

/// Whether the text of an error says that the peer's certificate was rejected. rustls's error arrives inside
/// an `io::Error`, whose `source` skips it, so only its text is left to go by.
fn is_bad_certificate(cause: &str) -> bool {
    cause.contains("invalid peer certificate")
}
