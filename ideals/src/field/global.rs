//! The two rings that fields are built on, Z and F_q[t], as users meet them.

use super::extension::{Extension, PrimeIdeal};
use super::spelling;
use crate::algebra::{Base, Poly};
use crate::input::{self, Polynomial};
use crate::record::Fragment;
use crate::{Error, Factor, Result};

pub(crate) trait Global: Base {
    /// Where the parser's coefficients lie.
    fn input_ring(&self) -> input::Ring;
    /// A parsed polynomial, by powers of x, and its denominator.
    fn read(&self, parsed: &Polynomial) -> Result<(Poly<Self::Elem>, Self::Elem)>;
    /// An integer or a polynomial in t, as typed.
    fn parse(&self, text: &str) -> Result<Self::Elem>;
    fn spell(&self, a: &Self::Elem) -> String;
    /// numerator(x) / denominator.
    fn spell_fraction(&self, numerator: &Poly<Self::Elem>, denominator: &Self::Elem) -> String;
    /// For a positive or monic element within the size limit.
    fn is_prime(&self, a: &Self::Elem) -> bool;
    /// The integer itself, or the polynomial whose coefficients are its base-q digits.
    fn numbered(&self, number: u64) -> Self::Elem;
    /// How a record holds a prime.
    fn pack(&self, p: &Self::Elem) -> Vec<u8>;
    /// The primes of norm at most `limit`, ascending: the number and the norm of each. A long sieve
    /// polls `stop`, and leaves out its primes once that is true.
    fn primes(&self, limit: u64, stop: &dyn Fn() -> bool) -> impl Iterator<Item = (u64, u64)>;
    /// Roughly what share of the primes of norm at most `limit` have at most this number.
    fn share_up_to(&self, number: u64, limit: u64) -> f64;
    /// For batches of primes, by number: how many roots the polynomial has modulo each, or `None`
    /// where that does not tell the prime ideals of degree 1.
    fn root_counter(field: &Extension<Self>) -> impl Fn(&[u64]) -> Vec<Option<usize>>;
}

impl<B: Global> Extension<B> {
    pub(crate) fn parse_prime(&self, text: &str) -> Result<B::Elem> {
        let (base, p) = (&self.base, self.base.parse(text)?);
        if !base.is_zero(&p) && !base.fits(&p, 1) {
            return Err(Error::Limit(
                "the prime is past the limit of 2^4096 on norms".into(),
            ));
        }
        if base.normalize(&p) != p || !base.is_prime(&p) {
            let kind = if B::ARCHIMEDEAN {
                "prime"
            } else {
                "monic and irreducible"
            };
            return Err(Error::Invalid(format!("{} is not {kind}", base.spell(&p))));
        }
        Ok(p)
    }

    /// A polynomial in x, as text.
    pub(crate) fn spell(&self, polynomial: &Poly<B::Elem>) -> String {
        spelling::polynomial(polynomial.iter().map(|c| self.base.spell(c)), 'x')
    }

    fn spell_generator(&self, p: &B::Elem, prime: &PrimeIdeal<B::Elem>) -> String {
        match prime.depth {
            _ if prime.numerator.is_empty() => self.base.spell(p),
            0 => self.spell(&self.in_x(&prime.numerator)),
            depth => self.base.spell_fraction(
                &self.in_x(&prime.numerator),
                &self.base.pow(p, &depth.into()),
            ),
        }
    }

    pub(crate) fn factor(&self, p: &B::Elem, prime: &PrimeIdeal<B::Elem>, exp: u32) -> Factor {
        let (e, f) = (prime.ramification_index, prime.residue_degree);
        Factor {
            p: self.base.spell(p),
            e,
            f,
            generator: self.spell_generator(p, prime),
            exp,
            element: None,
        }
    }

    /// The prime ideal as a record holds it.
    pub(crate) fn fragment(&self, p: &B::Elem, prime: &PrimeIdeal<B::Elem>) -> Fragment {
        let (e, f, packed) = (
            prime.ramification_index,
            prime.residue_degree,
            self.base.pack(p),
        );
        match &prime.numerator[..] {
            [] => Fragment::inert(&packed),
            [c, lead]
                if B::ARCHIMEDEAN
                    && (e, f, prime.depth) == (1, 1, 0)
                    && *lead == self.base.one() =>
            {
                Fragment::linear(&packed, &self.base.pack(c))
            }
            _ => Fragment::spelled(&packed, e, f, &self.spell_generator(p, prime)),
        }
    }

    /// The prime ideal of residue degree `f` with this rank among those above p.
    pub(crate) fn slot(&self, p: &B::Elem, f: u8, rank: u8) -> Option<PrimeIdeal<B::Elem>> {
        let decomposition = self.prime_decomposition(p);
        decomposition
            .iter()
            .filter(|prime| prime.residue_degree == u32::from(f))
            .nth(rank.into())
            .cloned()
    }
}
