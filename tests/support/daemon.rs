//! Processes that run beside a test.

use super::Sandbox;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

/// A process that runs beside a test, with its stdout and stderr in files. It is killed when dropped.
pub struct Daemon {
    child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

impl Daemon {
    pub fn start(sandbox: &Sandbox, line: &str) -> Self {
        Self::of(sandbox, sandbox.command(line))
    }

    pub fn of(sandbox: &Sandbox, mut command: Command) -> Self {
        let file = || {
            tempfile::NamedTempFile::new_in(sandbox.path(""))
                .unwrap()
                .keep()
                .unwrap()
        };
        let ((out, stdout), (log, stderr)) = (file(), file());
        let child = command.stdout(out).stderr(log).spawn().unwrap();
        Self {
            child,
            stdout,
            stderr,
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn first_line(&self) -> String {
        let read = || std::fs::read_to_string(&self.stdout).unwrap();
        wait_until(|| read().contains('\n'));
        read().lines().next().unwrap().into()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.stderr).unwrap()
    }

    /// Waits for a line of the log with this text, and gives the rest of it.
    pub fn logged(&self, text: &str) -> String {
        let find = || {
            Some(
                self.log()
                    .split_once(text)?
                    .1
                    .split_once('\n')?
                    .0
                    .to_owned(),
            )
        };
        wait_until(|| find().is_some());
        find().unwrap()
    }

    pub fn signal(&self, name: &str) {
        let line = format!("kill -s {name} {}", self.child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &line])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Starts a coordinator on a free port, and gives it with its URL.
pub fn start_coordinator(sandbox: &Sandbox, flags: &str) -> (Daemon, String) {
    let daemon = Daemon::start(
        sandbox,
        &format!("coordinator --listen 127.0.0.1:0 {flags}"),
    );
    let url = daemon.logged("listening on ");
    (daemon, url)
}

/// Sends an HTTP/1.0 request, and gives the status code and the body.
pub fn http(url: &str, request: &[u8]) -> (u32, String) {
    let mut stream = std::net::TcpStream::connect(url.split_once("://").unwrap().1).unwrap();
    stream.write_all(request).unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    (
        answer[9..12].parse().unwrap(),
        answer.split_once("\r\n\r\n").unwrap().1.into(),
    )
}

/// Sends a GET request, and gives the status code and the body. `header` is one whole header, or empty.
pub fn http_get(url: &str, path: &str, header: &str) -> (u32, String) {
    let request = format!("GET {path} HTTP/1.0\r\n{header}");
    http(url, format!("{}\r\n\r\n", request.trim_end()).as_bytes())
}

/// Waits until a condition holds. The time limit is there only to turn a hang into a failure.
#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !holds() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn assert_export(sandbox: &Sandbox, job: &str, spec: &str) {
    let exported = sandbox.stdout(&format!("export {job}"));
    assert!(
        exported == sandbox.stdout(&format!("sample {spec}")),
        "{spec}"
    );
}
