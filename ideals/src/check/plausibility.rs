//! The checks on a sample that need no algebra. They come first, because what passes them is small
//! enough to compute with.

use crate::field::{Bound, Factor, Sample, Size};
use crate::input::excerpt;
use crate::spec::Spec;
use crate::{Error, Result};

/// The sizes in a factored ideal, which are all that statistics need of it.
pub(crate) struct Outline {
    /// The norm of the ideal, or its degree in a function field.
    pub(crate) size: Size,
    pub(crate) primes: Vec<PrimeOutline>,
}

/// The sizes in one factor of an [`Outline`].
pub(crate) struct PrimeOutline {
    /// The size of the prime ideal itself, without its exponent.
    pub(crate) size: Size,
    pub(crate) f: u32,
    pub(crate) exp: u32,
}

/// What a spec allows of the sizes in a sample.
pub(crate) struct Plausibility {
    field_degree: u32,
    range: Range,
    /// No sample's sum of f * exp * (bits or degree of p) is larger.
    max_size: u64,
}

/// The least and the largest norm, or degree, that a spec allows. Norms are kept in digits, so that a
/// sample's text can be compared with them without being parsed.
enum Range {
    Norms(String, String),
    Degrees(u32, u32),
}

impl Plausibility {
    pub(crate) fn of(spec: &Spec) -> Self {
        let least = &spec.restrictions().least;
        let (range, max_size) = match spec.bound() {
            Bound::Norm(most) => (
                Range::Norms(least.to_string(), most.to_string()),
                most.bits(),
            ),
            &Bound::Degree(most) => (
                Range::Degrees(least.try_into().unwrap_or(0), most),
                most.into(),
            ),
        };
        Self {
            field_degree: spec.field().degree() as u32,
            range,
            max_size,
        }
    }

    /// Checks that the norm is in range, that each e, f and exponent is possible, and that the
    /// factors are not plainly too large. It does not check that they multiply to the norm.
    pub(crate) fn check(&self, sample: &Sample) -> Result<()> {
        self.check_norm(sample).map_err(Error::Invalid)?;
        let mut size = 0u64;
        for factor in &sample.factors {
            let more = self.factor_size(factor).map_err(Error::Invalid)?;
            size = size.saturating_add(more);
        }
        match size > self.max_size {
            true => Err(Error::Invalid(
                "the norms of the factors, with their exponents, multiply to more than the bound"
                    .into(),
            )),
            false => Ok(()),
        }
    }

    /// Checks a sample, and reads its sizes into `outline`. Its generators are not looked at.
    pub(crate) fn read(&self, sample: &Sample, outline: &mut Outline) -> Result<()> {
        self.check(sample)?;
        let size = |factor: &Factor| match self.range {
            Range::Norms(..) => read_positive(&factor.p).pow(factor.f),
            Range::Degrees(..) => Size::Small(degree_in_t(&factor.p) * u64::from(factor.f)),
        };
        let prime = |factor: &Factor| PrimeOutline {
            size: size(factor),
            f: factor.f,
            exp: factor.exp,
        };
        outline.primes.clear();
        outline.primes.extend(sample.factors.iter().map(prime));
        outline.size = match sample.degree {
            Some(degree) => Size::Small(degree.into()),
            None => read_positive(&sample.norm),
        };
        Ok(())
    }

    /// Checks that the norm and its degree suit the kind of field and lie in range.
    fn check_norm(&self, sample: &Sample) -> std::result::Result<(), String> {
        let norm = &sample.norm;
        let out_of = |side, bound: &str| {
            let (norm, bound) = (excerpt(norm), excerpt(bound));
            format!("the norm {norm} is {side} the bound {bound}")
        };
        Err(match (&self.range, sample.degree) {
            (Range::Norms(..), Some(_)) => "a function field's sample needs --q".into(),
            (Range::Norms(..), _) if !is_positive(norm) => not_positive("the norm", norm),
            (Range::Norms(least, _), _) if is_less(norm, least) => out_of("below", least),
            (Range::Norms(_, most), _) if is_less(most, norm) => out_of("above", most),
            (Range::Degrees(..), None) => "a function field's sample needs a degree".into(),
            (Range::Degrees(..), Some(degree)) if degree_in_t(norm) != u64::from(degree) => {
                format!("the norm has degree {}, not {degree}", degree_in_t(norm))
            }
            (&Range::Degrees(least, most), Some(degree)) if degree < least || degree > most => {
                format!("the degree {degree} is outside the bounds {least} to {most}")
            }
            _ => return Ok(()),
        })
    }

