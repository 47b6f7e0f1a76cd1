//! What one sample costs idealctl and its peers.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

/// Each timing lasts at least this many seconds.
#[derive(Clone, Copy)]
pub struct Timer(pub f64);

pub struct Cost {
    /// Of CPU time, without the start-up that a run of no samples also pays.
    pub microseconds: f64,
    pub trials: f64,
    pub start_up_seconds: f64,
    /// How many samples took long enough.
    pub samples: u64,
}

/// A comparison alternates its two sides this many times and takes the best time of each, since a
/// shared machine's speed drifts.
pub const ROUNDS: usize = 3;

/// Spells a number to three significant digits, or as a whole number if it has more.
pub fn rounded(number: f64) -> String {
    let decimals = (2.0 - number.log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{number:.decimals$}")
}

/// The CPU seconds of the children waited for so far, in ticks of 10 ms.
fn children_seconds() -> f64 {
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

pub fn number_from(command: &mut Command, input: &str) -> f64 {
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut child = child.unwrap_or_else(|error| panic!("{command:?}: {error}"));
    writeln!(child.stdin.take().unwrap(), "{input}").unwrap();
    let answer = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    answer
        .trim()
        .parse()
        .unwrap_or_else(|_| panic!("{command:?} gave no time"))
}

impl Timer {
    pub fn idealctl(self, flags: &str) -> Cost {
        let (start_up_seconds, mut samples) = (sample(flags, 0, 1).0, 8);
        loop {
            let (seconds, _, trials) = sample(flags, samples, 1);
            let spent = seconds - start_up_seconds;
            if spent >= self.0 {
                let microseconds = 1e6 * spent / samples as f64;
                return Cost {
                    microseconds,
                    trials,
                    start_up_seconds,
                    samples,
                };
            }
            samples = (samples as f64 * (1.3 * self.0 / spent.max(0.03)).max(1.5)) as u64;
        }
    }

    /// The speed-up of idealctl over a function of `peer.gp`, and in brackets its own microseconds.
    pub fn duel(self, flags: &str, call: &str) -> String {
        let cost = self.idealctl(flags);
        let (mut ours, mut peer) = (cost.microseconds, self.gp(call));
        for _ in 1..ROUNDS {
            let seconds = sample(flags, cost.samples, 1).0 - cost.start_up_seconds;
            ours = ours.min(1e6 * seconds / cost.samples as f64);
            peer = peer.min(self.gp(call));
        }
        format!("{} ({})", rounded(peer / ours), rounded(ours))
    }

    /// Microseconds a sample for a function of `peer.gp` with its arguments.
    pub fn gp(self, call: &str) -> f64 {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/yardsticks/peer.gp");
        let input = format!("printf(\"%.3f\", cost({call}, {}))", self.0);
        number_from(
            Command::new("gp").args(["-qf", "-s", "500M", script]),
            &input,
        )
    }

    /// Microseconds for `random_factored_integer` at 10^18, with nothing printed.
    pub fn math_prime_util(self) -> f64 {
        let program = format!(
            "use Math::Prime::Util 'random_factored_integer'; my $n = 0;
             until ((times)[0] > {}) {{ random_factored_integer(1000000000000000000) for 1..10000; $n += 10000 }}
             print 1e6 * (times)[0] / $n;",
            self.0
        );
        number_from(&mut Command::new("perl"), &program)
    }
}
