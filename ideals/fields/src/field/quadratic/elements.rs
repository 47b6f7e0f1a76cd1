//! Unique factorization into elements, in the imaginary quadratic fields that have it.
//!
//! The order of the units and the choice among associates are frozen, because they decide which
//! element a stored sample stands for.

use super::{Element, Quadratic, not_prime, prime_below};
use crate::field::{Field, Ideal, PrimePower, Sample};
use crate::input::excerpt;
use crate::{Error, Result};
use num_bigint::BigInt;
use num_traits::One;

/// The discriminants of class number one, by the theorem of Heegner, Baker and Stark.
const DISCRIMINANTS: [i64; 9] = [-3, -4, -7, -8, -11, -19, -43, -67, -163];

/// Finds and checks the generators of ideals, for `--elements`.
#[derive(Debug)]
pub struct Elements {
    order: Quadratic,
    /// The units, counterclockwise from 1. Records hold a position in this list.
    units: Vec<Element>,
    spelled_units: Vec<String>,
}

impl Elements {
    /// Lists the units of a field. Fails unless the field is imaginary quadratic of class number one.
    pub fn new(field: &Field) -> Result<Self> {
        let order = Quadratic::new(field)?
            .filter(|order| DISCRIMINANTS.contains(&order.discriminant))
            .ok_or_else(|| {
                Error::Invalid(
                    "the field must be imaginary quadratic of class number 1, so that it has \
                     finitely many units and unique factorization: Q(sqrt(-d)) for d = 1, 2, 3, 7, \
                     11, 19, 43, 67 or 163"
                        .into(),
                )
            })?;
        let (s, t, count) = match order.discriminant {
            -3 => (1, 1, 6),
            -4 => (0, 1, 4),
            _ => (-2, 0, 2),
        };
        let root_of_unity = Element {
            s: s.into(),
            t: t.into(),
        };
        let next = |unit: &Element| Some(order.multiply(unit, &root_of_unity));
        let powers = std::iter::successors(Some(Element::rational(BigInt::one())), next);
        let units = Vec::from_iter(powers.take(count));
        Ok(Self {
            spelled_units: units.iter().map(|unit| order.spell(unit)).collect(),
            order,
            units,
        })
    }

    /// The number of units in the ring of integers.
    pub fn unit_count(&self) -> u8 {
        self.units.len() as u8
    }

    /// Adds to the sample of `ideal` its unit, a prime element for each factor, and their product.
    /// `unit` is a position in the list of units.
    pub fn fill(&self, sample: &mut Sample, ideal: &Ideal, unit: u32) -> Result<()> {
        debug_assert_eq!(sample.factors.len(), ideal.factors.len());
        let unit = self.units.get(unit as usize);
        let mut product = unit.ok_or(Error::Damaged("there is no such unit"))?.clone();
        sample.unit = Some(self.order.spell(&product));
        for (factor, power) in sample.factors.iter_mut().zip(&ideal.factors) {
            let prime = self.prime_element(power)?;
            factor.element = Some(self.order.spell(&prime));
            product = self.times_power(product, &prime, factor.exp);
        }
        sample.element = Some(self.order.spell(&product));
        Ok(())
    }

    /// Checks the elements of a sample whose factors have been read as `ideal`.
    pub fn check(&self, sample: &Sample, ideal: &Ideal) -> Result<()> {
        debug_assert_eq!(sample.factors.len(), ideal.factors.len());
        let fault = |element: &Element, what: &str| {
            let element = excerpt(&self.order.spell(element));
            Err(Error::Invalid(format!("{element} {what}")))
        };
        let mut product = self.units[self.position_of_unit(sample)?].clone();
        for (factor, prime) in sample.factors.iter().zip(&ideal.factors) {
            let element = self.read(&factor.element)?;
            if self.canonical(&element) != self.prime_element(prime)? {
                return fault(&element, "does not generate its prime ideal");
            }
            product = self.times_power(product, &element, factor.exp);
        }
        if product != self.read(&sample.element)? {
            return fault(&product, "is the product, but not the sample's element");
        }
        Ok(())
    }

    /// The position of a sample's unit in the list of units.
    pub fn position_of_unit(&self, sample: &Sample) -> Result<usize> {
        let is_spelled = |text: &String| self.spelled_units.iter().position(|unit| unit == text);
        if let Some(position) = sample.unit.as_ref().and_then(is_spelled) {
            return Ok(position);
        }
        let unit = self.read(&sample.unit)?;
        self.units.iter().position(|it| *it == unit).ok_or_else(|| {
            Error::Invalid(format!(
                "{} is not a unit",
                excerpt(&self.order.spell(&unit))
            ))
        })
    }

    fn read(&self, text: &Option<String>) -> Result<Element> {
        match text {
            Some(text) => self.order.parse(text),
            None => Err(Error::Invalid("an element or the unit is missing".into())),
        }
    }

    fn times_power(&self, product: Element, base: &Element, exp: u32) -> Element {
        (0..exp).fold(product, |product, _| self.order.multiply(&product, base))
    }

    /// The associate with the largest real part, and then the largest imaginary part.
    fn canonical(&self, element: &Element) -> Element {
        let associates = self.units[1..].iter();
        let associates = associates.map(|unit| self.order.multiply(unit, element));
        associates.fold(element.clone(), Element::max)
    }

    /// Finds the canonical generator of a prime ideal. The shortest vectors of a principal ideal
    /// are its generators, and reducing the ideal's form finds one.
    fn prime_element(&self, prime: &PrimePower) -> Result<Element> {
        let form = match prime.f {
            1 => self.order.prime_form(prime)?,
            2 => return Ok(Element::rational(prime_below(prime)?)),
            _ => return Err(not_prime()),
        };
        let mut first = Element::rational(form.a.clone());
        let mut second = Element {
            s: form.b.clone(),
            t: BigInt::one(),
        };
        form.reduce(|k| {
            let Element { s, t } = &mut first;
            second.s += k * &*s;
            second.t += k * &*t;
            (*s, *t) = (-std::mem::take(s), -std::mem::take(t));
            std::mem::swap(&mut first, &mut second);
        });
        // The closure exchanges the basis after every step, but reduction makes no exchange after
        // its last. So the shortest vector has ended up in `second`.
        Ok(self.canonical(&second))
    }
}
