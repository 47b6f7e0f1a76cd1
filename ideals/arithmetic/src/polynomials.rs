//! Polynomials modulo a different prime in each lane, with no branch that depends on a lane.
//!
//! The gcd is that of D. Bernstein and B.-Y. Yang, "Fast constant-time gcd computation and modular
//! inversion" (2019), whose number of steps depends on the degree alone.

use super::folding::Folding;
use super::lanes::{Lanes, MAX_LANES, Numbers, Residues, additions, shared};
use super::{HIGH_DEGREE, Natural};
use std::ops::Range;

/// The most products that are added up before a reduction modulo p, when a polynomial of high degree is
/// squared. A coefficient of such a square has too many products for one sum, so it is added up in pieces of
/// this size.
const PIECE: usize = 64;

/// The ring of polynomials modulo a monic one. An element is a list of as many coefficients as the
/// degree of that modulus, from the constant term up.
pub(super) struct Quotient<'a, L: Lanes> {
    ring: &'a Residues<L>,
    /// The coefficients of the modulus below its leading 1, from the constant term up.
    low: Vec<L::Elem>,
    /// The remainder of x^degree. Terms that are zero in every lane are left out, which makes a
    /// sparse modulus cheaper.
    tail: Vec<Term<L>>,
}

/// A term of the remainder of x^degree.
struct Term<L: Lanes> {
    exponent: usize,
    coefficient: L::Elem,
    /// The coefficient as an integer, if it is so small that multiplying by it with doublings and additions
    /// is quicker than a modular multiplication.
    small: Option<i64>,
    /// Whether the coefficient is so small that adding up a multiple is even quicker than one more product in
    /// a sum, which needs no reduction of its own.
    is_tiny: bool,
}

/// A greatest common divisor in each lane, known up to a constant factor.
pub(super) struct Gcd<L: Lanes> {
    pub(super) degrees: [usize; MAX_LANES],
    /// The coefficients from the leading one down, so entry 0 leads in every lane whatever its
    /// degree.
    reversed: Vec<L::Elem>,
}

impl<'a, L: Lanes> Quotient<'a, L> {
    /// The ring modulo the monic polynomial whose lower coefficients are `low`. The first entries of
    /// `integers` may give those as integers, where they are known and fit.
    pub(super) fn new(ring: &'a Residues<L>, low: Vec<L::Elem>, integers: &[Option<i32>]) -> Self {
        shared!(ring, {
            debug_assert!(!low.is_empty());
            let all_lanes = ring.is_zero(&ring.zero());
            let mut tail = Vec::with_capacity(low.len());
            for (exponent, c) in low.iter().enumerate() {
                if ring.is_zero(c) != all_lanes {
                    let integer = integers.get(exponent).copied().flatten();
                    let small = integer
                        .map(|c| -i64::from(c))
                        .filter(|&c| additions(c) <= 1 + ring.limbs() / 2);
                    tail.push(Term {
                        exponent,
                        coefficient: ring.neg(c),
                        small,
                        is_tiny: small.is_some_and(|c| additions(c) <= ring.limbs() / 4),
                    });
                }
            }
            Self { ring, low, tail }
        })
    }

    /// Gives x^p, where p is each lane's prime. `folding` is a plan for reducing modulo the polynomial with
    /// fewer multiplications, which exists only if its coefficients are small.
    pub(super) fn frobenius(&self, folding: Option<&Folding>) -> Vec<L::Elem> {
        shared!(self.ring, {
            let ring = self.ring;
            let degree = self.low.len();
            // A power of x below the degree needs no arithmetic, so the first bits come for free.
            let free_bits = degree.ilog2();
            let end = ring.moduli.bits.saturating_sub(free_bits as usize);
            let mut power = Vec::with_capacity(degree);
            for exponent in 0..degree {
                let mut lanes = if exponent >> free_bits == 0 { !0 } else { 0 };
                for offset in 0..free_bits as usize {
                    let bit = ring.bit(&ring.moduli, end + offset);
                    lanes &= if exponent >> offset & 1 == 1 {
                        bit
                    } else {
                        !bit
                    };
                }
                power.push(ring.select(lanes, &ring.one, &ring.zero()));
            }
            match folding {
                Some(folding) => folding.raise(ring, &mut power, 0..end),
                None => self.raise(&mut power, None, 0..end),
            }
            power
        })
    }

    /// Gives (x + `shift`)^((p - 1) / 2), where p is each lane's prime.
    pub(super) fn character(&self, shift: &L::Elem) -> Vec<L::Elem> {
        let mut power = vec![self.ring.zero(); self.low.len()];
        power[0] = self.ring.one;
        self.raise(&mut power, Some(shift), 1..self.ring.moduli.bits);
        power
    }

