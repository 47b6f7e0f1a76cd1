use super::table::pairs;
use super::*;
use crate::algebra::{Euclidean, Integers, PrimeField, Scramble};
use num_bigint::BigInt;

/// A power of a short polynomial plus a high power of p times another, which makes the index deep.
fn deep_polynomial(p: u64, scramble: &mut Scramble) -> Poly<BigInt> {
    let ring = Dense(Integers);
    let mut below = |bound: u64| scramble.word() % bound;
    let mut factor = Vec::from_iter((0..=below(2)).map(|_| BigInt::from(1 + below(p - 1))));
    factor.push(1.into());
    let power = ring.pow(&Poly::new(factor), &(2 + below(3)).into());
    let scale = BigInt::from(p).pow(40 + below(60) as u32);
    let rest = (1..power.len()).map(|_| &scale * (1 + below(9))).collect();
    ring.add(&power, &Poly::new(rest))
}

/// Runs `check` on seeded polynomials, each with its prime and the order that is maximal there.
fn for_deep_orders(check: impl Fn(&Poly<BigInt>, PrimeField, Order<Integers>)) {
    let mut scramble = Scramble::default();
    for p in [2, 3, 5, 97, 65_537].repeat(6) {
        let (monic, residue_field) = (deep_polynomial(p, &mut scramble), PrimeField::new(p));
        let order = Order::maximal(&Integers, &monic, &residue_field, &p.into(), &mut |_| true);
        check(&monic, residue_field, order.unwrap());
    }
}

#[test]
fn the_tables_hold_the_products_of_the_basis_as_polynomials() {
    for_deep_orders(|monic, _, order| {
        let ring = Dense(Integers);
        let d = order.depths.len();
        let fresh = order.products_modulo(monic, 5);
        for ((i, j), fresh) in pairs(d).zip(fresh) {
            let [a, b] = [i, j].map(|i| Poly::new(order.numerators[i].clone()));
            let mut rest = ring.div_rem_monic(&ring.mul(&a, &b), monic).1;
            for k in (0..d).rev() {
                let c = rest.get(k).cloned().unwrap_or_default();
                let denominator = order.power_of_p(order.depths[i] + order.depths[j]);
                let (coordinate, remainder) =
                    Integers.div_rem(&(&c * order.power_of_p(order.depths[k])), &denominator);
                assert_eq!(remainder, BigInt::ZERO, "the basis spans no ring");
                assert_eq!(fresh[k], Integers.rem(&coordinate, &order.power_of_p(5)));
                assert_eq!(order.products[i][j][k], Integers.rem(&coordinate, &order.p));
                rest = ring.sub(
                    &rest,
                    &ring.scale(&Poly::new(order.numerators[k].clone()), &c),
                );
            }
        }
    });
}

#[test]
fn short_tables_take_the_path_of_one_table_that_is_long_enough() {
    for_deep_orders(|monic, residue_field, order| {
        let polygon = NewtonPolygon::new(&Integers, monic, &order.p);
        let mut plain = polygon.order();
        let long = Long::new(&Integers, &residue_field, &order.p, 400);
        let end = plain.run(&residue_field, &long, polygon.products(400), &mut |_| true);
        assert!(matches!(end, End::Maximal) && plain.depth() >= 10);
        assert_eq!(
            (plain.numerators, plain.depths),
            (order.numerators, order.depths)
        );
    });
}
