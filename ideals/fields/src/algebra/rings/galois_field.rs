//! F_q = F_p[a]/(modulus) for q below 2^64. An element is the number whose base-p digits are its
//! coefficients.

use crate::algebra::tuned::binary::Bits;
use crate::algebra::{
    Binary, Dense, FiniteField, Poly, PolyRing, PrimeField, Residue, Ring, Scramble,
};
use num_bigint::BigUint;
use std::sync::Arc;

/// Fields up to this order use logarithm tables, which are then quick to build and stay in cache.
const TABULATED: u64 = 1 << 16;

/// The field of q elements, where q is a power of the prime p. Clones share their tables.
#[derive(Clone, Debug)]
pub struct GaloisField {
    p: u64,
    q: u64,
    representation: Arc<Representation>,
}

/// The way that arithmetic is done. Elements are numbered alike in all three.
#[derive(Debug)]
enum Representation {
    /// A small field looks its results up in tables.
    Logarithms(Logarithms),
    /// A larger field of characteristic 2 treats the bits of an element as a polynomial.
    Packed(Residue<Binary>),
    /// Any other field unpacks an element into its base-p digits for each operation.
    Digits(Residue<Dense<PrimeField>>),
}

/// Tables of discrete logarithms to a generator g of the multiplicative group.
#[derive(Debug)]
struct Logarithms {
    /// The logarithm of each nonzero element. Entry 0 means nothing.
    log: Vec<u32>,
    /// Entry k is g^k. The table covers two periods, so that a sum of logarithms needs no
    /// reduction.
    power: Vec<u32>,
    /// Entry k is 1 + g^k, also over two periods. It turns a sum into the product a (1 + b/a).
    successor: Vec<u32>,
}

/// The digits of `n` in a radix of at least 2, least significant first. Zero has none.
pub fn digits(n: u64, radix: u64) -> Vec<u64> {
    debug_assert!(radix >= 2);
    let shifted = std::iter::successors(Some(n), |n| Some(n / radix));
    shifted.take_while(|&n| n > 0).map(|n| n % radix).collect()
}

impl GaloisField {
    /// Takes the modulus from its constant term up. It must be monic and irreducible over F_p, and
    /// the order of the field must be below 2^64.
    pub fn new(p: u64, modulus: &[u64]) -> Self {
        debug_assert!(modulus.len() >= 2 && modulus.last() == Some(&1));
        let q = p.pow(modulus.len() as u32 - 1);
        let arithmetic = if p == 2 {
            Representation::Packed(Residue::new(Binary, Binary.polynomial(modulus.to_vec())))
        } else {
            let ring = Dense(PrimeField::new(p));
            Representation::Digits(Residue::new(ring, Poly::new(modulus.to_vec())))
        };
        let mut field = Self {
            p,
            q,
            representation: Arc::new(arithmetic),
        };
        if q <= TABULATED {
            field.representation = Arc::new(Representation::Logarithms(field.logarithms()));
        }
        field
    }

    /// Builds the tables, using the slower arithmetic that the field starts with.
    fn logarithms(&self) -> Logarithms {
        let period = self.q - 1;
        let generates = |g: &u64| {
            let mut proper_divisors = (1..period).filter(|k| period.is_multiple_of(*k));
            proper_divisors.all(|k| self.pow(g, &k.into()) != 1)
        };
        let generator = (1..self.q)
            .find(generates)
            .expect("the unit group is cyclic");
        let powers = std::iter::successors(Some(1), |n| Some(self.mul(n, &generator)));
        let power: Vec<u32> = powers.take(period as usize).map(|n| n as u32).collect();
        let mut log = vec![0; self.q as usize];
        for (exponent, &n) in (0..).zip(&power) {
            log[n as usize] = exponent;
        }
        let power = power.repeat(2);
        let p = self.p as u32;
        let successor = power.iter().map(|n| n - n % p + (n + 1) % p).collect();
        Logarithms {
            log,
            power,
            successor,
        }
    }

    /// The polynomial in a that the element `n` stands for.
    fn unpack(&self, n: u64) -> Poly<u64> {
        Poly::new(digits(n, self.p))
    }

    /// The element that has these coefficients, from the constant term up.
    fn pack(&self, digits: &[u64]) -> u64 {
        digits.iter().rev().fold(0, |n, digit| n * self.p + digit)
    }
}

impl Ring for GaloisField {
    type Elem = u64;

    #[inline]
    fn integer(&self, n: u64) -> u64 {
        n % self.p
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        match &*self.representation {
            Representation::Digits(ring) => {
                self.pack(&ring.add(&self.unpack(*a), &self.unpack(*b)))
            }
            Representation::Logarithms(tables) if self.p > 2 && *a != 0 && *b != 0 => {
                let ratio = tables.log[*b as usize] + self.q as u32 - 1 - tables.log[*a as usize];
                self.mul(a, &tables.successor[ratio as usize].into())
            }
            // Either the characteristic is 2 or a term is zero, and in both cases this is the sum.
            _ => a ^ b,
        }
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        match &*self.representation {
            Representation::Digits(ring) => {
                self.pack(&ring.sub(&self.unpack(*a), &self.unpack(*b)))
            }
            _ if self.p == 2 => a ^ b,
            _ => self.add(a, &self.mul(b, &(self.p - 1))),
        }
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        match &*self.representation {
            _ if *a == 0 || *b == 0 => 0,
            Representation::Logarithms(Logarithms { log, power, .. }) => {
                power[(log[*a as usize] + log[*b as usize]) as usize].into()
            }
            Representation::Packed(ring) => ring.mul(&Bits::from(*a), &Bits::from(*b)).low_word(),
            Representation::Digits(ring) => {
                self.pack(&ring.mul(&self.unpack(*a), &self.unpack(*b)))
            }
        }
    }
}

impl FiniteField for GaloisField {
    fn order(&self) -> BigUint {
        self.q.into()
    }

    fn characteristic(&self) -> BigUint {
        self.p.into()
    }

    fn inverse(&self, a: &u64) -> u64 {
        match &*self.representation {
            Representation::Logarithms(Logarithms { log, power, .. }) => {
                power[self.q as usize - 1 - log[*a as usize] as usize].into()
            }
            Representation::Packed(ring) => ring.inverse(&Bits::from(*a)).low_word(),
            Representation::Digits(ring) => self.pack(&ring.inverse(&self.unpack(*a))),
        }
    }

    fn random(&self, scramble: &mut Scramble) -> u64 {
        scramble.word() % self.q
    }
}
