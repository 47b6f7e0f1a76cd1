//! Arithmetic modulo one long polynomial, with products in place of long division.

use crate::algebra::{Dense, Poly, Ring};
use crate::control::checkpoint;

/// The most nonzero terms that a sparse modulus has below its leading one. Products are reduced modulo a
/// sparse modulus one term at a time. The number is free to tune.
const FEW_TERMS: usize = 8;

/// The polynomials over `R` modulo a monic one. An element has a lower degree than that.
#[derive(Clone, Debug)]
pub(super) struct Modulus<R: Ring> {
    pub(super) ring: Dense<R>,
    monic: Poly<R::Elem>,
    reduction: Reduction<R>,
}

#[derive(Clone, Debug)]
enum Reduction<R: Ring> {
    /// Long division by a sparse modulus. The list has the exponents of its nonzero terms below the leading
    /// one.
    Sparse(Vec<usize>),
    /// Division by means of two products. The polynomial is the quotient of x^(2n) by the modulus, whose
    /// degree is n.
    Reciprocal(Poly<R::Elem>),
}

impl<R: Ring> Modulus<R> {
    pub(super) fn new(ring: &Dense<R>, monic: &Poly<R::Elem>) -> Self {
        let degree = monic.len() - 1;
        let terms = Vec::from_iter((0..degree).filter(|&i| !ring.0.is_zero(&monic[i])));
        let reduction = if terms.len() <= FEW_TERMS {
            Reduction::Sparse(terms)
        } else {
            let mut power = vec![ring.0.zero(); 2 * degree];
            power.push(ring.0.one());
            Reduction::Reciprocal(ring.div_rem_monic(&Poly::new(power), monic).0)
        };
        Self {
            ring: ring.clone(),
            monic: monic.clone(),
            reduction,
        }
    }

    pub(super) fn degree(&self) -> usize {
        self.monic.len() - 1
    }
}

impl<R: Ring> Ring for Modulus<R> {
    type Elem = Poly<R::Elem>;

    fn integer(&self, n: u64) -> Self::Elem {
        self.ring.integer(n)
    }

    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.ring.add(a, b)
    }

    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.ring.sub(a, b)
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        checkpoint();
        let (ring, degree) = (&self.ring, self.degree());
        let product = ring.mul(a, b);
        if product.len() <= degree {
            return product;
        }
        match &self.reduction {
            Reduction::Sparse(exponents) => {
                let mut rest = product.to_vec();
                while let Some(shift) = rest.len().checked_sub(degree + 1) {
                    let top = rest.pop().expect("it is longer than the modulus");
                    for &i in exponents {
                        let term = ring.0.mul(&top, &self.monic[i]);
                        rest[shift + i] = ring.0.sub(&rest[shift + i], &term);
                    }
                }
                Poly::new(rest)
            }
            Reduction::Reciprocal(reciprocal) => {
                let upper = |a: &Self::Elem| Poly::new(a[degree..].to_vec());
                let quotient = upper(&ring.mul(&upper(&product), reciprocal));
                ring.sub(&product, &ring.mul(&quotient, &self.monic))
            }
        }
    }
}

/// Modular composition: substitutes one fixed element for x in many polynomials. With a table of the first t
/// powers of that element, this takes one product for every t coefficients.
pub(super) struct Substitution<'a, R: Ring> {
    modulus: &'a Modulus<R>,
    /// Row i, column j is the coefficient of x^i in the power j.
    table: Vec<Vec<R::Elem>>,
    /// The power that follows those in the table.
    stride: Poly<R::Elem>,
}

impl<'a, R: Ring> Substitution<'a, R> {
    /// Prepares to substitute `value` for x about `uses` times. The more uses there will be, the more powers
    /// go into the table.
    pub(super) fn new(modulus: &'a Modulus<R>, value: &Poly<R::Elem>, uses: usize) -> Self {
        let degree = modulus.degree();
        let length = (degree * uses).isqrt().clamp(1, degree);
        let mut table = vec![vec![modulus.ring.0.zero(); length]; degree];
        let mut power = modulus.one();
        for column in 0..length {
            for (row, c) in table.iter_mut().zip(power.iter()) {
                row[column] = c.clone();
            }
            power = modulus.mul(&power, value);
        }
        Self {
            modulus,
            table,
            stride: power,
        }
    }

    pub(super) fn apply(&self, a: &Poly<R::Elem>) -> Poly<R::Elem> {
        let modulus = self.modulus;
        let pieces = a.chunks(self.table[0].len()).rev();
        pieces.fold(modulus.zero(), |higher, piece| {
            let entry = |row: &Vec<R::Elem>| modulus.ring.0.dot(row.iter().zip(piece));
            let value = Poly::new(self.table.iter().map(entry).collect());
            modulus.add(&modulus.mul(&higher, &self.stride), &value)
        })
    }
}
