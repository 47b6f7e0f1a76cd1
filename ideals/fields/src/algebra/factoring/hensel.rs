//! Hensel's lemma: a factor of a polynomial modulo a prime, lifted to a power of that prime.

use crate::algebra::{Dense, Euclidean, Poly, Residue, ResidueField, Ring};
use crate::control::checkpoint;

type Elem<K> = <<K as ResidueField>::Base as Ring>::Elem;

/// Lifts a monic factor g of `f` from the residue field at p to the precision p^`exponent`. The factor must
/// be coprime to its cofactor. Each step adds (f mod g) / (f div g) to g, where the division is modulo g, and
/// at most doubles the precision.
pub(crate) fn lift_factor<K: ResidueField>(
    (base, p, residue_field): (&K::Base, &Elem<K>, &K),
    f: &Poly<Elem<K>>,
    factor: &Poly<K::Elem>,
    exponent: usize,
) -> Poly<Elem<K>> {
    let field = Dense(residue_field.clone());
    let cofactor = field.div(&f.map(|c| residue_field.reduce(c)), factor);
    let mut inverse = field
        .inverse_mod(&cofactor, factor)
        .map(|c| residue_field.lift(c));
    let mut g = factor.map(|c| residue_field.lift(c));
    let halves = std::iter::successors(Some(exponent), |&k| (k > 2).then(|| k.div_ceil(2)));
    for precision in Vec::from_iter(halves).into_iter().rev() {
        checkpoint();
        let ring = Dense(Residue::new(base.clone(), base.pow(p, &precision.into())));
        let (cofactor, error) = ring.div_rem_monic(&f.map(|c| ring.0.class(c)), &g);
        let times = |a: &Poly<_>, b: &Poly<_>| ring.div_rem_monic(&ring.mul(a, b), &g).1;
        let correction = ring.sub(&ring.integer(2), &times(&inverse, &cofactor));
        inverse = times(&inverse, &correction);
        g = ring.add(&g, &times(&error, &inverse));
    }
    g
}
