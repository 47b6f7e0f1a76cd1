//! Holds the verdicts to brute force, on chosen specs and on seeded ones that cross every restriction.

use crate::algebra::Scramble;
use crate::check::Verifier;
use crate::control::{Observer, observe};
use crate::field::{ClassLattice, Factor, Ideal, PrimePower, Sample};
use crate::input::Request;
use crate::record::{Decoder, IdealReader, Table};
use crate::sampler::Sampler;
use crate::sampler::tests::spec;
use crate::spec::Spec;
use crate::{Error, Result};
use num_bigint::BigUint;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

fn verdict(flags: &str) -> Result<()> {
    let spec = spec(flags);
    Sampler::check(&spec, &Table::build(&spec), &|| false)
}

#[test]
fn the_limit_holds_from_both_sides() {
    for most in [3_000_000u64, 5_000_000, 1_000_000_000] {
        let least = most - most / 10_000;
        verdict(&format!("field=x max_norm={most} min_norm={least}")).unwrap();
    }
    // PARI gives the class numbers 992,145 and 3,791,896.
    verdict("field=x^2+1100000008319 max_norm=1e30 principal").unwrap();
    verdict("field=x^2+4311527414591923 max_norm=1e30 principal").unwrap_err();
}

#[test]
fn what_fails_only_in_a_stand_in_is_accepted() {
    for flags in [
        // An inert prime is principal, however many classes there are.
        "field=polcyclo(23) prime residue_degree=22 principal max_norm=2^720",
        "field=x^2+4311527414591923 prime residue_degree=2 principal max_norm=2^200",
        "field=polcyclo(23) prime residue_degree=11 class=1 max_norm=2^400",
        // The prime ideals of a stand-in lie below this range.
        "field=x^8-x-1 prime residue_degree=2 principal min_norm=2^1023 max_norm=2^1024",
        "field=x^3-11 prime residue_degree=2 class=1 min_norm=2^4095 max_norm=2^4096",
        // A narrow range holds one of these 101 ideals, and one of two.
        "field=x max_prime=2 min_norm=2^100 max_norm=2^100",
        "field=x min_prime=999983 min_norm=999983 max_norm=1e6",
        // The primes 47 and 139 split completely, so 253 times 22 ideals have this norm.
        "field=polcyclo(23) min_norm=47^2*139 max_norm=47^2*139",
        // Over 200 inert primes are principal, among some 660,000 prime ideals.
        "field=x^2+40000003 prime principal max_norm=1e7",
        // The share is close to the limit, and the pilot run with a full table admits too few.
        "field=x max_prime=100 max_norm=2e25 squarefree table_bound=20",
    ] {
        assert_eq!(verdict(flags), Ok(()), "{flags}");
    }
}

#[test]
fn what_is_provably_empty_is_refused_as_such() {
    for flags in [
        "field=x^3-2 min_norm=2^255 max_norm=2^256 min_prime=2^100 max_prime=2^101",
        "field=x^8-x-1 min_norm=2^1000 max_norm=2^1024 min_prime=2^400 max_prime=2^490 force",
        "q=3 field=x^2-t^3-t min_degree=101 max_degree=119 min_prime=40 max_prime=50",
        "field=x min_norm=2^1000 max_norm=2^1024 max_prime=500 squarefree",
        "field=x^3-11 prime residue_degree=3 class=1 max_norm=2^1024",
        // The class 1 is that of a prime above 2, and its reduced form is (2, 1, c) with c above the bound.
        "field=x^2+100000007 class=1 coprime_to=2 max_norm=1e7",
        "field=x^2+100000007 class=2 squarefree max_norm=5e6",
        // In this field, the class 1 is that of a prime above 5.
        "field=x^2+1100000008319 class=1 min_prime=7 max_norm=5e10",
        "field=x^2+100000007 class=4 prime max_norm=250000",
        // Below |D|, the form x^2 + x y + c y^2 with an even c has only squares and even values.
        "field=x^2+100000007 principal prime residue_degree=1 max_norm=9e7",
    ] {
        let is_proof =
            |it: &Error| matches!(it, Error::Invalid(why) if why.contains("no ideal is left"));
        assert!(verdict(flags).is_err_and(|it| is_proof(&it)), "{flags}");
    }
}

