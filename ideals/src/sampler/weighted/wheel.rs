//! The slots that small moduli do not rule out, as a periodic pattern.

use crate::algebra::linear::characteristic_polynomial;
use crate::algebra::{Dense, Euclidean, Integers};
use crate::arithmetic::{PolynomialKind, jacobi};
use crate::field::Extension;
use crate::spec::version::Wheels;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

/// A rank is below the degree of the field, and so below this.
const RANKS: u32 = 64;

/// A bound on the number of degree-1 prime ideals above p, by p modulo the length of `most`.
/// It holds for every prime above the table bound.
pub(super) struct Congruence {
    most: Vec<u8>,
    /// The bound is always attained.
    pub(super) exact: bool,
}

impl Congruence {
    pub(super) fn new(field: &Extension<Integers>, table_bound: u32, rules: &Wheels) -> Self {
        let d = field.degree();
        let Some(kernel) = discriminant_kernel(field, table_bound, rules) else {
            return Self {
                most: vec![d as u8],
                exact: d == 1,
            };
        };
        // By Stickelberger, Frobenius is an odd permutation of the roots if the symbol is -1.
        let odd = |r: u64| jacobi(kernel.rem_euclid(r as i64) as u64, r) == -1;
        let conductor = kernel.unsigned_abs() * if kernel.rem_euclid(4) == 1 { 1 } else { 4 };
        let shape = field.polynomial_kind();
        let modulus = match shape {
            PolynomialKind::Cyclotomic(order) => order,
            PolynomialKind::Binomial(_) if d > 2 => d as u64,
            _ => conductor,
        };
        let most = |r: u64| match shape {
            PolynomialKind::Cyclotomic(_) => d * usize::from(r == 1),
            PolynomialKind::Binomial(_) if d > 2 => d.gcd(&(r as usize + d - 1)),
            _ if modulus > 1 && r.gcd(&modulus) > 1 => 0,
            _ => d - 2 * usize::from(odd(if r.is_odd() { r } else { r + modulus })),
        };
        Self {
            most: (0..modulus).map(|r| most(r) as u8).collect(),
            exact: d <= 2 || matches!(shape, PolynomialKind::Cyclotomic(_)),
        }
    }

    pub(super) fn modulus(&self) -> u64 {
        self.most.len() as u64
    }

    pub(super) fn most(&self, residue: u64) -> u8 {
        self.most[residue as usize]
    }
}

/// The squarefree part of the discriminant, if it is small and trial division shows that no prime
/// above the table bound, and so no candidate, divides the discriminant.
fn discriminant_kernel(
    field: &Extension<Integers>,
    table_bound: u32,
    rules: &Wheels,
) -> Option<i64> {
    let d = field.degree();
    if let PolynomialKind::Cyclotomic(order) = field.polynomial_kind() {
        return (order <= table_bound.into()).then_some(1);
    }
    let height = field.polynomial.iter().map(BigInt::bits).max()?
        + d as u64 * (field.polynomial.lead().bits() - 1);
    if d > rules.max_discriminant_degree || 2 * d as u64 * height > rules.max_discriminant_bits {
        return None;
    }
    // Up to sign it is the norm of the derivative.
    let norm = characteristic_polynomial(
        &Integers,
        &field.multiplication_matrix(&Dense(Integers).derivative(field.monic())),
    )
    .pop()?;
    let negative = (norm.sign() == Sign::Minus) != (d * (d + 1) / 2).is_odd();
    let (mut rest, mut kernel) = (Integers.normalize(&norm), if negative { -1i64 } else { 1 });
    for p in primal_sieve::Primes::all()
        .take_while(|&p| p <= table_bound.min(rules.max_trial_divisor) as usize)
    {
        if rest.is_one() {
            break;
        }
        let (valuation, cofactor) = Integers.remove(&rest, &p.into());
        (rest, kernel) = (
            cofactor,
            kernel.checked_mul(if valuation.is_odd() { p as i64 } else { 1 })?,
        );
    }
    (rest.is_one() && kernel.unsigned_abs() <= rules.max_modulus / 4).then_some(kernel)
}

/// Slot number i has p = modulus (i div spokes) + the residue of spoke (i mod spokes).
pub(super) struct Wheel {
    pub(super) modulus: u64,
    /// Each spoke is a residue of p and a rank above p, held as `RANKS * residue + rank`. They ascend.
    spokes: Vec<u32>,
}

impl Wheel {
    /// Every integer, with so many slots.
    pub(super) fn plain(slots: usize) -> Self {
        assert!(slots <= RANKS as usize, "a spoke has no room for the ranks");
        Self {
            modulus: 1,
            spokes: (0..slots as u32).collect(),
        }
    }

    /// For prime ideals of degree 1 and of norm above the table bound.
    pub(super) fn new(
        degree: usize,
        congruence: &Congruence,
        table_bound: u32,
        rules: &Wheels,
    ) -> Self {
        assert!(
            degree <= RANKS as usize,
            "a spoke has no room for the ranks"
        );
        let small = |modulus: u64| {
            modulus <= rules.max_modulus && modulus * degree as u64 <= rules.max_slots
        };
        let conductor = Some(congruence.modulus())
            .filter(|&modulus| small(modulus.lcm(&rules.essential_modulus)));
        let mut modulus = conductor.unwrap_or(1);
        for &p in rules.primes {
            if p <= table_bound.into() && small(modulus.lcm(&p)) {
                modulus = modulus.lcm(&p);
            }
        }
        let slots =
            |r: u64| conductor.map_or(degree as u8, |conductor| congruence.most(r % conductor));
        let coprime = (0..modulus).filter(|r| r.gcd(&modulus) == 1);
        let spokes =
            coprime.flat_map(|r| (0..slots(r)).map(move |rank| RANKS * r as u32 + u32::from(rank)));
        Self {
            modulus,
            spokes: spokes.collect(),
        }
    }

    pub(super) fn spokes(&self) -> u64 {
        self.spokes.len() as u64
    }

    /// A residue and a rank.
    #[inline]
    pub(super) fn spoke(&self, number: u64) -> (u64, u8) {
        let spoke = self.spokes[number as usize];
        ((spoke / RANKS).into(), (spoke % RANKS) as u8)
    }

    /// The number of slots with p below n.
    pub(super) fn slots_below(&self, n: &BigUint) -> BigUint {
        let (turns, rest) = n.div_rem(&self.modulus.into());
        let rest = rest.to_u32().expect("the modulus is small");
        turns * self.spokes() + self.spokes.partition_point(|spoke| spoke / RANKS < rest)
    }
}
