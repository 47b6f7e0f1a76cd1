//! Ideals as lattices: the Hermite basis of the intersection with `Z[x]`.
//!
//! The part of that intersection above a prime p is described by a *chain* of monic polynomials
//! g_0, g_1, ..., g_c = 1, where g_t is one of the least degree with p^t g_t in it. The chains of
//! ideals that are coprime in `Z[x]` multiply, and the Chinese remainder theorem joins those of
//! different primes.

use crate::algebra::{
    Base, Dense, Euclidean, Integers, Lattice, Poly, PolyRing, Residue, ResidueField, Ring,
    easy_prime_divisors,
};
use crate::field::{Extension, Field, Global, Ideal, Kind, PrimePower, Scalar};
use crate::{Error, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use std::collections::HashMap;
use std::sync::Arc;

/// The chain of an ideal, without its final 1.
type Chain = Vec<Poly<BigInt>>;

/// Finds the bases of ideals in one number field, and remembers its maximal order at the primes that
/// divide the index. Each thread needs its own.
///
/// ```
/// use ideals::{Field, HermiteBases, Ideal, Request};
///
/// let mut bases = HermiteBases::new(&Field::new(&Request::default())?)?;
/// let whole_ring = bases.of(&Ideal::default())?;
/// assert_eq!(whole_ring, [[1.into(), 0.into()], [0.into(), 1.into()]]);
/// # Ok::<(), ideals::Error>(())
/// ```
pub struct HermiteBases {
    field: Arc<Extension<Integers>>,
    orders: HashMap<BigInt, SingularOrder>,
    /// The primes that are known to divide the index of `Z[x]`, once they have been looked for.
    index_primes: Option<Vec<BigInt>>,
}

/// The maximal order of the singular part of the polynomial at a prime p.
struct SingularOrder {
    /// The singular part, modulo p.
    part: Poly<BigInt>,
    /// The basis of the order times p^`depth`, which makes it integer polynomials.
    basis: Vec<Vec<BigInt>>,
    depth: u32,
}

/// A power of the prime ideal (p, numerator(x) / denominator).
struct Power {
    numerator: Poly<BigInt>,
    denominator: BigInt,
    e: u32,
    exp: u32,
}

fn not_prime() -> Error {
    Error::Damaged("a factor is no prime ideal of the field")
}

impl HermiteBases {
    /// Prepares to find bases in a field. Fails unless that is a number field whose polynomial is monic and
    /// integral.
    pub fn new(field: &Field) -> Result<Self> {
        match &field.kind {
            Kind::Number(field) if field.polynomial.lead().is_one() => Ok(Self {
                field: field.clone(),
                orders: HashMap::new(),
                index_primes: None,
            }),
            _ => Err(Error::Invalid(
                "a lattice basis needs a number field whose polynomial is monic and integral"
                    .into(),
            )),
        }
    }

    /// The Hermite basis of the ideal's intersection with `Z[x]`, which is the ideal itself if
    /// `Z[x]` is the maximal order. Row i holds the coefficients of 1, x, x^2 and so on in a
    /// polynomial of degree i. Each entry below the diagonal is at least 0, and less than the
    /// diagonal entry above it.
    pub fn of(&mut self, ideal: &Ideal) -> Result<Vec<Vec<BigInt>>> {
        let mut chains = Vec::new();
        for above in ideal.factors.chunk_by(|a, b| a.p == b.p) {
            let p = above[0].p.to_integer().filter(|p| *p > BigInt::one());
            let p = p.ok_or_else(not_prime)?;
            let powers: Option<Vec<_>> = above.iter().map(Power::new).collect();
            chains.push((self.chain(&p, powers.ok_or_else(not_prime)?)?, p));
        }
        Ok(hermite_basis(self.field.degree(), &chains))
    }

    /// Whether the basis that [`of`](Self::of) has given spans only a part of the ideal. That is so unless
    /// the ideal lies within `Z[x]`, and so for nearly every ideal if `Z[x]` is not the maximal order.
    ///
    /// The discriminant is not factored in full. So a large prime that divides the index of `Z[x]` may be
    /// overlooked, unless it lies below one of the ideals whose bases have been found so far.
    pub fn falls_short(&mut self, ideal: &Ideal, basis: &[Vec<BigInt>]) -> bool {
        let field = &self.field;
        let index_primes = self.index_primes.get_or_insert_with(|| index_primes(field));
        let is_below = |p: &BigInt, factor: &PrimePower| factor.p.to_integer().as_ref() == Some(p);
        // In the maximal order, the ideal's index is its norm, and the lattice's index is its determinant
        // times the index of Z[x]. The two are compared at each prime that is known to divide the index of
        // Z[x].
        index_primes.iter().chain(self.orders.keys()).any(|p| {
            let above = ideal.factors.iter().filter(|factor| is_below(p, factor));
            let in_norm: u32 = above.map(|factor| factor.f * factor.exp).sum();
            let of_lattice =
                |order: &SingularOrder| order.index_exponent(p) + diagonal_exponent(basis, p);
            self.orders.get(p).map(of_lattice) != Some(in_norm)
        })
    }

    /// The chain of a product of powers of distinct prime ideals above p.
    fn chain(&mut self, p: &BigInt, mut powers: Vec<Power>) -> Result<Chain> {
        let field = &*self.field;
        let residues = Dense(Residue::new(Integers, p.clone()));
        if !self.orders.contains_key(p) {
            let order = match Integers.quick_residue_field(p) {
                Some(residue_field) => SingularOrder::new(field, &residue_field, p)?,
                None => SingularOrder::new(field, &residues.0, p)?,
            };
            self.orders.extend(order.map(|order| (p.clone(), order)));
        }
        let mut chains = Vec::new();
        if let Some(order) = self.orders.get(p) {
            let is_singular = |power: &mut Power| {
                let generator = power.numerator.map(|c| residues.0.class(c));
                !power.denominator.is_one() || residues.gcd(&order.part, &generator).len() > 1
            };
            let singular = Vec::from_iter(powers.extract_if(.., is_singular));
            if !singular.is_empty() {
                chains.push(order.chain(field, p, &singular)?);
            }
        }
        for power in &powers {
            chains.push(power.regular_chain(field, &residues)?);
        }
        let length = chains.iter().map(Vec::len).fold(0, usize::max);
        let ring = Dense(Residue::new(Integers, p.pow(length as u32)));
        let product = |t: usize| {
            let members = chains.iter().filter_map(|chain| chain.get(t));
            members.fold(ring.one(), |product, g| ring.mul(&product, g))
        };
        Ok((0..length).map(product).collect())
    }
}

/// The singular part of the polynomial modulo p, which is 1 if `Z[x]` is maximal there.
fn singular_part<K: ResidueField<Base = Integers>>(
    field: &Extension<Integers>,
    residue_field: &K,
    p: &BigInt,
) -> Poly<K::Elem> {
    let is_unramified = || field.discriminant().is_some_and(|it| !it.is_multiple_of(p));
    match field.cyclotomic.is_some() || is_unramified() {
        true => Dense(residue_field.clone()).one(),
        false => field.singular_part(residue_field, p, &field.factors_at(residue_field, 0)),
    }
}

/// The primes that divide the index of `Z[x]` in the maximal order, as far as they are easy to find.
fn index_primes(field: &Extension<Integers>) -> Vec<BigInt> {
    /// The most bits of a discriminant that is searched for prime divisors. A longer one takes too long even
    /// for the easy part of its factorization.
    const DISCRIMINANT_BITS: u64 = 4096;
    /// If the discriminant is too long or unknown, each prime below this bound is tested instead.
    const TESTED: u64 = 1 << 12;
    if field.cyclotomic.is_some() {
        return Vec::new();
    }
    let mut primes = match field.discriminant() {
        Some(discriminant) if discriminant.bits() <= DISCRIMINANT_BITS => {
            easy_prime_divisors(discriminant)
        }
        _ => Integers.primes(TESTED).map(|(p, _)| p.into()).collect(),
    };
    primes.retain(|p| match Integers.quick_residue_field(p) {
        Some(residue_field) => singular_part(field, &residue_field, p).len() > 1,
        None => singular_part(field, &Residue::new(Integers, p.clone()), p).len() > 1,
    });
    primes
}

/// How often p divides the determinant of a triangular matrix.
fn diagonal_exponent(rows: &[Vec<BigInt>], p: &BigInt) -> u32 {
    let diagonal = rows.iter().enumerate().map(|(i, row)| &row[i]);
    diagonal.map(|entry| Integers.remove(entry, p).0).sum()
}

impl Power {
    fn new(factor: &PrimePower) -> Option<Self> {
        let numerator: Option<_> = factor
            .generator
            .numerator
            .iter()
            .map(Scalar::to_integer)
            .collect();
        Some(Self {
            numerator: Poly::new(numerator?),
            denominator: factor
                .generator
                .denominator
                .to_integer()
                .filter(|it| !it.is_zero())?,
            e: Some(factor.e).filter(|&e| (1..=crate::input::MAX_DEGREE).contains(&e))?,
            exp: factor.exp,
        })
    }

    /// The length of this power's chain, which is the least k such that the power contains p^k.
    fn length(&self) -> u32 {
        self.exp.div_ceil(self.e)
    }

    /// The chain of this power, for a prime ideal at which `Z[x]` is maximal. With h the generator, let G be
    /// the lift of h^e that divides the field's polynomial. The power e s + r is then
    /// (G, p^s h^r, p^(s + 1)).
    fn regular_chain(
        &self,
        field: &Extension<Integers>,
        residues: &Dense<Residue<Integers>>,
    ) -> Result<Chain> {
        let reduction = field.reduction(&residues.0);
        let h = residues.gcd(&reduction, &self.numerator.map(|c| residues.0.class(c)));
        if residues.degree(&h) == 0 || residues.remove(&reduction, &h).0 != self.e {
            return Err(not_prime());
        }
        let power = |exponent: u32| residues.pow(&h, &exponent.into());
        let mut chain = Vec::new();
        if let whole @ 1.. = self.exp / self.e {
            let lifted = field.lift(
                &residues.0,
                residues.0.modulus(),
                &power(self.e),
                self.length(),
            );
            chain = vec![lifted; whole as usize];
        }
        chain.extend((chain.len() < self.length() as usize).then(|| power(self.exp % self.e)));
        Ok(chain)
    }
}

impl SingularOrder {
    /// Finds the maximal order of the singular part at p. Gives `None` if `Z[x]` is maximal at p, whose
    /// residue field is `residue_field`.
    fn new<K: ResidueField<Base = Integers>>(
        field: &Extension<Integers>,
        residue_field: &K,
        p: &BigInt,
    ) -> Result<Option<Self>> {
        let part = singular_part(field, residue_field, p);
        let local = (part.len() > 1).then(|| field.local_order(residue_field, p, &part));
        Ok(local.transpose()?.map(|local| Self {
            part: part.map(|c| residue_field.lift(c)),
            basis: local.order.scaled_basis(),
            depth: local.order.depth(),
        }))
    }

    /// How often p divides the index of `Z[x]`.
    fn index_exponent(&self, p: &BigInt) -> u32 {
        self.depth * self.basis.len() as u32 - diagonal_exponent(&self.basis, p)
    }

    /// The chain of a product of powers of prime ideals of the singular part. It multiplies them in the
    /// maximal order, and intersects the product with `Z[x]`. A power of a prime ideal is generated by the
    /// same power of its generator, together with a power of p.
    fn chain(&self, field: &Extension<Integers>, p: &BigInt, powers: &[Power]) -> Result<Chain> {
        let length = powers.iter().map(Power::length).fold(0, u32::max);
        let precision = length + 2 * self.depth + 2;
        let part = field.lift(&Residue::new(Integers, p.clone()), p, &self.part, precision);
        let ring = Dense(Residue::new(Integers, p.pow(precision)));
        let (scale, modulus) = (p.pow(self.depth), p.pow(length + self.depth));
        // Every element is held multiplied by `scale`, which clears its denominator.
        let times = |a: &Poly<BigInt>, b: &Poly<BigInt>| {
            let product = ring.div_rem_monic(&ring.mul(a, b), &part).1;
            product.map(|c| c / &scale)
        };
        let mut lattice = Lattice::span(self.basis.len(), &modulus, self.basis.clone());
        for power in powers {
            if !scale.is_multiple_of(&power.denominator) {
                return Err(not_prime());
            }
            let scaled = ring.scale(&power.numerator, &(&scale / &power.denominator));
            let generator = ring.div_rem_monic(&scaled, &part).1;
            let mut raised = Poly::new(vec![scale.clone()]);
            for bit in (0..u32::BITS - power.exp.leading_zeros()).rev() {
                raised = times(&raised, &raised);
                if power.exp >> bit & 1 == 1 {
                    raised = times(&raised, &generator);
                }
            }
            let generators = [raised, Poly::new(vec![&scale * p.pow(power.length())])];
            let products = lattice.rows.iter().flat_map(|row| {
                let row = Poly::new(row.clone());
                generators.each_ref().map(|it| times(&row, it).to_vec())
            });
            lattice = Lattice::span(self.basis.len(), &modulus, products);
        }
        // In an ideal of Z[x] that holds a monic polynomial, a row is a multiple of its leading entry.
        let rows = lattice.divided(&scale).rows;
        let member = |t: u32| {
            let row = rows.iter().find(|row| row[row.len() - 1] <= p.pow(t));
            let monic = |row: &Vec<BigInt>| row.iter().map(|c| c / &row[row.len() - 1]).collect();
            row.map_or_else(|| part.clone(), |row| Poly::new(monic(row)))
        };
        Ok((0..length).map(member).collect())
    }
}

/// The basis of the ideal that has these chains at these primes.
fn hermite_basis(degree: usize, chains: &[(Chain, BigInt)]) -> Vec<Vec<BigInt>> {
    let moduli = Vec::from_iter(chains.iter().map(|(chain, p)| p.pow(chain.len() as u32)));
    let modulus: BigInt = moduli.iter().product();
    let selector = |part: &BigInt| {
        let others = &modulus / part;
        Integers.inverse_mod(&others, part) * others
    };
    let selectors = Vec::from_iter(moduli.iter().map(selector));
    let mut rows: Vec<Vec<BigInt>> = Vec::with_capacity(degree);
    let mut last_levels = None;
    for j in 0..degree {
        // At each prime, the row is p^t times a multiple of g_t, for the least t that fits its degree.
        let level = |(chain, _): &(Chain, _)| chain.partition_point(|g| g.len() > j + 1);
        let levels = Vec::from_iter(chains.iter().map(level));
        let mut row = vec![BigInt::ZERO; degree];
        if last_levels.as_ref() == Some(&levels) {
            row[1..=j].clone_from_slice(&rows[j - 1][..j]);
        } else {
            let powers = chains
                .iter()
                .zip(&levels)
                .map(|((_, p), &t)| p.pow(t as u32));
            row[j] = powers.product();
            for (((chain, _), &t), selector) in chains.iter().zip(&levels).zip(&selectors) {
                let lower = chain.get(t).map_or(&[][..], |g| &g[..g.len() - 1]);
                let factor = selector * &row[j];
                for (entry, c) in row[j - lower.len()..].iter_mut().zip(lower) {
                    *entry += &factor * c;
                }
            }
        }
        for (i, earlier) in rows.iter().enumerate().rev() {
            if row[i].is_zero() {
                continue;
            }
            let quotient;
            (quotient, row[i]) = row[i].mod_floor(&modulus).div_mod_floor(&earlier[i]);
            for (entry, c) in row
                .iter_mut()
                .zip(&earlier[..i])
                .filter(|(_, c)| !c.is_zero())
            {
                *entry -= &quotient * c;
            }
        }
        rows.push(row);
        last_levels = Some(levels);
    }
    rows
}
