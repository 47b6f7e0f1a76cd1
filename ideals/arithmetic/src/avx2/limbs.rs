//! Montgomery arithmetic on four or eight moduli at once.
//!
//! Limbs have at most 30 bits, so that whole columns of their products add up in 64-bit lanes. A
//! residue is kept below twice its modulus, which spares products the final subtraction.
//!
//! See P. Montgomery, "Modular multiplication without trial division" (1985).

use super::columns::{Radix, Reducer, add_product, add_square};
use super::vector::{Vector, with_avx2};
use crate::lanes::{Lanes, Mask, Numbers, Residues, SignedPower, Task, moduli};
use crate::words::minus_inverses;
use std::mem::MaybeUninit;

/// Runs as many of the first jobs as there are lanes, and says how many. No modulus has more than `bits`
/// bits, which must take two limbs or more.
pub(super) fn run_some<T: Task>(task: &mut T, jobs: &[usize], bits: usize) -> usize {
    let format = Format::new(bits, task.terms());
    let run = match format.limbs {
        2 => Avx2::<2, 2>::run_some::<T>,
        3 => Avx2::<3, 2>::run_some::<T>,
        4..=6 => Avx2::<6, 2>::run_some::<T>,
        7..=12 => Avx2::<12, 1>::run_some::<T>,
        13..=24 => Avx2::<24, 1>::run_some::<T>,
        25..=48 => Avx2::<48, 1>::run_some::<T>,
        49..=160 => Avx2::<160, 1>::run_some::<T>,
        _ => Avx2::<746, 1>::run_some::<T>,
    };
    run(task, jobs, format)
}

/// The number of limbs in a residue modulo numbers of `bits` bits, if each product is reduced by itself and
/// not added to others first.
pub(super) fn count(bits: usize) -> usize {
    Format::new(bits, 1).limbs
}

/// How numbers are cut into limbs.
#[derive(Clone, Copy)]
struct Format {
    limb_bits: usize,
    limbs: usize,
}

impl Format {
    /// The fewest limbs that allow sums of `terms` products modulo numbers of `bits` bits.
    fn new(bits: usize, terms: usize) -> Self {
        // A square that is doubled counts as two products.
        let terms = terms.max(2);
        // The sum is below 4 terms n^2, and must be a little below n R to reduce to less than 2n.
        let headroom = (4 * terms).ilog2() as usize + 1;
        // A column has `limbs` products for each term and for the reduction. One more covers the
        // carry into it.
        let columns_fit =
            |format: &Self| (terms + 1) * format.limbs < 1 << (64 - 2 * format.limb_bits);
        // A limb times 4 must fit the 32 bits that a multiplication reads.
        let mut formats = (1..=30).rev().map(|limb_bits| Self {
            limb_bits,
            limbs: (bits + headroom).div_ceil(limb_bits),
        });
        let Self { limbs, .. } = formats.find(columns_fit).expect("short limbs fit");
        // The limbs are made as short as their number allows. The closer the Montgomery radix R is to the
        // moduli, the fewer doublings it takes to compute R modulo each.
        let limb_bits = (bits + headroom).div_ceil(limbs);
        Self { limb_bits, limbs }
    }
}

/// Arithmetic modulo 4 `N` odd numbers of at most `ROOM` limbs. Entry i of a number holds limb i of
/// every lane, and entries past the format's length mean nothing.
struct Avx2<const ROOM: usize, const N: usize> {
    format: Format,
    radix: Radix<N>,
    minus_inverse: Vector<N>,
    modulus: [Vector<N>; ROOM],
    inverse_radix: [Vector<N>; ROOM],
    twice_modulus: [Vector<N>; ROOM],
}

/// Evaluates a body out of line, with the number of limbs. Inlining all arithmetic would take a
/// quarter of an hour to compile.
macro_rules! called {
    ($self:ident, |$length:ident| $body:expr) => {
        with_avx2(
            #[inline(always)]
            || {
                let $length = $self.limbs();
                $body
            },
        )
    };
}

