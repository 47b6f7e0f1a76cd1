//! The degree m over F_q of the constants of a function field.
//!
//! Over a finite field that holds the constants, the field's polynomial is a product of m conjugate
//! factors. So m divides its degrees in x and in t, and it also divides the degree of every prime ideal.
//! A few primes give a multiple of m in that way, which is nearly always m itself. Factoring the polynomial
//! over a larger finite field then settles it.

use super::irreducibility::proper_factor;
use super::{Extension, FunctionRing, Global};
use crate::Result;
use crate::algebra::factoring::baby_giant::distinct_degrees;
use crate::algebra::factoring::factor::{equal_degree, is_irreducible, is_squarefree};
use crate::algebra::matrices::linear::{Vector, kernel, unit_vector};
use crate::algebra::{
    Base, Dense, Euclidean, FiniteField, Poly, PolyRing, Residue, ResidueField, Ring, Scramble,
    lift_factor,
};
use crate::control::Stage;
use num_integer::Integer;

/// The most primes modulo which the polynomial is factored in full, to bring the known multiple of m down
/// towards m.
const PRIMES: usize = 24;
/// If the known multiple of m is below this, the polynomial has few conjugate factors, and the general search
/// of `count_factors` is quick enough.
const MANY_FACTORS: usize = 8;
/// A conjugate factor is found by linear algebra only if the number of its coefficients is at most this many
/// times the square of the number of factors. The cost grows with the cube of the number of coefficients.
const FEW_COEFFICIENTS: usize = 4;

/// The polynomials over the residue field at a prime.
type LocalRing<P> = Dense<Residue<P>>;

/// A product of irreducible factors of one degree, of the field's polynomial modulo a prime.
struct LocalFactors<P: FunctionRing> {
    ring: LocalRing<P>,
    product: Poly<P::Elem>,
    degree: usize,
}

impl<P: FunctionRing> LocalFactors<P> {
    /// The degree over F_q of the prime ideals that belong to these factors.
    fn absolute_degree(&self) -> usize {
        self.degree * self.ring.0.ring().degree(self.ring.0.modulus())
    }

    /// A sort key that puts first the factors that are cheapest to work with: those of the least degree over
    /// F_q, and among them the product with the fewest factors.
    fn cost(&self) -> (usize, usize) {
        (self.absolute_degree(), self.product.len() / self.degree)
    }
}

/// A simple point (t, x) on the curve of the field's polynomial, with coordinates in a finite field.
struct Point<P: FunctionRing> {
    field: Residue<P>,
    t: P::Elem,
    x: P::Elem,
}

impl<P: FunctionRing> Extension<P> {
    /// The degree over F_q of the field's constants.
    pub fn constant_degree(&self) -> u32 {
        let find = || {
            self.find_constant_degree()
                .expect("it fails only in high degree")
        };
        *self.constant_degree.get_or_init(find)
    }

    /// In a field of high degree, finds and stores the degree of the constants. Only there can that work be
    /// refused as too slow, and doing it early lets the refusal be returned as an error.
    pub(super) fn check_constant_degree(&self) -> Result<()> {
        if self.is_of_high_degree() {
            let degree = self.find_constant_degree()?;
            self.constant_degree.get_or_init(|| degree);
        }
        Ok(())
    }

    fn degree_in_t(&self) -> usize {
        let degrees = self.polynomial.iter().map(|c| self.base.degree(c));
        degrees.fold(0, usize::max)
    }

    /// The field's polynomial modulo p and made monic, unless it loses degree or has a repeated factor.
    fn separable_reduction(&self, p: &P::Elem) -> Option<(LocalRing<P>, Poly<P::Elem>)> {
        let ring = Dense(Residue::new(self.base.clone(), p.clone()));
        let reduction = ring.normalize(&self.polynomial.map(|c| ring.0.reduce(c)));
        let is_whole = reduction.len() == self.polynomial.len();
        (is_whole && is_squarefree(&ring, &reduction)).then_some((ring, reduction))
    }