    /// Does steps of an exponentiation whose exponent is read from each lane's prime. For the bit at each of
    /// `positions`, from the top down, it squares `power`. If the bit is set, it then multiplies by x +
    /// `shift`, or by x if there is no shift.
    fn raise(&self, power: &mut [L::Elem], shift: Option<&L::Elem>, positions: Range<usize>) {
        shared!(self.ring, {
            let ring = self.ring;
            let degree = self.low.len();
            let mut columns = vec![ring.zero(); 2 * degree];
            for position in positions.rev() {
                match degree < HIGH_DEGREE {
                    true => self.square(power, &mut columns),
                    false => self.square_in_pieces(power, &mut columns),
                }
                // The square is multiplied by x + shift, and that product is kept in the lanes whose
                // exponent has this bit set.
                power[0] = ring.zero();
                for (c, lower) in power[1..].iter_mut().zip(&columns) {
                    *c = *lower;
                }
                let top = &columns[degree - 1];
                for term in &self.tail {
                    let c = &mut power[term.exponent];
                    *c = match term.small {
                        Some(small) => ring.add_multiple(c, small, top),
                        None => ring.add(c, &ring.mul(top, &term.coefficient)),
                    };
                }
                let bit = ring.bit(&ring.moduli, position);
                for (c, square) in power.iter_mut().zip(&columns) {
                    if let Some(shift) = shift {
                        *c = ring.add(c, &ring.mul(square, shift));
                    }
                    *c = ring.select(bit, c, square);
                }
            }
        })
    }

    /// Squares the polynomial `a` and divides by the modulus in one pass, from the top coefficient down. The
    /// entries of `columns` from the degree on become the quotient, and the lower ones the remainder.
    #[inline(always)]
    fn square(&self, a: &[L::Elem], columns: &mut [L::Elem]) {
        let ring = self.ring;
        let degree = a.len();
        for k in (0..2 * degree - 1).rev() {
            let mut sum = ring.empty_sum();
            let first = (k + 1).saturating_sub(degree);
            let (lower, upper) = (&a[first..k.div_ceil(2)], &a[k / 2 + 1..k - first + 1]);
            for (a, b) in lower.iter().zip(upper.iter().rev()) {
                ring.mul_add(&mut sum, a, b);
            }
            let middle = (k % 2 == 0).then_some(&a[k / 2]);
            ring.sized(
                #[inline(always)]
                |length| ring.double_and_add_square(&mut sum, middle, length),
            );
            let reaches = |term: &Term<L>| k.wrapping_sub(term.exponent) < degree - 1;
            let mut has_tiny = false;
            for term in &self.tail {
                has_tiny |= term.is_tiny;
                if reaches(term) && !term.is_tiny {
                    let quotient = &columns[k - term.exponent + degree];
                    ring.mul_add(&mut sum, quotient, &term.coefficient);
                }
            }
            columns[k] = ring.reduce(&mut sum);
            for term in if has_tiny { &self.tail[..] } else { &[] } {
                if let Some(small) = term.small.filter(|_| term.is_tiny && reaches(term)) {
                    let quotient = &columns[k - term.exponent + degree];
                    columns[k] = ring.add_multiple(&columns[k], small, quotient);
                }
            }
        }
    }

    /// Squares and reduces as [`square`](Self::square) does, but adds up each coefficient in several shorter
    /// sums, so that it works in any degree.
    fn square_in_pieces(&self, a: &[L::Elem], columns: &mut [L::Elem]) {
        shared!(self.ring, {
            let ring = self.ring;
            let degree = a.len();
            for k in (0..2 * degree - 1).rev() {
                let first = (k + 1).saturating_sub(degree);
                let (lower, upper) = (&a[first..k.div_ceil(2)], &a[k / 2 + 1..k - first + 1]);
                let mut column = ring.zero();
                for (lower, upper) in lower.chunks(PIECE).zip(upper.rchunks(PIECE)) {
                    let mut sum = ring.empty_sum();
                    for (a, b) in lower.iter().zip(upper.iter().rev()) {
                        ring.mul_add(&mut sum, a, b);
                    }
                    column = ring.add(&column, &ring.reduce(&mut sum));
                }
                column = ring.add(&column, &column);
                if k % 2 == 0 {
                    column = ring.add(&column, &ring.square(&a[k / 2]));
                }
                let start = self
                    .tail
                    .partition_point(|term| term.exponent + degree <= k + 1);
                let end = self.tail.partition_point(|term| term.exponent <= k);
                for terms in self.tail[start..end].chunks(PIECE) {
                    let mut sum = ring.empty_sum();
                    for term in terms {
                        let quotient = &columns[k - term.exponent + degree];
                        ring.mul_add(&mut sum, quotient, &term.coefficient);
                    }
                    column = ring.add(&column, &ring.reduce(&mut sum));
                }
                columns[k] = column;
            }
        })
    }