#[test]
fn a_class_with_few_prime_ideals_is_accepted_with_a_warning() {
    struct Warnings(RefCell<String>);
    impl Observer for Warnings {
        fn warn(&self, warning: &str) {
            self.0.borrow_mut().push_str(warning);
        }
    }
    // PARI reduces this class to Qfb(5, 1, 55000000416), whose only prime value in range is 5.
    let warnings = Warnings(RefCell::default());
    let check = || verdict("field=x^2+1100000008319 class=1 prime max_norm=5e10");
    assert_eq!(observe(&warnings, check), Ok(Ok(())));
    assert!(warnings.0.take().contains("holds only 1 of"));
}

#[test]
fn an_even_spread_below_the_discriminant_does_not_hide_an_empty_class() {
    // This is Q(sqrt(2), sqrt(-1951)), with 1,056 classes. Up to the bound, the class of a prime ideal above 2
    // holds only its multiples by elements of the real subfield.
    let flags = "field=x^4-2x^3+973x^2-972x+240098 max_norm=60000";
    let spec = spec(flags);
    let mut above_two = spec.field().split("2").unwrap();
    above_two.truncate(1);
    above_two[0].exp = 1;
    let prime = spec.field().read_ideal(&above_two).unwrap();
    let label = spec.class_group().unwrap().class_of(&prime).unwrap()[0];
    assert_eq!(verdict(&format!("{flags} class={label}")), Ok(()));
    verdict(&format!("{flags} class={label} coprime_to=2")).unwrap_err();
}

#[test]
fn the_lattice_of_a_class_has_the_ideals_of_that_class() {
    // These have no ideal that is equivalent to its conjugate, but for those of the zero class.
    for flags in ["field=x^2+47", "field=x^2+3299", "field=9x^2+6x+84"] {
        let spec = spec(&format!("{flags} max_norm=1500"));
        let (field, group) = (spec.field(), spec.class_group().unwrap());
        let shape = |ideal: &Ideal| {
            let powers = ideal
                .factors
                .iter()
                .map(|it| (it.p.to_word(), it.e, it.f, it.exp));
            let mut powers = Vec::from_iter(powers);
            powers.sort_unstable();
            powers
        };
        let mut by_class = std::collections::BTreeMap::<_, Vec<_>>::new();
        for sample in field.list(spec.bound()).unwrap() {
            let ideal = field.read_ideal(&sample.factors).unwrap();
            let shapes = by_class.entry(group.class_of(&ideal).unwrap()).or_default();
            shapes.extend((sample.norm.parse::<u32>().unwrap() >= 40).then(|| shape(&ideal)));
        }
        for (label, mut expected) in by_class {
            let lattice = ClassLattice::new(field, &group.ideal_of(&label).unwrap()).unwrap();
            let mut found =
                Vec::from_iter(lattice.points(40, 1500).map(|it| shape(&lattice.ideal(it))));
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "{flags}: {label:?}");
            let primes = lattice
                .points(40, 1500)
                .filter_map(|it| lattice.prime_ideal(it));
            expected.retain(|powers| matches!(powers[..], [(.., 1)]));
            assert_eq!(primes.count(), expected.len(), "{flags}: {label:?}");
        }
    }
}

/// Number fields, and then function fields with their q.
const FIELDS: [(&str, Option<u32>); 21] = [
    ("x", None),
    ("x^2+1", None),
    ("x^2+5", None),
    ("x^2+3299", None),
    ("x^2-79", None),
    ("x^2+1000003", None),
    ("x^2+100000007", None),
    ("x^3-11", None),
    ("x^3-x^2-2x-8", None),
    ("x^3-x^2-54x+169", None),
    ("x^4+105", None),
    ("x^5-x-1", None),
    ("x^6+47", None),
    ("x^8-x-1", None),
    ("x^14-x^13+x^12+x^11-x^9-x^8-x^6+x^4-x^3+x-1", None),
    ("Q(zeta_23)", None),
    ("x", Some(2)),
    ("x^2+x+t^3", Some(2)),
    ("x^2+1", Some(3)),
    ("x^3-t", Some(5)),
    ("x^2-t^5-t-1", Some(7)),
];

