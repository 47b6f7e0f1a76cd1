//! `F_2[t]` for the hot loop: Montgomery arithmetic modulo a polynomial, and trial division.

use super::binary::Bits;
use crate::algebra::factoring::factor::is_irreducible;
use crate::algebra::{Binary, Euclidean, Quotient, Ring, SieveStage, Tuned};
use crate::arithmetic::{Numerals, carryless_inverse, carryless_montgomery};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// `F_2[t]` modulo one polynomial, in Montgomery form: a residue a is held as a R, where R is the least power
/// of t^64 above the modulus.
#[derive(Clone, Debug)]
pub struct BinaryQuotient(Arc<Prepared>);

#[derive(Debug)]
struct Prepared {
    modulus: Bits,
    /// The modulus for Montgomery's reduction, which must be coprime to R. It equals `modulus`, except that
    /// t, which divides R, is replaced by t + 1. The residues modulo t and modulo t + 1 multiply alike.
    odd: Bits,
    /// The inverse of `odd` modulo t^64.
    inverse: u64,
    /// R^2 modulo `odd`.
    radix: Bits,
}

impl Tuned for Binary {
    type Quotient = BinaryQuotient;
    type SieveStage = SmallFactors;

    fn quotient(&self, modulus: &Bits) -> BinaryQuotient {
        debug_assert!(modulus[0] % 2 == 1 || modulus.bits() == 2);
        let mut odd = modulus.clone();
        odd.edit(|words| words[0] |= 1);
        let mut square = smallvec![0; 2 * odd.len()];
        square.push(1);
        BinaryQuotient(Arc::new(Prepared {
            modulus: modulus.clone(),
            inverse: carryless_inverse(odd[0]),
            radix: self.rem(&Bits::new(square), &odd),
            odd,
        }))
    }

    fn sieve(&self, _: usize) -> Vec<SmallFactors> {
        // The product of each stage fits a word. The least degrees are free to tune.
        let stage = |(shallower, depth, least_degree): (usize, usize, usize)| {
            let monic = (2u64 << shallower..2u64 << depth).map(Bits::from);
            let primes = monic.filter(|p| is_irreducible(self, p));
            SmallFactors {
                depth,
                least_degree,
                product: primes.fold(self.one(), |product, p| self.mul(&product, &p)),
            }
        };
        [(0, 1, 2), (1, 5, 6), (5, 6, 64)].map(stage).into()
    }

    #[inline]
    fn monic(&self, _: &Numerals, words: &[u64], degree: usize) -> Bits {
        let mut bits: SmallVec<_> = smallvec![0; degree / 64 + 2];
        // Each word holds 63 coefficients.
        for (i, &word) in words[..degree.div_ceil(63)].iter().enumerate() {
            let shifted = u128::from(word) << (63 * i % 64);
            bits[63 * i / 64] |= shifted as u64;
            bits[63 * i / 64 + 1] |= (shifted >> 64) as u64;
        }
        bits[degree / 64] |= 1 << (degree % 64);
        Bits::new(bits)
    }
}

/// A stage of trial division over F_2. It holds the product of the irreducibles of some degrees, so that one
/// gcd tries them all.
pub struct SmallFactors {
    depth: usize,
    least_degree: usize,
    product: Bits,
}

impl SieveStage<Bits> for SmallFactors {
    #[inline]
    fn depth(&self) -> usize {
        self.depth
    }

    #[inline]
    fn least_degree(&self) -> usize {
        self.least_degree
    }

    #[inline]
    fn divides(&self, p: &Bits) -> bool {
        if self.depth == 1 {
            let folded = p.iter().fold(0, |all, word| all ^ word);
            return p[0].is_multiple_of(2) || folded.count_ones().is_multiple_of(2);
        }
        Binary.gcd(p, &self.product).bits() > 1
    }
}

impl Ring for BinaryQuotient {
    type Elem = Bits;

    fn integer(&self, n: u64) -> Bits {
        self.class(&Binary.integer(n))
    }

    #[inline]
    fn add(&self, a: &Bits, b: &Bits) -> Bits {
        Binary.add(a, b)
    }

    #[inline]
    fn sub(&self, a: &Bits, b: &Bits) -> Bits {
        Binary.add(a, b)
    }

    #[inline]
    fn mul(&self, a: &Bits, b: &Bits) -> Bits {
        carryless_montgomery(a, Some(b), &self.0.odd, self.0.inverse)
    }
}

impl Quotient for BinaryQuotient {
    type Polynomials = Binary;

    #[inline]
    fn ring(&self) -> &Binary {
        &Binary
    }

    #[inline]
    fn modulus(&self) -> &Bits {
        &self.0.modulus
    }

    #[inline]
    fn class(&self, a: &Bits) -> Bits {
        self.mul(&Binary.rem(a, &self.0.modulus), &self.0.radix)
    }

    #[inline]
    fn remainder(&self, a: &Bits) -> Bits {
        self.mul(a, &Binary.one())
    }

    #[inline]
    fn frobenius(&self, a: &Bits) -> Bits {
        carryless_montgomery(a, None, &self.0.odd, self.0.inverse)
    }
}