    fn find_constant_degree(&self) -> Result<u32> {
        let _stage = Stage::CheckingField.begin();
        let base = &self.base;
        let mut multiple = self.degree().gcd(&self.degree_in_t());
        // A polynomial without t defines the larger field of constants, and nothing more.
        if multiple == 1 || self.degree_in_t() == 0 {
            return Ok(multiple as u32);
        }
        // In high degree, roots modulo the least primes are far quicker to find, and usually enough.
        let hasty = (self.is_of_high_degree().then(|| base.primes(256))).into_iter();
        let hasty = hasty.flatten().take(12).map(|(p, _)| (base.numbered(p), 1));
        let thorough = base
            .residue_fields(multiple)
            .map(|(p, _)| (p, self.degree()));
        let reduce = |(p, most)| Some((self.separable_reduction(&p)?, most));
        let reductions = (hasty.filter_map(reduce)).chain(thorough.filter_map(reduce).take(PRIMES));
        let mut found = Vec::new();
        for ((ring, reduction), most) in reductions {
            for (product, degree) in distinct_degrees(&ring, &reduction, most) {
                let factors = LocalFactors {
                    ring: ring.clone(),
                    product,
                    degree,
                };
                multiple = multiple.gcd(&factors.absolute_degree());
                found.push(factors);
            }
            if multiple == 1 {
                return Ok(1);
            }
        }
        let coefficients = (self.degree() / multiple + 1) * (self.degree_in_t() / multiple + 1);
        let is_worth_solving =
            multiple >= MANY_FACTORS && coefficients <= FEW_COEFFICIENTS * multiple.pow(2);
        let cheapest = found.into_iter().min_by_key(LocalFactors::cost);
        match cheapest.filter(|_| is_worth_solving).map(Point::new) {
            Some(point) if self.has_factors(multiple, &point) => Ok(multiple as u32),
            _ => self.count_factors(multiple),
        }
    }

    /// The field's polynomial, with its constants taken into a larger finite field.
    fn over(&self, larger: &Residue<P>) -> Poly<Poly<P::Elem>> {
        let base = &self.base;
        let constant = |&c: &u64| larger.reduce(&base.polynomial(vec![c]));
        self.polynomial
            .map(|c| Poly::new(base.coefficients(c)).map(constant))
    }

    /// The number of factors of the polynomial over the extension of F_q of this degree. The search splits
    /// the polynomial modulo primes of that larger field, which is slow if it has many factors.
    fn count_factors(&self, degree: usize) -> Result<u32> {
        let base = &self.base;
        let mut scramble = Scramble::default();
        let modulus =
            std::iter::repeat_with(|| base.normalize(&base.random(degree + 1, &mut scramble)))
                .find(|modulus| base.degree(modulus) == degree && is_irreducible(base, modulus))
                .expect("the search is endless");
        let larger = Dense(Residue::new(base.clone(), modulus));
        let mut factor = self.over(&larger.0);
        while let Some(smaller) = proper_factor(&larger, &factor)? {
            factor = smaller;
        }
        Ok((self.degree() / (factor.len() - 1)) as u32)
    }

    /// Whether the polynomial has at least `count` factors over the field of a point. If so, the factor
    /// through the point has its degrees divided by `count`, and vanishes on the power series for x there.
    /// Those are linear conditions on its few coefficients, and exact division proves a solution.
    fn has_factors(&self, count: usize, point: &Point<P>) -> bool {
        let field = &point.field;
        let (in_t, whole) = (Dense(field.clone()), self.over(field));
        let (height, width) = (self.degree() / count + 1, self.degree_in_t() / count + 1);
        let unknowns =
            Vec::from_iter((0..height * width).map(|i| unit_vector(field, height * width, i)));
        let at_point = Poly::new(vec![field.neg(&point.t), field.one()]);
        let residue_field = Residue::new(in_t.clone(), at_point.clone());
        let root = Poly::new(vec![Poly::new(vec![field.neg(&point.x)]), in_t.one()]);
        // By Bezout's theorem, no solution but the factor is left at the higher precision.
        let enough = 2 * self.degree() * self.degree_in_t() / count + 1;
        let mut precision = unknowns.len() + 2;
        loop {
            let series = Residue::new(in_t.clone(), in_t.pow(&at_point, &precision.into()));
            let lifted = lift_factor((&in_t, &at_point, &residue_field), &whole, &root, precision);
            let x = series.neg(&lifted[0]);
            let powers = |first, ratio| {
                let series = &series;
                std::iter::successors(Some(first), move |it| Some(series.mul(it, &ratio)))
            };
            let monomials = (powers(series.one(), x).take(height))
                .flat_map(|power| powers(power, in_t.variable()).take(width));
            let values = monomials.map(|value| padded(&value, precision));
            let solutions = kernel(field, &unknowns, values);
            let Some(least) = solutions.rows().first() else {
                return false;
            };
            let factor = Poly::new(
                least
                    .chunks(width)
                    .map(|it| Poly::new(it.to_vec()))
                    .collect(),
            );
            if factor.len() > 1 && Dense(in_t.clone()).divides_exactly(&factor, &whole) {
                return true;
            } else if precision >= enough {
                return false;
            }
            precision *= 2;
        }
    }
}

