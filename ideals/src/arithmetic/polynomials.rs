//! Polynomials modulo a different prime in each lane, with no branch that depends on a lane.
//!
//! The gcd is that of D. Bernstein and B.-Y. Yang, "Fast constant-time gcd computation and modular
//! inversion" (2019), whose number of steps depends on the degree alone.

use super::Natural;
use super::lanes::{Lanes, MAX_LANES, Numbers, Residues};

/// The ring of polynomials modulo a monic one. An element is a list of as many coefficients as the
/// degree of that modulus, from the constant term up.
pub(super) struct Quotient<'a, L: Lanes> {
    ring: &'a Residues<L>,
    /// The coefficients of the modulus below its leading 1, from the constant term up.
    low: Vec<L::Elem>,
    /// The remainder of x^degree, as pairs of an exponent and a coefficient. Terms that are zero in
    /// every lane are left out, which makes a sparse modulus cheaper.
    tail: Vec<(usize, L::Elem)>,
}

/// A greatest common divisor in each lane, known up to a constant factor.
pub(super) struct Gcd<L: Lanes> {
    pub(super) degrees: [usize; MAX_LANES],
    /// The coefficients from the leading one down, so entry 0 leads in every lane whatever its
    /// degree.
    reversed: Vec<L::Elem>,
}

impl<'a, L: Lanes> Quotient<'a, L> {
    /// The ring modulo the monic polynomial whose lower coefficients are `low`.
    #[inline(always)]
    pub(super) fn new(ring: &'a Residues<L>, low: Vec<L::Elem>) -> Self {
        debug_assert!(!low.is_empty());
        let all_lanes = ring.is_zero(&ring.zero());
        let mut tail = Vec::with_capacity(low.len());
        for (i, c) in low.iter().enumerate() {
            if ring.is_zero(c) != all_lanes {
                tail.push((i, ring.neg(c)));
            }
        }
        Self { ring, low, tail }
    }

    /// Raises x + `shift`, or x alone, to the power p >> `skipped`, where p is each lane's prime.
    /// So skipping no bit gives the exponent p, and skipping one gives (p - 1) / 2.
    #[inline(always)]
    pub(super) fn power(&self, shift: Option<&L::Elem>, skipped: usize) -> Vec<L::Elem> {
        let ring = self.ring;
        let degree = self.low.len();
        let mut power = vec![ring.zero(); degree];
        let mut doubled = power.clone();
        let mut columns = vec![ring.zero(); 2 * degree];
        power[0] = ring.one;
        for position in (skipped..ring.moduli.bits).rev() {
            for (doubled, c) in doubled.iter_mut().zip(&power) {
                *doubled = ring.add(c, c);
            }
            // This squares and reduces in one pass, from the top column down. Columns from `degree`
            // on become the quotient by the modulus, and the rest the remainder.
            for k in (0..2 * degree - 1).rev() {
                let mut sum = ring.empty_sum();
                for i in (k + 1).saturating_sub(degree)..k.div_ceil(2) {
                    ring.mul_add(&mut sum, &doubled[i], &power[k - i]);
                }
                if k % 2 == 0 {
                    ring.mul_add(&mut sum, &power[k / 2], &power[k / 2]);
                }
                for (i, c) in &self.tail {
                    if k.wrapping_sub(*i) < degree - 1 {
                        ring.mul_add(&mut sum, &columns[k - i + degree], c);
                    }
                }
                columns[k] = ring.reduce(sum);
            }
            // The square is multiplied by x + shift, and that product is kept in the lanes whose
            // exponent has this bit set.
            power[0] = ring.zero();
            power[1..].copy_from_slice(&columns[..degree - 1]);
            for (i, c) in &self.tail {
                power[*i] = ring.add(&power[*i], &ring.mul(&columns[degree - 1], c));
            }
            let bit = ring.bit(&ring.moduli, position);
            for (c, square) in power.iter_mut().zip(&columns) {
                if let Some(shift) = shift {
                    *c = ring.add(c, &ring.mul(square, shift));
                }
                *c = ring.select(bit, c, square);
            }
        }
        power
    }

    /// The derivative of the modulus, as an element of the ring.
    #[inline(always)]
    pub(super) fn derivative(&self) -> Vec<L::Elem> {
        let ring = self.ring;
        let mut multiple = self.ring.zero();
        let mut derivative = Vec::with_capacity(self.low.len());
        for c in self.low[1..].iter().chain([&ring.one]) {
            multiple = ring.add(&multiple, &ring.one);
            derivative.push(ring.mul(c, &multiple));
        }
        derivative
    }

    /// The gcd of the element `a` with the modulus, by 2 degree - 1 division steps. The names `f`,
    /// `g` and `delta` are those of Bernstein and Yang.
    #[inline(always)]
    pub(super) fn gcd(&self, a: &[L::Elem]) -> Gcd<L> {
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
        for _ in 1..2 * degree {
            let f0 = f[0];
            let minus_g0 = ring.neg(&g[0]);
            let mut swap = !ring.is_zero(&g[0]);
            for (lane, delta) in delta.iter_mut().enumerate() {
                swap &= !(u8::from(*delta <= 0) << lane);
                *delta = if swap >> lane & 1 == 1 {
                    1 - *delta
                } else {
                    1 + *delta
                };
            }
            f[0] = ring.select(swap, &g[0], &f0);
            for i in 1..=degree {
                let mut sum = ring.empty_sum();
                ring.mul_add(&mut sum, &f0, &g[i]);
                ring.mul_add(&mut sum, &minus_g0, &f[i]);
                f[i] = ring.select(swap, &g[i], &f[i]);
                g[i - 1] = ring.reduce(sum);
            }
        }
        Gcd {
            degrees: delta.map(|delta| delta as usize / 2),
            reversed: f,
        }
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
    #[inline(always)]
    pub(super) fn monic(
        &self,
        ring: &Residues<L>,
        inverse_of_lead: &L::Elem,
        lanes: usize,
    ) -> Vec<Vec<Natural>> {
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
    }
}

/// The coefficient of x^i in each job's polynomial.
pub(super) fn coefficients<'a>(
    jobs: &[usize],
    i: usize,
    polynomial: impl Fn(usize) -> &'a [Natural],
) -> Numbers {
    Numbers::new(jobs.len(), |lane| &polynomial(jobs[lane])[i])
}

/// The most products in one column of a square modulo a polynomial of this degree.
pub(super) fn square_terms(degree: usize) -> usize {
    degree.div_ceil(2) + degree
}
