//! The ring of integers on a reduced basis, whose first element is 1. Elements are their coordinates.

use super::numerics::embeddings::{Complex, Roots};
use super::numerics::lll;
use super::numerics::lll::{Entry, add_multiple, dot};
use super::numerics::norm::Norms;
use crate::algebra::matrices::linear::{combine, unit_vector};
use crate::algebra::{Dense, Integers, Poly, Ring};
use crate::field::{Extension, FieldElement, IntegralBasis};
use crate::{Error, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use std::sync::Arc;

/// The embeddings are known to this many bits after the point when the basis is reduced.
const PRECISION: u64 = 64;

/// An infinite place.
pub(super) struct Place {
    /// The position, among the polynomial's roots, of the root that gives this place.
    pub(super) root: usize,
    pub(super) is_real: bool,
}

pub(super) struct Order {
    pub(super) field: Arc<Extension<Integers>>,
    pub(super) basis: IntegralBasis,
    pub(super) roots: Roots,
    pub(super) places: Vec<Place>,
    /// Each element of the basis in Minkowski space: a coordinate for each real place, and two for each
    /// complex one.
    pub(super) points: Vec<Vec<f64>>,
    /// The `points` in other orthonormal coordinates, which make their matrix triangular.
    pub(super) metric: Vec<Vec<f64>>,
    pub(super) norms: Norms,
    /// The coordinates of the powers of y, which is x times the leading coefficient of the field's
    /// polynomial.
    powers: Vec<Vec<BigInt>>,
    /// The product of each two elements of the basis.
    products: Vec<Vec<Vec<BigInt>>>,
}

fn no_order() -> Error {
    Error::Damaged("an integral basis is not that of a ring")
}

impl Order {
    /// Reduces a triangular integral basis, of a field of degree 2 or more.
    pub(super) fn new(field: Arc<Extension<Integers>>, hermite: &IntegralBasis) -> Result<Self> {
        let n = field.degree();
        let mut roots = Roots::new(field.monic());
        let basis = reduced(hermite.clone(), &mut roots)?;
        let values = roots.evaluate(&basis, PRECISION)?;
        let places = places(&values);
        let point = |i: usize| {
            let parts = places.iter().flat_map(|place| {
                let Complex { re, im } = &values[place.root][i];
                let scale = if place.is_real { 1.0 } else { 2f64.sqrt() };
                let parts = [re, im].map(|part| scale * part.to_float(PRECISION as i32));
                parts.into_iter().take(2 - usize::from(place.is_real))
            });
            Vec::from_iter(parts)
        };
        let points = Vec::from_iter((0..n).map(point));

        let powers = scaled_inverse(&basis).ok_or_else(no_order)?;
        let ring = Dense(Integers);
        let numerators = Vec::from_iter(basis.numerators.iter().cloned().map(Poly::new));
        let mut products = vec![vec![Vec::new(); n]; n];
        for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let product = ring
                .div_rem_monic(&ring.mul(&numerators[i], &numerators[j]), field.monic())
                .1;
            let scaled = combine(&Integers, &product, &powers);
            products[i][j] = divided(scaled, &basis.denominator.pow(2)).ok_or_else(no_order)?;
            products[j][i] = products[i][j].clone();
        }
        if points[0].len() != n || powers[0] != unit_vector(&Integers, n, 0) {
            return Err(no_order());
        }
        Ok(Self {
            metric: lll::triangular(&points),
            norms: Norms::new(&products),
            field,
            basis,
            roots,
            places,
            points,
            powers,
            products,
        })
    }

    pub(super) fn degree(&self) -> usize {
        self.points.len()
    }

    pub(super) fn real_places(&self) -> usize {
        self.places.iter().filter(|place| place.is_real).count()
    }

    /// The coordinates of a field element on the reduced basis, or `None` if it is not an algebraic integer.
    pub(super) fn coordinates(&self, element: &FieldElement) -> Option<Vec<BigInt>> {
        let lead = self.field.polynomial.lead();
        let top = element
            .numerator
            .len()
            .checked_sub(1)
            .filter(|&top| top < self.degree())?;
        let terms = element.numerator.iter().enumerate();
        let in_y: Option<Vec<_>> = terms
            .map(|(k, c)| Some(c.to_integer()? * lead.pow((top - k) as u32)))
            .collect();
        let denominator = element
            .denominator
            .to_integer()
            .filter(|it| !it.is_zero())?;
        divided(
            combine(&Integers, &in_y?, &self.powers),
            &(denominator * lead.pow(top as u32)),
        )
    }

    /// The products of an element with each element of the basis, which are the rows of its multiplication
    /// matrix.
    pub(super) fn multiples(&self, element: &[BigInt]) -> Vec<Vec<BigInt>> {
        (self.products.iter())
            .map(|products| combine(&Integers, element, products))
            .collect()
    }

    /// The absolute value of the norm of a point in Minkowski space, times a constant that depends only on
    /// the field. It serves to rank elements by their norms.
    #[inline]
    pub(super) fn rough_norm(&self, point: &[f64]) -> f64 {
        let (real, complex) = point.split_at(2 * self.places.len() - point.len());
        let squares = complex
            .as_chunks()
            .0
            .iter()
            .map(|[re, im]| re * re + im * im);
        real.iter().product::<f64>().abs() * squares.product::<f64>()
    }

    /// The number of roots of unity. They are the shortest elements, and each is checked in integers.
    pub(super) fn roots_of_unity(&self) -> usize {
        let n = self.degree();
        let mut short = Vec::new();
        self.list_short(&mut vec![0; n], &vec![0.0; n], n as f64 + 1e-6, &mut short);
        let one = unit_vector(&Integers, n, 0);
        let is_root = |element: &&Vec<BigInt>| {
            let multiples = self.multiples(element);
            let times = |power: Vec<BigInt>, _| combine(&Integers, &power, &multiples);
            // The list holds 0 and the roots of unity, so their group has an order of one less than its
            // length.
            (1..short.len()).fold(one.clone(), times) == one
        };
        short.iter().filter(is_root).count()
    }

    /// Lists the elements whose squared length is at most `room`, as Fincke and Pohst do. The first
    /// `offset.len()` coordinates are still free, and `offset` is what the others add on their axes.
    fn list_short(
        &self,
        element: &mut Vec<i64>,
        offset: &[f64],
        room: f64,
        found: &mut Vec<Vec<BigInt>>,
    ) {
        let Some(i) = offset.len().checked_sub(1) else {
            return found.push(element.iter().map(|&c| c.into()).collect());
        };
        let row = &self.metric[i];
        let [low, high] =
            [-1.0, 1.0].map(|sign| (sign * room.max(0.0).sqrt() - offset[i]) / row[i]);
        for c in low.ceil() as i64..=high.floor() as i64 {
            element[i] = c;
            let mut moved = offset.to_vec();
            add_multiple(&mut moved, row, c as f64);
            self.list_short(element, &moved[..i], room - moved[i] * moved[i], found);
        }
    }

    /// The *skew* of the ring of integers: the base-2 logarithm of the norm from which an ideal's lattice is
    /// about as wide in every direction. The short elements of an ideal of smaller norm may all lie in a
    /// subfield.
    pub(super) fn skew(&self) -> f64 {
        let lengths = Vec::from_iter(
            self.points
                .iter()
                .map(|point| dot(point, point).log2() / 2.0),
        );
        let longest = lengths.iter().copied().fold(0.0, f64::max);
        lengths.iter().map(|length| longest - length).sum()
    }
}