/// Evaluates a body out of line, as [`called`] does. Up to 12 limbs, the body gets the number of limbs as a
/// constant, so that its loops are unrolled.
macro_rules! unrolled {
    ($self:ident, |$length:ident| $body:expr) => {
        unrolled!($self, $length, $body, 6: [4, 5], 12: [7, 8, 9, 10, 11])
    };
    ($self:ident, $length:ident, $body:expr, $($room:literal: [$($shorter:literal),*]),*) => {
        $(if const { ROOM == $room } {
            match $self.format.limbs {
                $($shorter => with_avx2(#[inline(always)] || { let $length = $shorter; $body }),)*
                _ => with_avx2(#[inline(always)] || { let $length = ROOM; $body }),
            }
        } else)* {
            called!($self, |$length| $body)
        }
    };
}

/// Evaluates a body inline for up to 3 limbs, and through [`unrolled`] for more. It is meant for the steps of
/// inner loops.
macro_rules! inlined {
    ($self:ident, |$length:ident| $body:expr) => {
        if const { ROOM <= 3 } {
            let $length = ROOM;
            $body
        } else {
            unrolled!($self, |$length| $body)
        }
    };
}

impl<const ROOM: usize, const N: usize> Avx2<ROOM, N> {
    fn run_some<T: Task>(task: &mut T, jobs: &[usize], format: Format) -> usize {
        let jobs = &jobs[..jobs.len().min(Self::COUNT)];
        let (moduli, least_bits) = moduli(task, jobs);
        let ring = Residues::new(Self::new(&moduli, format), moduli, least_bits);
        with_avx2(
            #[inline(always)]
            || task.run(&ring, jobs),
        );
        jobs.len()
    }

    fn new(moduli: &Numbers, format: Format) -> Self {
        with_avx2(
            #[inline(always)]
            || Self::prepare(moduli, format),
        )
    }

    #[inline(always)]
    fn prepare(moduli: &Numbers, format: Format) -> Self {
        assert!(format.limbs <= ROOM, "the modulus is too long");
        let radix = Radix::new(format.limb_bits);
        let inverses = minus_inverses(moduli.limb(0));
        let zero = [Vector::splat(0); ROOM];
        let mut lanes = Self {
            format,
            radix,
            minus_inverse: Vector::load(&inverses).and(radix.mask),
            modulus: zero,
            inverse_radix: zero,
            twice_modulus: zero,
        };
        lanes.modulus = lanes.raw(moduli);
        let modulus = &lanes.modulus[..format.limbs];
        let mut carry = Vector::splat(0);
        for (twice, &limb) in lanes.twice_modulus.iter_mut().zip(modulus) {
            *twice = radix.limb(limb.plus(limb), &mut carry);
        }
        // The radix b divides 1 + n m, where m is -1/n modulo b. The quotient is the inverse of b modulo n.
        carry = Vector::splat(1);
        for (i, &limb) in modulus.iter().enumerate() {
            let limb = radix.limb(limb.times(lanes.minus_inverse), &mut carry);
            lanes.inverse_radix[i.saturating_sub(1)] = limb;
        }
        lanes.inverse_radix[format.limbs - 1] = carry;
        lanes
    }

    #[inline(always)]
    fn reducer(&self, length: usize) -> Reducer<'_, N> {
        Reducer {
            radix: self.radix,
            modulus: &self.modulus[..length],
            minus_inverse: self.minus_inverse,
            inverse_radix: &self.inverse_radix[..length],
        }
    }

    /// Replaces `a` by its square times 2^shift.
    #[inline(always)]
    fn square_in_place(&self, a: &mut [Vector<N>; ROOM], shift: Vector<N>) {
        inlined!(self, |length| {
            let mut space = [[MaybeUninit::uninit(); ROOM]; 2];
            let sum = Vector::zeros(space.as_flattened_mut(), 2 * length);
            add_square(sum, &a[..length], shift);
            self.reducer(length).reduce(sum, &mut a[..length]);
        });
    }

    /// Gives x - y if that is not negative, and otherwise x - y + z. `columns(i)` gives column i of x, y and
    /// z. The columns of y must each fit a limb.
    #[inline(always)]
    fn difference(
        &self,
        length: usize,
        columns: impl Fn(usize) -> [Vector<N>; 3],
    ) -> [Vector<N>; ROOM] {
        // Adding R - y in place of -y keeps every column positive, and carries 1 unless x < y.
        let mut carries = [Vector::splat(1); 2];
        let mut result = self.zero();
        let mut raised = [MaybeUninit::uninit(); ROOM];
        let raised = Vector::zeros(&mut raised, length);
        for i in 0..length {
            let [x, y, z] = columns(i);
            let column = x.plus(y.xor(self.radix.mask));
            result[i] = self.radix.limb(column, &mut carries[0]);
            raised[i] = self.radix.limb(column.plus(z), &mut carries[1]);
        }
        let is_negative = carries[0].equals(Vector::splat(0));
        for i in 0..length {
            result[i] = is_negative.choose(raised[i], result[i]);
        }
        result
    }

    /// Reduces `a`, which is below twice the modulus, to the least residue.
    #[inline(always)]
    fn least(&self, a: &[Vector<N>; ROOM]) -> [Vector<N>; ROOM] {
        called!(self, |length| self.difference(
            length,
            #[inline(always)]
            |i| [a[i], self.modulus[i], self.modulus[i]]
        ))
    }
}

impl<const ROOM: usize, const N: usize> Lanes for Avx2<ROOM, N> {
    const COUNT: usize = 4 * N;
    type Elem = [Vector<N>; ROOM];
    type Sum = [Self::Elem; 2];

    #[inline(always)]
    fn shared<T>(&self, operation: impl FnOnce() -> T) -> T {
        with_avx2(operation)
    }

    #[inline(always)]
    fn limbs(&self) -> usize {
        if ROOM <= 3 {
            ROOM
        } else {
            self.format.limbs.min(ROOM)
        }
    }

    #[inline(always)]
    fn radix_bits(&self) -> usize {
        self.format.limb_bits * self.limbs()
    }

    #[inline(always)]
    fn raw(&self, numbers: &Numbers) -> Self::Elem {
        called!(self, |length| {
            let mut limbs = self.zero();
            for (i, limb) in limbs[..length].iter_mut().enumerate() {
                let position = self.format.limb_bits * i;
                let shift = (position % 64) as u64;
                let low = Vector::load(numbers.limb(position / 64));
                let high = Vector::load(numbers.limb(position / 64 + 1));
                *limb = low
                    .shifted_down(Vector::splat(shift))
                    .or(high.shifted_up(Vector::splat(64 - shift)))
                    .and(self.radix.mask);
            }
            limbs
        })
    }

    #[inline(always)]
    fn unraw(&self, a: &Self::Elem) -> Numbers {
        let limbs = self.least(a);
        called!(self, |length| {
            let mut words = smallvec::SmallVec::new();
            let mut word = Vector::splat(0);
            let mut filled = 0;
            for limb in &limbs[..length] {
                word = word.or(limb.shifted_up(Vector::splat(filled)));
                let taken = 64 - filled;
                filled += self.format.limb_bits as u64;
                if filled >= 64 {
                    words.push(word.words());
                    word = limb.shifted_down(Vector::splat(taken));
                    filled -= 64;
                }
            }
            words.push(word.words());
            Numbers::from_limbs(words)
        })
    }

    #[inline(always)]
    fn zero(&self) -> Self::Elem {
        [Vector::splat(0); ROOM]
    }

    #[inline(always)]
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let twice = &self.twice_modulus;
        inlined!(self, |length| self.difference(
            length,
            #[inline(always)]
            |i| [a[i].plus(b[i]), twice[i], twice[i]]
        ))
    }

    #[inline(always)]
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        inlined!(self, |length| self.difference(
            length,
            #[inline(always)]
            |i| [a[i], b[i], self.twice_modulus[i]]
        ))
    }

    #[inline(always)]
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.shared(
            #[inline(always)]
            || {
                let mut sum = self.empty_sum();
                self.mul_add(&mut sum, a, b);
                self.reduce(&mut sum)
            },
        )
    }

    #[inline(always)]
    fn square(&self, a: &Self::Elem) -> Self::Elem {
        self.shared(
            #[inline(always)]
            || {
                let mut square = *a;
                self.square_in_place(&mut square, Vector::splat(0));
                square
            },
        )
    }

    #[inline(always)]
    fn square_and_double(&self, a: &mut Self::Elem, numbers: &Numbers, position: usize) {
        let words = Vector::load(numbers.limb(position / 64));
        let bits = words.shifted_down(Vector::splat(position as u64 % 64));
        self.square_in_place(a, bits.and(Vector::splat(1)));
    }

    #[inline(always)]
    fn empty_sum(&self) -> Self::Sum {
        [self.zero(); 2]
    }

    #[inline(always)]
    fn sized<T>(&self, operations: impl FnOnce(usize) -> T) -> T {
        inlined!(self, |length| operations(length))
    }

    #[inline(always)]
    fn copy_sum(&self, sum: &mut Self::Sum, other: &Self::Sum, length: usize) {
        sum.as_flattened_mut()[..2 * length - 1]
            .copy_from_slice(&other.as_flattened()[..2 * length - 1]);
    }

    #[inline(always)]
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem, length: usize) {
        add_product(
            &mut sum.as_flattened_mut()[..2 * length],
            &a[..length],
            &b[..length],
        );
    }

    #[inline(always)]
    fn double_and_add_square(&self, sum: &mut Self::Sum, a: Option<&Self::Elem>, length: usize) {
        let sum = &mut sum.as_flattened_mut()[..2 * length];
        for column in &mut sum[..2 * length - 1] {
            *column = column.plus(*column);
        }
        if let Some(a) = a {
            add_square(sum, &a[..length], Vector::splat(0));
        }
    }

    #[inline(always)]
    fn add_shifted(
        &self,
        sum: &mut Self::Sum,
        other: &Self::Sum,
        factor: SignedPower,
        length: usize,
    ) {
        let sum = &mut sum.as_flattened_mut()[..2 * length - 1];
        let shift = Vector::splat(factor.shift.into());
        // A column may wrap around, since a cushion makes up for it.
        for (column, other) in sum.iter_mut().zip(other.as_flattened()) {
            *column = match factor.is_negative {
                true => column.minus(other.shifted_up(shift)),
                false => column.plus(other.shifted_up(shift)),
            };
        }
    }

    #[inline(always)]
    fn select_sum(
        &self,
        sum: &mut Self::Sum,
        mask: Mask,
        [set, clear]: [&Self::Sum; 2],
        length: usize,
    ) {
        let mask = Vector::from_mask(mask);
        for (i, column) in sum.as_flattened_mut()[..2 * length - 1]
            .iter_mut()
            .enumerate()
        {
            *column = mask.choose(set.as_flattened()[i], clear.as_flattened()[i]);
        }
    }

    /// The cushion, which is added to sums to keep them from being negative, is (2n)^2 for the modulus n.
    /// Each of its columns borrows so much from the next one that it exceeds the same column of any product.
    /// The top column only lends, and may stay wrapped around until a reduction has added the carry to it.
    #[inline(always)]
    fn cushion(&self) -> Self::Sum {
        let mut sum = self.empty_sum();
        self.mul_add(&mut sum, &self.twice_modulus, &self.twice_modulus);
        let columns = sum.as_flattened_mut();
        let loan = (self.limbs() as u64) << self.format.limb_bits;
        for i in 0..2 * self.limbs() - 2 {
            columns[i] = columns[i].plus(Vector::splat(loan << self.format.limb_bits));
            columns[i + 1] = columns[i + 1].minus(Vector::splat(loan));
        }
        sum
    }

    #[inline(always)]
    fn reduce_into(&self, result: &mut Self::Elem, sum: &mut Self::Sum, length: usize) {
        let sum = &mut sum.as_flattened_mut()[..2 * length];
        self.reducer(length).reduce(sum, &mut result[..length]);
    }

    #[inline(always)]
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem {
        inlined!(self, |length| {
            let mask = Vector::from_mask(mask);
            let mut result = self.zero();
            for i in 0..length {
                result[i] = mask.choose(set[i], clear[i]);
            }
            result
        })
    }

    #[inline(always)]
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask {
        self.is_zero(&self.sub(a, b))
    }

    #[inline(always)]
    fn is_zero(&self, a: &Self::Elem) -> Mask {
        called!(self, |length| {
            let zero = Vector::splat(0);
            let (mut from_zero, mut from_modulus) = (zero, zero);
            for (&limb, &modulus) in a[..length].iter().zip(&self.modulus) {
                from_zero = from_zero.or(limb);
                from_modulus = from_modulus.or(limb.xor(modulus));
            }
            from_zero.equals(zero).or(from_modulus.equals(zero)).mask()
        })
    }

    #[inline(always)]
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask {
        Vector::<N>::load(numbers.limb(position / 64)).bits_at(position % 64)
    }
}
