//! Tests that the default sampler is uniform, and that its shortcuts change no sample.

use super::walker::Walker;
use super::*;
use crate::arithmetic::test_cases::every_width;
use crate::arithmetic::{Dispatch, Natural, is_prime};
use crate::field::{AnySplitter, Factor, Kind, with_splitter};
use crate::record::Fragment;
use crate::sampler::Stream;
use crate::sampler::slots::{DirectLimits, Numbers, Polynomials, Slot, SlotPower, Status, Width};
use crate::sampler::tests::{
    MOST_DEVIATION, addresses, deviation_from_uniform, deviation_of, draw, spec,
};

fn numbers<P: Width>(spec: &Spec, dispatch: Dispatch) -> Numbers<P> {
    let Kind::Number(field) = &spec.field().kind else {
        panic!("a number field is needed")
    };
    Numbers::new(field, spec, dispatch)
}

fn deviation(spec: &Spec, universe: impl Universe, direct: bool) -> f64 {
    let prepared = Weighted::new(universe, spec, &Table::build(spec), Some(direct));
    deviation_of(spec, &prepared)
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
        let z = with_splitter!(AnySplitter::of(spec.field()), |splitter| deviation(
            &spec,
            Polynomials::new(splitter, &spec),
            direct
        ));
        assert!(
            z < MOST_DEVIATION,
            "{spec}, table {table_bound}, direct {direct}: z = {z}"
        );
    }
}

/// The ways in which [`Altered`] departs from the real universe. The last two are biased.
#[derive(Clone, Copy, PartialEq)]
enum Variant {
    /// It takes no shortcut: screening tests each p alone and decomposes it in full.
    Plain,
    /// One empty slot in five seems filled until its last test, as that of a pseudoprime would.
    Misleads,
    /// It treats every slot of rank 1 as empty.
    SkipsASlot,
    /// It picks the lesser of two slots, so large primes come up unevenly.
    PrefersSmallerPrimes,
}

/// A number field's universe, changed by a [`Variant`].
struct Altered(Numbers<Natural>, Variant);

impl Altered {
    fn settle(&self, slot: &Slot<Natural>) -> Status {
        let skipped = self.1 == Variant::SkipsASlot && slot.rank == 1;
        if !skipped && is_prime(&slot.p.to_big()) && self.0.prime_ideal(slot).unwrap().is_some() {
            Status::Filled
        } else {
            Status::Empty
        }
    }
}

impl Universe for Altered {
    type Prime = Natural;

    fn direct_limits(&self) -> DirectLimits {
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
    fn residue_degree(&self, shelf: usize) -> usize {
        self.0.residue_degree(shelf)
    }
    fn slots_per_prime(&self, shelf: usize) -> u64 {
        self.0.slots_per_prime(shelf)
    }
    fn first_slots(&self, shelf: usize) -> impl Iterator<Item = Slot<Natural>> {
        self.0.first_slots(shelf)
    }
    fn draft(&self, shelf: usize, stream: &mut Stream, words: &mut Vec<u64>) {
        let mut drafts = vec![Vec::new(); 1 + usize::from(self.1 == Variant::PrefersSmallerPrimes)];
        drafts
            .iter_mut()
            .for_each(|draft| self.0.draft(shelf, stream, draft));
        words.extend(drafts.iter().min().unwrap());
    }
    fn slot(&self, shelf: usize, words: &[u64]) -> Slot<Self::Prime> {
        self.0.slot(shelf, words)
    }
    fn screen(&self, slot: &Slot<Self::Prime>) -> Status {
        match self.1 {
            Variant::Plain => self.settle(slot),
            _ => Status::Plausible,
        }
    }
    fn examine(&self, status: Status, slots: &[&Slot<Self::Prime>]) -> crate::Result<Vec<Status>> {
        let misleads = self.1 == Variant::Misleads && status == Status::Plausible;
        let next = |slot: &&Slot<Natural>| match misleads && slot.p.remainder(101) < 20 {
            true => Status::FilledIfPrime,
            false => self.settle(slot),
        };
        Ok(slots.iter().map(next).collect())
    }
    fn batch(&self) -> usize {
        1
    }
    fn lanes(&self) -> usize {
        self.0.lanes()
    }
    fn numbered(&self, number: u32) -> Self::Prime {
        self.0.numbered(number)
    }
    fn fits(&self, parts: &[SlotPower<Self::Prime>]) -> bool {
        self.0.fits(parts)
    }
    fn spell(&self, slots: &[&Slot<Self::Prime>]) -> Vec<Fragment> {
        slots.iter().map(|slot| self.0.spell_slowly(slot)).collect()
    }
    fn start_record(&self, _: &[SlotPower<Self::Prime>], _: &mut Vec<u8>) {}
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
        while !walker.try_plainly(sampler, &mut parts) {}
        let all = Vec::from_iter(Some(0..parts.len()));
        let Weighted {
            listed, universe, ..
        } = sampler;
        listed
            .write(universe, &parts, &all, &|| false, &mut records)
            .unwrap();
    }
    records
}

