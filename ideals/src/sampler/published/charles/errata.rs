//! Shows why each correction to Charles's paper is needed. The law of one trial is summed from the
//! formulas with no sampling, under the corrected rules or with one rule put back as printed.
//! `tests.rs` holds the sampler to the corrected law.

use crate::field::{Global, with_extension};
use crate::sampler::tests::spec;
use crate::spec::Spec;
use num_integer::{Integer, binomial};
use num_traits::ToPrimitive;
use std::collections::HashMap;

/// The choices in which the printed algorithms and the corrected ones differ, for one spec.
pub(super) struct Rules {
    spec: Spec,
    /// The modulus m of the lists.
    modulus: u64,
    /// The residues b that have a list.
    residues: Vec<u64>,
    /// The L in 1/alpha = binomial(d + L - 1, L).
    log_bound: u64,
    /// M_d is a product over the primes numbered below this.
    m_d_end: u64,
    /// Whether only monic irreducible polynomials count as primes.
    monic_only: bool,
    /// Whether r is formed by multiplying the primes' numbers instead of the primes themselves.
    multiplies_numbers: bool,
}

/// What one trial returns under some rules, and with what probability.
pub(super) struct Distribution {
    /// For each norm r, this gives D(r) and the probability that a trial returns r.
    norms: HashMap<String, (f64, f64)>,
    /// The greatest acceptance probability that the formula asks for. Above 1, the law is biased.
    greatest_acceptance: f64,
}

/// One product r that a trial can propose.
#[derive(Clone)]
struct Outcome<E> {
    product: E,
    product_of_numbers: u64,
    /// The probability of proposing it.
    proposal: f64,
    /// M_d(r) psi(r) / m^Omega, which is the acceptance probability without its factor D(r) / N.
    weight: f64,
}

impl Rules {
    pub(super) fn corrected(flags: &str) -> Self {
        let spec = spec(flags);
        let d = spec.field().degree() as u64;
        let q = spec.field().q();
        let modulus = if q.is_some() { 2 * d } else { d };
        let has_list = |b: &u64| q.is_some() || b.gcd(&d) == 1;
        let bound = spec.max_norm().to_u64().unwrap();
        Self {
            modulus,
            residues: (1..=modulus).filter(has_list).collect(),
            log_bound: bound.ilog(q.unwrap_or(2)).into(),
            m_d_end: modulus + 1,
            monic_only: true,
            multiplies_numbers: false,
            spec,
        }
    }

    pub(super) fn law(&self) -> Distribution {
        with_extension!(self.spec.field(), |field| self.law_over(&field.base))
    }

    fn law_over<B: Global>(&self, base: &B) -> Distribution {
        let mut norms = HashMap::<_, (f64, f64)>::new();
        for ideal in self.spec.field().list(self.spec.bound()).unwrap() {
            norms.entry(ideal.norm).or_default().0 += 1.0;
        }
        let bound = self.spec.max_norm().to_f64().unwrap();
        let mut greatest_acceptance = 0f64;
        for outcome in self.outcomes(base) {
            let r = match self.multiplies_numbers {
                true => base.numbered(outcome.product_of_numbers),
                false => outcome.product,
            };
            if let Some((ideals, returned)) = norms.get_mut(&base.spell(&base.normalize(&r))) {
                let acceptance = outcome.weight * *ideals / bound;
                greatest_acceptance = greatest_acceptance.max(acceptance);
                *returned += outcome.proposal * acceptance.min(1.0);
            }
        }
        Distribution {
            norms,
            greatest_acceptance,
        }
    }

    /// Lists every product in range that steps 1 to 3 of the paper can propose.
    fn outcomes<B: Global>(&self, base: &B) -> Vec<Outcome<B::Elem>> {
        let field = self.spec.field();
        let bound = self.spec.max_norm();
        let top = field.q().map_or(bound.clone(), |q| &bound * q - 1u32);
        let mut outcomes = vec![Outcome {
            product: base.one(),
            product_of_numbers: 1,
            proposal: 1.0,
            weight: 1.0,
        }];
        for n in 2..=top.to_u64().unwrap().max(self.modulus) {
            let p = base.numbered(n);
            if !base.is_prime(&base.normalize(&p)) || self.monic_only && base.normalize(&p) != p {
                continue;
            }
            let (ratio, once, each) = self.factors(n);
            let times_p = |outcome: &Outcome<_>| {
                let next = Outcome {
                    product: base.mul(&outcome.product, &p),
                    product_of_numbers: outcome.product_of_numbers * n,
                    proposal: outcome.proposal * ratio,
                    weight: outcome.weight * each,
                };
                (base.residue_count(&next.product) <= bound).then_some(next)
            };
            let powers = |mut outcome: Outcome<_>| {
                outcome.proposal *= 1.0 - ratio;
                outcome.weight *= once;
                std::iter::successors(Some(outcome), times_p)
            };
            outcomes = outcomes.into_iter().flat_map(powers).collect();
        }
        outcomes
    }

