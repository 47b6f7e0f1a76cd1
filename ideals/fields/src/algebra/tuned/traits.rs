//! What the hot loop asks of a representation of `F_q[t]`, beyond the operations of a ring.

use crate::algebra::{
    Base, Constants, Euclidean, FiniteField, PolyRing, ResidueField, Ring, Scramble,
};
use crate::arithmetic::Numerals;
use num_bigint::BigUint;

/// `F_q[t]`, with quick arithmetic modulo one polynomial and quick trial division.
pub trait Tuned: PolyRing<Field: FiniteField<Elem = u64> + Into<Constants>> {
    /// The arithmetic modulo one polynomial of this ring.
    type Quotient: Quotient<Polynomials = Self>;
    /// The stage of a sieve that finds a polynomial's small factors.
    type SieveStage: SieveStage<Self::Elem>;

    /// Prepares to compute modulo a monic polynomial of positive degree. It must be t, or have a
    /// constant term.
    fn quotient(&self, modulus: &Self::Elem) -> Self::Quotient;
    /// Prepares the stages of trial division for polynomials of degree up to `top`. Later stages look for
    /// factors of higher degree.
    fn sieve(&self, top: usize) -> Vec<Self::SieveStage>;

    /// The monic polynomial of this degree whose lower coefficients are the first base-q digits that `words`
    /// hold.
    fn monic(&self, numerals: &Numerals, words: &[u64], degree: usize) -> Self::Elem {
        self.polynomial(numerals.monic(words, degree))
    }
}

/// One stage of trial division. It tries the irreducibles whose degree is at most its `depth`, and above the
/// `depth` of the stage before.
pub trait SieveStage<E>: Send + Sync {
    /// The greatest degree of the factors that the stage looks for.
    fn depth(&self) -> usize;
    /// The least degree of a polynomial for which this stage saves more time than it takes. That degree is
    /// above `depth`, and no less than the `least_degree` of the stage before.
    fn least_degree(&self) -> usize;
    /// Whether one of its irreducibles divides `p`.
    fn divides(&self, p: &E) -> bool;
}

type Polynomial<K> = <<K as Quotient>::Polynomials as Ring>::Elem;

/// `F_q[t]` modulo a monic polynomial. Its [`FiniteField`] methods are valid only if that polynomial is
/// prime, but they terminate in any case.
pub trait Quotient: Ring {
    type Polynomials: Tuned;

    fn ring(&self) -> &Self::Polynomials;
    fn modulus(&self) -> &Polynomial<Self>;
    /// The residue of a polynomial.
    fn class(&self, a: &Polynomial<Self>) -> Self::Elem;
    /// The polynomial of least degree that has this residue.
    fn remainder(&self, a: &Self::Elem) -> Polynomial<Self>;
    /// Raises `a` to the power q. The first call may prepare for many more.
    fn frobenius(&self, a: &Self::Elem) -> Self::Elem;

    /// The residue of t^q. Unlike `frobenius`, it prepares nothing for further q-th powers.
    fn image_of_variable(&self) -> Self::Elem {
        self.frobenius(&self.class(&self.ring().variable()))
    }

    fn degree(&self) -> usize {
        self.ring().degree(self.modulus())
    }
}

impl<K: Quotient> FiniteField for K {
    fn order(&self) -> BigUint {
        self.ring().residue_count(self.modulus())
    }

    fn characteristic(&self) -> BigUint {
        self.ring().field().characteristic()
    }

    fn inverse(&self, a: &K::Elem) -> K::Elem {
        self.class(&self.ring().inverse_mod(&self.remainder(a), self.modulus()))
    }

    fn random(&self, scramble: &mut Scramble) -> K::Elem {
        self.class(&self.ring().random(self.degree(), scramble))
    }

    fn is_square(&self, a: &K::Elem) -> bool {
        self.ring()
            .is_square_mod(&self.remainder(a), self.modulus())
    }
}

impl<K: Quotient> ResidueField for K {
    type Base = K::Polynomials;

    fn reduce(&self, a: &Polynomial<K>) -> K::Elem {
        self.class(a)
    }

    fn lift(&self, a: &K::Elem) -> Polynomial<K> {
        self.remainder(a)
    }
}
