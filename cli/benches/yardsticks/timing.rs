//! What one sample costs idealctl and its peers.
//!
//! The speed of a shared machine drifts from second to second. So the two sides of a comparison run at
//! the same time on one processor, and each counts its own CPU time.

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// Takes timings, each of which lasts at least about this many seconds.
#[derive(Clone, Copy)]
pub struct Timer(pub f64);

pub struct Cost {
    /// The CPU time of one sample, without the start-up that a run of no samples also pays.
    pub microseconds: f64,
    pub trials: f64,
    pub start_up_seconds: f64,
    /// The number of samples in the run that was long enough to time.
    pub samples: u64,
}

/// How many times as fast as a peer idealctl is. It displays with our microseconds in brackets.
pub struct SpeedUp {
    pub ratio: f64,
    microseconds: f64,
}

impl std::fmt::Display for SpeedUp {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            out,
            "{} ({})",
            rounded(self.ratio),
            rounded(self.microseconds)
        )
    }
}

/// Spells a number to three significant digits, or as a whole number if it has more.
pub fn rounded(number: f64) -> String {
    let decimals = (2.0 - number.log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{number:.decimals$}")
}

/// The CPU seconds of the children waited for so far, in ticks of 10 ms.
pub fn children_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").expect("Linux");
    let fields = stat.rsplit(") ").next().unwrap().split(' ');
    let ticks = fields
        .skip(13)
        .take(2)
        .map(|ticks| ticks.parse::<f64>().unwrap());
    ticks.sum::<f64>() / 100.0
}

/// Runs `idealctl sample`, and gives its CPU seconds, its wall seconds and its trials a sample.
pub fn sample(flags: &str, samples: u64, threads: u32) -> (f64, f64, f64) {
    let line = format!("sample --verbose --seed 1 --threads {threads} --samples {samples} {flags}");
    let mut command = Command::new(env!("CARGO_BIN_EXE_idealctl"));
    command.args(line.split(' ')).stdout(Stdio::null());
    let (cpu, wall) = (children_seconds(), Instant::now());
    let output = command.output().unwrap();
    let remarks = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{remarks}");
    let trials = remarks
        .lines()
        .find_map(|line| line.split_once(" rounds")?.0.parse().ok());
    (
        children_seconds() - cpu,
        wall.elapsed().as_secs_f64(),
        trials.unwrap_or(0.0),
    )
}

/// A program that works for a given CPU time, and then prints its microseconds for one result.
pub enum Peer {
    /// A function of `peer.gp`, followed by its arguments.
    Gp(String),
    /// A Perl program, in which `$seconds` is that time.
    Perl(String),
}

impl Peer {
    fn start(&self, seconds: f64) -> Child {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/yardsticks/peer.gp");
        let (program, arguments, input) = match self {
            Self::Gp(call) => (
                "gp",
                vec!["-qf", "-s", "500M", script],
                format!("printf(\"%.3f\", cost({call}, {seconds}))"),
            ),
            Self::Perl(text) => ("perl", vec![], format!("my $seconds = {seconds}; {text}")),
        };
        let mut command = Command::new(program);
        let child = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        let mut child = child.unwrap_or_else(|error| panic!("{program}: {error}"));
        writeln!(child.stdin.take().unwrap(), "{input}").unwrap();
        child
    }

    /// Runs the peer for `seconds` at the same time as `ours`, on one processor. Gives the result of `ours`,
    /// and then the peer's microseconds.
    pub fn beside(&self, seconds: f64, ours: impl FnOnce() -> f64) -> (f64, f64) {
        let (all, mut one) = (sched_getaffinity(None).unwrap(), CpuSet::new());
        one.set(sched_getcpu());
        sched_setaffinity(None, &one).unwrap();
        let peer = self.start(seconds);
        let ours = ours();
        let answer = String::from_utf8(peer.wait_with_output().unwrap().stdout).unwrap();
        sched_setaffinity(None, &all).unwrap();
        (ours, answer.trim().parse().expect("the peer gives a time"))
    }
}

impl Timer {
    pub fn idealctl(self, flags: &str) -> Cost {
        let (start_up_seconds, mut samples) = (sample(flags, 0, 1).0, 8);
        // The start-up time varies too, so the drawing must last at least as long, or that noise would drown
        // it.
        let seconds_wanted = self.0.max(start_up_seconds);
        loop {
            let (seconds, _, trials) = sample(flags, samples, 1);
            let spent = seconds - start_up_seconds;
            if spent >= seconds_wanted {
                let microseconds = 1e6 * spent / samples as f64;
                return Cost {
                    microseconds,
                    trials,
                    start_up_seconds,
                    samples,
                };
            }
            samples = (samples as f64 * (1.3 * seconds_wanted / spent.max(0.03)).max(1.5)) as u64;
        }
    }

    pub fn duel(self, flags: &str, peer: Peer) -> SpeedUp {
        // The cost of one sample varies about as much as its mean, so a timing needs many.
        const LEAST_SAMPLES: f64 = 64.0;
        let guess = Self(self.0 / 8.0).idealctl(flags);
        let seconds = self.0.max(4.0 * guess.start_up_seconds);
        let samples = (1e6 * seconds / guess.microseconds)
            .max(LEAST_SAMPLES)
            .ceil();
        let seconds = guess.start_up_seconds + samples * guess.microseconds / 1e6;
        let (ours, theirs) = peer.beside(seconds, || {
            1e6 * (sample(flags, samples as u64, 1).0 - guess.start_up_seconds) / samples
        });
        SpeedUp {
            ratio: theirs / ours,
            microseconds: ours,
        }
    }
}
