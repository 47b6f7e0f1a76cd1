//! The class group of a number field, and the class of any ideal. Both assume GRH.
//!
//! Floats steer the searches. What they find is checked in integers, and the labels do not depend on which
//! relations are found.

mod labels;
mod numerics;
mod order;
mod prime;
mod search;
mod shared;
#[cfg(test)]
mod tests;

pub use labels::labelling::spell_label;
pub use shared::SharedGroup;

use crate::algebra::{Integers, Scramble};
use crate::control::Stage;
use crate::field::{Extension, Factor, Field, Ideal, IntegralBasis, Kind, PrimePower, compact};
use crate::{Error, Result};
use labels::generators::Labels;
use labels::logarithm::{ClassFinder, add_multiple};
use num_bigint::{BigInt, BigUint};
use numerics::embeddings;
use order::Order;
use search::buchmann;
use search::factor_base::{SMALL, SmallPrimes};
use search::relations::Plan;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::Arc;

const MAX_DEGREE: usize = 22;
/// The absolute value of a field's discriminant may be at most 10 to this power.
const MAX_DISCRIMINANT_DIGITS: u32 = 31;
/// The limit on the degree times the bits of the largest root of the minimal polynomial of y. Here y is x
/// times the leading coefficient of the field's polynomial.
const MAX_HEIGHT: u64 = 1024;

/// The class group of a number field, with generators that depend on the field's polynomial alone.
///
/// A class is written as its *label*: its exponent on each generator, below that generator's order.
///
/// ```
/// let group = ideals::ClassGroup::new(&"x^2 + 21".parse()?)?;
/// assert_eq!(group.cyclic_factors(), [2, 2]);
/// assert_eq!(*group.discriminant(), (-84).into());
/// # Ok::<(), ideals::Error>(())
/// ```
pub struct ClassGroup {
    field: Arc<Extension<Integers>>,
    discriminant: BigInt,
    found: Found,
    real_places: usize,
    generators: Vec<Vec<(Factor, u64)>>,
    /// Finds the class of a prime ideal. It is `None` for a group of order 1, where every label is empty.
    finder: Option<ClassFinder>,
}

/// The data of a class group that take a search to find. This is what is stored, and sent to workers.
#[derive(Serialize, Deserialize)]
struct Found {
    basis: IntegralBasis,
    /// The greatest norm that the factor base covers.
    bound: u64,
    labels: Labels,
}

/// Checks the limits of class groups that need no search: the kind of field, its degree, and the size of its
/// polynomial's roots. Gives the field as a number field, with the discriminant of its monic polynomial.
fn within_limits(field: &Field) -> Result<(&Arc<Extension<Integers>>, &BigInt)> {
    let Kind::Number(field) = &field.kind else {
        return Err(Error::Invalid(
            "class groups are found only in number fields".into(),
        ));
    };
    let n = field.degree();
    if n > MAX_DEGREE {
        return Err(Error::Limit(format!(
            "the degree {n} is past the limit of {MAX_DEGREE} for class groups"
        )));
    }
    let is_small = || n == 1 || n as u64 * embeddings::root_bits(field.monic()) <= MAX_HEIGHT;
    let discriminant = field.discriminant().filter(|_| is_small()).ok_or_else(|| {
        Error::Limit(format!(
            "the polynomial is past the size limit for class groups: its largest root times its leading \
             coefficient must be below about 2^{}",
            MAX_HEIGHT / n as u64 - 1
        ))
    })?;
    Ok((field, discriminant))
}

impl ClassGroup {
    /// Finds the class group, which takes from milliseconds to some seconds. It refuses a function field, a
    /// degree above 22, a discriminant above 10^31, and a polynomial whose discriminant it cannot factor.
    pub fn new(field: &Field) -> Result<Self> {
        Self::search(field, 0, &mut Scramble::default())
    }

    fn search(field: &Field, least_bound: u64, scramble: &mut Scramble) -> Result<Self> {
        let _stage = Stage::FindingClassGroup.begin();
        let (field, of_polynomial) = within_limits(field)?;
        let basis = field.integral_basis(of_polynomial)?;
        let discriminant = basis.discriminant(of_polynomial);
        if *discriminant.magnitude() > BigUint::from(10u8).pow(MAX_DISCRIMINANT_DIGITS) {
            return Err(Error::Limit(format!(
                "the field's discriminant, {} in size, is past the limit of 10^{MAX_DISCRIMINANT_DIGITS} for class groups",
                compact(discriminant.magnitude())
            )));
        }
        let primes = small_primes(field, &basis)?;
        let (bound, labels) = match &primes {
            Some(primes) => buchmann::class_group(primes, &discriminant, least_bound, scramble)?,
            None => Default::default(),
        };
        Self::assemble(
            field.clone(),
            discriminant,
            Found {
                basis,
                bound,
                labels,
            },
            primes,
        )
    }

