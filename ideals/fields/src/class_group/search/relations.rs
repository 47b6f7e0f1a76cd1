//! Relations: elements whose ideals are a given prime ideal times small ones.
//!
//! The search multiplies the prime ideal by a few small ones, reduces the lattice of that product, and tries
//! its short elements. Floats choose the elements. [`RelationSearch::check`] then proves in integers what the
//! ideal of such an element is, and relies on nothing that the search did.

use super::factor_base::{Small, SmallPrimes, smooth_factors};
use crate::algebra::{FiniteField, ResidueField, Ring, Scramble};
use crate::class_group::numerics::lll;
use crate::class_group::numerics::lll::{Entry, add_multiple};
use crate::class_group::numerics::norm::Cofactors;
use crate::class_group::prime::Prime;
use crate::control::checkpoint;
use crate::{Error, Result};
use num_bigint::BigInt;
use num_integer::Integer;

/// The number of elements that are tried in each lattice.
const TRIES: usize = 24;
/// The search fails after this many lattices. The hardest fields need a few hundred.
const MOST_LATTICES: usize = 100_000;

/// A relation: the ideal of `element` is the prime ideal for which the relation was sought, times the prime
/// powers in `cofactor`.
pub(crate) struct Relation<'a> {
    pub(crate) element: Vec<BigInt>,
    pub(crate) cofactor: Vec<(&'a Small, u32)>,
}

/// The choices that all searches for relations in one field share: which small prime ideals to multiply by,
/// up to what norm, and which short elements of the product to try.
pub(crate) struct Plan {
    /// The small prime ideals by which a search may multiply the prime ideal that it starts from. Each is
    /// given as its prime p and its position among the prime ideals above p.
    multipliers: Vec<(u64, usize)>,
    /// A search multiplies its prime ideal by small ones until the norm has at least this many bits. From
    /// there on, the lattice of the product is about as wide in every direction.
    skew: f64,
    /// The combinations of a reduced basis from which the elements to try are chosen. They are the short
    /// vectors of small integers, up to sign, as the positions and values of their nonzero entries.
    combinations: Vec<Vec<(usize, i64)>>,
}

impl Plan {
    /// The least number of bits that the norms of a factor base must have together, so that a search has a
    /// choice of small prime ideals to multiply by. `skew` is the number of bits that the norm of such a
    /// product must reach.
    pub(crate) fn bits_needed(skew: f64) -> f64 {
        4.0 * skew + 100.0
    }

    pub(crate) fn new(primes: &SmallPrimes, base: &[&Small]) -> Self {
        let (n, skew) = (primes.order.degree(), primes.order.skew());
        let mut bits = 0.0;
        let multipliers = base
            .iter()
            .filter(|prime| !prime.is_inert())
            .take_while(|prime| {
                let is_short = bits < Self::bits_needed(skew);
                bits += (prime.norm as f64).log2();
                is_short
            });
        let mut lists = (2..).map(|room| combinations(n, room));
        Self {
            multipliers: multipliers.map(|prime| (prime.p, prime.slot)).collect(),
            skew,
            combinations: lists
                .find(|list| list.len() >= TRIES)
                .expect("the lists grow without end"),
        }
    }
}

/// The primitive vectors whose squared length is at most `room`, and whose first nonzero entry is positive.
fn combinations(n: usize, room: i64) -> Vec<Vec<(usize, i64)>> {
    let mut vectors = vec![Vec::<(usize, i64)>::new()];
    for position in 0..n {
        for vector in vectors.clone() {
            let reach = (room - vector.iter().map(|(_, c)| c * c).sum::<i64>()).isqrt();
            let values = (-reach..=reach).filter(|&c| c > 0 || c < 0 && !vector.is_empty());
            vectors.extend(values.map(|c| [&vector[..], &[(position, c)]].concat()));
        }
    }
    vectors.retain(|vector| vector.iter().fold(0, |common, (_, c)| c.gcd(&common)) == 1);
    vectors
}

/// The search for a relation of one prime ideal.
pub(crate) struct RelationSearch<'a, 'p> {
    pub(crate) primes: &'a SmallPrimes,
    pub(crate) plan: &'p Plan,
    pub(crate) target: Prime,
    /// The entry of the prime ideal `target` in `primes`, if it lies above a prime below 2^16.
    pub(crate) small: Option<&'a Small>,
    /// The greatest norm that the relation's prime ideals, other than `target`, may have. None of the small
    /// prime ideals by which the search multiplies has a greater norm.
    pub(crate) limit: u64,
    /// `target` is multiplied by small prime ideals until the norm has this many bits more than `Plan::skew`,
    /// the size from which an ideal's lattice is about as wide in every direction.
    pub(crate) excess_bits: u32,
}

