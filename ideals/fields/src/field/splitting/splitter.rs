//! Finds the prime ideals of residue degree 1 in a function field quickly, from the roots of its
//! polynomial. [`Extension::prime_decomposition`] is the plain counterpart, and does all other cases.

use crate::algebra::factoring::factor::is_squarefree;
use crate::algebra::factoring::roots::{linear_factors, root_count};
use crate::algebra::{
    Binary, Constants, Dense, FiniteField, Packed, Poly, Quotient, Ring, Tuned, polynomial_jacobi,
};
use crate::field::base_ring::function::FunctionRing;
use crate::field::base_ring::global::Global;
use crate::field::{Extension, Field, PrimeIdeal};

/// Finds the prime ideals of residue degree 1 in a function field, whose polynomials in t it holds in the
/// representation `R`.
pub struct Splitter<R: Tuned> {
    /// The function field, with its polynomial in the splitter's own ring.
    pub field: Extension<R>,
    /// In odd characteristic, the discriminant of the monic polynomial if it is known.
    parity: Option<Parity>,
}

/// A discriminant, as a constant times a monic polynomial.
struct Parity {
    monic: Vec<u64>,
    /// Whether the constant is not a square.
    is_twisted: bool,
    is_minus_one_a_square: bool,
}

/// The splitter whose representation suits q.
pub enum AnySplitter {
    /// The constants are F_2, and each takes one bit.
    Binary(Splitter<Binary>),
    /// Each constant takes 16 bits.
    Short(Splitter<Packed<u16>>),
    /// Each constant takes 32 bits.
    Half(Splitter<Packed<u32>>),
    /// Each constant takes 64 bits.
    Word(Splitter<Packed<u64>>),
}

/// Evaluates a body with the [`Splitter`] in an [`AnySplitter`].
#[macro_export]
macro_rules! with_splitter {
    ($any:expr, |$splitter:ident| $body:expr) => {
        match $any {
            $crate::field::AnySplitter::Binary($splitter) => $body,
            $crate::field::AnySplitter::Short($splitter) => $body,
            $crate::field::AnySplitter::Half($splitter) => $body,
            $crate::field::AnySplitter::Word($splitter) => $body,
        }
    };
}
pub use with_splitter;

impl AnySplitter {
    /// The splitter of a field, which must be a function field.
    pub fn of(field: &Field) -> Self {
        crate::field::with_extension!(field, |_| unreachable!("it has constants"), |field| {
            Self::new(field)
        })
    }

    pub(crate) fn new<P: FunctionRing>(field: &Extension<P>) -> Self {
        let base = &field.base;
        let rows: Vec<_> = field
            .polynomial
            .iter()
            .map(|c| base.coefficients(c))
            .collect();
        Self::over(
            base.field().clone().into(),
            base.characteristic(),
            base.q(),
            &rows,
        )
    }

    /// Makes the function that [`Global::root_counter`] describes.
    pub(crate) fn into_root_counter(self) -> impl Fn(&[u64]) -> Vec<Option<usize>> {
        move |primes| {
            with_splitter!(&self, |splitter| {
                let ring = &splitter.field.base;
                let count = |p| {
                    let by_parity = splitter.count_by_parity(&p);
                    by_parity.or_else(|| splitter.count(&ring.quotient(&p)))
                };
                primes.iter().map(|&p| count(ring.numbered(p))).collect()
            })
        }
    }

    fn over(constants: Constants, p: u64, q: u64, rows: &[Vec<u64>]) -> Self {
        match (p, q) {
            (2, 2) => Self::Binary(Splitter::new(Binary, rows)),
            // From q = 32 on, a constant in characteristic 2 is held whole, and not as its base-p digits.
            // Multiplying digit by digit costs the square of the number of digits, and multiplying whole
            // constants costs less.
            (2, 32..) => Self::Word(Splitter::new(Packed::new(constants, q), rows)),
            (..0x80, _) => Self::Short(Splitter::new(Packed::new(constants, p), rows)),
            (..0x4000_0000, _) => Self::Half(Splitter::new(Packed::new(constants, p), rows)),
            _ => Self::Word(Splitter::new(Packed::new(constants, p), rows)),
        }
    }
}