    fn assemble(
        field: Arc<Extension<Integers>>,
        discriminant: BigInt,
        found: Found,
        primes: Option<SmallPrimes>,
    ) -> Result<Self> {
        let real_places = primes
            .as_ref()
            .map_or(1, |primes| primes.order.real_places());
        let mut group = Self {
            field,
            discriminant,
            found,
            real_places,
            generators: Vec::new(),
            finder: None,
        };
        let Found { bound, labels, .. } = &group.found;
        let Some(primes) = primes.filter(|_| !labels.cyclic_factors.is_empty()) else {
            return Ok(group);
        };
        let base = primes.base(*bound)?;
        if base.len() != labels.classes.len() {
            return Err(damaged());
        }
        for (prime, class) in base.iter().zip(&labels.classes) {
            prime.class.get_or_init(|| class.clone());
        }
        for generator in &labels.generators {
            let power = |&(position, exponent): &(usize, u64)| {
                let prime = base.get(position).ok_or_else(damaged)?;
                let above = group.field.prime_decomposition(&prime.p.into())?;
                Ok((
                    group.field.factor(&prime.p.into(), &above[prime.slot], 1),
                    exponent,
                ))
            };
            group
                .generators
                .push(generator.iter().map(power).collect::<Result<_>>()?);
        }
        let plan = Plan::new(&primes, &base);
        group.finder = Some(ClassFinder {
            primes,
            plan,
            bound: *bound,
        });
        Ok(group)
    }

    /// The stored form, which is JSON.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(&self.found).expect("it is plain data")
    }

    /// Reads the stored form of this field's group. It checks the shape, and searches for nothing again.
    fn from_bytes(field: &Field, bytes: &[u8]) -> Result<Self> {
        let (field, of_polynomial) = within_limits(field)?;
        let found: Found = serde_json::from_slice(bytes).map_err(|_| damaged())?;
        if !found.basis.is_triangular(field.degree())
            || found.bound >= SMALL
            || !found.labels.are_in_range()
        {
            return Err(damaged());
        }
        let primes = small_primes(field, &found.basis)?;
        Self::assemble(
            field.clone(),
            found.basis.discriminant(of_polynomial),
            found,
            primes,
        )
    }

    /// The number of real places, and that of complex ones.
    pub fn signature(&self) -> (usize, usize) {
        (
            self.real_places,
            (self.field.degree() - self.real_places) / 2,
        )
    }

    /// The discriminant of the ring of integers.
    pub fn discriminant(&self) -> &BigInt {
        &self.discriminant
    }

    /// A basis of the ring of integers, as polynomials in x of degree 0, 1, 2 and so on.
    pub fn integral_basis(&self) -> Vec<String> {
        self.field.spell_basis(&self.found.basis)
    }

    /// The orders of the generators. Each is above 1, and divides the one before it.
    pub fn cyclic_factors(&self) -> &[u64] {
        &self.found.labels.cyclic_factors
    }

    /// The order of the group.
    pub fn class_number(&self) -> u64 {
        self.cyclic_factors().iter().product()
    }

    /// Each generator, as prime ideals with their exponents. The `exp` of each [`Factor`] is 1.
    pub fn generators(&self) -> &[Vec<(Factor, u64)>] {
        &self.generators
    }

    /// The label of a factor's prime ideal, whatever its exponent is. The factor must be of this field.
    pub fn class_of_prime(&self, factor: &PrimePower) -> Result<Cow<'_, [u64]>> {
        match &self.finder {
            Some(finder) => finder.class(factor, self.cyclic_factors()),
            None => Ok(Cow::Borrowed(&[])),
        }
    }

    /// The label of an ideal of this field.
    pub fn class_of(&self, ideal: &Ideal) -> Result<Vec<u64>> {
        self.class_by_factors(ideal, |_, _| Ok(()))
    }

    /// The label of an ideal, summed over its factors. On the way, `visit` is called with the position of
    /// each factor and the label of its prime ideal.
    fn class_by_factors(
        &self,
        ideal: &Ideal,
        mut visit: impl FnMut(usize, &[u64]) -> Result<()>,
    ) -> Result<Vec<u64>> {
        let mut sum = vec![0; self.cyclic_factors().len()];
        for (position, factor) in ideal.factors.iter().enumerate() {
            let label = self.class_of_prime(factor)?;
            visit(position, &label)?;
            self.add_power(&mut sum, &label, factor.exp);
        }
        Ok(sum)
    }

    /// An ideal of the class with this label, as prime ideals with their exponents. Entries that the label
    /// lacks are 0.
    #[doc(hidden)]
    pub fn ideal_of(&self, label: &[u64]) -> Result<Vec<(PrimePower, u128)>> {
        let mut powers = Vec::new();
        for (generator, &entry) in self.generators.iter().zip(label) {
            for (factor, exponent) in generator {
                let (p, prime) = self.field.parse_prime_ideal(&factor.p, &factor.generator)?;
                let exponent = u128::from(entry) * u128::from(*exponent);
                powers.push((self.field.prime_power(&p, &prime), exponent));
            }
        }
        Ok(powers)
    }

    /// Whether this is the label of one of the classes.
    #[doc(hidden)]
    pub fn has_label(&self, label: &[u64]) -> bool {
        self.found.labels.has(label)
    }

    /// Multiplies the class with the label `sum` by a power of another.
    fn add_power(&self, sum: &mut [u64], class: &[u64], exponent: u32) {
        add_multiple(sum, class, exponent.into(), self.cyclic_factors());
    }
}

/// Prepares a field's ring of integers and the list of its prime ideals above the primes below 2^16, which is
/// filled on demand. Gives `None` for Q.
fn small_primes(
    field: &Arc<Extension<Integers>>,
    basis: &IntegralBasis,
) -> Result<Option<SmallPrimes>> {
    let order = (field.degree() > 1).then(|| Order::new(field.clone(), basis));
    Ok(order.transpose()?.map(SmallPrimes::new))
}

fn damaged() -> Error {
    Error::Damaged("a stored class group is malformed")
}
