//! Prime and smooth ideals, and fields of high degree.

use crate::header;
use crate::timing::{Peer, Timer, children_seconds, rounded};
use std::process::{Command, Stdio};

pub fn laws(timer: Timer) {
    header("field | `--prime` at 2^100 | at 2^1024");
    // The peer is quickest if it is given the conductor of a cyclotomic field.
    for (field, peer, sizes) in [
        ("x^2+1", "4", &[100, 1024][..]),
        ("Q(zeta_211)", "211", &[100, 1024]),
        ("x^1024+1", "2048", &[100, 1024]),
        ("x^37-x-1", "x^37-x-1", &[100]),
    ] {
        print!("| {field} |");
        for bits in sizes {
            let range = format!("--min-norm 2^{} --max-norm 2^{bits}", bits - 1);
            let peer = Peer::Gp(format!("one_prime, {peer}, 2^{bits}"));
            let flags = format!("--field {field} --prime {range}");
            print!(" {} |", timer.duel(&flags, peer));
        }
        println!("{}", " |".repeat(2 - sizes.len()));
    }
    header("spec | µs | other spec | times its cost");
    let integers = "--field x --max-norm 1e60";
    let smooth = format!("{integers} --max-prime 1e10");
    for (flags, other) in [
        (
            "--field x --max-norm 1e100 --max-prime 1e4",
            "--field x^2+1",
        ),
        (&smooth, integers),
        (&smooth, &format!("{integers} --stream-version 2")),
        (
            "--field x^1024+1 --max-norm 2^256",
            "--field x^8+1 --max-norm 2^256",
        ),
    ] {
        // The other spec is timed before and after, which takes out a steady drift.
        let [before, ours, after] = [other, flags, other].map(|it| timer.idealctl(it).microseconds);
        let ratio = rounded(2.0 * ours / (before + after));
        println!("| `{flags}` | {} | `{other}` | {ratio} |", rounded(ours));
    }
}

/// Times the whole of `idealctl split`, with its proof that the polynomial is irreducible, beside PARI's
/// `factormod`.
pub fn splitting(timer: Timer) {
    header("field | p | `split`, ms | `factormod`, ms");
    for (field, p) in [
        ("x^256+1", "7681"),
        ("x^512+1", "12289"),
        ("x^761-x-1", "4591"),
        ("x^761-x-1", "2^61-1"),
    ] {
        time_split(timer, field, p, "factormod");
    }
}

/// Times `idealctl split` beside PARI's `idealprimedec`, at primes that divide the polynomial's index many
/// times.
pub fn deep_index(timer: Timer) {
    header("field | p | `split`, ms | `idealprimedec`, ms");
    for (field, p) in [
        ("(x^2+1)^8+3^1001", "3"),
        ("(x^2+1)^8+10007^101", "10007"),
        ("(x^2+x+1)^16+2^201", "2"),
        ("(x^2+x+1)^32+2^301", "2"),
    ] {
        time_split(timer, field, p, "decompose");
    }
}

/// Prints a row with the time of `split`, and that of a function of `peer.gp`.
fn time_split(timer: Timer, field: &str, p: &str, function: &str) {
    let mut split = Command::new(env!("CARGO_BIN_EXE_idealctl"));
    split
        .args(["split", "--quiet", "--field", field, p])
        .stdout(Stdio::null());
    let peer = Peer::Gp(format!("{function}, {field}, {p}"));
    let (ours, theirs) = peer.beside(timer.0, || {
        let (began, mut runs) = (children_seconds(), 0.0);
        while children_seconds() - began < timer.0 {
            assert!(split.status().unwrap().success());
            runs += 1.0;
        }
        1e6 * (children_seconds() - began) / runs
    });
    let [ours, theirs] = [ours, theirs].map(|microseconds| rounded(microseconds / 1e3));
    println!("| {field} | {p} | {ours} | {theirs} |");
}
