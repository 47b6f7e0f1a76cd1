//! Polynomials as lists of coefficients, over any ring.

use super::kronecker;
use crate::algebra::{Euclidean, FiniteField, PolyRing, Ring};
use crate::arithmetic::compare_numerals;
use crate::control::checkpoint;
use std::cmp::Ordering;

/// A polynomial, as its coefficients from the constant term up. The last is never zero, so the zero
/// polynomial is empty. Polynomials are ordered by degree, then from the leading coefficient down.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Poly<T>(Vec<T>);

impl<T: Default + PartialEq> Poly<T> {
    /// The polynomial with these coefficients, from the constant term up. Leading zeros are
    /// dropped.
    pub fn new(mut coefficients: Vec<T>) -> Self {
        let zero = T::default();
        while coefficients.last() == Some(&zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    /// Applies `change` to each coefficient. The degree falls if leading ones become zero.
    pub fn map<U: Default + PartialEq>(&self, change: impl FnMut(&T) -> U) -> Poly<U> {
        Poly::new(self.iter().map(change).collect())
    }

    /// The leading coefficient of a nonzero polynomial.
    pub fn lead(&self) -> &T {
        debug_assert!(!self.is_empty(), "zero has no leading coefficient");
        &self[self.len() - 1]
    }
}

impl<T> std::ops::Deref for Poly<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Ord> Ord for Poly<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        compare_numerals(self, other)
    }
}

impl<T: Ord> PartialOrd for Poly<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The ring of polynomials over `R`.
#[derive(Clone, Debug)]
pub struct Dense<R>(pub R);

impl<R: Ring> Dense<R> {
    /// A product or a division reaches a checkpoint after this many coefficients, so that a long one can be
    /// stopped. Coefficients that are machine words are so quick that more checkpoints would slow them.
    const CHECKPOINT_INTERVAL: usize = if std::mem::needs_drop::<R::Elem>() {
        8
    } else {
        256
    };

    /// The coefficient of x^k in the product of `a` and `b`, after a checkpoint if one is due.
    #[inline(always)]
    fn column(&self, a: &[R::Elem], b: &[R::Elem], k: usize) -> R::Elem {
        if (k + 1).is_multiple_of(Self::CHECKPOINT_INTERVAL) {
            checkpoint();
        }
        self.column_without_checkpoint(a, b, k)
    }

    /// The work of `column`. It is a function of its own, since it runs faster if it contains no call.
    #[inline]
    fn column_without_checkpoint(&self, a: &[R::Elem], b: &[R::Elem], k: usize) -> R::Elem {
        let (low, high) = ((k + 1).saturating_sub(b.len()), a.len().min(k + 1));
        if low >= high {
            return self.0.zero();
        }
        self.0.dot(
            a[low..high]
                .iter()
                .zip(b[k + 1 - high..=k - low].iter().rev()),
        )
    }

    /// Combines the coefficients of each power of x, padding the shorter polynomial with zeros.
    fn termwise(
        &self,
        a: &[R::Elem],
        b: &[R::Elem],
        combine: impl Fn(&R::Elem, &R::Elem) -> R::Elem,
    ) -> Poly<R::Elem> {
        let zero = self.0.zero();
        let term = |i| combine(a.get(i).unwrap_or(&zero), b.get(i).unwrap_or(&zero));
        Poly::new((0..a.len().max(b.len())).map(term).collect())
    }

    /// Multiplies each coefficient of `a` by `factor`.
    pub fn scale(&self, a: &Poly<R::Elem>, factor: &R::Elem) -> Poly<R::Elem> {
        a.map(|c| self.0.mul(c, factor))
    }

    pub(crate) fn derivative(&self, a: &[R::Elem]) -> Poly<R::Elem> {
        let terms = (0..).zip(a).skip(1);
        Poly::new(
            terms
                .map(|(i, c)| self.0.mul(c, &self.0.integer(i)))
                .collect(),
        )
    }

