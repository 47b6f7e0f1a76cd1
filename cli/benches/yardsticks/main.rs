//! Times `idealctl sample`, JSON Lines included, beside its peers, and prints Markdown tables.
//!
//! `cargo bench --bench yardsticks -- [SECTION...] [SECONDS]` needs Linux, `gp` and Perl's
//! Math::Prime::Util and Math::GMP.

mod plot;
mod powers;
mod timing;

use timing::{Timer, rounded, sample};

type Section = (&'static str, fn(Timer));

const SECTIONS: [Section; 8] = [
    ("primes", primes),
    ("curves", curves),
    ("powers", powers),
    ("ratios", ratios),
    ("bits", bits),
    ("degrees", degrees),
    ("functions", functions),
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
                timer.duel(&flags, &format!("primes_only, {field}, {bound}"))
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
            timer.duel(&format!("{spec} --stream-version {version}"), &peer)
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
    header("speed-up | ratio");
    let ratio = timer.math_prime_util() / timer.idealctl(&flags("x", "10^18")).microseconds;
    println!("| x at 10^18, over Math::Prime::Util's `random_factored_integer` | {ratio:.2} |");
    for (field, bound) in [("x^2+1", "10^18"), ("x^3-2", "2^128"), ("x^5-x-1", "2^256")] {
        let ratio = timer.gp(&format!("exact, {field}, {bound}"))
            / timer.idealctl(&flags(field, bound)).microseconds;
        println!("| {field} at {bound}, over `exact` | {ratio:.0} |");
    }
    for (field, bound) in [("x^2+1", "10^18"), ("x^3-2", "2^128")] {
        let flags = flags(field, bound);
        let samples = 3 * timer.idealctl(&flags).samples;
        let ratio = sample(&flags, samples, 1).1 / sample(&flags, samples, 2).1;
        println!("| {field} at {bound}, two threads over one, in wall time | {ratio:.2} |");
    }
}

fn bits(timer: Timer) {
    let mut curves = ["x", "x^2+1", "x^3-2"].map(|field| (field, Vec::new()));
    header("bits | x: µs (trials) | x^2+1 | x^3-2");
    for bits in [32, 48, 63, 65, 96, 127, 129, 192, 256, 512, 1024, 2048] {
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
    for degree in [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64] {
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

fn functions(timer: Timer) {
    header("function field | µs a sample | GP peer | speed-up");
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
        let (ours, name) = (
            timer.idealctl(flags).microseconds,
            peer.split(',').next().unwrap(),
        );
        println!(
            "| `{flags}` | {ours:.0} | `{name}` | {:.2} |",
            timer.gp(peer) / ours
        );
    }
}

/// The cost of other table bounds and grids, as multiples of the default's.
fn tuning(timer: Timer) {
    let choices = [
        "table-bound=2^16",
        "table-bound=2^20",
        "table-bound=2^22",
        "table-bound=2^24",
        "grid=4",
        "grid=8",
        "grid=16",
    ];
    header(&format!("field | bound | {}", choices.join(" | ")));
    for field in ["x", "x^2+1", "x^3-2", "x^5-x-1"] {
        for bound in ["10^18", "2^128", "2^256"] {
            let cost = |choice: &str| {
                timer
                    .idealctl(format!("{} {choice}", flags(field, bound)).trim())
                    .microseconds
            };
            let default = cost("");
            let ratios =
                choices.map(|choice| format!("{:.2}", cost(&format!("--{choice}")) / default));
            println!("| {field} | {bound} | {} |", ratios.join(" | "));
        }
    }
}
