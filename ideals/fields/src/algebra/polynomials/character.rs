//! The Jacobi symbol of polynomials over a finite field of odd characteristic.

use crate::algebra::FiniteField;

/// The Jacobi symbol (a / b) of two polynomials, each given from its constant term up to its
/// leading one. It is the quadratic character of the product of `a` over the roots of a nonzero `b`.
///
/// This is Euclid's algorithm, but it multiplies the dividend by the divisor's leading coefficient and never
/// divides by that, since an inverse costs as much as dozens of products. What those multiplications and
/// reciprocity do to the symbol is gathered in one constant.
pub(crate) fn polynomial_jacobi<F: FiniteField>(
    field: &F,
    mut a: Vec<F::Elem>,
    mut b: Vec<F::Elem>,
) -> i32 {
    let one = field.one();
    let mut constant = one.clone();
    while let Some(lead) = b.pop().filter(|_| !b.is_empty()) {
        let degree = b.len();
        let is_odd = degree % 2 == 1;
        while a.len() > degree {
            let minus_top = field.neg(&a.pop().expect("it is longer"));
            let shift = a.len() - degree;
            let (lower, upper) = a.split_at_mut(shift);
            for (c, term) in upper.iter_mut().zip(&b) {
                *c = field.dot([(&*c, &lead), (term, &minus_top)].into_iter());
            }
            if lead != one {
                lower.iter_mut().for_each(|c| *c = field.mul(c, &lead));
                if is_odd {
                    constant = field.mul(&constant, &lead);
                }
            }
        }
        while a.pop_if(|c| field.is_zero(c)).is_some() {}
        let Some(top) = a.last() else {
            return 0;
        };
        if is_odd {
            constant = field.mul(&constant, top);
        }
        if a.len().is_multiple_of(2) {
            let lead = if is_odd { &field.neg(&lead) } else { &lead };
            constant = field.mul(&constant, lead);
        }
        b.push(lead);
        std::mem::swap(&mut a, &mut b);
    }
    if field.is_square(&constant) { 1 } else { -1 }
}
