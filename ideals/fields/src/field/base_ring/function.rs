//! Function fields: F_q[t] as the base ring.

use super::global::Global;
use crate::algebra::factoring::factor::is_irreducible;
use crate::algebra::{Constants, FiniteField, Poly, PolyRing, Ring, digits};
use crate::arithmetic::{Divisor, Natural};
use crate::control::checkpoint;
use crate::field::extension::Extension;
use crate::field::{AnySplitter, PolynomialRing, Scalar, spelling};
use crate::input::{self, Polynomial};
use crate::{Error, Result};
use num_traits::ToPrimitive;
use std::borrow::Cow;

/// A ring `F_q[t]` whose constants are held as the numbers below q.
pub trait FunctionRing: PolyRing<Field: FiniteField<Elem = u64> + Into<Constants>> {
    /// The number of constants.
    fn q(&self) -> u64 {
        self.field().order().to_u64().expect("q is below 2^64")
    }

    /// The prime p of which q is a power.
    fn characteristic(&self) -> u64 {
        self.field()
            .characteristic()
            .to_u64()
            .expect("p is at most q")
    }
}

impl<P: PolyRing<Field: FiniteField<Elem = u64> + Into<Constants>>> FunctionRing for P {}

impl<P: FunctionRing> Global for P {
    fn input_ring(&self) -> input::Ring {
        input::Ring::Finite {
            characteristic: self.characteristic(),
        }
    }

    fn read(&self, parsed: &Polynomial) -> Result<(Poly<P::Elem>, P::Elem)> {
        let field = self.field();
        let degrees = parsed.degrees();
        let p = self.characteristic();
        if degrees.a > 0 && p == self.q() {
            return Err(Error::Invalid(format!(
                "there is no generator a, since q = {p} is prime"
            )));
        }
        let mut rows = vec![vec![0; degrees.t as usize + 1]; degrees.x as usize + 1];
        for (monomial, c) in &parsed.terms {
            // An element of F_q is held as the number whose base-p digits are its coefficients in the
            // generator a. So a itself is the number p.
            let term = field.mul(&c.to_u64().unwrap_or(0), &field.pow(&p, &monomial.a.into()));
            let entry = &mut rows[monomial.x as usize][monomial.t as usize];
            *entry = field.add(entry, &term);
        }
        Ok((
            Poly::new(rows.into_iter().map(|row| self.polynomial(row)).collect()),
            self.one(),
        ))
    }

    fn parse(&self, text: &str) -> Result<P::Elem> {
        match &self
            .read(&input::parse_polynomial(text, self.input_ring())?)?
            .0[..]
        {
            [] => Ok(self.zero()),
            [element] => Ok(element.clone()),
            _ => Err(Error::Invalid(
                "a polynomial in t alone is needed, without x".into(),
            )),
        }
    }

    fn spell(&self, a: &P::Elem) -> String {
        let p = self.characteristic();
        let constant = |c: u64| {
            if c < p.min(10) {
                Cow::Borrowed(&"0123456789"[c as usize..][..1])
            } else if c < p {
                c.to_string().into()
            } else {
                spell_in_a(&digits(c, p)).into()
            }
        };
        spelling::polynomial(self.coefficients(a).into_iter().map(constant), 't')
    }

    fn spell_fraction(&self, numerator: &Poly<P::Elem>, denominator: &P::Elem) -> String {
        let common = numerator
            .iter()
            .fold(denominator.clone(), |gcd, c| self.gcd(c, &gcd));
        let lowest = |c: &P::Elem| self.spell(&self.div(c, &common));
        let numerator = spelling::polynomial(numerator.iter().map(lowest), 'x');
        if common == *denominator {
            numerator
        } else {
            format!("({numerator})/({})", lowest(denominator))
        }
    }

    fn is_prime(&self, a: &P::Elem) -> bool {
        is_irreducible(self, a)
    }

    fn numbered(&self, number: u64) -> P::Elem {
        self.polynomial(digits(number, self.q()))
    }

    fn numbered_if_monic(&self, number: &Natural) -> Option<P::Elem> {
        let q = self.q();
        let mut rest = number.clone();
        let mut digits = Vec::new();
        while !rest.is_empty() {
            let digit;
            (rest, digit) = rest.div_rem(&Divisor::new(q));
            digits.push(digit);
        }
        (digits.last() == Some(&1)).then(|| self.polynomial(digits))
    }

    fn scalar(&self, a: &P::Elem) -> Scalar {
        Scalar::polynomial(
            self.coefficients(a),
            &PolynomialRing::over(self.field().clone()),
        )
    }

    fn element(&self, scalar: &Scalar) -> Option<P::Elem> {
        Some(self.polynomial(scalar.coefficients()?.to_vec()))
    }

    fn pack(&self, p: &P::Elem) -> Vec<u8> {
        self.spell(p).into_bytes()
    }

    /// Runs the sieve of Eratosthenes on the monic polynomials, one degree at a time.
    fn primes(&self, limit: u64) -> impl Iterator<Item = (u64, u64)> {
        let q = self.q();
        let mut small_primes = Vec::new();
        (1..=limit.ilog(q)).flat_map(move |degree| {
            let norm = q.pow(degree);
            let mut composite = vec![false; norm as usize];
            for &(prime, prime_norm) in small_primes
                .iter()
                .take_while(|(_, prime_norm)| prime_norm * prime_norm <= norm)
            {
                let prime = self.numbered(prime);
                let cofactors = norm / prime_norm;
                for cofactor in cofactors..2 * cofactors {
                    if (cofactor - cofactors) % (1 << 16) == 0 {
                        checkpoint();
                    }
                    let product = self.coefficients(&self.mul(&prime, &self.numbered(cofactor)));
                    composite[(product.iter().rev().fold(0, |n, c| n * q + c) - norm) as usize] =
                        true;
                }
            }
            let primes: Vec<_> = (norm..2 * norm)
                .filter(|n| !composite[(n - norm) as usize])
                .map(|n| (n, norm))
                .collect();
            small_primes.extend(primes.iter().filter(|_| norm <= limit / norm).copied());
            primes
        })
    }

    fn share_up_to(&self, number: u64, limit: u64) -> f64 {
        // The monic polynomials of degree k are numbered from q^k to 2 q^k - 1.
        let q = self.q();
        let below_degree = |degree: u32| (0..degree).map(|k| q.pow(k)).sum::<u64>();
        let degree = number.ilog(q);
        let monic_so_far = below_degree(degree) + number - q.pow(degree);
        monic_so_far as f64 / below_degree(limit.ilog(q) + 1) as f64
    }

    fn root_counter(field: &Extension<Self>) -> impl Fn(&[u64]) -> Vec<Option<usize>> {
        AnySplitter::new(field).into_root_counter()
    }
}

/// Spells a polynomial in the generator a of F_q, from its coefficients in F_p.
pub(crate) fn spell_in_a(coefficients: &[u64]) -> String {
    spelling::polynomial(coefficients.iter().map(u64::to_string), 'a')
}
