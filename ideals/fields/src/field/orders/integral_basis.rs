//! The whole ring of integers of a number field. Unlike sampling, this must factor the discriminant.

use super::maximal_order::Order;
use crate::algebra::{
    Base, Euclidean, Integers, Lattice, Poly, Residue, ResidueField, prime_divisors,
};
use crate::field::{Extension, Global};
use crate::{Error, Result};
use num_bigint::{BigInt, ParseBigIntError};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

/// A basis of the ring of integers, as polynomials in y over a common denominator.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Written", try_from = "Written")]
pub(crate) struct IntegralBasis {
    /// The coefficients of each numerator, from the constant one up.
    pub(crate) numerators: Vec<Vec<BigInt>>,
    pub denominator: BigInt,
}

/// The form in which an integral basis is stored: the numerators and the denominator, in digits.
#[derive(Serialize, Deserialize)]
struct Written(Vec<Vec<String>>, String);

impl From<IntegralBasis> for Written {
    fn from(basis: IntegralBasis) -> Self {
        let spell = |row: &Vec<BigInt>| row.iter().map(BigInt::to_string).collect();
        Self(
            basis.numerators.iter().map(spell).collect(),
            basis.denominator.to_string(),
        )
    }
}

impl TryFrom<Written> for IntegralBasis {
    type Error = ParseBigIntError;

    fn try_from(Written(rows, denominator): Written) -> std::result::Result<Self, Self::Error> {
        let read = |row: &Vec<String>| row.iter().map(|c| c.parse()).collect();
        let numerators: std::result::Result<_, Self::Error> = rows.iter().map(read).collect();
        Ok(Self {
            numerators: numerators?,
            denominator: denominator.parse()?,
        })
    }
}

impl Extension<Integers> {
    /// The Hermite basis of the ring of integers. `discriminant` is that of the minimal polynomial of y.
    pub(crate) fn integral_basis(&self, discriminant: &BigInt) -> Result<IntegralBasis> {
        let n = self.degree();
        // The leading coefficient divides the discriminant many times, and is easier to factor alone.
        let lead = self.polynomial.lead();
        let numbers = if n > 2 {
            &[lead.clone(), discriminant.clone()][..]
        } else {
            std::slice::from_ref(discriminant)
        };
        let primes = prime_divisors(numbers, n == 2).ok_or_else(|| {
            Error::Limit(
                "the polynomial's discriminant cannot be factored: the limit is about 10^15 for every \
                 prime in it but the largest. A polynomial with smaller coefficients, such as PARI's \
                 polredbest gives, may do"
                    .into(),
            )
        })?;
        let mut orders = Vec::new();
        if n == 2 {
            orders.push(self.quadratic_order(discriminant, &primes));
        } else if self.cyclotomic.is_none() {
            for p in primes
                .iter()
                .filter(|&p| discriminant.is_multiple_of(&(p * p)))
            {
                orders.push(match Integers.quick_residue_field(p) {
                    Some(residue_field) => self.order_at(&residue_field, p),
                    None => self.order_at(&Residue::new(Integers, p.clone()), p),
                });
            }
        }
        let denominator: BigInt = orders.iter().map(|order| &order.denominator).product();
        let generators = orders.iter().flat_map(|order| {
            let scale = &denominator / &order.denominator;
            let scaled = move |row: &Vec<BigInt>| row.iter().map(|c| c * &scale).collect();
            order.numerators.iter().map(scaled)
        });
        let mut numerators = Lattice::span(n, &denominator, generators).into_hermite_form();
        numerators
            .iter_mut()
            .for_each(|row| row.resize(n, BigInt::ZERO));
        Ok(IntegralBasis {
            numerators,
            denominator,
        })
    }

    fn order_at<K: ResidueField<Base = Integers>>(
        &self,
        residue_field: &K,
        p: &BigInt,
    ) -> IntegralBasis {
        let order = Order::maximal(&Integers, self.monic(), residue_field, p, &mut |_| true);
        let order = order.expect("nothing stops it");
        IntegralBasis {
            numerators: order.scaled_basis(),
            denominator: p.pow(order.depth()),
        }
    }

    /// Elements that span the ring of integers, together with 1 and y. `primes` must include every prime that
    /// divides the discriminant an odd number of times.
    fn quadratic_order(&self, discriminant: &BigInt, primes: &[BigInt]) -> IntegralBasis {
        let is_odd_power = |p: &&BigInt| Integers.remove(discriminant, p).0 % 2 == 1;
        let squarefree: BigInt = primes.iter().filter(is_odd_power).product();
        let radicand = squarefree * Integers.normalizer(discriminant);
        // The element 2 y + b is this multiple of the square root of the radicand.
        let multiple = (discriminant / &radicand).sqrt();
        let b = &self.monic()[1];
        let (constant, denominator) = match radicand.mod_floor(&4.into()).is_one() {
            true => (b + &multiple, multiple * 2),
            false => (b.clone(), multiple),
        };
        IntegralBasis {
            numerators: vec![vec![constant, 2.into()]],
            denominator,
        }
    }

    /// Spells the elements of a basis as polynomials in x.
    pub(crate) fn spell_basis(&self, basis: &IntegralBasis) -> Vec<String> {
        let spell = |row: &Vec<BigInt>| {
            Integers.spell_fraction(&self.in_x(&Poly::new(row.clone())), &basis.denominator)
        };
        basis.numerators.iter().map(spell).collect()
    }
}

impl IntegralBasis {
    /// Whether the basis has the shape of a Hermite basis in this degree.
    pub(crate) fn is_triangular(&self, degree: usize) -> bool {
        let is_shaped = |(i, row): (usize, &Vec<BigInt>)| {
            row.len() == degree
                && row[i + 1..].iter().all(Zero::is_zero)
                && row[i].is_positive()
                && row
                    .iter()
                    .all(|c| !c.is_negative() && *c <= self.denominator)
        };
        self.numerators.len() == degree && self.numerators.iter().enumerate().all(is_shaped)
    }

    /// The field's discriminant, given that of the minimal polynomial of y. The basis must be triangular.
    pub fn discriminant(&self, of_polynomial: &BigInt) -> BigInt {
        let rows = self.numerators.iter().enumerate();
        let index: BigInt = rows.map(|(i, row)| &self.denominator / &row[i]).product();
        of_polynomial / index.pow(2)
    }
}
