//! Cyclotomic polynomials, and their factors modulo a prime p.
//!
//! Let the order be p^k m, with m coprime to p. Modulo p the polynomial is a power of that of order m,
//! whose factors all have one degree: the order of p modulo m.

use crate::algebra::factoring::baby_giant;
use crate::algebra::factoring::factor::is_irreducible;
use crate::algebra::{Base, Dense, FiniteField, Poly, Residue, Ring, Scramble};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::ToPrimitive;

/// The greatest order of a cyclotomic polynomial whose degree is at most 1,024. Euler's function is above
/// 1,024 at every greater number.
const MAX_ORDER: u64 = 4620;

/// The cyclotomic polynomial of some order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cyclotomic {
    /// The order of the roots of unity that are its roots.
    pub order: u64,
}

impl Cyclotomic {
    /// The cyclotomic polynomial of this order. It is `None` for 0 and for every order above 4,620, where the
    /// degree is always above 1,024.
    pub fn new(order: u64) -> Option<Self> {
        (1..=MAX_ORDER).contains(&order).then_some(Self { order })
    }

    /// The cyclotomic polynomial that equals `f`, if there is one and its degree is 2 or more.
    pub fn of(f: &Poly<BigInt>) -> Option<Self> {
        let degree = f.len() - 1;
        if degree < 2 || !f.iter().eq(f.iter().rev()) {
            return None;
        }
        // Up to the greatest order, the degree is more than a fifth of the order.
        let mut candidates = (degree as u64 + 1..=5 * degree as u64).map_while(Self::new);
        candidates.find(|it| it.degree() == degree && it.polynomial() == *f)
    }

    fn prime_divisors(self) -> Vec<u64> {
        let (mut primes, mut rest) = (Vec::new(), self.order);
        for p in (2..).take_while(|p| p * p <= self.order) {
            primes.extend(rest.is_multiple_of(p).then_some(p));
            while rest.is_multiple_of(p) {
                rest /= p;
            }
        }
        primes.extend((rest > 1).then_some(rest));
        primes
    }

    /// The degree, which is Euler's totient of the order.
    pub fn degree(self) -> usize {
        let primes = self.prime_divisors().into_iter();
        primes.fold(self.order, |count, p| count / p * (p - 1)) as usize
    }

    /// The k below the order that are coprime to it, in ascending order.
    fn exponents(self) -> impl Iterator<Item = u64> {
        (0..self.order).filter(move |k| k.gcd(&self.order) == 1)
    }

    /// The polynomial, with its integer coefficients. It is the product of (1 - x^(m/s))^mu(s) over the
    /// squarefree divisors s of the order m, and is found as a power series.
    pub fn polynomial(self) -> Poly<BigInt> {
        let mut series = vec![0i64; self.degree() + 1];
        series[0] = if self.order == 1 { -1 } else { 1 };
        let primes = self.prime_divisors();
        for subset in 0..1u32 << primes.len() {
            let members = (0..).zip(&primes).filter(|(i, _)| subset >> i & 1 == 1);
            let step = members.fold(self.order, |rest, (_, p)| rest / p) as usize;
            let places = step..series.len();
            match subset.count_ones() % 2 {
                0 => places.rev().for_each(|i| series[i] -= series[i - step]),
                _ => places.for_each(|i| series[i] += series[i - step]),
            }
        }
        Poly::new(series.into_iter().map(BigInt::from).collect())
    }

    /// The degree of the factors modulo the primes in a residue class, which is the multiplicative order
    /// of that class. A class that is not coprime to the order has none.
    pub fn factor_degree(self, residue: u64) -> Option<usize> {
        let m = self.order;
        let powers = std::iter::successors(Some(residue % m), |power| Some(power * residue % m));
        (residue.gcd(&m) == 1).then(|| 1 + powers.take_while(|&power| power != 1 % m).count())
    }

    /// The greatest degree of a factor modulo any prime. The others are its divisors.
    pub fn greatest_factor_degree(self) -> usize {
        let of_prime_power = |p: u64| {
            let order = p.pow(self.order.ilog(p)).gcd(&self.order);
            // The units modulo a power of a prime are cyclic, except from 8 on for the prime 2.
            Self { order }.degree() >> u32::from(order.is_multiple_of(8))
        };
        let degrees = self.prime_divisors().into_iter().map(of_prime_power);
        degrees.fold(1, |all, one| all.lcm(&one))
    }

    /// The degree of the factors modulo the prime p, and the cyclotomic polynomial whose order is this one's
    /// with p divided out. Modulo p, that polynomial has the same factors, each of them once.
    pub(crate) fn modulo(self, p: &BigUint) -> (usize, Self) {
        let mut order = self.order;
        while let Some(p) = p.to_u64().filter(|&p| order.is_multiple_of(p)) {
            order /= p;
        }
        let radical = Self { order };
        let residue = (p % order).to_u64().expect("it is below the order");
        let degree = radical.factor_degree(residue).expect("p was divided out");
        (degree, radical)
    }

