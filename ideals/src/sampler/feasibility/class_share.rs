//! What can be said without a draw about the share of the one ideal class that a spec keeps.
//!
//! Far above the discriminant D, every class has the same share of the ideals, and of the prime ideals.
//! Below it that may fail badly: in an imaginary quadratic field, a class that holds an ideal of small norm
//! has only that ideal's multiples by integers for a long way.

use super::budget;
use crate::control::{checkpoint, warn};
use crate::field::{ClassLattice, Ideal};
use crate::spec::Spec;
use crate::spec::restrictions::{ClassTest, FEW_CLASSES, MAX_CLASS_NUMBER};
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Classes are taken to have equal shares once the bound on norms is at least this many times the absolute
/// value of the discriminant.
const EVEN_ABOVE: u8 = 16;
/// The most lattice points that a census looks at. A census goes through the ideals of one class in an
/// imaginary quadratic field, as the points of a lattice. For an empty class, the number of points is at most
/// three times the square root of the discriminant.
const MOST_POINTS: usize = 1 << 25;
/// A census factors no more norms than this.
const MOST_FACTORED: u32 = 1 << 12;
/// A census of prime ideals ends once it has found this many.
const PLENTY: u64 = 64;
/// A census warns of a class whose share is this many times smaller than the average, which the estimate of
/// a run's time assumes.
const SURPRISING_RARITY: u64 = 16;

#[derive(PartialEq)]
pub(super) enum ClassShare {
    /// The class has an acceptable share of what the spec draws, or the spec keeps all classes.
    Known,
    /// The class holds an ideal that meets all the restrictions.
    Inhabited,
    Unknown,
}

/// The least bound on norms at which the classes are taken to have equal shares. It is 0 if the spec keeps
/// all classes.
pub(super) fn even_bound(spec: &Spec) -> Result<BigUint> {
    let restrictions = spec.restrictions();
    let test = restrictions.class.as_ref();
    let discriminant = test.map(|test| test.discriminant(&restrictions.group));
    Ok(discriminant.transpose()?.unwrap_or_default() * EVEN_ABOVE)
}

/// The part of an error message that states the limit on the class number, if the spec is past that limit and
/// is not forced.
pub(super) fn class_number_limit(spec: &Spec) -> Option<String> {
    let h = spec.classes_to_choose_from()?;
    (h > MAX_CLASS_NUMBER && !spec.request().force).then(|| {
        format!(
            "the class number {h} is past the limit of 10^{}, unless --force is given",
            MAX_CLASS_NUMBER.ilog10()
        )
    })
}

/// Finds what is known without a draw about the share of the class that the spec keeps. It fails if the class
/// is known to be empty, or too rare to hit.
pub(super) fn find(spec: &Spec) -> Result<ClassShare> {
    let Some(test) = &spec.restrictions().class else {
        return Ok(ClassShare::Known);
    };
    if spec.has_only_inert_primes() && !test.is_principal() {
        return Err(Error::Invalid(
            "no ideal is left: a prime ideal whose residue degree is the degree of the field is generated \
             by a prime number, so it is principal, and not in the class that --class names"
                .into(),
        ));
    }
    let Some(h) = spec.classes_to_choose_from() else {
        return Ok(ClassShare::Unknown);
    };
    let even_bound = even_bound(spec)?;
    // One large prime ideal of a uniform class makes the class of a whole product uniform.
    let is_even = spec.max_prime_norm() >= even_bound
        && (spec.prime_rules()).is_none_or(|prime_rules| {
            spec.has_wide_prime_rules() && prime_rules.residue_degree.is_none_or(|f| f == 1)
        });
    if h == 1 {
        Ok(ClassShare::Known)
    } else if is_even {
        class_number_limit(spec).map_or(Ok(ClassShare::Known), |limit| {
            Err(Error::Limit(format!(
                "the restrictions leave no ideal, or too few to hit: {limit}"
            )))
        })
    } else if spec.max_sample_norm() < even_bound && h > FEW_CLASSES {
        take_census(spec, test)
    } else {
        Ok(ClassShare::Unknown)
    }
}

/// In an imaginary quadratic field, goes through the ideals of the class that are in range. Drawing would
/// take thousands of attempts to meet each of them.
fn take_census(spec: &Spec, test: &ClassTest) -> Result<ClassShare> {
    let restrictions = spec.restrictions();
    let member = test.group(&restrictions.group)?.ideal_of(test.label())?;
    let range = [&restrictions.least, &spec.max_sample_norm()].map(ToPrimitive::to_i64);
    let (Some(lattice), [Some(least), Some(most)]) =
        (ClassLattice::new(spec.field(), &member), range)
    else {
        return Ok(ClassShare::Unknown);
    };
    let is_prime = spec.request().prime;
    let is_admitted = |ideal: &Ideal| restrictions.objection_but_for_class(ideal).is_none();
    let (mut admitted, mut factored) = (0, 0);
    for (looked_at, point) in lattice.points(least, most).enumerate() {
        checkpoint();
        let is_inhabited = admitted >= if is_prime { PLENTY } else { 1 };
        if is_inhabited || looked_at == MOST_POINTS || factored == MOST_FACTORED {
            return Ok(match admitted {
                0 => ClassShare::Unknown,
                _ => ClassShare::Inhabited,
            });
        }
        let ideal = if is_prime {
            lattice.prime_ideal(point)
        } else if is_admitted(&lattice.common_part(point)) {
            // A restriction that a divisor fails is failed by its multiples, which need not be factored.
            factored += 1;
            Some(lattice.ideal(point))
        } else {
            None
        };
        admitted += u64::from(ideal.is_some_and(|ideal| is_admitted(&ideal)));
    }
    // There is about one prime ideal of degree 1 for each prime number.
    let prime_ideals = (most - least).unsigned_abs() / u64::from(most.ilog2().max(2) * 7 / 10);
    let attempts = if is_prime {
        prime_ideals / admitted.max(1)
    } else {
        0
    };
    match admitted {
        0 => Err(Error::Invalid(format!(
            "no ideal is left: all that meet the other restrictions are {}",
            test.objection()
        ))),
        _ if attempts > budget::most_attempts(spec) => Err(Error::Limit(format!(
            "the class has too few prime ideals to hit: at most {admitted} of about {prime_ideals} in the range"
        ))),
        _ => {
            let factor = attempts / spec.classes_to_choose_from().unwrap_or(1);
            if factor >= SURPRISING_RARITY {
                warn(&format!(
                    "the class holds only {admitted} of about {prime_ideals} prime ideals in the range, \
                     so a sample takes some {factor} times as long as for an average class"
                ));
            }
            Ok(ClassShare::Inhabited)
        }
    }
}
