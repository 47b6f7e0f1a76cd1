//! Jacobi symbols, by the binary algorithm.

use super::Natural;
use super::words::{Divisor, sub_assign};
use num_bigint::{BigInt, Sign};

/// Whether the symbol changes its sign when `twos` factors 2 leave its top, with n below.
#[inline(always)]
fn twos_flip(twos: u64, n: u64) -> bool {
    twos & (n >> 1 ^ n >> 2) & 1 == 1
}

/// Whether the symbol changes its sign when odd a and n change places.
#[inline(always)]
fn swap_flips(a: u64, n: u64) -> bool {
    a & n & 2 != 0
}

fn negated_if(is_negated: bool, symbol: i32) -> i32 {
    if is_negated { -symbol } else { symbol }
}

/// The Jacobi symbol (a / n), for odd n.
pub(crate) fn jacobi(mut a: u64, mut n: u64) -> i32 {
    debug_assert!(n % 2 == 1);
    let mut is_negated = false;
    if a >= n {
        a %= n;
    }
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        is_negated ^= twos_flip(twos.into(), n) ^ (a < n) & swap_flips(a, n);
        (a, n) = (a.abs_diff(n), a.min(n));
    }
    negated_if(is_negated, (n == 1).into())
}

/// The Jacobi symbol (a / n) for odd n, which is quick if they have about the same length.
fn long_jacobi(mut a: Natural, mut n: Natural) -> i32 {
    let mut is_negated = false;
    while a.len().max(n.len()) > 1 {
        if a.is_empty() {
            return 0;
        }
        let twos = a.trailing_zeros();
        a.shift_down(twos);
        is_negated ^= twos_flip(twos as u64, n[0]);
        if a < n {
            is_negated ^= swap_flips(a[0], n[0]);
            std::mem::swap(&mut a, &mut n);
        }
        a.edit(|a| _ = sub_assign(a, &n));
    }
    negated_if(is_negated, jacobi(a.low_word(), n[0]))
}

/// The Jacobi symbol (a / n) as a function of n, for one nonzero integer a.
pub(crate) struct QuadraticCharacter {
    is_negative: bool,
    twos: u64,
    /// The odd part of a, without its sign.
    odd: Natural,
    /// The odd part again, if it is a word.
    divisor: Option<Divisor>,
}

impl QuadraticCharacter {
    pub(crate) fn new(a: &BigInt) -> Self {
        let twos = a.trailing_zeros().expect("a is not zero");
        let odd = Natural::from(&(a.magnitude() >> twos));
        Self {
            is_negative: a.sign() == Sign::Minus,
            twos,
            divisor: odd.to_u64().map(Divisor::new),
            odd,
        }
    }

    /// Whether the symbol takes a single pass over the words of n.
    pub(crate) fn is_short(&self) -> bool {
        self.divisor.is_some()
    }

    /// The symbol at an odd n.
    pub(crate) fn at(&self, n: &Natural) -> i32 {
        let is_negated = self.is_negative & (n[0] % 4 == 3) ^ twos_flip(self.twos, n[0]);
        let remainder = |a: &Natural, b: &Natural| Natural::from(&(a.to_big() % b.to_big()));
        let swapped = |symbol| negated_if(swap_flips(self.odd[0], n[0]), symbol);
        let symbol = match (self.divisor, &n[..]) {
            (Some(odd), _) => swapped(jacobi(odd.remainder(n), odd.get())),
            (None, &[word]) => jacobi(self.odd.remainder(word), word),
            _ if self.odd < *n => swapped(long_jacobi(remainder(n, &self.odd), self.odd.clone())),
            _ => long_jacobi(remainder(&self.odd, n), n.clone()),
        };
        negated_if(is_negated, symbol)
    }
}