impl<'a> RelationSearch<'a, '_> {
    /// Finds a relation whose element `is_wanted`.
    pub(crate) fn run(
        &self,
        scramble: &mut Scramble,
        is_wanted: &dyn Fn(&[BigInt]) -> bool,
    ) -> Result<Relation<'a>> {
        let mut basis = self.target.basis();
        if lll::in_words(&basis).is_none() {
            self.reduce(&mut basis);
        }
        match lll::in_words(&basis) {
            Some(basis) => self.run_on(basis, scramble, is_wanted),
            None => self.run_on(basis, scramble, is_wanted),
        }
    }

    fn reduce<T: Entry>(&self, basis: &mut [Vec<T>]) {
        lll::reduce(basis, Some(&self.primes.order.metric));
    }

    fn run_on<T: Entry>(
        &self,
        mut start: Vec<Vec<T>>,
        scramble: &mut Scramble,
        is_wanted: &dyn Fn(&[BigInt]) -> bool,
    ) -> Result<Relation<'a>> {
        self.reduce(&mut start);
        let target_norm = self.target.norm();
        for lattice in 0..MOST_LATTICES {
            checkpoint();
            let extra = (lattice + 1).ilog2().div_ceil(2) as usize;
            let multipliers = self.multipliers(target_norm.bits() as f64, extra, scramble)?;
            let mut basis = start.clone();
            let mut unreduced_bits = 0;
            for multiplier in &multipliers {
                for form in &multiplier.forms {
                    // Entries of type `i128` have room for this much growth between reductions.
                    if unreduced_bits > 16 {
                        self.reduce(&mut basis);
                        unreduced_bits = 0;
                    }
                    intersect(&mut basis, multiplier, form);
                    unreduced_bits += multiplier.p.ilog2() + 1;
                }
            }
            if unreduced_bits > 0 {
                self.reduce(&mut basis);
            }
            let norm = multipliers
                .iter()
                .fold(target_norm.clone(), |norm, prime| norm * prime.norm);
            let cofactors = self.primes.order.norms.over(norm);
            let mut element = vec![T::default(); basis.len()];
            for combination in self.best_combinations(&basis) {
                element.fill(T::default());
                for &(row, factor) in combination {
                    (element.iter_mut().zip(&basis[row]))
                        .for_each(|(entry, other)| entry.subtract(other, -factor, 0));
                }
                let relation = self.check(&element, &multipliers, &cofactors);
                if let Some(relation) = relation.filter(|relation| is_wanted(&relation.element)) {
                    return Ok(relation);
                }
            }
        }
        Err(Error::Limit(
            "the search for relations among the prime ideals found too few".into(),
        ))
    }

    /// Chooses at random distinct small prime ideals by which to multiply `self.target`, whose norm has
    /// `bits` bits. It takes enough to bring the product's norm to `plan.skew + excess_bits` bits, so that
    /// the product's lattice is about as wide in every direction. Then it takes `extra` more ideals, to vary
    /// the lattice. It never takes `self.target` itself, and may give fewer if the choices run short.
    fn multipliers(
        &self,
        mut bits: f64,
        mut extra: usize,
        scramble: &mut Scramble,
    ) -> Result<Vec<&'a Small>> {
        let choices = &self.plan.multipliers;
        let mut chosen: Vec<&Small> = Vec::new();
        let enough = self.plan.skew + f64::from(self.excess_bits);
        for _ in 0..8 * choices.len() {
            if bits >= enough && extra == 0 {
                break;
            }
            let (p, slot) = choices[scramble.word() as usize % choices.len()];
            let above = self.primes.above(p)?;
            let prime = &above[slot];
            let mut taken = chosen
                .iter()
                .chain(&self.small)
                .filter(|other| other.p == p);
            // All the prime ideals above p together would only multiply the lattice by p.
            let completes_p = above.len() > 1 && taken.clone().count() + 1 == above.len();
            if !completes_p && taken.all(|other| other.slot != slot) {
                extra -= usize::from(bits >= enough);
                bits += (prime.norm as f64).log2();
                chosen.push(prime);
            }
        }
        Ok(chosen)
    }

    /// The combinations of a reduced basis that have the smallest norms, the smallest first.
    fn best_combinations<T: Entry>(
        &self,
        basis: &[Vec<T>],
    ) -> impl Iterator<Item = &Vec<(usize, i64)>> {
        let (order, n) = (&self.primes.order, basis.len());
        let exponent = T::exponent(&basis[0]);
        let mut points = vec![0.0; n * n];
        for (point, row) in points.chunks_exact_mut(n).zip(basis) {
            for (entry, axis) in row.iter().zip(&order.points) {
                add_multiple(point, axis, entry.to_float(exponent));
            }
        }
        // At this scale no product of coordinates overflows.
        let scale = lll::dot(&points, &points).sqrt().recip();
        let mut sum = vec![0.0; n];
        let rated = self.plan.combinations.iter().map(|combination| {
            sum.fill(0.0);
            for &(row, factor) in combination {
                add_multiple(&mut sum, &points[row * n..][..n], factor as f64 * scale);
            }
            (order.rough_norm(&sum).to_bits(), combination)
        });
        let mut rated = Vec::from_iter(rated);
        rated.select_nth_unstable_by_key(TRIES - 1, |&(norm, _)| norm);
        rated[..TRIES].sort_unstable_by_key(|&(norm, _)| norm);
        rated
            .into_iter()
            .take(TRIES)
            .map(|(_, combination)| combination)
    }

    /// Factors the ideal of an element and proves the result in integers, if that ideal is `self.target`
    /// times prime ideals of norm at most `self.limit`. `cofactors` must have been made for the norm of the
    /// product of `self.target` and `multipliers`.
    fn check<T: Entry>(
        &self,
        element: &[T],
        multipliers: &[&'a Small],
        cofactors: &Cofactors,
    ) -> Option<Relation<'a>> {
        let guess = cofactors.guess(element).filter(|&guess| guess != 0)?;
        let factors = smooth_factors(guess.unsigned_abs(), self.limit)?;
        let element = Vec::from_iter(element.iter().map(T::to_big));
        let residues =
            |prime: &Small| Vec::from_iter(element.iter().map(|c| prime.field.reduce(c)));
        let mut cofactor = Vec::from_iter(multipliers.iter().map(|&prime| (prime, 1)));
        for (p, exponent) in factors {
            let above = self.primes.above(p).ok()?;
            let residues = residues(&above[0]);
            let dividing = Vec::from_iter(above.iter().filter(|prime| prime.contains(&residues)));
            let known = |prime: &Small| {
                let is_known = multipliers
                    .iter()
                    .chain(&self.small)
                    .any(|&other| std::ptr::eq(other, prime));
                u32::from(is_known)
            };
            let least: u32 = dividing
                .iter()
                .map(|prime| (1 - known(prime)) * prime.factor.f)
                .sum();
            let mut accounted = 0;
            for &prime in &dividing {
                // The norm decides the valuations if it leaves no choice.
                let valuation = match dividing.len() {
                    _ if least == exponent => 1 - known(prime),
                    1 => exponent / prime.factor.f,
                    _ => prime
                        .valuation(&self.primes.order, &element)?
                        .checked_sub(known(prime))?,
                };
                if valuation > 0 && prime.norm > self.limit {
                    return None;
                }
                accounted += valuation * prime.factor.f;
                cofactor.extend((valuation > 0).then_some((prime, valuation)));
            }
            if accounted != exponent {
                return None;
            }
        }
        let is_proved = self.target.contains(&element)
            && multipliers
                .iter()
                .all(|prime| prime.contains(&residues(prime)))
            && cofactors.confirm(&element, guess);
        is_proved.then_some(Relation { element, cofactor })
    }
}

/// Replaces a lattice by the sublattice on which a linear form vanishes modulo p. Doing so for each of the
/// forms that define `prime` intersects the lattice with that prime ideal.
fn intersect<T: Entry>(basis: &mut [Vec<T>], prime: &Small, form: &[u64]) {
    let field = &prime.field;
    let value = |row: &[T]| {
        field.integer(
            row.iter()
                .zip(form)
                .map(|(entry, c)| entry.residue(field) * c)
                .sum(),
        )
    };
    let Some(position) = basis.iter().position(|row| value(row) != 0) else {
        return;
    };
    let (pivot, later) = basis[position..]
        .split_first_mut()
        .expect("it was found there");
    let inverse = field.inverse(&value(pivot));
    for row in later {
        let factor = field.mul(&value(row), &inverse) as i64;
        (row.iter_mut().zip(&*pivot)).for_each(|(entry, other)| entry.subtract(other, factor, 0));
    }
    for entry in pivot {
        entry.subtract(&entry.clone(), 1 - prime.p as i64, 0);
    }
}
