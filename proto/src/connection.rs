//! A channel to a coordinator, with its token.

use crate::v1::{jobs_client::JobsClient, work_client::WorkClient};
use std::fmt;
use std::time::Duration;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::{Interceptor, interceptor::InterceptedService};
use tonic::transport::{Channel, Endpoint};
use tonic::{Request, Status};

const MAX_TOKEN_BYTES: usize = 4096;

/// The shared secret. It cannot be printed, and comparing it takes constant time.
#[derive(Clone)]
pub struct Token {
    header: AsciiMetadataValue,
    hash: blake3::Hash,
}

/// Text that cannot be a token. The message does not repeat it.
#[derive(Debug, thiserror::Error)]
#[error("a token is one line of 1 to {MAX_TOKEN_BYTES} printable ASCII characters")]
#[non_exhaustive]
pub struct BadToken;

impl Token {
    /// Makes a token of `text`, without the white space around it.
    pub fn new(text: &str) -> Result<Self, BadToken> {
        let text = text.trim();
        let printable = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
        if !printable || !(1..=MAX_TOKEN_BYTES).contains(&text.len()) {
            return Err(BadToken);
        }
        let header = AsciiMetadataValue::try_from(format!("Bearer {text}"));
        let mut header = header.map_err(|_| BadToken)?;
        header.set_sensitive(true);
        let hash = blake3::hash(text.as_bytes());
        Ok(Self { header, hash })
    }

    /// Whether `offered` is this token.
    pub fn matches(&self, offered: &[u8]) -> bool {
        // Hashing hides the length, and blake3 compares hashes in constant time.
        blake3::hash(offered) == self.hash
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Token(..)")
    }
}

/// Adds the token to each call.
#[derive(Clone, Debug)]
pub struct Authorization(Option<Token>);

impl Interceptor for Authorization {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(token) = &self.0 {
            let header = token.header.clone();
            request.metadata_mut().insert("authorization", header);
        }
        Ok(request)
    }
}

/// The way to one coordinator. It reconnects by itself, and clones share the socket.
#[derive(Clone, Debug)]
pub struct Connection(InterceptedService<Channel, Authorization>);

impl Connection {
    /// A connection that makes its calls through `channel`, and sends `token` with each.
    pub fn new(channel: Channel, token: Option<Token>) -> Self {
        Self(InterceptedService::new(channel, Authorization(token)))
    }

    /// Sets the timeouts that turn a silent peer or a cut network into an error.
    pub fn with_timeouts(endpoint: Endpoint) -> Endpoint {
        endpoint
            .connect_timeout(Duration::from_secs(5))
            .http2_keep_alive_interval(Duration::from_secs(5))
            .keep_alive_timeout(Duration::from_secs(15))
            .keep_alive_while_idle(true)
    }

    /// A gRPC client of the `Jobs` service, which has the calls that a client makes.
    pub fn jobs(&self) -> JobsClient<InterceptedService<Channel, Authorization>> {
        JobsClient::new(self.0.clone())
    }

    /// A gRPC client of the `Work` service, which has the calls that a worker makes.
    pub fn work(&self) -> WorkClient<InterceptedService<Channel, Authorization>> {
        WorkClient::new(self.0.clone())
    }
}

#[test]
fn a_token_matches_itself_alone_and_is_never_shown() {
    let token = Token::new(" sesame\r\n").unwrap();
    assert!(token.matches(b"sesame"));
    assert!(!token.matches(b"sesam") && !token.matches(b"sesame!") && !token.matches(b""));
    assert!(!format!("{:?}", Authorization(Some(token))).contains("sesame"));
    for text in ["", " \n", "two\nlines", "s\u{e9}same"] {
        assert!(Token::new(text).is_err(), "{text:?}");
    }
}
