//! Factoring over a finite field F_q that stays quick in a degree of a thousand. Short polynomials are
//! left to [`factor`](super::factor), which is also the plain counterpart.
//!
//! Raising to the power q^k modulo f is the substitution of x^(q^k) for x. So about sqrt(n) baby steps
//! and as many giant steps reach every degree up to n, and a trace takes about log k substitutions.

mod modulus;
#[cfg(test)]
mod tests;

use super::factor::{self, squarefree_parts};
use crate::algebra::{Base, Dense, Euclidean, FiniteField, Poly, PolyRing, Ring, Scramble};
use modulus::{Modulus, Substitution};

/// The greatest degree of a short polynomial, which is left to the plain method. It is free to tune.
const SHORT: usize = 64;

/// Gives monic irreducible factors of a monic `f` with their multiplicities, sorted by degree and then
/// by coefficients. It leaves out those that do not repeat and have a degree above `most`.
pub fn factors<F: FiniteField>(
    ring: &Dense<F>,
    f: &Poly<F::Elem>,
    most: usize,
) -> Vec<(Poly<F::Elem>, u32)> {
    let mut factors = Vec::new();
    for (part, multiplicity) in squarefree_parts(ring, f) {
        let most = if multiplicity > 1 { usize::MAX } else { most };
        for (product, degree) in distinct_degrees(ring, &part, most) {
            let equal = equal_degree(ring, product, degree);
            factors.extend(equal.into_iter().map(|factor| (factor, multiplicity)));
        }
    }
    factors.sort();
    factors
}

/// Whether a monic `f` is irreducible.
pub(crate) fn is_irreducible<F: FiniteField>(ring: &Dense<F>, f: &Poly<F::Elem>) -> bool {
    match ring.degree(f) {
        ..=SHORT => factor::is_irreducible(ring, f),
        degree => {
            factor::is_squarefree(ring, f) && distinct_degrees(ring, f, degree / 2).is_empty()
        }
    }
}

/// Groups the irreducible factors of a monic squarefree `f` by degree, up to the degree `most`. The result is
/// that of [`factor::distinct_degrees`], but a long `f` is searched by baby and giant steps.
pub(crate) fn distinct_degrees<F: FiniteField>(
    ring: &Dense<F>,
    f: &Poly<F::Elem>,
    most: usize,
) -> Vec<(Poly<F::Elem>, usize)> {
    if ring.degree(f) <= SHORT || most == 0 {
        return factor::distinct_degrees(ring, f, most);
    }
    let modulus = Modulus::new(ring, f);
    let stride = most.min(ring.degree(f) / 2).isqrt();
    let mut babies = frobenius_powers(&modulus, stride);
    let first_giant = babies.pop().expect("the stride is positive");
    let leap = std::cell::LazyCell::new(|| Substitution::new(&modulus, &first_giant, stride));
    let mut giant = first_giant.clone();
    let mut products = Vec::new();
    // `rest` has no factor of the degree `searched` or less.
    let (mut rest, mut searched) = (f.clone(), 0);
    while searched < most && 2 * (searched + 1) <= ring.degree(&rest) {
        if searched > 0 {
            giant = leap.apply(&giant);
        }
        // The probe x^(q^j) - x^(q^i) is divisible by the irreducibles whose degree divides j - i.
        let probes = Vec::from_iter(babies.iter().rev().map(|baby| ring.sub(&giant, baby)));
        let all = (probes.iter()).fold(ring.one(), |all, one| modulus.mul(&all, one));
        let mut found = ring.gcd(&rest, &all);
        rest = ring.div(&rest, &found);
        for (degree, probe) in (searched + 1..).zip(&probes) {
            let product = match ring.degree(&found) {
                0 => break,
                left if left == degree => found.clone(),
                left if left < 2 * degree => continue,
                _ => ring.gcd(&found, probe),
            };
            if ring.degree(&product) > 0 {
                found = ring.div(&found, &product);
                products.push((product, degree));
            }
        }
        searched += stride;
    }
    if let degree @ 1.. = ring.degree(&rest) {
        products.push((rest, degree));
    }
    products.retain(|&(_, degree)| degree <= most);
    products
}

/// Gives x, x^q, x^(q^2) and so on, as far as x^(q^`last`).
fn frobenius_powers<F: FiniteField>(modulus: &Modulus<F>, last: usize) -> Vec<Poly<F::Elem>> {
    let q = modulus.ring.0.order();
    let x = modulus.ring.variable();
    let image = modulus.pow(&x, &q);
    // If q has few bits, raising to the power q costs less than a substitution. The limit on the bits is free
    // to tune.
    let pays = q.bits() > 6 && last > 1;
    let step = pays.then(|| Substitution::new(modulus, &image, last));
    let mut powers = vec![x, image];
    for k in 1..last {
        powers.push(match &step {
            Some(step) => step.apply(&powers[k]),
            None => modulus.pow(&powers[k], &q),
        });
    }
    powers
}

/// The factors, in no particular order, of a monic product of distinct irreducibles that all have this
/// degree. A long product is split by traces to F_q, and a short one by [`factor::equal_degree`].
pub(crate) fn equal_degree<F: FiniteField>(
    ring: &Dense<F>,
    product: Poly<F::Elem>,
    degree: usize,
) -> Vec<Poly<F::Elem>> {
    if ring.degree(&product) <= SHORT.max(degree) {
        return factor::equal_degree(ring, product, degree);
    }
    let modulus = Modulus::new(ring, &product);
    let image = std::cell::LazyCell::new(|| modulus.pow(&ring.variable(), &ring.0.order()));
    let mut scramble = Scramble::default();
    let part = loop {
        let mut values = ring.random(modulus.degree(), &mut scramble);
        if degree > 1 {
            values = trace(&modulus, &image, &values, degree);
        }
        let part = ring.gcd(
            &product,
            &factor::halving(&modulus, &values, ring.0.order()),
        );
        if (1..modulus.degree()).contains(&ring.degree(&part)) {
            break part;
        }
    };
    let parts = [ring.div(&product, &part), part].into_iter();
    (parts.flat_map(|part| equal_degree(ring, part, degree))).collect()
}

/// Gives a + a^q + a^(q^2) + ..., with this many terms. `image` is x^q.
fn trace<F: FiniteField>(
    modulus: &Modulus<F>,
    image: &Poly<F::Elem>,
    a: &Poly<F::Elem>,
    terms: usize,
) -> Poly<F::Elem> {
    let step = Substitution::new(modulus, image, 2);
    // If the sum has j terms so far, the power is x^(q^j).
    let (mut sum, mut power) = (a.clone(), image.clone());
    for bit in (0..terms.ilog2()).rev() {
        let leap = Substitution::new(modulus, &power, 2);
        (sum, power) = (modulus.add(&sum, &leap.apply(&sum)), leap.apply(&power));
        if terms >> bit & 1 == 1 {
            (sum, power) = (modulus.add(a, &step.apply(&sum)), step.apply(&power));
        }
    }
    sum
}