    /// Gives the factors that `baby_giant::factors` gives, over a prime field, in no particular order. But
    /// linear ones come as x - z^k by ascending k, where z is the first of 2^((p - 1)/m), 3^((p - 1)/m)
    /// and so on that has the order m.
    pub fn factors<F: FiniteField>(self, field: &F, most: usize) -> Vec<(Poly<F::Elem>, u32)> {
        let p = field.order();
        let (degree, radical) = self.modulo(&p);
        let multiplicity = (self.degree() / radical.degree()) as u32;
        let factors = if degree > most && multiplicity == 1 {
            Vec::new()
        } else if degree == 1 && radical.degree() > 1 {
            let root = radical.root_of_unity(field, &p, (2..).map(|b| field.integer(b)));
            let powers = radical.powers(field, &root, Clone::clone);
            let linear = |k: u64| Poly::new(vec![field.neg(&powers[k as usize]), field.one()]);
            radical.exponents().map(linear).collect()
        } else if degree * degree < radical.degree() && p > degree.into() {
            radical.minimal_polynomials(field, degree)
        } else {
            let signed = |c: &BigInt| {
                let size = field.integer(c.magnitude().to_u64().expect("it is small"));
                if *c < BigInt::ZERO {
                    field.neg(&size)
                } else {
                    size
                }
            };
            baby_giant::equal_degree(
                &Dense(field.clone()),
                radical.polynomial().map(signed),
                degree,
            )
        };
        (factors.into_iter().map(|factor| (factor, multiplicity))).collect()
    }

    /// Finds a root of the polynomial in a field of this size. It raises each of the nonzero `bases` to the
    /// power (`size` - 1) / order, and gives the first result that is a primitive root of unity of that
    /// order.
    fn root_of_unity<R: Ring>(
        self,
        field: &R,
        size: &BigUint,
        bases: impl Iterator<Item = R::Elem>,
    ) -> R::Elem {
        let exponent = size / self.order;
        let primes = self.prime_divisors();
        let is_primitive = |root: &R::Elem| {
            (primes.iter()).all(|p| field.pow(root, &(self.order / p).into()) != field.one())
        };
        let mut roots = bases.map(|base| field.pow(&base, &exponent));
        roots.find(is_primitive).expect("the bases are endless")
    }

    /// Gives what `keep` takes from each power of a root, from the power 0 up to the last below the
    /// order.
    fn powers<R: Ring, T>(self, ring: &R, root: &R::Elem, keep: impl Fn(&R::Elem) -> T) -> Vec<T> {
        let powers = std::iter::successors(Some(ring.one()), |power| Some(ring.mul(power, root)));
        (powers.take(self.order as usize).map(|power| keep(&power))).collect()
    }

    /// Finds the factors, of a degree below p, from a root z in an extension of that degree. The
    /// traces of the powers of z^k give its minimal polynomial, by Newton's identities.
    fn minimal_polynomials<F: FiniteField>(self, field: &F, degree: usize) -> Vec<Poly<F::Elem>> {
        let (ring, m) = (Dense(field.clone()), self.order);
        let mut scramble = Scramble::default();
        let mut randoms = std::iter::repeat_with(|| ring.random(degree, &mut scramble));
        let monic = |low: Poly<F::Elem>| Poly::new([&low[..], &[field.one()]].concat());
        let mut moduli = (&mut randoms).filter(|low| low.len() == degree).map(monic);
        let modulus = moduli.find(|modulus| is_irreducible(&ring, modulus));
        let extension = Residue::new(ring.clone(), modulus.expect("the search is endless"));
        let size = field.order().pow(degree as u32);
        let root = self.root_of_unity(&extension, &size, randoms.filter(|base| !base.is_empty()));
        // A trace is a constant, so the constant terms of the conjugates add up to it.
        let constant = |power: &Poly<F::Elem>| power[0].clone();
        let constants = self.powers(&extension, &root, constant);
        let p = (field.order() % m).to_u64().expect("it is below the order");
        let conjugates = |k| std::iter::successors(Some(k), |k| Some(k * p % m)).take(degree);
        let trace = |k| {
            conjugates(k).fold(field.zero(), |sum, k| {
                field.add(&sum, &constants[k as usize])
            })
        };
        let minus_inverse = |n| field.neg(&field.inverse(&field.integer(n)));
        let divisors = Vec::from_iter((1..=degree as u64).map(minus_inverse));
        let minimal_polynomial = |k: u64| {
            let sums = Vec::from_iter((1..=degree as u64).map(|i| trace(i * k % m)));
            let mut from_the_top = vec![field.one()];
            for divisor in &divisors {
                let sum = field.dot(from_the_top.iter().rev().zip(&sums));
                from_the_top.push(field.mul(&sum, divisor));
            }
            Poly::new(from_the_top.into_iter().rev().collect())
        };
        let is_first = |&k: &u64| conjugates(k).all(|other| k <= other);
        (self.exponents().filter(is_first).map(minimal_polynomial)).collect()
    }
}