/// A test case: a spec whose restrictions are held as numbers, and not as text. Sizes are norms in a number
/// field, and degrees in a function field.
#[derive(Debug)]
struct Case {
    field: &'static str,
    q: Option<u32>,
    sizes: [BigUint; 2],
    prime_sizes: [Option<BigUint>; 2],
    is_prime: bool,
    residue_degree: Option<u32>,
    is_squarefree: bool,
    /// How many of the smallest primes `--coprime-to` excludes. In a function field, any positive number
    /// excludes t.
    excluded: usize,
    class: Option<Vec<u64>>,
    has_elements: bool,
    table_bound: Option<u64>,
}

const EXCLUDED: [u64; 6] = [2, 3, 5, 7, 11, 13];

impl Case {
    /// Draws a case whose norms have at most `bits(degree)` bits.
    fn random(scramble: &mut Scramble, bits: fn(usize) -> u64) -> Self {
        let mut below = |n: u64| scramble.word() % n.max(1);
        let (field, q) = FIELDS[below(FIELDS.len() as u64) as usize];
        let plain = match q {
            Some(q) => spec(&format!("q={q} field={field} max_degree=1")),
            None => spec(&format!("field={field}")),
        };
        let degree = plain.field().degree();
        let top = 1 + below(bits(degree));
        let mut size = |bits: u64| match q {
            Some(q) => BigUint::from((bits as f64 / f64::from(q).log2()) as u64),
            None => (BigUint::from(256 + below(256)) << bits) >> 9u8,
        };
        let most = size(top).max(1u8.into());
        let [low, high] = [top / 3, top / 2].map(&mut size);
        let least = match below(6) {
            0 => &most / 2u8,
            1 => &most - &most / 100u8,
            2 if top < 20 || q.is_some() => most.clone(),
            _ => BigUint::ZERO,
        };
        let prime_sizes = match below(8) {
            0 => [None, Some(high)],
            1 => [None, Some((1 + below(60)).into()).filter(|_| q.is_none())],
            2 => [Some(low), None],
            3 => [Some(low.clone().min(high.clone())), Some(high)],
            4 => [Some(low.clone()), Some(low * 2u8)],
            _ => [None, None],
        };
        let is_prime = below(3) == 0;
        let group = (q.is_none() && below(2) == 0).then(|| plain.class_group().unwrap());
        let is_principal = below(3) == 0;
        let entry = |&order: &u64| below(if is_principal { 1 } else { order.min(5) });
        let class = group.map(|group| group.cyclic_factors().iter().map(entry).collect());
        Self {
            field,
            q,
            sizes: [least, most],
            prime_sizes,
            is_prime,
            residue_degree: (is_prime && below(2) == 0).then(|| 1 + below(degree as u64) as u32),
            is_squarefree: below(4) == 0,
            excluded: if below(3) == 0 {
                1 + below(6) as usize
            } else {
                0
            },
            class,
            has_elements: field == "x^2+1" && q.is_none() && below(3) == 0,
            table_bound: [None, Some(1), Some(1000)][below(3) as usize]
                .filter(|&it| it > 1 || top < 20),
        }
    }

    /// The request for the ideals that are drawn before any rejection.
    fn drawn(&self) -> Request {
        let text = |number: &BigUint| number.to_string();
        let [least, most] = self.sizes.each_ref().map(text).map(Some);
        let least = least.filter(|_| self.is_prime);
        let mut request = Request::default();
        request.field = Some(self.field.into());
        request.q = self.q.map(|q| q.to_string());
        request.prime = self.is_prime;
        request.residue_degree = self.residue_degree;
        request.min_prime = self.prime_sizes[0].as_ref().map(text);
        request.max_prime = self.prime_sizes[1].as_ref().map(text);
        request.table_bound = self.table_bound.map(|it| it.to_string());
        match self.q {
            Some(_) => (request.min_degree, request.max_degree) = (least, most),
            None => (request.min_norm, request.max_norm) = (least, most),
        }
        request
    }

    fn request(&self) -> Request {
        let mut request = self.drawn();
        let least = Some(self.sizes[0].to_string());
        let product: u64 = EXCLUDED[..self.excluded].iter().product();
        match self.q {
            Some(_) => {
                (request.min_degree, request.coprime_to) =
                    (least, Some(format!("t^{}", self.excluded)))
            }
            None => (request.min_norm, request.coprime_to) = (least, Some(product.to_string())),
        }
        (request.squarefree, request.elements) = (self.is_squarefree, self.has_elements);
        match &self.class {
            Some(label) if label.iter().all(|&it| it == 0) => request.principal = true,
            Some(label) => request.class = Some(format!("{label:?}")),
            None => {}
        }
        request
    }