impl<R: Tuned> Splitter<R> {
    /// Builds the splitter from the field's polynomial. Row i holds the coefficients in t of the coefficient
    /// of x^i.
    fn new(ring: R, rows: &[Vec<u64>]) -> Self {
        let polynomial = rows.iter().map(|row| ring.polynomial(row.clone()));
        let field = Extension::new(ring.clone(), Poly::new(polynomial.collect()));
        let constants = ring.field();
        let is_odd = constants.integer(2) != 0;
        let discriminant = field.discriminant().filter(|_| is_odd);
        let parity = discriminant.map(|discriminant| Parity {
            monic: ring.coefficients(&ring.normalize(discriminant)),
            is_twisted: !constants.is_square(&ring.coefficients(&ring.normalizer(discriminant))[0]),
            is_minus_one_a_square: constants.is_square(&constants.neg(&1)),
        });
        Self { field, parity }
    }

    /// The Jacobi symbol of the discriminant modulo a monic `p`, or `None` if the characteristic is 2 or the
    /// discriminant is not known. By Stickelberger's theorem, a prime at which it is -1 leaves at least two
    /// roots outside its residue field.
    pub fn parity(&self, p: &R::Elem) -> Option<i32> {
        let parity = self.parity.as_ref()?;
        let ring = &self.field.base;
        // By reciprocity, the long polynomial is divided by the short one.
        let symbol = polynomial_jacobi(ring.field(), ring.coefficients(p), parity.monic.clone());
        let swap_flips = parity.monic.len().is_multiple_of(2) && !parity.is_minus_one_a_square;
        let is_negated = ring.degree(p) % 2 == 1 && parity.is_twisted != swap_flips;
        Some(if is_negated { -symbol } else { symbol })
    }

    /// The number of prime ideals of residue degree 1 above the prime `p`, if the degree of the field
    /// or a Jacobi symbol tells it.
    pub fn count_by_parity(&self, p: &R::Elem) -> Option<usize> {
        match self.field.degree() {
            1 => Some(1),
            degree @ (2 | 3) => match self.parity(p)? {
                -1 => Some(degree - 2),
                1 if degree == 2 => Some(2),
                _ => None,
            },
            _ => None,
        }
    }

    /// The minimal polynomial of y over a residue field, unless it has a repeated factor there. In high
    /// degree it gives none, since the plain way to find roots is then the quicker.
    fn reduction(&self, residues: &R::Quotient) -> Option<Poly<<R::Quotient as Ring>::Elem>> {
        if self.field.is_of_high_degree() {
            return None;
        }
        let reduction = self.field.reduction(residues);
        let is_separable = match self.field.discriminant() {
            Some(discriminant) => !residues.is_zero(&residues.class(discriminant)),
            None => is_squarefree(&Dense(residues.clone()), &reduction),
        };
        is_separable.then_some(reduction)
    }

    /// The number of prime ideals of residue degree 1 above the prime of this residue field, or
    /// `None` if the roots do not tell. The field's degree must be at least 2.
    pub fn count(&self, residues: &R::Quotient) -> Option<usize> {
        Some(root_count(residues, &self.reduction(residues)?))
    }

    /// The prime ideal of residue degree 1 and of this rank above the prime `p`, which must exist.
    /// It gives `None` if the roots do not tell.
    pub fn prime_ideal(&self, p: &R::Elem, rank: usize) -> Option<PrimeIdeal<R::Elem>> {
        let ring = &self.field.base;
        let mut numerator = Vec::new();
        if self.field.degree() > 1 {
            let residues = ring.quotient(p);
            let factors = linear_factors(&residues, &self.reduction(&residues)?);
            let mut factors: Vec<_> = factors.iter().map(|c| residues.remainder(c)).collect();
            factors.sort_unstable();
            numerator = vec![factors.swap_remove(rank), ring.one()];
        }
        Some(PrimeIdeal {
            residue_degree: 1,
            numerator: Poly::new(numerator),
            depth: 0,
            ramification_index: 1,
        })
    }
}
