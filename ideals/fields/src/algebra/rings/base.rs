//! What Z and F_q[t] have in common: Euclidean rings with finite residue fields.

use crate::algebra::factoring::factor::is_irreducible;
use crate::algebra::{
    Euclidean, FiniteField, Integers, PolyRing, PrimeField, Residue, Ring, Scramble,
    polynomial_jacobi,
};
use crate::arithmetic::{HIGH_DEGREE, MAX_BITS};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, ToPrimitive};

/// The ring that a global field is built over: Z for a number field, or `F_q[t]` for a function
/// field.
pub trait Base: Euclidean {
    /// The quickest type of residue field for this ring. Over Z it takes only primes below 2^64.
    type Quick: ResidueField<Base = Self>;
    /// Whether a sum can have a larger size than each of its terms, as in Z but not for
    /// polynomials.
    const ARCHIMEDEAN: bool;

    /// The residue field at the prime `p`, or `None` if `p` is too large for [`Self::Quick`].
    fn quick_residue_field(&self, p: &Self::Elem) -> Option<Self::Quick>;
    /// The number of residues modulo a nonzero `p`, which is its norm.
    fn residue_count(&self, p: &Self::Elem) -> BigUint;
    /// The characteristic of the residue field at the prime `p`.
    fn residue_characteristic(&self, p: &Self::Elem) -> BigUint;
    /// Whether `a` is a square modulo the prime `p`. The residue field must have odd
    /// characteristic, and `p` must not divide `a`.
    fn is_square_mod(&self, a: &Self::Elem, p: &Self::Elem) -> bool;
    /// A pseudorandom element whose [`size`](Euclidean::size) is at most `size`.
    fn random(&self, size: usize, scramble: &mut Scramble) -> Self::Elem;
    /// An endless sequence of primes of slowly growing size, with their residue fields, modulo which to
    /// factor a polynomial of this degree. A prime may come more than once.
    fn residue_fields(&self, degree: usize) -> impl Iterator<Item = (Self::Elem, Self::Quick)>;

    /// Whether the norm of a^power is at most 2^[`MAX_BITS`], the limit on norms. Lengths are
    /// compared first, so that a huge power is never computed.
    fn fits(&self, a: &Self::Elem, power: u64) -> bool {
        let norm = self.residue_count(a);
        let least_bits = norm.bits().saturating_sub(1).saturating_mul(power.max(1));
        least_bits <= MAX_BITS as u64
            && norm.pow(power.min(MAX_BITS as u64) as u32) <= BigUint::one() << MAX_BITS
    }
}

/// The residue field at a prime, with the maps down to it and back.
pub trait ResidueField: FiniteField {
    type Base: Base;

    /// The residue of an element of the base ring.
    fn reduce(&self, a: &<Self::Base as Ring>::Elem) -> Self::Elem;
    /// The canonical element of the base ring that has this residue.
    fn lift(&self, a: &Self::Elem) -> <Self::Base as Ring>::Elem;
}

impl<B: Base> ResidueField for Residue<B> {
    type Base = B;

    fn reduce(&self, a: &B::Elem) -> B::Elem {
        self.class(a)
    }

    fn lift(&self, a: &B::Elem) -> B::Elem {
        a.clone()
    }
}

impl ResidueField for PrimeField {
    type Base = Integers;

    fn reduce(&self, a: &BigInt) -> u64 {
        let fold = |rest: u64, word| match rest {
            0 => self.integer(word),
            _ => self.wide_integer(u128::from(rest) << 64 | u128::from(word)),
        };
        let rest = a.iter_u64_digits().rev().fold(0, fold);
        if a.sign() == Sign::Minus {
            self.neg(&rest)
        } else {
            rest
        }
    }

    fn lift(&self, a: &u64) -> BigInt {
        (*a).into()
    }
}

impl Base for Integers {
    type Quick = PrimeField;
    const ARCHIMEDEAN: bool = true;

    fn quick_residue_field(&self, p: &BigInt) -> Option<PrimeField> {
        p.to_u64().map(PrimeField::new)
    }

    fn residue_count(&self, p: &BigInt) -> BigUint {
        p.magnitude().clone()
    }

    fn residue_characteristic(&self, p: &BigInt) -> BigUint {
        self.residue_count(p)
    }

    fn is_square_mod(&self, a: &BigInt, p: &BigInt) -> bool {
        a.modpow(&(p >> 1), p).is_one()
    }

    fn random(&self, size: usize, scramble: &mut Scramble) -> BigInt {
        let digits = size.div_ceil(32);
        let random = BigInt::new(
            Sign::Plus,
            (0..digits).map(|_| scramble.word() as u32).collect(),
        );
        random >> (32 * digits - size)
    }

    fn residue_fields(&self, degree: usize) -> impl Iterator<Item = (BigInt, PrimeField)> {
        // The smallest primes are the likeliest to divide a discriminant, but in high degree they are
        // several times as quick as others.
        let skipped = if degree < HIGH_DEGREE { 200 } else { 0 };
        let primes = primal_sieve::Primes::all().skip(skipped);
        primes.map(|p| (p.into(), PrimeField::new(p as u64)))
    }
}

impl<P: PolyRing> Base for P {
    type Quick = Residue<P>;
    const ARCHIMEDEAN: bool = false;

    fn quick_residue_field(&self, p: &P::Elem) -> Option<Residue<P>> {
        Some(Residue::new(self.clone(), p.clone()))
    }

    fn residue_count(&self, p: &P::Elem) -> BigUint {
        self.field().order().pow(self.degree(p) as u32)
    }

    fn residue_characteristic(&self, _: &P::Elem) -> BigUint {
        self.field().characteristic()
    }

    fn is_square_mod(&self, a: &P::Elem, p: &P::Elem) -> bool {
        polynomial_jacobi(self.field(), self.coefficients(a), self.coefficients(p)) == 1
    }

    fn random(&self, size: usize, scramble: &mut Scramble) -> P::Elem {
        self.polynomial((0..size).map(|_| self.field().random(scramble)).collect())
    }

    fn residue_fields(&self, _: usize) -> impl Iterator<Item = (P::Elem, Residue<P>)> {
        let mut scramble = Scramble::default();
        let sizes = (2..).flat_map(|size| std::iter::repeat_n(size, 2 * size));
        let candidates = sizes.map(move |size| self.normalize(&self.random(size, &mut scramble)));
        let primes = candidates.filter(|p| is_irreducible(self, p));
        primes.map(|p| (p.clone(), Residue::new(self.clone(), p)))
    }
}