    /// Gives three numbers for the prime numbered n: the ratio of its geometric exponent, the
    /// factor that it gives to the weight whatever its exponent, and the factor that each copy
    /// gives.
    fn factors(&self, n: u64) -> (f64, f64, f64) {
        let m = self.modulus;
        let d = self.spec.field().degree() as u64;
        let b = (n - 1) % m + 1;
        let alpha = 1.0 / binomial(d + self.log_bound - 1, self.log_bound) as f64;
        let small = (n - 1) as f64 / n as f64;
        let large = m as f64 / (n - b + 1) as f64;
        match n {
            _ if n < self.m_d_end => (small, alpha, 1.0 / small),
            _ if n <= m => (small, 1.0, n as f64),
            _ if self.residues.contains(&b) => (large, 1.0, 1.0 / large),
            _ => (0.0, 1.0, 1.0),
        }
    }
}

impl Distribution {
    /// Gives the number of ideals in range.
    pub(super) fn ideals(&self) -> f64 {
        self.norms.values().map(|&(ideals, _)| ideals).sum()
    }

    /// Gives the probability that a trial is accepted.
    pub(super) fn success(&self) -> f64 {
        self.norms.values().map(|&(_, returned)| returned).sum()
    }

    /// How often an ideal of this norm comes up, for each time that the unit ideal does.
    fn frequency(&self, norm: &str) -> f64 {
        let (ideals, returned) = self.norms[norm];
        returned / ideals / self.norms["1"].1
    }
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert!((value - expected).abs() < 1e-9, "{value}, not {expected}");
}

/// Gives the law after `put_back` has restored one rule as printed. It first checks that the
/// corrected rules are uniform for these flags.
#[track_caller]
fn printed(flags: &str, put_back: impl FnOnce(&mut Rules)) -> Distribution {
    let mut rules = Rules::corrected(flags);
    let law = rules.law();
    assert!(law.greatest_acceptance < 1.0 + 1e-9);
    for norm in law.norms.keys() {
        assert_close(law.frequency(norm), 1.0);
    }
    put_back(&mut rules);
    rules.law()
}

#[test]
fn lists_for_odd_residues_only_miss_primes() {
    let cubic = printed("field=x^3-2 max_norm=30", |rules| rules.residues = vec![1]);
    assert_close(cubic.frequency("5"), 0.0);
    let rational = printed("field=x max_norm=30", |rules| rules.residues.clear());
    assert_close(rational.frequency("2"), 0.0);
}

#[test]
fn m_d_without_the_prime_d_is_biased_or_exceeds_1() {
    let cubic = printed("field=x^3-2 max_norm=30", |rules| rules.m_d_end = 3);
    assert_close(cubic.frequency("9"), 4.0);
    // Six ideals have norm 32, and psi(32) = N.
    let quadratic = printed("field=x^2+7 max_norm=32", |rules| rules.m_d_end = 2);
    assert_close(quadratic.greatest_acceptance, 6.0);
    assert_close(quadratic.frequency("32"), 1.0 / 6.0);
}

#[test]
fn a_natural_logarithm_in_alpha_exceeds_1() {
    let law = printed("field=x^2+7 max_norm=32", |rules| {
        rules.log_bound = 32f64.ln() as u64;
    });
    assert_close(law.greatest_acceptance, 6.0 / 4.0);
    assert_close(law.frequency("32"), 4.0 / 6.0);
}

#[test]
fn primes_that_are_not_monic_repeat_an_ideal() {
    // Both t + 2 and 2t + 1 lead to the same ideals.
    let law = printed("q=3 field=x^2-t max_degree=3", |rules| {
        rules.monic_only = false;
    });
    assert_close(law.frequency("t + 2"), 2.0);
}

#[test]
fn the_product_of_numbers_is_not_that_of_polynomials() {
    // (t + 1)^2 has the number 5, which is no product of numbers of primes; 3 * 3 spells t^3 + 1.
    let law = printed("q=2 field=x^2+x+t^3 max_degree=4", |rules| {
        rules.multiplies_numbers = true;
    });
    assert_close(law.frequency("t^2 + 1"), 0.0);
}

#[test]
fn lists_modulo_d_exceed_1_since_numbers_exceed_norms() {
    // t + 4 splits, and has the number 9 but the norm 5: psi D / (d q^N) = 9 * 2 / (2 * 5).
    let law = printed("q=5 field=x^2-t max_degree=1", |rules| {
        (rules.modulus, rules.m_d_end) = (2, 3);
    });
    assert_close(law.greatest_acceptance, 9.0 / 5.0);
    assert_close(law.frequency("t + 4"), 5.0 / 9.0);
}
