//! Pins stream version 1 inside the library, so that its own tests notice a changed sample.
//!
//! Each case is a row of `tests/frozen/stream-1.tsv`. Stored seeds depend on these digests,
//! so a failure means that the code is wrong, and a digest must never be updated.

use super::Sampler;
use super::tests::spec;
use crate::{Digests, Table};

/// The seed of every row that is pinned here.
const SEED: u64 = 1;

/// Draws the first `samples` samples of a spec, and compares their total digest with `expected`.
#[track_caller]
fn assert_pinned(flags: &str, samples: u64, expected: &str) {
    // A request that names no stream version always means version 1.
    let spec = spec(flags);
    let sampler = Sampler::new(&spec, &Table::build(&spec)).unwrap();
    let (records, _) = sampler.draw(SEED, 0..samples, &|| false).unwrap();
    let mut digests = Digests::new(0..samples);
    digests.add(0, &records);
    assert_eq!(format!("{:032x}", digests.total()), expected, "{flags}");
}

#[test]
fn direct_proposals_are_unchanged() {
    assert_pinned("field=x^2+1", 200, "91f17c165f0981fd8d3b8f4f7cc91b3e");
}

#[test]
fn scattered_proposals_are_unchanged() {
    assert_pinned(
        "field=x max_norm=2^256",
        60,
        "5c7c81f68fbd4daa1b730d1e68960080",
    );
}

#[test]
fn function_fields_are_unchanged() {
    assert_pinned(
        "q=5 field=x^2-t^3-t-1 max_degree=10",
        30,
        "1e2d823e4b1c7dcd76261f7a52c64423",
    );
}

#[test]
fn factored_polynomials_are_unchanged() {
    assert_pinned("q=5 max_degree=40", 30, "f34b5912ee3527ba8f793f7a32efa642");
}

#[test]
fn restrictions_are_unchanged() {
    assert_pinned("squarefree", 50, "2dda1cea56c6b55d13cd982ecd6b187d");
}

#[test]
fn elements_are_unchanged() {
    assert_pinned(
        "field=x^2+x+1 elements",
        50,
        "55b002cfd2d88147b7f29f8fd3c6254e",
    );
}

#[test]
fn the_published_algorithms_are_unchanged() {
    assert_pinned("algorithm=kalai", 20, "e3d5a6bb219d5e43592ffdaba0182cfc");
    assert_pinned("algorithm=bach", 20, "220a85a55692a30725da93a4ca22bd69");
    assert_pinned(
        "algorithm=charles max_norm=100",
        20,
        "466aa2f2b6d60fae10118b9f91087081",
    );
}