impl<P: FunctionRing> Point<P> {
    /// Makes the point on the curve that a root of one of the local factors gives. The field of its
    /// coordinates is first built as a tower of two extensions of F_q. Products are far quicker in a single
    /// extension, so it is rewritten in the powers of one element.
    fn new(factors: LocalFactors<P>) -> Self {
        let degree = factors.absolute_degree();
        let (ring, base) = (&factors.ring, factors.ring.0.ring());
        let factor = equal_degree(ring, factors.product.clone(), factors.degree).swap_remove(0);
        let tower = Residue::new(ring.clone(), factor);
        let t = Poly::new(vec![ring.0.reduce(&base.variable())]);
        let x = tower.class(&ring.variable());
        let coordinates = |element: &Poly<P::Elem>| -> Vector<P::Field> {
            let digits = |c: P::Elem| padded(&base.coefficients(&c), degree / factors.degree);
            let coefficients = padded(element, factors.degree).into_iter();
            coefficients.flat_map(digits).collect()
        };
        let constants = base.field();
        let columns =
            Vec::from_iter((0..degree + 3).map(|i| unit_vector(constants, degree + 3, i)));
        let mut scramble = Scramble::default();
        loop {
            let generator = tower.random(&mut scramble);
            let powers =
                std::iter::successors(Some(tower.one()), |it| Some(tower.mul(it, &generator)));
            let elements = powers
                .take(degree + 1)
                .chain([tower.neg(&t), tower.neg(&x)]);
            // The three relations write the last power, t and x in the lower powers, if those are a basis.
            let relations = kernel(constants, &columns, elements.map(|it| coordinates(&it)));
            if let [modulus, t, x] = relations.rows()
                && relations.pivots()[0] == degree
            {
                let polynomial = |row: &[u64]| base.polynomial(row[..=degree].to_vec());
                return Self {
                    field: Residue::new(base.clone(), polynomial(modulus)),
                    t: polynomial(t),
                    x: polynomial(x),
                };
            }
        }
    }
}

/// The coefficients, followed by zeros up to this length.
fn padded<T: Clone + Default>(coefficients: &[T], length: usize) -> Vec<T> {
    let mut padded = coefficients.to_vec();
    padded.resize(length, T::default());
    padded
}

#[test]
fn a_polynomial_in_one_function_of_x_and_t_has_the_constants_of_its_root() {
    // If u is a root of an irreducible polynomial of degree m over F_q, and u = g(x, t) is an absolutely
    // irreducible curve, then the constants are F_q(u). PARI finds each polynomial in u irreducible.
    for (q, in_u, m) in [
        (2, "u^41+u^3+1", 41),
        (2, "u^9+u+1", 9),
        (3, "u^13+2u+1", 13),
        (2, "u^3+u+1", 3),
    ] {
        for curve in ["x", "x+t", "x*t+t+1", "x^2+t*x+t^3"] {
            if m > 32 && curve.contains('^') {
                continue;
            }
            let request = crate::input::Request {
                q: Some(q.to_string()),
                field: Some(in_u.replace('u', &format!("({curve})"))),
                ..crate::input::Request::default()
            };
            let field = super::Field::new(&request).unwrap();
            assert_eq!(field.constant_degree(), m, "{in_u} at {curve}");
        }
    }
}
