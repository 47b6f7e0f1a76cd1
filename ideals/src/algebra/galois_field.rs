//! F_q = F_p[a]/(modulus) for q below 2^64. An element is the number whose base-p digits are its
//! coefficients.

use super::binary::Bits;
use super::{Binary, Dense, FiniteField, Poly, PolyRing, PrimeField, Residue, Ring, Scramble};
use num_bigint::BigUint;
use std::sync::Arc;

/// Up to here, logarithm tables are quick to build and stay in cache.
const TABULATED: u64 = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct GaloisField {
    p: u64,
    q: u64,
    representation: Arc<Representation>,
}

#[derive(Debug)]
enum Representation {
    Logarithms(Logarithms),
    Packed(Residue<Binary>),
    Digits(Residue<Dense<PrimeField>>),
}

#[derive(Debug)]
struct Logarithms {
    log: Vec<u32>,
    /// Two periods, so that a sum of logarithms needs no reduction.
    power: Vec<u32>,
    /// 1 + each power, over two periods.
    successor: Vec<u32>,
}

/// The digits of `n`, least significant first.
pub(crate) fn digits(n: u64, radix: u64) -> Vec<u64> {
    let shifted = std::iter::successors(Some(n), |n| Some(n / radix));
    shifted.take_while(|&n| n > 0).map(|n| n % radix).collect()
}

impl GaloisField {
    /// The modulus must be monic and irreducible.
    pub(crate) fn new(p: u64, modulus: &[u64]) -> Self {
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
        let (power, p) = (power.repeat(2), self.p as u32);
        let successor = power.iter().map(|n| n - n % p + (n + 1) % p).collect();
        Logarithms {
            log,
            power,
            successor,
        }
    }

    fn unpack(&self, n: u64) -> Poly<u64> {
        Poly::new(digits(n, self.p))
    }

    fn pack(&self, digits: &[u64]) -> u64 {
        digits.iter().rev().fold(0, |n, digit| n * self.p + digit)
    }
}

impl Ring for GaloisField {
    type Elem = u64;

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
            _ => a ^ b,
        }
    }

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
