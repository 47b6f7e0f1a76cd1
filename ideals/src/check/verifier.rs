//! Checks what a sample claims, without drawing it again.

use super::Plausibility;
use super::plausibility::check_product;
use crate::field::{Factor, Ideal, PrimePower, Sample, with_extension};
use crate::input::excerpt;
use crate::spec::Spec;
use crate::{Error, Result};
use std::collections::HashMap;

/// Small primes recur, so their verdicts are kept, up to this many bytes of text.
const MAX_REMEMBERED_BYTES: usize = 1 << 18;
/// A prime counts as small if its text has at most this many bytes, or has exactly one t.
const SMALL_PRIME_LENGTH: usize = 4;

/// Checks samples against a spec. Each thread needs its own.
pub struct Verifier {
    spec: Spec,
    plausibility: Plausibility,
    /// The prime ideals already identified, by the text of p and of the generator.
    known: HashMap<(String, String), PrimePower>,
    remembered_bytes: usize,
}

impl Verifier {
    /// A verifier for samples of this spec.
    pub fn new(spec: &Spec) -> Self {
        Self {
            spec: spec.clone(),
            plausibility: Plausibility::of(spec),
            known: HashMap::new(),
            remembered_bytes: 0,
        }
    }

    /// Checks that each factor is a prime ideal with its e and f, that none is listed twice, and
    /// that the norms multiply to the sample's norm, which lies in range. Then checks the spec's
    /// restrictions, that the elements generate the factors and multiply back, and each class that is given.
    pub fn check(&mut self, sample: &Sample) -> Result<()> {
        self.plausibility.check(sample)?;
        let mut primes: Vec<PrimePower> = Vec::with_capacity(sample.factors.len());
        for factor in &sample.factors {
            let fault = |what: String| {
                let (p, generator) = (excerpt(&factor.p), excerpt(&factor.generator));
                Error::Invalid(format!("the factor ({p}, {generator}): {what}"))
            };
            let prime = self
                .identify(factor)
                .map_err(|why| fault(why.to_string()))?;
            if (prime.e, prime.f) != (factor.e, factor.f) {
                return Err(fault(format!(
                    "it has e = {} and f = {}, not e = {} and f = {}",
                    prime.e, prime.f, factor.e, factor.f
                )));
            } else if primes.contains(&prime) {
                return Err(fault("this prime ideal is listed twice".into()));
            }
            primes.push(prime);
        }
        for (prime, factor) in primes.iter_mut().zip(&sample.factors) {
            prime.exp = factor.exp;
        }
        let ideal = Ideal::from_iter(primes);
        let product = self.spec.field().spell_norm(&ideal)?;
        if product != sample.norm {
            let (product, norm) = (excerpt(&product), excerpt(&sample.norm));
            return Err(Error::Invalid(format!(
                "the norm is given as {norm}, but the factors with their exponents make {product}"
            )));
        }
        self.check_restrictions(sample, &ideal)?;
        self.check_classes(sample, &ideal)
    }

    /// Checks that a sample of any spec agrees with itself: that its factors make up its norm, modulo 2^64 or
    /// by degree, and that no p is plainly composite. This takes a small fraction of the time of `check`.
    pub fn check_product(sample: &Sample) -> Result<()> {
        check_product(sample)
    }

    /// Checks that an ideal of the spec's field meets its restrictions, apart from the bounds on the norm.
    pub fn check_admitted(&self, ideal: &Ideal) -> Result<()> {
        match self.spec.restrictions().objection(ideal)? {
            Some(objection) => Err(Error::Invalid(format!("the ideal is {objection}"))),
            None => Ok(()),
        }
    }

    /// Whether a sample could be right, but not in this field: it agrees with itself, and some p is
    /// prime but has no such prime ideal above it.
    pub fn suggests_another_field(&mut self, sample: &Sample) -> bool {
        let field = self.spec.field().clone();
        let is_foreign = |factor: &Factor| {
            let is_here = |prime: PrimePower| (prime.e, prime.f) == (factor.e, factor.f);
            !self.identify(factor).is_ok_and(is_here)
                && with_extension!(field, |field| field.parse_prime(&factor.p).is_ok())
        };
        check_product(sample).is_ok() && sample.factors.iter().any(is_foreign)
    }

    /// Checks the spec's restrictions, and that the sample has elements exactly if the spec asks
    /// for them. `ideal` holds the sample's factors, in the same order.
    fn check_restrictions(&self, sample: &Sample, ideal: &Ideal) -> Result<()> {
        self.check_admitted(ideal)?;
        let parts = sample.factors.iter().map(|factor| &factor.element);
        let mut claims = parts.chain([&sample.element, &sample.unit]);
        match &self.spec.restrictions().elements {
            Some(elements) => elements.check(sample, ideal),
            None if claims.any(Option::is_some) => Err(Error::Invalid(
                "the sample has elements, which need --elements".into(),
            )),
            None => Ok(()),
        }
    }

    /// Checks each class that the sample or one of its factors gives. None may be missing if the spec asks
    /// for classes.
    fn check_classes(&self, sample: &Sample, ideal: &Ideal) -> Result<()> {
        let of_factors = sample.factors.iter().map(|factor| &factor.class);
        let mut claims = of_factors.chain([&sample.class]);
        if self.spec.request().classes && claims.clone().any(Option::is_none) {
            return Err(Error::Invalid(
                "a class is missing, though the spec has --classes".into(),
            ));
        }
        match claims.any(Option::is_some) {
            true => self.spec.class_group()?.check(sample, ideal),
            false => Ok(()),
        }
    }

    /// Finds the prime ideal that a factor names, with exponent 1, and remembers it if p is small.
    fn identify(&mut self, factor: &Factor) -> Result<PrimePower> {
        let field = self.spec.field();
        let p = &factor.p;
        let generator = &factor.generator;
        if p.len() > SMALL_PRIME_LENGTH && p.matches('t').count() != 1 {
            return field.read_prime_ideal(p, generator);
        }
        let key = (p.clone(), generator.clone());
        if let Some(prime) = self.known.get(&key) {
            return Ok(prime.clone());
        }
        let prime = field.read_prime_ideal(p, generator)?;
        if self.remembered_bytes < MAX_REMEMBERED_BYTES {
            self.remembered_bytes += p.len() + generator.len();
            self.known.insert(key, prime.clone());
        }
        Ok(prime)
    }
}
