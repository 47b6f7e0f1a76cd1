//! Function fields: F_q[t] as the base ring, and the field of constants of an extension.
//!
//! The zeta function of a function field is treated in M. Rosen, "Number Theory in Function Fields"
//! (2002), chapter 5.

use super::extension::Extension;
use super::global::Global;
use super::irreducibility::proper_factor;
use super::{Scalar, spelling};
use crate::algebra::factor::{distinct_degrees, is_irreducible, is_squarefree, root_count};
use crate::algebra::{
    Base, Dense, FiniteField, Place, Poly, PolyRing, Residue, Ring, Scramble, digits,
};
use crate::input::{self, Polynomial};
use crate::{Error, Result};
use num_integer::Integer;
use num_traits::ToPrimitive;

/// A ring `F_q[t]` whose constants are held as the numbers below q.
pub(crate) trait FunctionRing: PolyRing<Field: FiniteField<Elem = u64>> {
    fn q(&self) -> u64 {
        self.field().order().to_u64().expect("q is below 2^64")
    }

    fn characteristic(&self) -> u64 {
        self.field()
            .characteristic()
            .to_u64()
            .expect("p is at most q")
    }
}

impl<P: PolyRing<Field: FiniteField<Elem = u64>>> FunctionRing for P {}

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
            // The constant a has the number p.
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
            if c < p {
                c.to_string()
            } else {
                spell_in_a(&digits(c, p))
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

    fn scalar(&self, a: &P::Elem) -> Scalar {
        Scalar::polynomial(self.coefficients(a))
    }

    fn element(&self, scalar: &Scalar) -> Option<P::Elem> {
        Some(self.polynomial(scalar.coefficients()?.to_vec()))
    }

    fn pack(&self, p: &P::Elem) -> Vec<u8> {
        self.spell(p).into_bytes()
    }

    /// Runs the sieve of Eratosthenes on the monic polynomials, one degree at a time.
    fn primes(&self, limit: u64, stop: &dyn Fn() -> bool) -> impl Iterator<Item = (u64, u64)> {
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
                    if (cofactor - cofactors) % (1 << 16) == 0 && stop() {
                        return Vec::new();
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
        |primes| {
            primes
                .iter()
                .map(|&p| field.root_count(&field.base.numbered(p)))
                .collect()
        }
    }
}

/// Spells a polynomial in the generator a of F_q, from its coefficients in F_p.
pub(super) fn spell_in_a(coefficients: &[u64]) -> String {
    spelling::polynomial(coefficients.iter().map(u64::to_string), 'a')
}

/// The polynomials over the residue field at a prime.
type LocalRing<P> = Dense<Residue<P>>;

impl<P: FunctionRing> Extension<P> {
    /// The minimal polynomial of y modulo p, unless it has a repeated factor there.
    pub(crate) fn separable_reduction(&self, p: &P::Elem) -> Option<(LocalRing<P>, Poly<P::Elem>)> {
        let ring = Dense(Residue::new(self.base.clone(), p.clone()));
        let reduction = self.reduction(&ring.0);
        is_squarefree(&ring, &reduction).then_some((ring, reduction))
    }

    /// Counts the prime ideals of residue degree 1 above p, as the roots of the polynomial modulo
    /// p. Gives `None` if it has a repeated factor there, since the roots then do not tell.
    pub(crate) fn root_count(&self, p: &P::Elem) -> Option<usize> {
        if self.degree() == 1 {
            return Some(1);
        }
        self.separable_reduction(p)
            .map(|(ring, reduction)| root_count(&ring, &reduction))
    }

    /// Finds the degree m over F_q of the field's constants.
    ///
    /// Since m divides the degree of every prime ideal, a few primes give a multiple of it. Over
    /// the extension of F_q whose degree is that multiple, the polynomial has m factors of equal
    /// degree.
    pub(crate) fn constant_degree(&self) -> u32 {
        let base = &self.base;
        let mut multiple = self.degree();
        for (ring, reduction) in base
            .places()
            .filter_map(|(p, _)| self.separable_reduction(&p))
            .take(24)
        {
            for (_, f) in distinct_degrees(&ring, &reduction) {
                multiple = multiple.gcd(&(f * base.degree(ring.0.modulus())));
            }
            if multiple == 1 {
                return 1;
            }
        }
        let mut scramble = Scramble::default();
        let modulus =
            std::iter::repeat_with(|| base.normalize(&base.random(multiple + 1, &mut scramble)))
                .find(|modulus| base.degree(modulus) == multiple && is_irreducible(base, modulus))
                .expect("the search is endless");
        let larger = Dense(Residue::new(base.clone(), modulus));
        let embed = |c: &P::Elem| {
            Poly::new(base.coefficients(c)).map(|&c| larger.0.reduce(&base.polynomial(vec![c])))
        };
        let mut factor = self.polynomial.map(embed);
        while let Some(smaller) = proper_factor(&larger, &factor) {
            factor = smaller;
        }
        (self.degree() / (factor.len() - 1)) as u32
    }

    /// Gives a degree past which the number of ideals grows by q^m from one multiple of m to the
    /// next, where m is the [`constant_degree`](Self::constant_degree). The zeta function's
    /// numerator has degree below 2 m genus + d, and the degrees of the polynomial in x and t bound
    /// the genus.
    pub(super) fn last_irregular_degree(&self, m: u32) -> u32 {
        debug_assert!(m > 0 && self.degree().is_multiple_of(m as usize));
        let terms = self
            .polynomial
            .iter()
            .enumerate()
            .filter(|(_, c)| !self.base.is_zero(c));
        let degrees = terms.map(|(i, c)| (self.base.degree(c) as u32, i as u32));
        let (in_t, total) = degrees.fold((0, 0), |(t, total), (degree_in_t, i)| {
            (degree_in_t.max(t), total.max(degree_in_t + i))
        });
        let (in_x, in_t, total) = (self.degree() as u32 / m, in_t / m, total / m);
        let genus =
            ((in_x - 1) * in_t.saturating_sub(1)).min((total - 1) * total.saturating_sub(2) / 2);
        m * (2 * genus + in_x - 1)
    }
}
