//! The ideals of one class in an imaginary quadratic field, as the values of its reduced form.
//!
//! Each point (x, y) other than the origin stands for an ideal of norm a x^2 + b x y + c y^2, and every
//! ideal of the class has such a point. That ideal is gcd(x, y) times one that no integer divides. The two
//! numbers therefore give the norm and the exponent of each prime factor, but not its generator.

use super::Quadratic;
use super::form::Form;
use crate::algebra::{Base, Integers, prime_divisors};
use crate::arithmetic::is_prime;
use crate::field::{Field, Ideal, PrimePower, Scalar};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// The reduced form of one ideal class.
pub struct ClassLattice {
    a: i128,
    b: i128,
    discriminant: i128,
    /// The primes that divide 2 a. Only these can divide the norm of every point in a row.
    common_primes: Vec<u64>,
}

/// A point of a [`ClassLattice`].
#[derive(Clone, Copy)]
pub struct Point {
    norm: u64,
    /// The greatest integer that divides the ideal.
    content: u64,
}

impl ClassLattice {
    /// Finds the reduced form of the class of an ideal, which is given as prime ideals with their exponents.
    /// Gives `None` unless the field is imaginary quadratic, with a discriminant of up to 63 bits.
    pub fn new(field: &Field, powers: &[(PrimePower, u128)]) -> Option<Self> {
        let order = Quadratic::new(field).ok()??;
        let discriminant = Some(order.discriminant).filter(|&it| it < 0)?;
        let mut form = Form::new(1.into(), (discriminant & 1).into(), discriminant)?;
        for (prime, exponent) in powers.iter().filter(|(prime, _)| prime.f == 1) {
            let mut square = order.prime_form(prime).ok()?.reduced();
            for bit in 0..u128::BITS - exponent.leading_zeros() {
                if exponent >> bit & 1 == 1 {
                    form = form.compose(&square).reduced();
                }
                square = square.compose(&square).reduced();
            }
        }
        let (a, b) = (form.a.to_i128()?, form.b.to_i128()?);
        Some(Self {
            a,
            b,
            discriminant: discriminant.into(),
            common_primes: primes_of(2 * a as u64),
        })
    }

    /// The points whose norm is from `least` to `most`, row by row. Of two opposite points it gives one.
    pub fn points(&self, least: i64, most: i64) -> impl Iterator<Item = Point> {
        let (a, b, size) = (self.a, self.b, -self.discriminant);
        let [least, most] = [least.max(1), most].map(|norm| 4 * a * i128::from(norm));
        // With u = 2 a x + b y, four times a times the norm is u^2 + |D| y^2.
        let rows = (0..).take_while(move |y| size * y * y <= most);
        rows.flat_map(move |y| {
            let height = size * y * y;
            let inner = match least - height {
                ..=0 => 0,
                room => (room - 1).isqrt() + 1,
            };
            let outer = (most - height).isqrt();
            let between = move |first: i128, last: i128| {
                -(b * y - first).div_euclid(2 * a)..=(last - b * y).div_euclid(2 * a)
            };
            let left = between(-outer, -inner.max(1)).take_while(move |_| y > 0);
            between(inner, outer).chain(left).map(move |x| Point {
                norm: (((2 * a * x + b * y).pow(2) + height) / (4 * a)) as u64,
                content: (x as i64).gcd(&(y as i64)) as u64,
            })
        })
    }

    /// The factors of a point's ideal, without their generators.
    pub fn ideal(&self, point: Point) -> Ideal {
        self.part_above(point, &primes_of(point.norm))
    }

    /// The part of a point's ideal above the primes that divide 2 a, which a whole row of points may have in
    /// common. It is far quicker to find than the whole ideal.
    pub fn common_part(&self, point: Point) -> Ideal {
        self.part_above(point, &self.common_primes)
    }

    /// A point's ideal, without its generator, if that ideal is prime.
    pub fn prime_ideal(&self, point: Point) -> Option<Ideal> {
        let Point { norm, content } = point;
        let p = if content == 1 { norm } else { content };
        let is_candidate = (content == 1 || norm == p * p) && (p == 2 || p % 2 == 1);
        let ideal = (is_candidate && is_prime(&p.into())).then(|| self.part_above(point, &[p]));
        ideal.filter(|ideal| matches!(&ideal.factors[..], [only] if only.exp == 1))
    }

    fn part_above(&self, point: Point, primes: &[u64]) -> Ideal {
        let mut ideal = Ideal::default();
        for &p in primes {
            let valuation = |number: u64| {
                let quotients = std::iter::successors(Some(number), |it| Some(it / p));
                quotients.take_while(|it| it % p == 0).count() as u32
            };
            let (in_norm, in_content) = (valuation(point.norm), valuation(point.content));
            let powers = match self.discriminant % i128::from(p) {
                0 => [(2, 1, in_norm), (2, 1, 0)],
                _ if in_norm == 2 * in_content && in_content > 0 && self.is_inert(p) => {
                    [(1, 2, in_content), (1, 2, 0)]
                }
                _ => [(1, 1, in_norm - in_content), (1, 1, in_content)],
            };
            let powers = powers.into_iter().filter(|&(.., exp)| exp > 0);
            ideal.factors.extend(powers.map(|(e, f, exp)| PrimePower {
                p: Scalar::small(p.into()),
                e,
                f,
                exp,
                ..PrimePower::default()
            }));
        }
        ideal
    }

    /// Whether a prime that does not divide the discriminant is inert.
    fn is_inert(&self, p: u64) -> bool {
        match p {
            2 => self.discriminant.rem_euclid(8) == 5,
            _ => !Integers.is_square_mod(&self.discriminant.into(), &p.into()),
        }
    }
}

fn primes_of(number: u64) -> Vec<u64> {
    let primes = prime_divisors(&[BigInt::from(number)], false).expect("a word is easy to factor");
    primes.iter().filter_map(BigInt::to_u64).collect()
}
