//! Times `idealctl sample`, JSON Lines included, beside its peers, and prints Markdown tables.
//!
//! `cargo bench --bench yardsticks -- [SECTION...] [SECONDS]` needs Linux, `gp` and Perl's
//! Math::Prime::Util and Math::GMP.

mod classes;
mod laws;
mod plot;
mod powers;
mod timing;

use timing::{Peer, Timer, rounded, sample};

type Section = (&'static str, fn(Timer));

const SECTIONS: [Section; 11] = [
    ("primes", primes),
    ("curves", curves),
    ("powers", powers),
    ("ratios", ratios),
    ("laws", laws::laws),
    ("splitting", laws::splitting),
    ("index", laws::deep_index),
    ("classes", classes::classes),
    ("bits", bits),
    ("degrees", degrees),
    ("tuning", tuning),
];

fn main() {
    let words: Vec<_> = std::env::args().collect();
    let timer = Timer(
        words
            .iter()
            .find_map(|word| word.parse().ok())
            .unwrap_or(2.0),
    );
    println!("Instruction set: {}", ideals::instruction_set().unwrap());
    let is_named = |(name, _): &Section| words.iter().any(|word| word == name);
    for section in SECTIONS {
        if is_named(&section) || !SECTIONS.iter().any(is_named) {
            section.1(timer);
        }
    }
}

fn header(columns: &str) {
    println!(
        "\n| {columns} |\n|{}",
        "---|".repeat(columns.split('|').count())
    );
}

fn flags(field: &str, bound: &str) -> String {
    format!("--field {field} --max-norm {bound}")
}

fn primes(timer: Timer) {
    let bounds = ["10^18", "2^128", "2^256", "2^1024"];
    header(&format!("field | {}", bounds.join(" | ")));
    for (field, version, columns) in [
        ("x", 2, 4),
        ("x", 1, 4),
        ("x^2+1", 1, 4),
        ("x^3-2", 1, 4),
        ("x^5-x-1", 1, 4),
        ("x^8+1", 1, 3),
        ("x^8-x-1", 1, 3),
        ("x^24-x-1", 1, 1),
    ] {
        print!(
            "| {field}{} |",
            if version == 2 { ", stream 2" } else { "" }
        );
        for bound in &bounds[..columns] {
            let flags = format!("{} --stream-version {version}", flags(field, bound));
            print!(
                " {} |",
                timer.duel(&flags, Peer::Gp(format!("primes_only, {field}, {bound}")))
            );
        }
        println!("{}", " |".repeat(bounds.len() - columns));
    }
}

fn curves(timer: Timer) {
    header("field | q | degree | stream 1 | stream 2");
    for (field, q, degree) in [
        ("x^2-t^3-t-1", 5, 30),
        ("x^2+x+t^3", 2, 128),
        ("x^3-x-t^2", 3, 60),
        ("x^2-t^5-t-1", 1_000_003, 12),
    ] {
        let peer = format!("primes_ff, curve({field}, {q}, {degree}), {degree}");
        let [first, second] = [1, 2].map(|version| {
            let spec = format!("--field {field} --q {q} --max-degree {degree}");
            timer.duel(
                &format!("{spec} --stream-version {version}"),
                Peer::Gp(peer.clone()),
            )
        });
        println!("| {field} | {q} | {degree} | {first} | {second} |");
    }
}

fn powers(timer: Timer) {
    header("bits | µs a power | GMP | speed-up");
    for bits in [128, 256, 512, 1024, 2048, 4096] {
        let (ours, gmp) = powers::compare(bits, timer);
        println!(
            "| {bits} | {} | {} | {} |",
            rounded(ours),
            rounded(gmp),
            rounded(gmp / ours)
        );
    }
}

fn ratios(timer: Timer) {
    let factored_integer = "use Math::Prime::Util 'random_factored_integer'; my $n = 0;
        until ((times)[0] > $seconds) {
            random_factored_integer(1000000000000000000) for 1..10000; $n += 10000
        }
        print 1e6 * (times)[0] / $n;";
    header("spec | peer | speed-up");
    let row = |flags: &str, name: &str, peer| {
        println!("| `{flags}` | `{name}` | {} |", timer.duel(flags, peer));
    };
    row(
        &flags("x", "10^18"),
        "random_factored_integer",
        Peer::Perl(factored_integer.into()),
    );
    for (flags, call) in [
        ("--field x^2+1 --max-norm 10^18", "exact, x^2+1, 10^18"),
        ("--field x^3-2 --max-norm 2^128", "exact, x^3-2, 2^128"),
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
        row(
            flags,
            call.split(',').next().unwrap(),
            Peer::Gp(call.into()),
        );
    }
    header("spec | two threads over one, in wall time");
    for (field, bound) in [("x^2+1", "10^18"), ("x^3-2", "2^128")] {
        let flags = flags(field, bound);
        let samples = 3 * timer.idealctl(&flags).samples;
        let ratio = sample(&flags, samples, 1).1 / sample(&flags, samples, 2).1;
        println!("| `{flags}` | {ratio:.2} |");
    }
}

fn bits(timer: Timer) {
    let mut curves = ["x", "x^2+1", "x^3-2"].map(|field| (field, Vec::new()));
    header("bits | x: µs (trials) | x^2+1 | x^3-2");
    for bits in [32, 48, 63, 65, 96, 127, 129, 192, 256, 512, 1024] {
        print!("| {bits} |");
        for (field, points) in &mut curves {
            let cost = timer.idealctl(&flags(field, &format!("2^{bits}")));
            points.push((bits.into(), cost.microseconds));
            print!(" {:.1} ({:.0}) |", cost.microseconds, cost.trials);
        }
        println!();
    }
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/cost.svg");
    plot::draw(path, &curves).unwrap();
    eprintln!("the plot is {path}");
}

fn degrees(timer: Timer) {
    header("d | x^d-2: µs (trials), start-up | x^d-x-1");
    for degree in [2, 4, 8, 16, 24, 32, 64] {
        print!("| {degree} |");
        for rest in ["2", "x-1"] {
            let cost = timer.idealctl(&flags(&format!("x^{degree}-{rest}"), "10^18"));
            print!(
                " {:.1} ({:.0}), {:.2} s |",
                cost.microseconds, cost.trials, cost.start_up_seconds
            );
        }
        println!();
    }
}

/// The cost of other table bounds and grids, as multiples of the default's.
fn tuning(timer: Timer) {
    let choices = ["table-bound=2^16", "table-bound=2^24", "grid=4", "grid=16"];
    header(&format!("field | bound | {}", choices.join(" | ")));
    for (field, bound) in [
        ("x^2+1", "10^18"),
        ("x^2+1", "2^128"),
        ("x^3-2", "2^256"),
        ("x^5-x-1", "10^18"),
    ] {
        // Each is timed against the peer, which takes the machine's drift out.
        let speed = |choice: &str| {
            let peer = Peer::Gp(format!("primes_only, {field}, {bound}"));
            timer
                .duel(format!("{} {choice}", flags(field, bound)).trim(), peer)
                .ratio
        };
        let default = speed("");
        let ratios =
            choices.map(|choice| format!("{:.2}", default / speed(&format!("--{choice}"))));
        println!("| {field} | {bound} | {} |", ratios.join(" | "));
    }
}
