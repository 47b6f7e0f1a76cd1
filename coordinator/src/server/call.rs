//! Charges each call to its connection, for as long as it holds memory.

use super::pool::{Load, Seat};
use axum::body::{Body, Bytes, HttpBody};
use hyper::body::{Frame, SizeHint};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};

const ONE_CALL: Load = Load {
    open_calls: 1,
    unfinished_bytes: 0,
};

/// A call counts as open to all until it ends, or the gate finds it among a request's extensions and
/// authorizes it.
pub struct Call {
    seat: Seat,
    is_authorized: AtomicBool,
}

impl Call {
    pub(super) fn begin(seat: Seat) -> Arc<Self> {
        seat.charge(ONE_CALL);
        let is_authorized = AtomicBool::new(false);
        Arc::new(Self {
            seat,
            is_authorized,
        })
    }

    pub fn authorize(&self) {
        if !self.is_authorized.swap(true, Relaxed) {
            self.seat.refund(ONE_CALL);
        }
    }

    /// The body of the request, whose bytes are charged until it is dropped.
    pub(super) fn request(self: &Arc<Self>, body: Body) -> Body {
        self.attach(body, true)
    }

    /// The body of the response, which keeps the call open until it is sent.
    pub(super) fn response(self: &Arc<Self>, body: Body) -> Body {
        self.attach(body, false)
    }

    fn attach(self: &Arc<Self>, body: Body, is_request: bool) -> Body {
        Body::new(Charged {
            call: self.clone(),
            body,
            is_request,
            bytes: 0,
        })
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        if !*self.is_authorized.get_mut() {
            self.seat.refund(ONE_CALL);
        }
    }
}

struct Charged {
    call: Arc<Call>,
    body: Body,
    is_request: bool,
    bytes: usize,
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
        // The other calls have tiny messages, and must not make a worker's upload look heavy.
        if self.is_request && self.call.is_authorized.load(Relaxed) {
            match &frame {
                Some(Ok(frame)) => {
                    let bytes = frame.data_ref().map_or(0, Bytes::len);
                    self.bytes += bytes;
                    self.call.seat.charge(unfinished(bytes));
                }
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
        self.call.seat.refund(unfinished(self.bytes));
    }
}
