//! Tests that the default sampler is uniform, and that its shortcuts change no sample.

use super::universe::Grading;
use super::*;
use crate::arithmetic::is_prime;
use crate::arithmetic::tests::every_width;
use crate::field::Kind;
use crate::sampler::tests::{MOST_DEVIATION, deviation_from_uniform, spec};

fn addresses(count: usize) -> Vec<Address> {
    (0..count as u64)
        .map(|index| Address {
            key: [1; 32],
            index,
        })
        .collect()
}

fn draw(source: &impl Source, count: usize) -> Records {
    let mut records = Records::default();
    source
        .draw(
            &addresses(count),
            &|| false,
            &mut records,
            &mut Work::default(),
        )
        .unwrap();
    records
}

fn numbers<P: width::Width>(spec: &Spec, dispatch: Dispatch) -> Numbers<P> {
    let Kind::Number(field) = &spec.field().kind else {
        panic!("a number field is needed")
    };
    Numbers::new(field, spec, dispatch)
}

/// Draws 60 samples for each ideal in range, and measures how far they are from uniform.
fn deviation(spec: &Spec, universe: impl Universe, direct: bool) -> f64 {
    let ideals = spec.field().list(spec.bound()).unwrap();
    let records = draw(
        &Weighted::new(universe, &Table::build(spec), Some(direct)),
        60 * ideals.len(),
    );
    deviation_from_uniform(spec, &records, ideals)
}

#[test]
fn every_ideal_of_a_number_field_is_equally_frequent() {
    let fields = [
        "x",
        "x^2+1",
        "x^2-5",
        "2x^2+x+1",
        "x^2-1009",
        "x^3-2",
        "x^3-x-1",
        "x^3-x^2-2x-8",
        "x^4+1",
    ];
    for (field, table_bound) in fields
        .into_iter()
        .flat_map(|field| [1, 16, 50, 300].map(|bound| (field, bound)))
    {
        let spec = spec(&format!(
            "field={field} max_norm=400 table_bound={table_bound} grid=4"
        ));
        for direct in [false, true]
            .into_iter()
            .filter(|direct| !direct || table_bound > 1)
        {
            let z = deviation(&spec, numbers::<u64>(&spec, Dispatch::BEST), direct);
            assert!(
                z < MOST_DEVIATION,
                "{spec}, table {table_bound}, direct {direct}: z = {z}"
            );
        }
    }
}

#[test]
fn every_ideal_of_a_function_field_is_equally_frequent() {
    let fields = [
        "q=2 field=x^2+t^2*x+t^7 max_degree=6",
        "q=3 field=x^2+1 max_degree=5",
        "q=4 field=x^2+x+a*t^3 max_degree=3",
        "q=5 field=x^2-t^3-t^2 max_degree=3",
    ];
    for (field, table_bound, direct) in fields
        .into_iter()
        .flat_map(|field| [(field, 1, false), (field, 5, false), (field, 5, true)])
    {
        let spec = spec(&format!("{field} table_bound={table_bound}"));
        let z = with_extension!(spec.field(), |_| f64::NAN, |field| deviation(
            &spec,
            function::Polynomials::new(field, &spec),
            direct
        ));
        assert!(
            z < MOST_DEVIATION,
            "{spec}, table {table_bound}, direct {direct}: z = {z}"
        );
    }
}

/// The ways in which [`Altered`] departs from the real universe. All but `Plain` are biased.
#[derive(Clone, Copy, PartialEq)]
enum Variant {
    /// It takes no shortcut: each prime is tested alone and decomposed in full.
    Plain,
    /// It treats every slot of rank 1 as empty.
    SkipsASlot,
    /// It picks the lesser of two slots, so large primes come up unevenly.
    PrefersSmallerPrimes,
}

/// A number field's universe whose screening settles every slot, with the bias of a [`Variant`].
struct Altered(Numbers<Natural>, Variant);

impl Universe for Altered {
    type Prime = Natural;