#[test]
fn a_slot_that_fails_its_last_test_changes_no_sample() {
    for (bound, direct) in [("1e6", false), ("2^70", false), ("1e6", true)] {
        let spec = spec(&format!(
            "field=x^2+1 max_norm={bound} table_bound=16 grid=4"
        ));
        let table = Table::build(&spec);
        let [plain, misled] = [Variant::Plain, Variant::Misleads].map(|variant| {
            let universe = Altered(numbers(&spec, Dispatch::BEST), variant);
            Weighted::new(universe, &spec, &table, Some(direct))
        });
        assert!(draw(&misled, 50) == draw_plainly(&plain, 50), "{spec}");
    }
}

/// About one sample in 5,000 meets a strong pseudoprime to base 2 here, such as 49141.
#[test]
fn pseudoprimes_change_no_sample() {
    let spec = spec("field=x^2+1 max_norm=1e5 table_bound=16 grid=4");
    let table = Table::build(&spec);
    for direct in [Some(false), Some(true)] {
        let plain = Altered(numbers(&spec, Dispatch::BEST), Variant::Plain);
        let expected = draw_plainly(&Weighted::new(plain, &spec, &table, direct), 30_000);
        let fast = Weighted::new(numbers::<u64>(&spec, Dispatch::BEST), &spec, &table, direct);
        assert!(draw(&fast, 30_000) == expected);
    }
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
        "x^6-3",
        "x^4+10^30x-7",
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
        let expected = draw_plainly(&Weighted::new(plain, &spec, &table, Some(direct)), count);
        if spec.max_norm().bits() <= 64 {
            let in_words = Weighted::new(
                numbers::<u64>(&spec, Dispatch::BEST),
                &spec,
                &table,
                Some(direct),
            );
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
            let fast = Weighted::new(
                numbers::<Natural>(&spec, dispatch),
                &spec,
                &table,
                Some(direct),
            );
            assert!(
                draw(&fast, count) == expected,
                "{spec}, direct {direct}, {dispatch:?}"
            );
        }
    }
}

#[test]
fn the_fast_paths_equal_the_plain_one_in_high_degree_and_under_prime_rules() {
    for (flags, count) in [
        ("field=polcyclo(67) max_norm=2^70 table_bound=300", 40),
        ("field=x^128+1 max_norm=2^40 table_bound=1", 4),
        ("field=x^66-x-1 max_norm=2^14 table_bound=300", 8),
        (
            "field=x^3-2 max_norm=2^90 max_prime=2^24 table_bound=300",
            20,
        ),
        ("field=polcyclo(7) max_norm=2^70 min_prime=1e4", 10),
    ] {
        let spec = spec(flags);
        let table = Table::build(&spec);
        let plain = Altered(numbers(&spec, Dispatch::BEST), Variant::Plain);
        let expected = draw_plainly(&Weighted::new(plain, &spec, &table, None), count);
        assert!(draw(&*prepared(&spec, &table), count) == expected, "{spec}");
    }
}

#[test]
fn both_proposals_are_uniform_on_smooth_and_rough_ideals() {
    for (prime_rules, primes) in [("max_prime=30", 0..=30), ("min_prime=9", 9..=900)] {
        let spec = spec(&format!(
            "field=x^3-2 max_norm=900 table_bound=4 {prime_rules}"
        ));
        let mut ideals = spec.field().list(spec.bound()).unwrap();
        let norm = |factor: &Factor| factor.p.parse::<u32>().unwrap().pow(factor.f);
        ideals.retain(|ideal| ideal.factors.iter().all(|it| primes.contains(&norm(it))));
        for direct in [false, true] {
            let universe = numbers::<u64>(&spec, Dispatch::BEST);
            let sampler = Weighted::new(universe, &spec, &Table::build(&spec), Some(direct));
            let records = draw(&sampler, 100 * ideals.len());
            let z = deviation_from_uniform(&spec, &records, ideals.clone());
            assert!(z < MOST_DEVIATION, "{spec}, direct {direct}: z = {z}");
        }
    }
}

#[test]
fn a_grid_too_coarse_for_smooth_ideals_is_refused() {
    for (grid, is_refused) in [(1, true), (16, false)] {
        let spec = spec(&format!(
            "field=x max_norm=2^1024 max_prime=1e4 grid={grid}"
        ));
        let (_, outcome) = try_two_samples(&spec, &Table::build(&spec), 2000);
        assert_eq!(matches!(outcome, Err(DrawError::GaveUp { .. })), is_refused);
    }
}

#[test]
fn the_tilt_allows_for_the_constants_of_a_function_field() {
    // The weight of a scatter has a standard deviation of about 12, so some 1 in 15 lands on the top.
    let spec = spec("q=1000003 field=x^2+1 max_degree=60 max_prime=2");
    let (mut records, mut work) = (Records::default(), Work::default());
    let sampler = prepared(&spec, &Table::build(&spec));
    (sampler.draw(&addresses(20), &|| false, &mut records, &mut work)).unwrap();
    assert!(work.trials < 20 * 50, "{work:?}");
}
