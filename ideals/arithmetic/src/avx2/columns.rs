//! Schoolbook products of numbers with short limbs. A column is the sum of the limb products of one weight,
//! and needs no carry until the end. A row is one number times one limb of the other. Each step works on a
//! block of rows, so that a limb is loaded once for several products.

use super::vector::Vector;

/// Covers the rows below `$count` in blocks of up to four, and calls `$function` on each block. The function
/// is generic over the number of rows in the block, and its first argument is the block's first row.
macro_rules! in_blocks {
    ($count:expr, $function:ident($($argument:expr),*)) => {{
        let mut row = 0;
        while row + 4 <= $count {
            $function::<4, N>(row, $($argument),*);
            row += 4;
        }
        match $count - row {
            1 => $function::<1, N>(row, $($argument),*),
            2 => $function::<2, N>(row, $($argument),*),
            3 => $function::<3, N>(row, $($argument),*),
            _ => {}
        }
    }};
}

/// Adds `a` times the number whose limbs are `digits` to `sum`.
#[inline(always)]
fn add_rows<const ROWS: usize, const N: usize>(
    sum: &mut [Vector<N>],
    a: &[Vector<N>],
    digits: [Vector<N>; ROWS],
) {
    let (sum, rest) = sum.split_at_mut(a.len());
    // Entry r of `ahead` is what the limbs so far have added to the column r positions ahead.
    let mut ahead = [Vector::splat(0); ROWS];
    for (column, &limb) in sum.iter_mut().zip(a) {
        *column = column.plus(ahead[0]).plus(digits[0].times(limb));
        for r in 1..ROWS {
            ahead[r - 1] = ahead[r].plus(digits[r].times(limb));
        }
    }
    for (column, term) in rest[..ROWS - 1].iter_mut().zip(ahead) {
        *column = column.plus(term);
    }
}

#[inline(always)]
fn block<const ROWS: usize, const N: usize>(a: &[Vector<N>], first: usize) -> [Vector<N>; ROWS] {
    *a[first..].first_chunk().expect("the block lies within")
}

/// Adds a b to `sum`, which is twice as long as each.
#[inline(always)]
pub(super) fn add_product<const N: usize>(sum: &mut [Vector<N>], a: &[Vector<N>], b: &[Vector<N>]) {
    #[inline(always)]
    fn rows<const ROWS: usize, const N: usize>(
        row: usize,
        sum: &mut [Vector<N>],
        a: &[Vector<N>],
        b: &[Vector<N>],
    ) {
        add_rows::<ROWS, N>(&mut sum[row..], a, block(b, row));
    }
    in_blocks!(b.len(), rows(sum, a, b));
}

/// Adds a^2 2^shift to `sum`, where each lane's shift is 0 or 1. The product of two different limbs
/// is computed once, with one of them doubled.
#[inline(always)]
pub(super) fn add_square<const N: usize>(sum: &mut [Vector<N>], a: &[Vector<N>], shift: Vector<N>) {
    #[inline(always)]
    fn rows<const ROWS: usize, const N: usize>(
        row: usize,
        sum: &mut [Vector<N>],
        a: &[Vector<N>],
        shift: Vector<N>,
    ) {
        let limbs: [_; ROWS] = block(a, row);
        let mut digits = limbs;
        let sum = &mut sum[2 * row..];
        let triangle = &mut sum[..2 * ROWS - 1];
        for r in 0..ROWS {
            let shifted = limbs[r].shifted_up(shift);
            digits[r] = shifted.plus(shifted);
            triangle[2 * r] = triangle[2 * r].plus(shifted.times(limbs[r]));
            for j in r + 1..ROWS {
                triangle[r + j] = triangle[r + j].plus(digits[r].times(limbs[j]));
            }
        }
        if row + ROWS < a.len() {
            add_rows(&mut sum[ROWS..], &a[row + ROWS..], digits);
        }
    }
    in_blocks!(a.len(), rows(sum, a, shift));
}

