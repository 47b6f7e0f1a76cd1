//! Finds a factor of a polynomial over Z or F_q[t], or proves that there is none.
//!
//! The degrees of the factors modulo a few primes settle most polynomials. Otherwise the factors
//! modulo one prime are lifted and recombined. For a true factor g, the polynomial f g'/g has small
//! coefficients, and it is additive in g. So subsets meet in the middle: 2^(r/2) steps for r factors.
//!
//! Lifting and recombining is the method of H. Zassenhaus, "On Hensel factorization, I" (1969). The
//! use of f g'/g is from K. Belabas, M. van Hoeij, J. Klüners and A. Steel, "Factoring polynomials
//! over global fields" (2009). The search is that of E. Horowitz and S. Sahni, "Computing
//! partitions with applications to the knapsack problem" (1974).

use super::{Effort, Global};
use crate::algebra::factoring::baby_giant;
use crate::algebra::factoring::factor::is_squarefree;
use crate::algebra::{
    Base, Dense, Euclidean, Poly, Residue, ResidueField, Ring, Scramble, lift_factor,
};
use crate::arithmetic::HIGH_DEGREE;
use crate::control::checkpoint;
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::{One, Zero};
use std::collections::HashMap;

/// How many primes with a squarefree reduction are tried before the best one is lifted.
const PRIMES: usize = 12;
/// How many primes with a squarefree reduction are tried while the recombination would still be slow.
const PRIMES_IF_SLOW: usize = 200;
/// The recombination counts as slow if even the best prime gives more factors than this.
const SLOW_FACTORS: usize = 32;
/// In high degree, only the smallest subsets are tried if there are more factors than this.
const MOST_FACTORS: usize = 40;
/// The size of the multipliers that fold a polynomial into one fingerprint.
const MULTIPLIER_SIZE: usize = 24;

type Polynomial<B> = Poly<<B as Ring>::Elem>;

/// Whether Eisenstein's criterion proves a primitive `f` irreducible, at a prime that is small or is the
/// gcd of the lower coefficients.
pub(super) fn is_eisenstein<B: Global>(base: &B, f: &Polynomial<B>) -> bool {
    let lower = f[..f.len() - 1].iter();
    let common = lower.fold(base.zero(), |gcd, c| base.gcd(c, &gcd));
    let small = base.primes(256).map(|(p, _)| base.numbered(p));
    let divides_once = |p: &B::Elem| !base.divides(&base.mul(p, p), &f[0]);
    // A test of primality is quick up to this size.
    let is_prime = || (2..=256).contains(&base.size(&common)) && base.is_prime(&common);
    small
        .filter(|p| base.divides(p, &common))
        .any(|p| divides_once(&p))
        || is_prime() && divides_once(&common)
}

/// Finds a factor of `f` of lower positive degree, or gives `None` if `f` is irreducible. `f` must
/// be primitive, with a nonzero derivative. Only in high degree can it fail, if it would take hours.
pub(super) fn proper_factor<B: Base>(base: &B, f: &Polynomial<B>) -> Result<Option<Polynomial<B>>> {
    let degree = f.len() - 1;
    // Bit k stays set while a proper factor of degree k has not been ruled out.
    let mut possible_degrees = (BigUint::one() << degree) - 2u32;
    let mut squarefree_reductions = 0;
    let mut other_reductions = 0usize;
    let mut best: Option<(usize, _, _, _)> = None;
    for (p, residue_field) in base
        .residue_fields(degree)
        .filter(|(p, _)| !base.divides(p, f.lead()))
    {
        checkpoint();
        let ring = Dense(residue_field.clone());
        let reduced = ring.normalize(&f.map(|c| residue_field.reduce(c)));
        if !is_squarefree(&ring, &reduced) {
            other_reductions += 1;
            if squarefree_reductions == 0
                && other_reductions >= 4
                && other_reductions.is_power_of_two()
                && let Some(repeated) = Lifting::new(base, f, &p)?.repeated_part()
            {
                return Ok(Some(repeated));
            }
            continue;
        }
        let mut count = 0;
        let mut degree_sums = BigUint::one();
        for (product, k) in baby_giant::distinct_degrees(&ring, &reduced, degree) {
            for _ in 0..(product.len() - 1) / k {
                count += 1;
                degree_sums |= &degree_sums << k;
            }
        }
        squarefree_reductions += 1;
        possible_degrees &= degree_sums;
        if possible_degrees.is_zero() {
            return Ok(None);
        }
        best.take_if(|(fewest, ..)| count < *fewest);
        let (fewest, p, residue_field, reduced) =
            best.get_or_insert((count, p, residue_field, reduced));
        if squarefree_reductions
            >= if *fewest > SLOW_FACTORS {
                PRIMES_IF_SLOW
            } else {
                PRIMES
            }
        {
            return Lifting::new(base, f, p)?.search(residue_field, reduced);
        }
    }
    unreachable!("the primes are endless")
}