    /// Whether the restrictions that are drawn directly allow an ideal. Neither this nor the next method
    /// shares code with the library's own tests of an ideal.
    fn is_drawn(&self, ideal: &Ideal) -> bool {
        let is_one_prime = matches!(&ideal.factors[..], [only]
            if only.exp == 1 && self.residue_degree.is_none_or(|f| f == only.f));
        let [least, most] = &self.prime_sizes;
        let mut sizes = ideal.factors.iter().map(|it| self.size(it, 1));
        (!self.is_prime || is_one_prime && sizes.clone().all(|size| size >= self.sizes[0]))
            && sizes
                .all(|size| least.iter().all(|it| size >= *it) && most.iter().all(|it| size <= *it))
    }

    fn admits(&self, spec: &Spec, ideal: &Ideal) -> bool {
        let sizes = ideal.factors.iter().map(|it| self.size(it, it.exp));
        let size: BigUint = if self.q.is_some() {
            sizes.sum()
        } else {
            sizes.product()
        };
        let is_excluded = |factor: &PrimePower| match factor.p.coefficients() {
            Some(coefficients) => self.excluded > 0 && coefficients == [0, 1],
            None => (factor.p.to_word()).is_some_and(|p| EXCLUDED[..self.excluded].contains(&p)),
        };
        let class = || spec.class_group().unwrap().class_of(ideal).unwrap();
        size >= self.sizes[0]
            && !(ideal.factors.iter()).any(|it| is_excluded(it) || self.is_squarefree && it.exp > 1)
            && self.class.iter().all(|label| *label == class())
    }

    fn size(&self, factor: &PrimePower, exp: u32) -> BigUint {
        match factor.p.coefficients() {
            Some(coefficients) => ((coefficients.len() as u32 - 1) * factor.f * exp).into(),
            None => factor
                .p
                .to_integer()
                .unwrap()
                .magnitude()
                .pow(factor.f * exp),
        }
    }

    /// Draws and verifies some samples, or gives the refusal.
    fn samples(&self, count: u64) -> Result<Vec<Sample>> {
        let spec = Spec::new(&self.request())?;
        let sampler = Sampler::new(&spec, &Table::build(&spec))?;
        let drawn = sampler.draw(1, 0..count, &|| false);
        let (records, _) = drawn.unwrap_or_else(|error| panic!("{self:?}: {error}"));
        let (mut decoder, mut verifier) = (Decoder::new(&spec), Verifier::new(&spec));
        let verified = |record| {
            let sample = decoder.decode(0, record).unwrap();
            assert_eq!(verifier.check(sample), Ok(()), "{self:?}");
            sample.clone()
        };
        Ok(records.iter().map(verified).collect())
    }

    /// Whether a sample is estimated to take under a second, with the rejections for its class and range.
    fn is_affordable(&self) -> bool {
        let Ok(spec) = Spec::new(&self.request()) else {
            return true;
        };
        let [least, most] = &self.sizes;
        let has_range = self.q.is_none() && !self.is_prime;
        let of_range = has_range.then(|| u128::try_from(most / (most + 1u8 - least)).unwrap());
        let of_class = spec.classes_to_choose_from().unwrap_or(1);
        // The estimate can be far too low for a band of primes.
        let is_band = !self.is_prime && self.prime_sizes.iter().all(Option::is_some);
        let effort = spec.effort_of_draw().times(if is_band { 300 } else { 1 });
        let effort = effort.plus(spec.effort_of_class());
        effort
            .times(of_range.unwrap_or(1) * u128::from(of_class))
            .times_within(1)
            > 0
    }

    /// The spec with this case's field and bound, and no restrictions.
    fn plain(&self) -> Spec {
        let Request {
            field,
            q,
            max_norm,
            max_degree,
            ..
        } = self.drawn();
        let mut request = Request::default();
        request.field = field;
        request.q = q;
        request.max_norm = max_norm;
        request.max_degree = max_degree;
        Spec::new(&request).unwrap()
    }
}