    /// The derivative of the modulus, as an element of the ring.
    pub(super) fn derivative(&self) -> Vec<L::Elem> {
        shared!(self.ring, {
            let ring = self.ring;
            let mut multiple = self.ring.zero();
            let mut derivative = Vec::with_capacity(self.low.len());
            for c in self.low[1..].iter().chain([&ring.one]) {
                multiple = ring.add(&multiple, &ring.one);
                derivative.push(ring.mul(c, &multiple));
            }
            derivative
        })
    }

    /// The gcd of the element `a` with the modulus, by 2 degree - 1 division steps. The names `f`,
    /// `g` and `delta` are those of Bernstein and Yang.
    pub(super) fn gcd(&self, a: &[L::Elem]) -> Gcd<L> {
        shared!(self.ring, {
            let ring = self.ring;
            let degree = self.low.len();
            debug_assert_eq!(a.len(), degree);
            let mut f: Vec<_> = [&ring.one]
                .into_iter()
                .chain(self.low.iter().rev())
                .copied()
                .collect();
            let mut g: Vec<_> = a.iter().rev().chain([&ring.zero()]).copied().collect();
            let mut delta = [1isize; MAX_LANES];
            // The degrees of f and g add up to this or less, and differ by delta.
            for total in (1..2 * degree as isize).rev() {
                let f0 = f[0];
                let minus_g0 = ring.neg(&g[0]);
                let mut swap = !ring.is_zero(&g[0]);
                let mut gap = 0;
                for (lane, delta) in delta.iter_mut().enumerate().take(L::COUNT) {
                    gap = gap.max(delta.abs());
                    swap &= !(u8::from(*delta <= 0) << lane);
                    *delta = if swap >> lane & 1 == 1 {
                        1 - *delta
                    } else {
                        1 + *delta
                    };
                }
                // Past the entry `last`, both f and g are zero in every lane.
                let last = degree.min((total + gap) as usize / 2);
                f[0] = ring.select(swap, &g[0], &f0);
                for i in 1..=last {
                    let mut sum = ring.empty_sum();
                    ring.mul_add(&mut sum, &f0, &g[i]);
                    ring.mul_add(&mut sum, &minus_g0, &f[i]);
                    f[i] = ring.select(swap, &g[i], &f[i]);
                    g[i - 1] = ring.reduce(&mut sum);
                }
                g[last] = ring.zero();
            }
            Gcd {
                degrees: delta.map(|delta| delta as usize / 2),
                reversed: f,
            }
        })
    }
}

impl<L: Lanes> Gcd<L> {
    /// The leading coefficient in each lane.
    pub(super) fn lead(&self) -> &L::Elem {
        &self.reversed[0]
    }

    /// For each of the first `lanes` lanes, the coefficients of the monic gcd below its leading 1,
    /// from the constant term up. The caller inverts [`lead`](Self::lead), so that several gcds can
    /// share one inversion.
    pub(super) fn monic(
        &self,
        ring: &Residues<L>,
        inverse_of_lead: &L::Elem,
        lanes: usize,
    ) -> Vec<Vec<Natural>> {
        shared!(ring, {
            debug_assert!(lanes <= MAX_LANES);
            let mut polynomials = vec![Vec::new(); lanes];
            for k in (1..=self.degrees[..lanes].iter().copied().fold(0, usize::max)).rev() {
                let values = ring.values(&ring.mul(&self.reversed[k], inverse_of_lead));
                for (lane, polynomial) in polynomials.iter_mut().enumerate() {
                    if k <= self.degrees[lane] {
                        polynomial.push(values.get(lane));
                    }
                }
            }
            polynomials
        })
    }
}

/// The coefficient of x^i in each job's polynomial.
pub(super) fn coefficients<'a>(
    jobs: &[usize],
    i: usize,
    polynomial: impl Fn(usize) -> &'a [Natural],
) -> Numbers {
    Numbers::borrowed(jobs.len(), |lane| &polynomial(jobs[lane])[i])
}

/// The most products in one sum of a square, modulo a polynomial of this degree that has `terms`
/// terms below its leading one.
pub(super) fn square_terms(degree: usize, terms: usize) -> usize {
    if degree < HIGH_DEGREE {
        degree + terms
    } else {
        PIECE
    }
}