    /// The quotient and remainder of `a` by a nonzero `b`, by long division. `by_lead` must divide
    /// a coefficient by the leading coefficient of `b`.
    fn divide(
        &self,
        a: &Poly<R::Elem>,
        b: &[R::Elem],
        by_lead: impl Fn(R::Elem) -> R::Elem,
    ) -> (Poly<R::Elem>, Poly<R::Elem>) {
        debug_assert!(!b.is_empty(), "division by zero");
        let degree = b.len() - 1;
        if a.len() <= degree {
            return (self.zero(), a.clone());
        }
        // This is the coefficient of x^k in `a`, less the quotient times the lower terms of `b`.
        let rest =
            |quotient: &[R::Elem], k| self.0.sub(&a[k], &self.column(quotient, &b[..degree], k));
        let mut quotient = vec![self.0.zero(); a.len() - degree];
        for i in (0..quotient.len()).rev() {
            quotient[i] = by_lead(rest(&quotient, i + degree));
        }
        let remainder = Poly::new((0..degree).map(|k| rest(&quotient, k)).collect());
        (Poly::new(quotient), remainder)
    }

    /// The quotient and remainder by a monic `b`.
    pub(crate) fn div_rem_monic(
        &self,
        a: &Poly<R::Elem>,
        b: &[R::Elem],
    ) -> (Poly<R::Elem>, Poly<R::Elem>) {
        self.divide(a, b, |c| c)
    }
}

impl<R: Euclidean> Dense<R> {
    /// Whether `b` divides `a`, with a quotient over `R`.
    pub fn divides_exactly(&self, b: &Poly<R::Elem>, a: &Poly<R::Elem>) -> bool {
        let (quotient, _) = self.divide(a, b, |c| self.0.div(&c, b.lead()));
        self.mul(&quotient, b) == *a
    }

    /// The remainder by `b` of `a` times the least power of the leading coefficient of `b` that
    /// makes every such division exact. The degree of `a` must be at least that of `b`.
    pub(crate) fn pseudo_remainder(&self, a: &Poly<R::Elem>, b: &Poly<R::Elem>) -> Poly<R::Elem> {
        let scale = self.0.pow(b.lead(), &(a.len() - b.len() + 1).into());
        let by_lead = |c| self.0.div(&c, b.lead());
        self.divide(&self.scale(a, &scale), b, by_lead).1
    }

    /// Divides a nonzero `a` by the gcd of its coefficients, and by the unit that leaves its
    /// leading coefficient positive or monic.
    pub(crate) fn primitive_part(&self, a: &Poly<R::Elem>) -> Poly<R::Elem> {
        let content = a
            .iter()
            .fold(a.lead().clone(), |gcd, c| self.0.gcd(c, &gcd));
        self.scale(
            &a.map(|c| self.0.div(c, &content)),
            &self.0.normalizer(a.lead()),
        )
    }
}

impl<R: Ring> Ring for Dense<R> {
    type Elem = Poly<R::Elem>;

    fn integer(&self, n: u64) -> Self::Elem {
        Poly::new(vec![self.0.integer(n)])
    }

    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.termwise(a, b, |a, b| self.0.add(a, b))
    }

    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.termwise(a, b, |a, b| self.0.sub(a, b))
    }

    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        if a.is_empty() || b.is_empty() {
            return self.zero();
        }
        let columns = || (0..a.len() + b.len() - 1).map(|k| self.column(a, b, k));
        let product = self.0.long_product([a, b]);
        Poly::new(product.unwrap_or_else(|| columns().collect()))
    }

    fn long_product(&self, factors: [&[Self::Elem]; 2]) -> Option<Vec<Self::Elem>> {
        kronecker::over_polynomials(self, factors, |a| a.to_vec(), Poly::new)
    }
}

impl<F: FiniteField> Euclidean for Dense<F> {
    fn div_rem(&self, a: &Self::Elem, b: &Self::Elem) -> (Self::Elem, Self::Elem) {
        if a.len() < b.len() || *b.lead() == self.0.one() {
            return self.div_rem_monic(a, b);
        }
        let inverse = self.0.inverse(b.lead());
        self.divide(a, b, |c| self.0.mul(&c, &inverse))
    }

    fn normalizer(&self, a: &Self::Elem) -> Self::Elem {
        Poly(vec![self.0.inverse(a.lead())])
    }

    fn size(&self, a: &Self::Elem) -> usize {
        a.len()
    }
}

impl<F: FiniteField> PolyRing for Dense<F> {
    type Field = F;

    fn field(&self) -> &F {
        &self.0
    }

    fn polynomial(&self, coefficients: Vec<F::Elem>) -> Self::Elem {
        Poly::new(coefficients)
    }

    fn coefficients(&self, a: &Self::Elem) -> Vec<F::Elem> {
        a.to_vec()
    }
}