/// Arithmetic modulo a power of p that is large enough to recognize the factors of f. The prime p
/// must not divide the leading coefficient of f.
struct Lifting<'a, B: Base> {
    base: &'a B,
    f: &'a Polynomial<B>,
    p: &'a B::Elem,
    /// A power of p above the fingerprint of any true factor.
    bound: B::Elem,
    /// The coefficients of `ring` are taken modulo p to this power.
    exponent: usize,
    ring: Dense<Residue<B>>,
}

impl<'a, B: Base> Lifting<'a, B> {
    fn new(base: &'a B, f: &'a Polynomial<B>, p: &'a B::Elem) -> Result<Self> {
        // By Mignotte's bound, a factor's coefficients over Z are at most 2^d sqrt(d + 1) times the
        // largest of f.
        let slack = if B::ARCHIMEDEAN { f.len() + 24 } else { 0 };
        let size = f.iter().map(|c| base.size(c)).fold(0, usize::max) + slack + MULTIPLIER_SIZE;
        if f.len() > HIGH_DEGREE {
            let words = if B::ARCHIMEDEAN { size / 32 } else { 2 * size };
            let effort = Effort::nanoseconds(12 * (f.len() as u128 * words as u128).pow(2));
            effort.refuse_hours(
                "deciding whether a polynomial of this size is irreducible",
                "",
            )?;
        }
        let bound_exponent = size.div_ceil(base.size(p) - 1);
        let exponent = 2 * bound_exponent + 64usize.div_ceil(base.size(p) - 1);
        let ring = Dense(Residue::new(base.clone(), base.pow(p, &exponent.into())));
        Ok(Self {
            base,
            f,
            p,
            bound: base.pow(p, &bound_exponent.into()),
            exponent,
            ring,
        })
    }

    /// Finds a proper factor of f among the products of the factors of its squarefree reduction at p.
    fn search(
        &self,
        residue_field: &B::Quick,
        reduced: &Poly<<B::Quick as Ring>::Elem>,
    ) -> Result<Option<Polynomial<B>>> {
        let mut factors = baby_giant::factors(&Dense(residue_field.clone()), reduced, usize::MAX);
        let count = factors.len();
        let mut most_members = count;
        if self.f.len() > HIGH_DEGREE {
            // The local factor of highest degree is left out. It is the costliest to lift, and either a
            // proper factor or its cofactor does not contain it.
            factors.truncate(u64::BITS.min(count as u32 - 1) as usize);
            most_members = if count > MOST_FACTORS { 2 } else { count };
        }
        let lift =
            |(g, _): &_| lift_factor((self.base, self.p, residue_field), self.f, g, self.exponent);
        match self.recombine(factors.iter().map(lift).collect(), most_members) {
            None if most_members < count => Err(Error::Limit(format!(
                "deciding whether the polynomial is irreducible would take hours: it has {count} \
                 factors or more modulo every prime that was tried, and the limit is {MOST_FACTORS}"
            ))),
            found => Ok(found),
        }
    }

    /// Divides by the leading coefficient, if that is a unit.
    fn monic(&self, a: &Polynomial<B>) -> Option<Polynomial<B>> {
        let base = self.base;
        let ring = &self.ring.0;
        let mut inverse =
            (!base.divides(self.p, a.lead())).then(|| base.inverse_mod(a.lead(), self.p))?;
        for _ in 0..=self.exponent.ilog2() {
            inverse = ring.mul(
                &inverse,
                &ring.sub(&ring.integer(2), &ring.mul(&inverse, a.lead())),
            );
        }
        Some(self.ring.scale(a, &inverse))
    }

    /// Recovers the proper factor of f that a monic polynomial stands for modulo the power of p, or
    /// gives `None` if there is none. A factor is proved by exact division.
    fn confirm(&self, monic: &Polynomial<B>) -> Option<Polynomial<B>> {
        let base = self.base;
        let integral = Dense(self.base.clone());
        let least = |c: &B::Elem| {
            let negative = base.sub(c, self.ring.0.modulus());
            if base.size(&negative) < base.size(c) {
                negative
            } else {
                c.clone()
            }
        };
        let scaled = self.ring.scale(monic, self.f.lead()).map(least);
        let small = scaled
            .iter()
            .all(|c| base.size(c) <= base.size(&self.bound));
        let proper = (2..self.f.len()).contains(&scaled.len());
        (small && proper)
            .then(|| integral.primitive_part(&scaled))
            .filter(|g| integral.divides_exactly(g, self.f))
    }

