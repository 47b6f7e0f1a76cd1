//! Times `idealctl sample`, JSON Lines included, beside PARI/GP: one run, one thread each.
//!
//! `cargo bench --bench yardsticks -- [SECONDS]` needs `gp` and Linux. It prints Markdown tables.

use std::io::Write;
use std::process::{Command, Stdio};

/// The CPU seconds of the children waited for so far, in ticks of 10 ms.
fn children_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").expect("Linux");
    let fields = stat.rsplit(") ").next().unwrap().split(' ');
    fields
        .skip(13)
        .take(2)
        .map(|ticks| ticks.parse::<f64>().unwrap() / 100.0)
        .sum()
}

/// Microseconds a sample, without the start-up that a run of one sample also pays.
fn idealctl(flags: &str, seconds: f64) -> f64 {
    let run = |samples: u64| {
        let line = format!("sample --quiet --seed 1 --threads 1 --samples {samples} {flags}");
        let (mut command, start) = (
            Command::new(env!("CARGO_BIN_EXE_idealctl")),
            children_seconds(),
        );
        assert!(
            command
                .args(line.split(' '))
                .stdout(Stdio::null())
                .status()
                .unwrap()
                .success()
        );
        children_seconds() - start
    };
    let (start_up, mut samples) = (run(1), 64);
    loop {
        match run(samples) - start_up {
            spent if spent >= seconds => return 1e6 * spent / samples as f64,
            spent => samples = (samples as f64 * (1.3 * seconds / spent.max(0.02)).max(1.5)) as u64,
        }
    }
}

/// Microseconds a sample for a function of `peer.gp` with its arguments.
fn gp(call: &str, seconds: f64) -> f64 {
    let mut gp = Command::new("gp");
    gp.args([
        "-qf",
        "-s",
        "500M",
        concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peer.gp"),
    ]);
    let mut gp = gp
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("gp is installed");
    writeln!(
        gp.stdin.take().unwrap(),
        "printf(\"%.3f\", cost({call}, {seconds}))"
    )
    .unwrap();
    let answer = String::from_utf8(gp.wait_with_output().unwrap().stdout).unwrap();
    answer.trim().parse().expect("a time from gp")
}

fn main() {
    let seconds = std::env::args()
        .find_map(|word| word.parse().ok())
        .unwrap_or(3.0);
    println!(
        "| field | bound | µs a sample | speed-up over `exact` | over `primes` |\n|---|---|---|---|---|"
    );
    for field in ["x", "x^2+1", "x^3-2", "x^5-x-1", "x^8+1"] {
        for bound in ["10^18", "2^128", "2^256"] {
            let ours = idealctl(&format!("--field {field} --max-norm {bound}"), seconds);
            let [exact, primes] = ["exact", "primes_only"]
                .map(|peer| gp(&format!("{peer}, {field}, {bound}"), seconds) / ours);
            println!("| {field} | {bound} | {ours:.1} | {exact:.0} | {primes:.2} |");
        }
    }
    println!("\n| function field | µs a sample | GP peer | speed-up |\n|---|---|---|---|");
    for (flags, peer) in [
        (
            "--q 5 --field x^2-t^3-t-1 --max-degree 30",
            "exact_ff, [x^2-t^3-t-1, 5], 30",
        ),
        ("--q 2 --max-degree 500", "factoring, Mod(1, 2), 500"),
        ("--q 5 --max-degree 100", "factoring, Mod(1, 5), 100"),
        ("--q 9 --max-degree 100", "factoring, ffgen(9)^0, 100"),
        (
            "--q 2^61-1 --max-degree 20",
            "factoring, Mod(1, 2^61-1), 20",
        ),
    ] {
        let (ours, name) = (idealctl(flags, seconds), peer.split(',').next().unwrap());
        println!(
            "| `{flags}` | {ours:.0} | `{name}` | {:.2} |",
            gp(peer, seconds) / ours
        );
    }
}
