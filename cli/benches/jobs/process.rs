//! Running idealctl, and watching what it uses.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// A running idealctl, which is killed when this is dropped.
pub struct Process(Child);

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_idealctl"));
    command.args(line.split_whitespace()).current_dir(folder);
    command
        .env("IDEALCTL_DATA_DIR", "data")
        .env_remove("IDEALCTL_COORDINATOR");
    command
}

impl Process {
    pub fn start(folder: &Path, line: &str) -> Self {
        Self(
            command(folder, line)
                .arg("--quiet")
                .stdout(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }

    /// Starts a coordinator, and returns it with its URL once it listens.
    pub fn coordinator(folder: &Path) -> (Self, String) {
        let (coordinator, url, _) = Self::coordinator_after(folder, "true", "");
        (coordinator, url)
    }

    /// Starts a coordinator in a shell that runs `preamble` first. Once it listens, returns it with its gRPC
    /// URL and that of its status page.
    pub fn coordinator_after(folder: &Path, preamble: &str, flags: &str) -> (Self, String, String) {
        let line =
            format!("coordinator --listen 127.0.0.1:0 --http 127.0.0.1:0 --data-dir data {flags}");
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("{preamble}; exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_idealctl"),
        ]);
        let mut child = shell
            .current_dir(folder)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        let mut after =
            |text| log.find_map(|line| Some(line.unwrap().split_once(text)?.1.to_owned()));
        let (grpc_url, web_url) = (after("listening on "), after("status page on "));
        std::thread::spawn(|| log.count());
        (Self(child), grpc_url.unwrap(), web_url.unwrap())
    }

    /// The CPU seconds that the process has used so far, in user and system mode together.
    pub fn cpu_seconds(&self) -> f64 {
        const TICKS_A_SECOND: f64 = 100.0;
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0.id())).unwrap();
        let times = stat
            .rsplit_once(')')
            .unwrap()
            .1
            .split_whitespace()
            .skip(11)
            .take(2);
        times
            .map(|ticks| ticks.parse::<f64>().unwrap())
            .sum::<f64>()
            / TICKS_A_SECOND
    }

    /// The peak resident memory of the process so far, or `None` once it has ended.
    pub fn peak_megabytes(&self) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id())).ok()?;
        let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
        Some(kilobytes.parse::<f64>().ok()? * 1024.0 / 1e6)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct Usage {
    pub seconds: f64,
    pub megabytes: f64,
}

/// Runs a command to its end.
pub fn measure(folder: &Path, line: &str) -> Usage {
    let (began, mut process, mut megabytes) = (Instant::now(), Process::start(folder, line), 0.0);
    while let Some(peak) = process.peak_megabytes() {
        megabytes = peak;
        std::thread::sleep(Duration::from_millis(5));
    }
    assert!(process.0.wait().unwrap().success(), "{line}");
    let seconds = began.elapsed().as_secs_f64();
    Usage { seconds, megabytes }
}

pub fn stdout(folder: &Path, line: &str) -> String {
    let output = command(folder, line).output().unwrap();
    assert!(output.status.success(), "{line}");
    String::from_utf8(output.stdout).unwrap()
}

pub fn megabytes_under(path: &Path) -> f64 {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .map(|entry| megabytes_under(&entry.unwrap().path()))
            .sum(),
        Err(_) => path.metadata().unwrap().len() as f64 / 1e6,
    }
}