    /// Looks for gcd(f, f') as a proper factor of f. If f has a repeated factor, Euclid's algorithm
    /// finds this for all but finitely many p.
    fn repeated_part(&self) -> Option<Polynomial<B>> {
        let mut a = self.monic(self.f)?;
        let mut b = self.ring.derivative(&a);
        while !b.is_empty() {
            let divisor = self.monic(&b)?;
            (b, a) = (self.ring.div_rem_monic(&a, &divisor).1, divisor);
        }
        self.confirm(&a)
    }

    /// Folds the coefficients of f g'/g into one element, with fixed pseudorandom multipliers. The
    /// fingerprint of a product is the sum of those of its factors, and that of a true factor is
    /// small.
    fn fingerprint(&self, g: &Polynomial<B>) -> B::Elem {
        let ring = &self.ring;
        let mut scramble = Scramble::default();
        let logarithmic = ring.mul(&ring.div_rem_monic(self.f, g).0, &ring.derivative(g));
        let multipliers: Vec<_> = logarithmic
            .iter()
            .map(|_| self.base.random(MULTIPLIER_SIZE, &mut scramble))
            .collect();
        ring.0.dot(logarithmic.iter().zip(&multipliers))
    }

    /// Searches the products of the lifted factors for a proper factor of f. Subsets of the two halves of the
    /// list are paired when their fingerprints nearly cancel. Small subsets are tried first, because a
    /// polynomial with very many local factors has a factor made of few of them. The search may stop at
    /// subsets with `most_members` from each half.
    fn recombine(&self, factors: Vec<Polynomial<B>>, most_members: usize) -> Option<Polynomial<B>> {
        // A subset is a mask of 64 bits.
        debug_assert!(factors.len() <= 64);
        let ring = &self.ring.0;
        let half = factors.len().div_ceil(2);
        let fingerprints: Vec<_> = factors.iter().map(|g| self.fingerprint(g)).collect();
        let block = |sum: &B::Elem| self.base.div(sum, &self.bound);
        let product = |subset: u64| {
            let members = factors
                .iter()
                .enumerate()
                .filter(|(i, _)| subset >> i & 1 == 1);
            members.fold(self.ring.one(), |product, (_, g)| {
                self.ring.mul(&product, g)
            })
        };
        for most in (0..=half.min(most_members).next_power_of_two().ilog2()).map(|k| 1 << k) {
            let mut lower: HashMap<_, Vec<u64>> = HashMap::new();
            find_in_subsets(
                ring,
                &fingerprints[..half],
                most,
                (0, ring.zero()),
                &mut |subset, sum| {
                    lower.entry(block(&ring.neg(sum))).or_default().push(subset);
                    None::<()>
                },
            );
            let found = find_in_subsets(
                ring,
                &fingerprints[half..],
                most,
                (0, ring.zero()),
                &mut |upper, sum| {
                    let near = [
                        sum.clone(),
                        ring.add(sum, &self.bound),
                        ring.sub(sum, &self.bound),
                    ];
                    let mut partners = near
                        .iter()
                        .filter_map(|sum| lower.get(&block(sum)))
                        .flatten();
                    partners.find_map(|lower| self.confirm(&product(upper << half | lower)))
                },
            );
            if found.is_some() {
                return found;
            }
        }
        None
    }
}

/// Visits `chosen`, and each subset made by adding up to `most` of the terms to it, until `visit`
/// gives a result. A subset is held as a bit mask and the sum of its terms.
fn find_in_subsets<R: Ring, T>(
    ring: &R,
    terms: &[R::Elem],
    most: usize,
    chosen: (u64, R::Elem),
    visit: &mut impl FnMut(u64, &R::Elem) -> Option<T>,
) -> Option<T> {
    checkpoint();
    visit(chosen.0, &chosen.1).or_else(|| {
        let most = most.checked_sub(1)?;
        (0..terms.len()).find_map(|i| {
            find_in_subsets(
                ring,
                &terms[..i],
                most,
                (chosen.0 | 1 << i, ring.add(&chosen.1, &terms[i])),
                visit,
            )
        })
    })
}