/// Judges cases by the list of all their ideals. A refusal is right if no ideal is admitted. Unless it claims
/// a proof, it is also right if the admitted share is under twice the rarest that is allowed.
fn cross_restrictions_at_small_bounds(cases: usize) {
    let (mut scramble, mut refusals) = (Scramble::default(), 0);
    for _ in 0..cases {
        let case = Case::random(&mut scramble, |degree| if degree > 8 { 12 } else { 14 });
        let plain = case.plain();
        let field = plain.field();
        let (mut drawn, mut admitted) = (0, HashSet::new());
        let mut primes = HashMap::new();
        for sample in field.list_lazily(plain.bound()).unwrap() {
            let read = |factor: Factor| {
                let known = primes.entry((factor.p, factor.generator));
                let prime =
                    known.or_insert_with_key(|(p, it)| field.read_prime_ideal(p, it).unwrap());
                let mut power = prime.clone();
                power.exp = factor.exp;
                power
            };
            let ideal = Ideal::from_iter(sample.factors.into_iter().map(read));
            if case.is_drawn(&ideal) {
                drawn += 1;
                admitted.extend(case.admits(&plain, &ideal).then(|| format!("{ideal:?}")));
            }
        }
        match case.samples(3) {
            Ok(samples) => {
                let ideal =
                    |sample: &Sample| format!("{:?}", field.read_ideal(&sample.factors).unwrap());
                assert!(
                    samples.iter().all(|it| admitted.contains(&ideal(it))),
                    "{case:?}"
                );
            }
            Err(refusal) => {
                refusals += 1;
                let is_proof = matches!(refusal, Error::Invalid(_));
                let is_true = admitted.is_empty() || !is_proof && 5000 * admitted.len() < drawn;
                assert!(
                    is_true,
                    "{case:?}: {refusal}, but {} of {drawn} are admitted",
                    admitted.len()
                );
            }
        }
    }
    assert!((cases / 8..cases * 3 / 4).contains(&refusals), "{refusals}");
}

/// Judges cases that are too large to list. A refusal is false if a few ideals of another seed show one that
/// is admitted.
fn cross_restrictions_at_large_bounds(cases: usize, bits: fn(usize) -> u64) {
    let (mut scramble, mut refusals) = (Scramble::default(), 0);
    for _ in 0..cases {
        let mut candidates = std::iter::repeat_with(|| Case::random(&mut scramble, bits));
        let case = candidates.find(Case::is_affordable).unwrap();
        let plain = case.plain();
        match case.samples(1) {
            Ok(samples) => {
                let ideal = plain.field().read_ideal(&samples[0].factors).unwrap();
                assert!(
                    case.is_drawn(&ideal) && case.admits(&plain, &ideal),
                    "{case:?}"
                );
            }
            Err(refusal) => {
                refusals += 1;
                let drawn = Spec::new(&case.drawn()).and_then(|spec| {
                    let sampler = Sampler::new(&spec, &Table::build(&spec))?;
                    Ok((
                        sampler.draw(2, 0..20, &|| false)?.0,
                        IdealReader::new(&spec),
                    ))
                });
                for (records, mut reader) in drawn.into_iter() {
                    let is_admitted = |record| case.admits(&plain, reader.read(record).unwrap());
                    assert!(!records.iter().any(is_admitted), "{case:?}: {refusal}");
                }
            }
        }
    }
    assert!((1..cases / 2).contains(&refusals), "{refusals}");
}

#[test]
fn seeded_specs_at_small_bounds_get_the_verdict_of_brute_force() {
    cross_restrictions_at_small_bounds(150);
}

#[test]
fn seeded_specs_at_large_bounds_give_valid_samples_or_a_true_refusal() {
    cross_restrictions_at_large_bounds(40, |degree| (400 / degree as u64).max(48));
}

#[test]
#[ignore = "long: takes minutes"]
fn thousands_of_seeded_specs_at_small_bounds_get_the_verdict_of_brute_force() {
    cross_restrictions_at_small_bounds(3000);
}

#[test]
#[ignore = "long: takes half an hour"]
fn hundreds_of_seeded_specs_up_to_1024_bits_give_valid_samples_or_a_true_refusal() {
    cross_restrictions_at_large_bounds(300, |_| 1024);
}