/// Reduces an integral basis by LLL in Minkowski space. The basis must start with 1. No nonzero algebraic
/// integer is shorter, so 1 stays first.
fn reduced(mut basis: IntegralBasis, roots: &mut Roots) -> Result<IntegralBasis> {
    let n = basis.numerators.len();
    let mut precision = PRECISION;
    for _ in 0..16 {
        let values = roots.evaluate(&basis, precision)?;
        // Over a pair of conjugate roots, the squares of re + im add up to those of the absolute values.
        let row = |i: usize| {
            let sums = values.iter().map(|at_root| &at_root[i].re + &at_root[i].im);
            Vec::from_iter(sums.chain(unit_vector(&Integers, n, i)))
        };
        let mut rows = Vec::from_iter((0..n).map(row));
        lll::reduce(&mut rows, None);
        basis.numerators = (rows.iter())
            .map(|row| combine(&Integers, &row[n..], &basis.numerators))
            .collect();
        // Large coefficients in the change of basis magnify the rounding errors, so the new basis may only
        // have looked reduced. It is then reduced again at twice the precision.
        let factor_bits = rows
            .iter()
            .flat_map(|row| &row[n..])
            .map(BigInt::bits)
            .fold(0, u64::max);
        if factor_bits + 32 < precision {
            break;
        }
        precision *= 2;
    }
    Ok(basis)
}

/// The real places and then the complex ones, from the values of a reduced basis at each root.
fn places(values: &[Vec<Complex>]) -> Vec<Place> {
    let place = |(root, at_root): (usize, &Vec<Complex>)| {
        // A complex place has two conjugate roots. It takes the one at which the first value that is not real
        // has a positive imaginary part.
        match at_root.iter().find(|value| value.im.bits() > PRECISION / 2) {
            None => Some(Place {
                root,
                is_real: true,
            }),
            Some(value) => (value.im > BigInt::ZERO).then_some(Place {
                root,
                is_real: false,
            }),
        }
    };
    let mut places = Vec::from_iter(values.iter().enumerate().filter_map(place));
    places.sort_by_key(|place| !place.is_real);
    places
}

/// The vector over `divisor`, if that is integral.
pub(super) fn divided(vector: Vec<BigInt>, divisor: &BigInt) -> Option<Vec<BigInt>> {
    let exactly = |entry: BigInt| {
        let (quotient, remainder) = entry.div_rem(divisor);
        remainder.is_zero().then_some(quotient)
    };
    vector.into_iter().map(exactly).collect()
}

/// The coordinates of the powers of y on an integral basis, where y is x times the leading coefficient of the
/// field's polynomial. They come from inverting the basis by Bareiss's elimination. Gives `None` if they are
/// not all integers.
fn scaled_inverse(basis: &IntegralBasis) -> Option<Vec<Vec<BigInt>>> {
    let n = basis.numerators.len();
    let joined =
        |(i, row): (usize, &Vec<BigInt>)| [row.clone(), unit_vector(&Integers, n, i)].concat();
    let mut rows = Vec::from_iter(basis.numerators.iter().enumerate().map(joined));
    let mut minor = BigInt::one();
    for k in 0..n {
        let pivot = (k..n).find(|&i| !rows[i][k].is_zero())?;
        rows.swap(k, pivot);
        let pivot = rows[k].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != k) {
            let factor = row[k].clone();
            for (entry, other) in row.iter_mut().zip(&pivot) {
                *entry = (&*entry * &pivot[k] - &factor * other) / &minor;
            }
        }
        minor = pivot[k].clone();
    }
    let scaled = |row: &Vec<BigInt>| {
        row[n..]
            .iter()
            .map(|entry| entry * &basis.denominator)
            .collect()
    };
    rows.iter()
        .map(|row| divided(scaled(row), &minor))
        .collect()
}