/// The base in which numbers are cut into limbs, as the shift and the mask that split off one limb in every
/// lane.
#[derive(Clone, Copy)]
pub(super) struct Radix<const N: usize> {
    bits: Vector<N>,
    /// The greatest limb.
    pub(super) mask: Vector<N>,
}

impl<const N: usize> Radix<N> {
    #[inline(always)]
    pub(super) fn new(bits: usize) -> Self {
        Self {
            bits: Vector::splat(bits as u64),
            mask: Vector::splat((1 << bits) - 1),
        }
    }

    /// Adds `carry` to a column, and gives the limb that stays. What does not fit is the new carry.
    #[inline(always)]
    pub(super) fn limb(self, column: Vector<N>, carry: &mut Vector<N>) -> Vector<N> {
        let total = column.plus(*carry);
        *carry = total.shifted_down(self.bits);
        total.and(self.mask)
    }
}

/// What Montgomery's reduction needs to know of the odd moduli n, for the radix b.
pub(super) struct Reducer<'a, const N: usize> {
    pub(super) radix: Radix<N>,
    pub(super) modulus: &'a [Vector<N>],
    /// The number -1/n modulo b.
    pub(super) minus_inverse: Vector<N>,
    /// The limbs of 1/b modulo n.
    pub(super) inverse_radix: &'a [Vector<N>],
}

impl<const N: usize> Reducer<'_, N> {
    /// Montgomery's reduction: writes to `result` a number that is congruent to `sum` / R modulo n. Here R is
    /// b^k, where k is the number of limbs of n and must be at least 2. The result is below `sum` / R + n
    /// (1 + 2/b).
    ///
    /// A low limb m is dropped by adding m/b modulo n to the limbs above it, so that the next limb waits for
    /// one multiplication only. The usual way is to add a multiple of n that clears m. Dropping adds as much
    /// as b times more than that, so the last two limbs are cleared in the usual way.
    #[inline(always)]
    pub(super) fn reduce(&self, sum: &mut [Vector<N>], result: &mut [Vector<N>]) {
        #[inline(always)]
        fn drop_limbs<const ROWS: usize, const N: usize>(
            row: usize,
            sum: &mut [Vector<N>],
            reducer: &Reducer<N>,
            carry: &mut Vector<N>,
        ) {
            let low: [_; ROWS] = block(reducer.inverse_radix, 0);
            let sum = &mut sum[row..];
            let square = &mut sum[..2 * ROWS];
            let mut digits = low;
            for r in 0..ROWS {
                digits[r] = reducer.radix.limb(square[r], carry);
                for j in 0..ROWS {
                    square[r + 1 + j] = square[r + 1 + j].plus(digits[r].times(low[j]));
                }
            }
            add_rows(&mut sum[ROWS + 1..], &reducer.inverse_radix[ROWS..], digits);
        }

        #[inline(always)]
        fn clear_limbs<const ROWS: usize, const N: usize>(
            sum: &mut [Vector<N>],
            reducer: &Reducer<N>,
            carry: &mut Vector<N>,
        ) {
            let low: [_; ROWS] = block(reducer.modulus, 0);
            let square = &mut sum[..2 * ROWS - 1];
            let mut digits = low;
            for r in 0..ROWS {
                square[r] = square[r].plus(*carry);
                digits[r] = square[r]
                    .times(reducer.minus_inverse)
                    .and(reducer.radix.mask);
                for j in 0..ROWS {
                    square[r + j] = square[r + j].plus(digits[r].times(low[j]));
                }
                *carry = square[r].shifted_down(reducer.radix.bits);
            }
            add_rows(&mut sum[ROWS..], &reducer.modulus[ROWS..], digits);
        }

        let length = self.modulus.len();
        let mut carry = Vector::splat(0);
        in_blocks!(length - 2, drop_limbs(sum, self, &mut carry));
        clear_limbs::<2, N>(&mut sum[length - 2..], self, &mut carry);
        // A product has no top column, and the top limb of the result is what is carried there.
        for (limb, &column) in result.iter_mut().zip(&sum[length..2 * length - 1]) {
            *limb = self.radix.limb(column, &mut carry);
        }
        result[length - 1] = carry;
    }
}
