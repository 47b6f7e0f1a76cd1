//! The machine words that hold the digits of coefficients. The narrower they are, the more of them a
//! vector instruction multiplies at once.

use crate::algebra::{Constants, Ring};
use crate::arithmetic::Divisor;
use std::fmt::Debug;
use std::hash::Hash;

/// A machine word that holds one digit of a coefficient. Products of digits are added up in a `Sum`, which is
/// reduced only when it must be.
pub trait Cell: Copy + Default + Ord + Hash + Debug + Send + Sync + 'static {
    type Sum: Copy;
    /// The constants with which a `Sum` is reduced to one digit, such as the prime and its reciprocal.
    type Modulus: Clone + Debug + Send + Sync;
    /// The number of digits in a block, which are worked on at once. It divides
    /// [`WIDEST`](super::rows::WIDEST) / 4.
    const BLOCK: usize;
    /// Some zeros to copy from.
    const ZEROS: &'static [Self];

    /// Prepares to reduce sums of products of digits. An element of `field` is numbered by an integer, and
    /// its digits are those of that integer in base `radix`. Also gives how many products of two digits can
    /// be added to one digit without overflowing a `Sum`.
    fn modulus(field: &Constants, radix: u64) -> (Self::Modulus, usize);
    fn from_word(digit: u64) -> Self;
    fn word(self) -> u64;
    fn widen(self) -> Self::Sum;
    fn mul_add(modulus: &Self::Modulus, sum: Self::Sum, a: Self, b: Self) -> Self::Sum;
    fn reduce(modulus: &Self::Modulus, sum: Self::Sum) -> Self;
}

/// How many products of two digits in base `radix` can be added to one digit before the sum could exceed
/// `most`. The result is capped at 2^30.
fn terms(most: u128, radix: u64) -> usize {
    let greatest = u128::from(radix - 1);
    ((most - greatest) / greatest.pow(2)).min(1 << 30) as usize
}

/// Cells of 16 bits serve the primes below 2^7.
impl Cell for u16 {
    type Sum = u16;
    /// The prime, and 2^16 divided by it.
    type Modulus = [u16; 2];
    const BLOCK: usize = 16;
    const ZEROS: &'static [Self] = &[0; 256];

    fn modulus(_: &Constants, p: u64) -> ([u16; 2], usize) {
        assert!(p < 1 << 7);
        let modulus = [p as u16, ((1 << 16) / p) as u16];
        (modulus, terms(u16::MAX.into(), p))
    }

    #[inline(always)]
    fn from_word(digit: u64) -> Self {
        digit as u16
    }

    #[inline(always)]
    fn word(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn widen(self) -> u16 {
        self
    }

    #[inline(always)]
    fn mul_add(_: &[u16; 2], sum: u16, a: u16, b: u16) -> u16 {
        sum.wrapping_add(a.wrapping_mul(b))
    }

    #[inline(always)]
    fn reduce(&[p, reciprocal]: &[u16; 2], sum: u16) -> u16 {
        let quotient = ((u32::from(sum) * u32::from(reciprocal)) >> 16) as u16;
        let rest = sum.wrapping_sub(quotient.wrapping_mul(p));
        rest.min(rest.wrapping_sub(p))
    }
}

/// A prime below 2^30, with the constants for reducing a 64-bit word modulo it, one 32-bit half at a time.
#[derive(Clone, Debug)]
pub struct HalfWordPrime {
    p: u32,
    /// For the low and the high half of a word, a pair: w, which is 1 for the low half and 2^32 modulo p for
    /// the high one, and w 2^32 / p rounded down.
    worth: [[u32; 2]; 2],
}

impl Cell for u32 {
    type Sum = u64;
    type Modulus = HalfWordPrime;
    const BLOCK: usize = 4;
    const ZEROS: &'static [Self] = &[0; 256];

    fn modulus(_: &Constants, p: u64) -> (HalfWordPrime, usize) {
        assert!(p < 1 << 30);
        let worth = [1, (1 << 32) % p].map(|worth| [worth as u32, ((worth << 32) / p) as u32]);
        let modulus = HalfWordPrime { p: p as u32, worth };
        (modulus, terms(u64::MAX.into(), p))
    }

    #[inline(always)]
    fn from_word(digit: u64) -> Self {
        digit as u32
    }

    #[inline(always)]
    fn word(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn widen(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn mul_add(_: &HalfWordPrime, sum: u64, a: u32, b: u32) -> u64 {
        sum.wrapping_add(u64::from(a) * u64::from(b))
    }

    #[inline(always)]
    fn reduce(&HalfWordPrime { p, worth }: &HalfWordPrime, sum: u64) -> u32 {
        // Each quotient is at most 1 too small, so each half leaves less than 2p.
        let halves = [sum & u64::from(u32::MAX), sum >> 32];
        let quotients = [0, 1].map(|i| (halves[i] * u64::from(worth[i][1])) >> 32);
        let total = sum.wrapping_add(halves[1] * u64::from(worth[1][0])) as u32;
        let quotient = quotients[0].wrapping_add(quotients[1]) as u32;
        let rest = total.wrapping_sub(quotient.wrapping_mul(p));
        let rest = rest.min(rest.wrapping_sub(2 * p));
        rest.min(rest.wrapping_sub(p))
    }
}

/// The field to which the digits belong, when each has a 64-bit cell.
#[derive(Clone, Debug)]
pub enum WordField {
    Prime(Divisor),
    /// A digit is a whole element of this field of characteristic 2.
    Binary(Constants),
}

impl Cell for u64 {
    type Sum = u128;
    type Modulus = WordField;
    const BLOCK: usize = 1;
    const ZEROS: &'static [Self] = &[0; 256];

    fn modulus(field: &Constants, radix: u64) -> (WordField, usize) {
        match radix.is_power_of_two() {
            true => (WordField::Binary(field.clone()), 1 << 30),
            false => (
                WordField::Prime(Divisor::new(radix)),
                terms(u128::MAX, radix),
            ),
        }
    }

    #[inline(always)]
    fn from_word(digit: u64) -> Self {
        digit
    }

    #[inline(always)]
    fn word(self) -> u64 {
        self
    }

    #[inline(always)]
    fn widen(self) -> u128 {
        self.into()
    }

    #[inline(always)]
    fn mul_add(field: &WordField, sum: u128, a: u64, b: u64) -> u128 {
        match field {
            WordField::Prime(_) => sum + u128::from(a) * u128::from(b),
            WordField::Binary(field) => sum ^ u128::from(field.mul(&a, &b)),
        }
    }

    #[inline(always)]
    fn reduce(field: &WordField, sum: u128) -> u64 {
        match field {
            WordField::Prime(p) => p.wide_remainder(sum),
            WordField::Binary(_) => sum as u64,
        }
    }
}
