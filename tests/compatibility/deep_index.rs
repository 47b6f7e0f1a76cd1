//! Primes that divide a polynomial's index many times, where Round 2's path decides the spelling.

use crate::support::Sandbox;
use crate::support::daemon::Daemon;

/// Each row of `deep-index-1.tsv` has the start of the BLAKE3 hash of what release 1.0 prints, and the
/// arguments of `split`.
#[test]
fn prime_ideals_are_spelled_as_in_release_1() {
    let sandbox = Sandbox::new();
    for row in include_str!("../frozen/deep-index-1.tsv").lines() {
        let (pinned, arguments) = row.split_once('\t').unwrap();
        let printed = sandbox.stdout(&format!("split --json {arguments}"));
        assert_eq!(
            &blake3::hash(printed.as_bytes()).to_hex()[..16],
            pinned,
            "{arguments}"
        );
    }
}

#[test]
fn a_long_search_shows_its_progress() {
    let sandbox = Sandbox::new();
    let split = Daemon::start(&sandbox, "split --field (x^2+x+1)^32+2^60001 2");
    split.logged("finding the maximal order at a prime p of norm 2: round ");
}
