//! Reduction and composition of binary quadratic forms, definite or not.
//!
//! A form (a, b, c) has discriminant D = b^2 - 4 a c, and here a > 0. The methods are Gauss's, as
//! given in H. Cohen, "A Course in Computational Algebraic Number Theory" (1993): section 5.4 for
//! composition and definite forms, and section 5.6 for indefinite ones.
//!
//! # Reduction
//!
//! Let r = floor(sqrt(D)) if D > 0, and r = 0 otherwise. Two moves alternate, until a translation
//! leaves the form reduced:
//!
//! ```text
//! translate:  (a, b, c) -> (a, b + 2 a k, c + b k + a k^2),  k = floor((max(a, r) - b) / (2 a))
//! exchange:   (a, b, c) -> (|c|, -b, sign(c) a)
//! reduced:    -a < b <= a <= c                    if D < 0
//!             |sqrt(D) - 2 a| < b < sqrt(D)       if D > 0
//! ```
//!
//! # Composition
//!
//! The product (a, b, c) of (a1, b1, c1) and (a2, b2, c2) is given by:
//!
//! ```text
//! s = (b1 + b2) / 2
//! n = gcd(a1, a2, s) = u a1 + v a2 + w s
//! k = v (s - b2) - w c2  modulo a1 / n
//! a = a1 a2 / n^2,  b = b2 + 2 k a2 / n,  c = (b^2 - D) / (4 a)
//! ```

use super::exact_quotient;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

/// A form that stands for the ideal with basis a and (b + sqrt(D)) / 2. Since a is kept positive,
/// equivalence is that of ideals: a generator may have a negative norm.
#[derive(Clone)]
pub(super) struct Form {
    pub(super) a: BigInt,
    pub(super) b: BigInt,
    c: BigInt,
    discriminant: i64,
}

impl Form {
    /// Completes a and b to a form, or gives `None` if 4 a does not divide b^2 - D. The value of a
    /// must be positive, and D must be a fundamental discriminant.
    pub(super) fn new(a: BigInt, b: BigInt, discriminant: i64) -> Option<Self> {
        debug_assert!(a.is_positive());
        let c = exact_quotient(&(&b * &b - discriminant), &(&a * 4))?;
        Some(Self {
            a,
            b,
            c,
            discriminant,
        })
    }

    /// A reduced form in the same ideal class.
    pub(super) fn reduced(self) -> Self {
        self.reduce(|_| ())
    }

    /// Reduces the form, and reports each step so that the caller can follow the basis. A step adds
    /// k times the first basis element to the second, and passes k to `on_step`. Between steps, the
    /// basis (u, v) becomes (v, -u).
    pub(super) fn reduce(self, mut on_step: impl FnMut(&BigInt)) -> Self {
        let Self {
            mut a,
            mut b,
            mut c,
            discriminant,
        } = self;
        let root = BigInt::from(discriminant.max(0).isqrt());
        loop {
            let k = (((&a).max(&root) - &b) >> 1u8).div_floor(&a);
            let shift = &a * &k;
            b += &shift;
            c += &b * &k;
            b += shift;
            on_step(&k);
            let is_reduced = match discriminant {
                ..0 => a <= c,
                _ => &a * 2 - &b <= root,
            };
            if is_reduced {
                return Self {
                    a,
                    b,
                    c,
                    discriminant,
                };
            }
            (a, b, c) = match c.is_negative() {
                true => (-c, -b, -a),
                false => (c, -b, a),
            };
        }
    }

    /// Multiplies two ideals of the same discriminant, and drops the rational factor n of the
    /// product. The result is not reduced.
    pub(super) fn compose(&self, other: &Self) -> Self {
        debug_assert_eq!(self.discriminant, other.discriminant);
        let mean: BigInt = (&self.b + &other.b) >> 1;
        let gcd_of_two = self.a.extended_gcd(&other.a);
        let gcd_of_three = gcd_of_two.gcd.extended_gcd(&mean);
        let (left, right) = (&self.a / &gcd_of_three.gcd, &other.a / &gcd_of_three.gcd);
        let k =
            (gcd_of_three.x * gcd_of_two.y * (mean - &other.b) - gcd_of_three.y * &other.c) % &left;
        let b = &other.b + k * &right * 2;
        Self::new(left * right, b, self.discriminant).expect("a product of ideals is an ideal")
    }
}
