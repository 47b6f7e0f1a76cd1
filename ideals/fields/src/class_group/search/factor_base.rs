//! The prime ideals above the small primes, and the bound up to which they generate the class group.
//!
//! The *factor base* is the prime ideals up to a norm, in order of norm and then of slot. The others serve
//! only in discrete logarithms, and each prime is split when it is first met.

use crate::Result;
use crate::algebra::{PrimeField, Ring};
use crate::arithmetic::word_inverse;
use crate::class_group::order::Order;
use crate::class_group::prime::{Prime, Valuation, not_prime};
use crate::control::{Lazy, OnceValue};
use crate::field::PrimePower;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::f64::consts::{FRAC_PI_2, PI};

/// The primes below this bound are called small. It exceeds Bach's bound 12 ln^2 |D|, on the norms that
/// generate the class group, for every field within the limits.
pub(crate) const SMALL: u64 = 1 << 16;

/// The small primes, ascending, each with a divisibility test `(inverse, most)`. A word is divisible by the
/// prime exactly if its wrapping product with `inverse` is at most `most`.
struct Divisors {
    primes: Vec<u64>,
    tests: Vec<(u64, u64)>,
}

static DIVISORS: Lazy<Divisors> = Lazy::new(|| {
    let primes = primal_sieve::Primes::all().map(|p| p as u64);
    let primes = Vec::from_iter(primes.take_while(|&p| p < SMALL));
    let test = |&p: &u64| {
        if p == 2 {
            (1 << 63, 0)
        } else {
            (word_inverse(p), u64::MAX / p)
        }
    };
    Divisors {
        tests: primes.iter().map(test).collect(),
        primes,
    }
});

/// The prime factors of a positive number with their exponents, or `None` if one is above `limit`. It may
/// also give `None` early, when a factor above `limit` has become likely.
#[inline]
pub(crate) fn smooth_factors(mut number: u64, limit: u64) -> Option<Vec<(u64, u32)>> {
    const BLOCK: usize = 8;
    let Divisors { primes, tests } = &*DIVISORS;
    let mut factors = Vec::new();
    for (primes, tests) in primes.chunks(BLOCK).zip(tests.chunks(BLOCK)) {
        let least = primes[0];
        if least * least > number {
            break;
        } else if least > limit || least > 100 && number / (least * least) > limit * least {
            return None;
        }
        let divides =
            |number: u64, &(inverse, most): &(u64, u64)| number.wrapping_mul(inverse) <= most;
        if tests.iter().any(|test| divides(number, test)) {
            for (&p, test) in primes.iter().zip(tests) {
                let mut exponent = 0;
                while divides(number, test) {
                    (number, exponent) = (number / p, exponent + 1);
                }
                factors.extend((exponent > 0).then_some((p, exponent)));
            }
        }
    }
    factors.extend((number > 1).then_some((number, 1)));
    factors
        .last()
        .is_none_or(|&(p, _)| p <= limit)
        .then_some(factors)
}

/// A prime ideal above a small prime.
pub(crate) struct Small {
    pub(crate) p: u64,
    /// Its position among the prime ideals above p.
    pub(crate) slot: usize,
    /// The norm, or `u64::MAX` if the norm is larger than that.
    pub(crate) norm: u64,
    pub(crate) factor: PrimePower,
    pub(crate) field: PrimeField,
    /// The linear forms that vanish on the ideal modulo p, as in a [`Prime`].
    pub(crate) forms: Vec<Vec<u64>>,
    /// The label of the prime ideal's class, once that is known.
    pub(crate) class: OnceValue<Vec<u64>>,
    valuation: OnceValue<Option<Valuation>>,
}

impl Small {
    pub(crate) fn prime(&self) -> Prime {
        let lift = |form: &Vec<u64>| form.iter().map(|&c| c.into()).collect();
        Prime {
            p: self.p.into(),
            forms: self.forms.iter().map(lift).collect(),
        }
    }

    /// Whether the prime ideal is (p) itself, and so principal.
    pub(crate) fn is_inert(&self) -> bool {
        self.forms.len() == self.forms[0].len()
    }

    /// Whether the prime ideal contains an element whose coordinates have these residues modulo p.
    pub(crate) fn contains(&self, residues: &[u64]) -> bool {
        (self.forms.iter()).all(|form| self.field.dot(form.iter().zip(residues)) == 0)
    }

    pub(crate) fn valuation(&self, order: &Order, element: &[BigInt]) -> Option<u32> {
        let valuation = self
            .valuation
            .get_or_init(|| Valuation::new(order, &self.field, &self.factor));
        Some(valuation.as_ref()?.of(element))
    }
}

