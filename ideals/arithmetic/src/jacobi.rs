//! Jacobi symbols, by the binary algorithm.

use super::Natural;
use super::words::{Divisor, sub_assign};
use idealctl_control::Lazy;
use num_bigint::{BigInt, Sign};
use std::ops::Range;

/// Whether the Jacobi symbol (a / n) changes its sign when a is divided by 2^`twos`.
#[inline(always)]
fn twos_flip(twos: u64, n: u64) -> bool {
    twos & (n >> 1 ^ n >> 2) & 1 == 1
}

/// Whether the Jacobi symbol (a / n) changes its sign when odd a and n are swapped, by quadratic reciprocity.
#[inline(always)]
fn swap_flips(a: u64, n: u64) -> bool {
    a & n & 2 != 0
}

fn negated_if(is_negated: bool, symbol: i32) -> i32 {
    if is_negated { -symbol } else { symbol }
}

/// The Jacobi symbol (a / n), for odd n.
pub fn jacobi(mut a: u64, mut n: u64) -> i32 {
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

/// A table that gives, for any odd n, the first k in a range for which the Jacobi symbol (top(k) / n) is
/// not 1. The values of the function `top` must have no prime factor above 11. By reciprocity, the symbols
/// then depend on n modulo 9240 alone.
pub(super) struct FirstSymbol(Vec<(u8, i8)>);

impl FirstSymbol {
    const PERIOD: Divisor = Divisor::new(9240);

    pub(super) fn new(range: Range<u8>, top: fn(u64) -> u64) -> Self {
        let first = |residue| {
            let mut symbols = range
                .clone()
                .map(|k| (k, jacobi(top(k.into()), residue) as i8));
            symbols
                .find(|&(_, symbol)| symbol != 1)
                .unwrap_or((range.end, 1))
        };
        Self((1..Self::PERIOD.get()).step_by(2).map(first).collect())
    }

    /// The first k whose symbol at an odd n is not 1, and whether that symbol is -1. If every symbol in the
    /// range is 1, it gives the end of the range and `false`.
    #[inline]
    pub(super) fn at(&self, n: &Natural) -> (u64, bool) {
        let (k, symbol) = self.0[Self::PERIOD.remainder(n) as usize / 2];
        (k.into(), symbol == -1)
    }
}

/// The least number above `last` that is not a square modulo the odd prime p.
pub(super) fn non_square_above(last: u64, p: &Natural) -> u64 {
    static SMALL: Lazy<FirstSymbol> = Lazy::new(|| FirstSymbol::new(2..13, |k| k));
    match SMALL.at(p) {
        (least, true) if least > last => least,
        (least, _) => (least.max(last + 1)..)
            .find(|&base| p.jacobi(base) == -1)
            .expect("p is prime"),
    }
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
    pub fn new(a: &BigInt) -> Self {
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