    /// Checks that a factor is possible, and gives a lower bound for the bits, or the degree, of
    /// its norm.
    fn factor_size(&self, factor: &Factor) -> std::result::Result<u64, String> {
        let Factor { p, e, f, exp, .. } = factor;
        let size_of_p = match self.range {
            Range::Norms(..) if !is_positive(p) => return Err(not_positive("p", p)),
            // Each digit after the first adds more than 3 bits.
            Range::Norms(..) => 3 * (p.len() as u64 - 1),
            Range::Degrees(..) => degree_in_t(p),
        };
        if !(1..=self.field_degree).contains(&e.saturating_mul(*f)) {
            let p = excerpt(p);
            let degree = self.field_degree;
            return Err(format!(
                "e = {e} and f = {f} above {p} are impossible in a field of degree {degree}"
            ));
        } else if *exp == 0 {
            return Err(format!("a factor above {} has exponent 0", excerpt(p)));
        }
        Ok(size_of_p
            .max(1)
            .saturating_mul(u64::from(*f) * u64::from(*exp)))
    }
}

/// Checks that the factors make up the norm, as far as that is quick: modulo 2^64, or in a function
/// field by degree. That shows any accident, such as a rounded number. The sample may be of any spec.
pub(super) fn check_product(sample: &Sample) -> Result<()> {
    let append = |word: u64, digit: u8| word.wrapping_mul(10).wrapping_add(u64::from(digit & 15));
    let low_word = |digits: &str| digits.bytes().fold(0, append);
    let (mut product, mut degree) = (1u64, 0u64);
    for Factor { p, f, exp, .. } in &sample.factors {
        let power = f.saturating_mul(*exp);
        if sample.degree.is_some() {
            degree = degree.saturating_add(degree_in_t(p).saturating_mul(power.into()));
        } else if p.len() > 1 && p.ends_with(['0', '2', '4', '5', '6', '8']) {
            return Err(Error::Invalid(format!("{} is not prime", excerpt(p))));
        } else {
            product = product.wrapping_mul(low_word(p).wrapping_pow(power));
        }
    }
    match sample.degree {
        Some(stated) if degree == u64::from(stated) => Ok(()),
        None if product == low_word(&sample.norm) => Ok(()),
        _ => Err(Error::Invalid(format!(
            "the factors do not multiply to the norm {}",
            excerpt(&sample.norm)
        ))),
    }
}

/// Whether the text is a positive integer in decimal digits, without leading zeros.
fn is_positive(digits: &str) -> bool {
    digits.starts_with(|first| first != '0') && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads digits that [`is_positive`] has accepted.
fn read_positive(digits: &str) -> Size {
    debug_assert!(is_positive(digits));
    let large = |_| Size::Large(digits.parse().expect("they are digits"));
    digits.parse().map_or_else(large, Size::Small)
}

fn not_positive(what: &str, text: &str) -> String {
    format!(
        "{what}, {:?}, is not a positive integer in full digits",
        excerpt(text)
    )
}

/// Whether `left` is the smaller number. Both are decimal digits, and must have no leading zeros.
fn is_less(left: &str, right: &str) -> bool {
    (left.len(), left) < (right.len(), right)
}

/// The degree of an expanded polynomial, read off its text.
pub(crate) fn degree_in_t(polynomial: &str) -> u64 {
    let exponent = |after_t: &str| match after_t.strip_prefix('^') {
        Some(rest) => {
            let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
            rest[..digits].parse().unwrap_or(u64::MAX)
        }
        None => 1,
    };
    polynomial
        .split('t')
        .skip(1)
        .map(exponent)
        .max()
        .unwrap_or(0)
}
