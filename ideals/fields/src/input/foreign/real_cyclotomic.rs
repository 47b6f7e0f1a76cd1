//! The maximal real subfield of a cyclotomic field.

use super::{Rewritten, pattern};
use crate::algebra::{Cyclotomic, Dense, Integers, Poly, Ring};
use crate::input::MAX_DEGREE;
use crate::input::field::spell_list;
use crate::input::lexer::plain;
use crate::{Error, Result};
use num_bigint::BigInt;

/// Reads `Q(zeta_16)^+`, `Q(zeta_16 + 1/zeta_16)`, `Q(cos(2*pi/16))` or Sage's
/// `CyclotomicField(16).maximal_totally_real_subfield()`. Any other text gives `None`.
pub(super) fn read(text: &str) -> Result<Option<Rewritten>> {
    let text = pattern!(r"\\(?:math(?:bb|bf|rm)|left|right)").replace_all(text, "");
    let bare = String::from_iter(
        text.chars()
            .map(plain)
            .filter(|c| !" \n\\{}_$*".contains(*c)),
    );
    let bare = (bare.replace('ζ', "zeta").replace('π', "pi"))
        .replace('⁺', "+")
        .replace("⁻¹", "^-1");
    let name = pattern!(
        r"^(?:QQ?|ℚ)\((?:zeta(\d+)\)\^?\+"
        r"|zeta(\d+)\+(?:1/zeta(\d+)|zeta(\d+)\^\(?-1\)?)\)"
        r"|2?cos\(2pi/(\d+)\)\))$"
        r"|^CyclotomicField\((\d+)\)\.maximaltotallyrealsubfield\(\)(?:\[0\])?$"
    );
    let Some(found) = name.captures(&bare) else {
        return Ok(None);
    };
    let orders = Vec::from_iter(found.iter().skip(1).flatten().map(|order| order.as_str()));
    let is_one_order = orders.iter().all(|order| *order == orders[0]);
    is_one_order.then(|| of_order(orders[0])).transpose()
}

/// The minimal polynomial of zeta + 1/zeta, for a root of unity zeta whose order is the decimal number
/// `digits`.
pub(super) fn of_order(digits: &str) -> Result<Rewritten> {
    let cyclotomic = digits.parse().ok().and_then(Cyclotomic::new);
    let Some(cyclotomic) = cyclotomic.filter(|it| it.degree() <= MAX_DEGREE as usize) else {
        return Err(Error::Limit(format!(
            "the root of unity must have a positive order, and a degree within the limit of {MAX_DEGREE}"
        )));
    };
    let ring = Dense(Integers);
    let x = Poly::new(vec![BigInt::ZERO, 1.into()]);
    let palindrome = cyclotomic.polynomial();
    let polynomial = match &palindrome[..] {
        [constant, one] => Poly::new(vec![2 * constant, one.clone()]),
        // The cyclotomic polynomial in z is a palindrome, so divided by its middle power it is a combination
        // of the z^k + z^-k. As polynomials in x = z + 1/z, each of those is x times the one before, minus
        // the one before that.
        all => {
            let upper = &all[all.len() / 2..];
            let mut sum = Poly::new(vec![upper[0].clone()]);
            let mut powers = [ring.integer(2), x.clone()];
            for c in &upper[1..] {
                let [earlier, power] = powers;
                sum = ring.add(&sum, &ring.scale(&power, c));
                let next = ring.sub(&ring.mul(&x, &power), &earlier);
                powers = [power, next];
            }
            sum
        }
    };
    Ok(Rewritten::with_remark(
        spell_list(&Vec::from_iter(polynomial.iter().map(BigInt::to_string))),
        format!("whose root x is 2 cos(2 pi/{})", cyclotomic.order),
    ))
}