    fn direct_limits(&self) -> universe::DirectLimits {
        self.0.direct_limits()
    }
    fn grading(&self) -> Grading {
        self.0.grading()
    }
    fn weight(&self, norm: u32) -> usize {
        self.0.weight(norm)
    }
    fn shelves(&self) -> Vec<Shelf> {
        self.0.shelves()
    }
    fn pick(&self, shelf: usize, stream: &mut Stream) -> Slot<Self::Prime> {
        let slot = self.0.pick(shelf, stream);
        if self.1 == Variant::PrefersSmallerPrimes {
            slot.min(self.0.pick(shelf, stream))
        } else {
            slot
        }
    }
    fn screen(&self, slot: &Slot<Self::Prime>) -> Status {
        let skipped = self.1 == Variant::SkipsASlot && slot.rank == 1;
        if !skipped && is_prime(&slot.p.to_big()) && self.0.prime_ideal(slot).is_some() {
            Status::Filled
        } else {
            Status::Empty
        }
    }
    fn examine(&self, _: Status, _: &[&Slot<Self::Prime>]) -> Vec<Status> {
        unreachable!("screening settles everything")
    }
    fn batch(&self) -> usize {
        1
    }
    fn numbered(&self, number: u32) -> Self::Prime {
        self.0.numbered(number)
    }
    fn fits(&self, parts: &[Part<Self::Prime>]) -> bool {
        self.0.fits(parts)
    }
    fn spell(&self, slots: &[&Slot<Self::Prime>]) -> Vec<Fragment> {
        slots.iter().map(|slot| self.0.spell_slowly(slot)).collect()
    }
    fn start_record(&self, _: &[Part<Self::Prime>], _: &mut Vec<u8>) {}
}

#[test]
fn biased_samplers_are_caught() {
    let spec = spec("field=x^2+1 max_norm=700 table_bound=16 grid=4");
    for (variant, direct) in [
        (Variant::SkipsASlot, false),
        (Variant::PrefersSmallerPrimes, true),
    ] {
        assert!(
            deviation(
                &spec,
                Altered(numbers(&spec, Dispatch::BEST), variant),
                direct
            ) > 2.0 * MOST_DEVIATION
        );
    }
}

/// Draws one sample at a time and tests every point of every trial, as a reference for the
/// shortcuts.
fn draw_plainly(sampler: &Weighted<Altered>, count: usize) -> Records {
    let mut records = Records::default();
    for address in addresses(count) {
        let mut walker = Walker::new(&address);
        let mut parts = Vec::new();
        loop {
            let proposed = walker.propose(sampler);
            walker
                .points
                .iter_mut()
                .for_each(|point| point.status = sampler.universe.screen(&point.slot));
            if proposed
                && walker
                    .judge_plainly(sampler)
                    .is_some_and(|room| walker.complete(sampler, room, &mut parts))
            {
                break;
            }
        }
        sampler
            .write(
                &parts,
                std::slice::from_ref(&(0..parts.len())),
                &|| false,
                &mut records,
            )
            .unwrap();
    }
    records
}

#[test]
fn the_fast_paths_equal_the_plain_one_at_every_width() {
    let fields = [
        "x",
        "x^2+1",
        "x^2+x+1",
        "3x^2-100003",
        "x^3-2",
        "x^3-2*1009^2",
        "5x^4-3",
        "2x^3+x+7",
        "x^5-x-1",
        "polcyclo(7)",
    ];
    let sizes = [
        ("3e6", true, 40, 4096),
        ("1e18", true, 40, 256),
        ("2^64-1", false, 20, 0),
        ("2^130", false, 4, 256),
    ];
    for (field, (bound, direct, count, widest)) in fields
        .into_iter()
        .flat_map(|field| sizes.map(|size| (field, size)))
    {
        let spec = spec(&format!(
            "field={field} max_norm={bound} table_bound={} grid=4",
            if bound == "3e6" { 300 } else { 30_000 }
        ));
        let table = Table::build(&spec);
        let plain = Altered(numbers(&spec, Dispatch::BEST), Variant::Plain);
        let expected = draw_plainly(&Weighted::new(plain, &table, Some(direct)), count);
        if spec.max_norm().bits() <= 64 {
            let in_words =
                Weighted::new(numbers::<u64>(&spec, Dispatch::BEST), &table, Some(direct));
            assert!(
                draw(&in_words, count) == expected,
                "{spec}, direct {direct}"
            );
        }
        for dispatch in every_width(if field == "2x^3+x+7" {
            widest
        } else {
            widest.min(256)
        }) {
            let fast = Weighted::new(numbers::<Natural>(&spec, dispatch), &table, Some(direct));
            assert!(
                draw(&fast, count) == expected,
                "{spec}, direct {direct}, {dispatch:?}"
            );
        }
    }
}
