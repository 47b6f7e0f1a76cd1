//! Kronecker substitution: a product of long polynomials as one product of long numbers, which has
//! a cost below quadratic.

use crate::algebra::Ring;
use crate::arithmetic::HIGH_DEGREE;
use num_bigint::BigUint;

/// Multiplies polynomials whose coefficients are natural numbers of at most `bits` bits. `words` gives the
/// words of a coefficient, the lowest first. `read` makes each coefficient of the product from its words, in
/// the same order.
pub(crate) fn over_integers<'a, C, W: Iterator<Item = u64>, T>(
    factors: [&'a [C]; 2],
    bits: usize,
    words: impl Fn(&'a C) -> W,
    read: impl Fn(&[u64]) -> T,
) -> Vec<T> {
    let [first, second] = factors.map(<[C]>::len);
    let width = 2 * bits + first.min(second).ilog2() as usize + 1;
    let [a, b] = factors.map(|coefficients| {
        let mut halves = vec![0u32; (coefficients.len() * width) / 32 + 4];
        for (position, c) in coefficients.iter().enumerate() {
            for (i, word) in words(c).enumerate() {
                let start = position * width + 64 * i;
                let shifted = u128::from(word) << (start % 32);
                for (j, half) in halves[start / 32..][..3].iter_mut().enumerate() {
                    *half |= (shifted >> (32 * j)) as u32;
                }
            }
        }
        BigUint::new(halves)
    });
    let length = first + second - 1;
    let mut product = (a * b).to_u64_digits();
    product.resize(length * width / 64 + 3, 0);
    let mut digit = vec![0; width.div_ceil(64)];
    let coefficient = |position: usize| {
        let start = position * width;
        for (word, pair) in digit.iter_mut().zip(product[start / 64..].windows(2)) {
            *word = ((u128::from(pair[1]) << 64 | u128::from(pair[0])) >> (start % 64)) as u64;
        }
        digit[(width - 1) / 64] &= u64::MAX >> (63 - (width - 1) % 64);
        read(&digit)
    };
    (0..length).map(coefficient).collect()
}

/// Multiplies polynomials whose coefficients are themselves polynomials, in `ring`. `open` lists the
/// coefficients of one of those, and `close` undoes that.
pub(crate) fn over_polynomials<R: Ring, C: Clone + Default>(
    ring: &R,
    factors: [&[R::Elem]; 2],
    open: impl Fn(&R::Elem) -> Vec<C>,
    close: impl Fn(Vec<C>) -> R::Elem,
) -> Option<Vec<R::Elem>> {
    // The substitution is slower than the plain product if the coefficients have very unequal degrees. Only
    // in high degree does it gain enough to be worth that risk.
    if factors.iter().any(|factor| factor.len() <= HIGH_DEGREE) {
        return None;
    }
    let rows = factors.map(|factor| Vec::from_iter(factor.iter().map(&open)));
    let width = 2 * rows.iter().flatten().map(Vec::len).fold(1, usize::max) - 1;
    let [a, b] = rows.map(|rows| {
        let padded = |row: Vec<C>| row.into_iter().chain(std::iter::repeat(C::default()));
        let terms = rows.into_iter().flat_map(|row| padded(row).take(width));
        close(terms.collect())
    });
    let mut product = open(&ring.mul(&a, &b));
    let length = factors[0].len() + factors[1].len() - 1;
    product.resize(length * width, C::default());
    let rows = product.chunks(width);
    Some(rows.map(|row| close(row.to_vec())).collect())
}
