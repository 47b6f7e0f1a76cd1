//! Charges each call to its connection, for as long as it holds memory.

use super::STREAM_BUFFER;
use super::pool::{Load, Seat};
use axum::body::{Body, Bytes, HttpBody};
use hyper::body::{Frame, SizeHint};
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, ready};

const PREFIX_BYTES: usize = 5;
/// The most that a message's stated length is charged, since tonic refuses a longer message at once.
const MAX_MESSAGE_BYTES: usize = 4 << 20;
const ONE_CALL: Load = Load {
    open_calls: 1,
    unfinished_bytes: 0,
};

/// One call, as it is charged to its connection. It counts against the pool's limit on open calls, which are
/// those not authorized, until it ends or until the gate finds it among a request's extensions and authorizes
/// it.
pub struct Call {
    seat: Seat,
    /// What the call is charged in place of an open call. It is set when the call is authorized.
    deposit: OnceLock<Load>,
}

impl Call {
    pub(super) fn begin(seat: Seat) -> Arc<Self> {
        seat.charge(ONE_CALL);
        Arc::new(Self {
            seat,
            deposit: OnceLock::new(),
        })
    }

    /// Marks the call as authorized, so that it stops counting as an open call. A stranger is still charged
    /// for the call's buffer, since anyone is authorized if the coordinator has no token.
    pub fn authorize(&self) {
        self.deposit.get_or_init(|| {
            let deposit = unfinished(if self.is_from_stranger() {
                STREAM_BUFFER as usize
            } else {
                0
            });
            self.seat.refund(ONE_CALL);
            self.seat.charge(deposit);
            deposit
        });
    }

    /// Whether the call's connection is a stranger: no authorized call on it has yet arrived whole.
    pub fn is_from_stranger(&self) -> bool {
        self.seat.is_stranger()
    }

    /// Wraps the body of the request, so that its bytes are charged until it is dropped.
    pub(super) fn request(self: &Arc<Self>, body: Body) -> Body {
        self.attach(body, true)
    }

    /// Wraps the body of the response, so that the call stays charged until that is sent.
    pub(super) fn response(self: &Arc<Self>, body: Body) -> Body {
        self.attach(body, false)
    }

    fn attach(self: &Arc<Self>, body: Body, is_request: bool) -> Body {
        Body::new(Charged {
            call: self.clone(),
            body,
            is_request,
            prefix: Vec::new(),
            received: 0,
            charged: 0,
        })
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        self.seat.refund(self.deposit.take().unwrap_or(ONE_CALL));
    }
}

struct Charged {
    call: Arc<Call>,
    body: Body,
    is_request: bool,
    /// As much as has arrived of gRPC's prefix to the message, which is a flag and the length in four bytes.
    prefix: Vec<u8>,
    received: usize,
    charged: usize,
}

impl Charged {
    /// Charges the connection for a piece of the request that has arrived. tonic sets memory aside for a
    /// whole message once it knows the length, so the whole length is charged from then on.
    fn receive(&mut self, data: &[u8]) {
        self.prefix
            .extend(data.iter().take(PREFIX_BYTES - self.prefix.len()));
        self.received += data.len();
        let promised = match self.prefix[..] {
            [_, a, b, c, d] => (u32::from_be_bytes([a, b, c, d]) as usize).min(MAX_MESSAGE_BYTES),
            _ => 0,
        };
        let due = promised.max(self.received);
        self.call.seat.charge(unfinished(due - self.charged));
        self.charged = due;
    }
}

fn unfinished(unfinished_bytes: usize) -> Load {
    Load {
        open_calls: 0,
        unfinished_bytes,
    }
}

impl HttpBody for Charged {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        // Only authorized calls are charged for their bytes. The others have tiny messages, and must not make
        // a worker's upload look heavy.
        if self.is_request && self.call.deposit.get().is_some() {
            match &frame {
                Some(Ok(frame)) => self.receive(frame.data_ref().map_or(&[], |data| data)),
                Some(Err(_)) => {}
                None => self.call.seat.recognize(),
            }
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Charged {
    fn drop(&mut self) {
        self.call.seat.refund(unfinished(self.charged));
    }
}