pub(crate) struct SmallPrimes {
    pub(crate) order: Order,
    above: Vec<OnceValue<Result<Vec<Small>>>>,
}

impl SmallPrimes {
    pub(crate) fn new(order: Order) -> Self {
        Self {
            order,
            above: DIVISORS.primes.iter().map(|_| OnceValue::new()).collect(),
        }
    }

    /// All the prime ideals above a small prime, in slot order.
    pub(crate) fn above(&self, p: u64) -> Result<&[Small]> {
        let position = DIVISORS.primes.binary_search(&p).map_err(|_| not_prime())?;
        let above = self.above[position].get_or_init(|| self.split(p));
        above.as_deref().map_err(Clone::clone)
    }

    fn split(&self, p: u64) -> Result<Vec<Small>> {
        let field = &self.order.field;
        let decomposition = field.prime_decomposition(&p.into())?;
        let small = |(slot, ideal)| {
            let factor = field.prime_power(&p.into(), ideal);
            let words = |form: &Vec<BigInt>| form.iter().flat_map(BigInt::to_u64).collect();
            Ok(Small {
                p,
                slot,
                norm: p.saturating_pow(factor.f),
                field: PrimeField::new(p),
                forms: Prime::new(&self.order, &factor)?
                    .forms
                    .iter()
                    .map(words)
                    .collect(),
                factor,
                class: OnceValue::new(),
                valuation: OnceValue::new(),
            })
        };
        decomposition.iter().enumerate().map(small).collect()
    }

    /// The factor base up to a norm below [`SMALL`].
    pub(crate) fn base(&self, bound: u64) -> Result<Vec<&Small>> {
        let mut primes = Vec::new();
        self.order
            .field
            .small_primes(bound as u32, &|_| {}, |prime, _| primes.push(prime.below))?;
        primes.dedup();
        let mut base = Vec::new();
        for p in primes {
            base.extend(
                self.above(p.into())?
                    .iter()
                    .filter(|prime| prime.norm <= bound),
            );
        }
        base.sort_by_key(|prime| (prime.norm, prime.slot));
        Ok(base)
    }
}

/// A norm up to which the prime ideals generate the class group, under GRH. `norms` lists those of all the
/// prime ideals up to some bound, in ascending order.
///
/// The result is the first of a rising sequence of bounds T to pass the test of K. Belabas, F. Diaz y Diaz
/// and E. Friedman, "Small generators of the ideal class group" (2008), or else Bach's bound 12 ln^2 |D|.
pub(crate) fn generating_bound(order: &Order, ln_discriminant: f64, norms: &[u32]) -> u64 {
    const EULER_GAMMA: f64 = 0.577_215_664_901_533;
    const CATALAN: f64 = 0.915_965_594_177_219;
    let (n, real) = (order.degree() as f64, order.real_places() as f64);
    let passes = |&bound: &u64| {
        let ln_bound = (bound as f64).ln();
        let weight = |ln_power: f64| (-ln_power / 2.0).exp() * (1.0 - ln_power / ln_bound);
        let sum = sum_over_powers(norms, ln_bound, weight);
        let archimedean = n * (EULER_GAMMA + (8.0 * PI).ln() - PI * FRAC_PI_2 / ln_bound)
            + real * (FRAC_PI_2 - 4.0 * CATALAN / ln_bound);
        // The margin is far above any rounding error.
        2.0 * sum > ln_discriminant - archimedean + 1e-3
    };
    let bach = (12.0 * ln_discriminant * ln_discriminant).ceil() as u64;
    let bounds = std::iter::successors(Some(16), |bound| Some(bound + bound / 8));
    bounds
        .take_while(|&bound| bound < bach)
        .find(passes)
        .unwrap_or(bach)
}

/// The sum of ln N times `weight`(ln N^m), over each N in `norms` and each m >= 1 with ln N^m below
/// `ln_bound`. The norms must be in ascending order.
pub(crate) fn sum_over_powers(norms: &[u32], ln_bound: f64, weight: impl Fn(f64) -> f64) -> f64 {
    let logarithms = norms.iter().map(|&norm| f64::from(norm).ln());
    let of_powers = |ln_norm: f64| {
        let powers = (1..)
            .map(|m| f64::from(m) * ln_norm)
            .take_while(|&ln_power| ln_power < ln_bound);
        ln_norm * powers.map(&weight).sum::<f64>()
    };
    logarithms
        .take_while(|&ln_norm| ln_norm < ln_bound)
        .map(of_powers)
        .sum()
}
