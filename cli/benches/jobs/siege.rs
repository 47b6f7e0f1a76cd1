//! Idle and half-sent connections, for a test and for a benchmark.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::io::Write;
use std::net::TcpStream;

const CONNECTIONS: usize = 2000;
const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";

fn frame(kind: u8, flags: u8, stream: u32, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_be_bytes();
    [&length[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat()
}

/// The start of a gRPC call, in HTTP/2 frames: it promises `promised` bytes and sends `sent`.
fn half_sent_call(path: &str, stream: u32, promised: u32, sent: usize) -> Vec<u8> {
    const DATA: u8 = 0;
    const HEADERS: u8 = 1;
    const END_HEADERS: u8 = 4;
    let fields = [
        (":method", "POST"),
        (":scheme", "http"),
        (":path", path),
        ("content-type", "application/grpc"),
    ];
    let literal = |(name, value): (&str, &str)| {
        [
            &[0, name.len() as u8],
            name.as_bytes(),
            &[value.len() as u8],
            value.as_bytes(),
        ]
        .concat()
    };
    let body = [&[0][..], &promised.to_be_bytes(), &vec![0; sent]].concat();
    let data = body
        .chunks(16 << 10)
        .flat_map(|piece| frame(DATA, 0, stream, piece));
    frame(HEADERS, END_HEADERS, stream, &fields.map(literal).concat())
        .into_iter()
        .chain(data)
        .collect()
}

/// The bytes that a connection sends before it falls silent, for each kind of idle or half-sent connection.
fn openings() -> Vec<Vec<u8>> {
    let calls = |path, count: u32, promised, sent| {
        let calls = (0..count).flat_map(|call| half_sent_call(path, 2 * call + 1, promised, sent));
        PREFACE.iter().copied().chain(calls).collect()
    };
    vec![
        Vec::new(),
        PREFACE[..10].into(),
        PREFACE.into(),
        b"GET /healthz HTTP/1.1\r\nHost: local".into(),
        calls("/grpc.health.v1.Health/Check", 1, 4_000_000, 60_000),
        calls("/grpc.health.v1.Health/Check", 150, 4000, 300),
        calls("/grpc.health.v1.Health/Watch", 100, 0, 0),
        calls("/idealctl.v1.Jobs/Submit", 1, 4_000_000, 60_000),
        calls("/idealctl.v1.Work/Upload", 100, 4_000_000, 600),
    ]
}

/// Opens 2,000 connections, a fifth of them to the web port, and leaves each silent or half-sent.
pub fn lay_siege(grpc_url: &str, web_url: &str) -> Vec<TcpStream> {
    let limit = getrlimit(Resource::Nofile);
    setrlimit(
        Resource::Nofile,
        Rlimit {
            current: limit.maximum,
            ..limit
        },
    )
    .unwrap();
    let openings = openings();
    let open = |count: usize| {
        let url = if count.is_multiple_of(5) {
            web_url
        } else {
            grpc_url
        };
        let mut stream = TcpStream::connect(url.trim_start_matches("http://")).unwrap();
        // The coordinator may have hung up already, or may not be reading yet.
        stream.set_nonblocking(true).unwrap();
        let _ = stream.write(&openings[count % openings.len()]);
        stream
    };
    (0..CONNECTIONS).map(open).collect()
}
