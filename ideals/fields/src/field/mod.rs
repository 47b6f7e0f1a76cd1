//! Number fields and function fields, and how primes split in them.

mod base_ring;
mod bound;
mod constant_degree;
mod counting;
mod effort;
mod extension;
mod ideal;
mod irreducibility;
mod orders;
mod quadratic;
mod reading;
mod spelling;
mod splitting;

pub use bound::Bound;
pub use ideal::lattice::HermiteBases;
pub use ideal::sample::{Factor, Sample};
pub use ideal::typed::{FieldElement, Ideal, PrimePower, Scalar};
pub use orders::maximal_order::OrderProgress;
pub use reading::Reading;

pub use base_ring::function::FunctionRing;
pub use base_ring::global::Global;
pub use bound::compact;
pub use counting::zeta::Zeta;
pub(crate) use counting::zeta::ZetaPlan;
pub use effort::Effort;
pub use extension::Extension;
pub use ideal::size::Size;
pub use ideal::typed::PolynomialRing;
pub(crate) use orders::integral_basis::IntegralBasis;
pub use quadratic::{ClassLattice, Elements, PrincipalClass};
pub use splitting::decomposition::PrimeIdeal;
pub use splitting::small_primes::SmallPrime;
pub use splitting::splitter::{AnySplitter, Splitter, with_splitter};

use crate::algebra::factoring::factor::frobenius_root;
use crate::algebra::{
    Binary, Cyclotomic, Dense, GaloisField, Integers, Poly, PolyRing, PrimeField, Ring,
};
use crate::control::Stage;
use crate::error::{About, Setting};
use crate::input::{self, Request};
use crate::{Error, Result};
use base_ring::constants;
use base_ring::function;
use counting::count;
use counting::listing::Listing;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::sync::Arc;

/// A checked number field or function field. Cheap to clone. Displays as its polynomial.
///
/// ```
/// use ideals::{Bound, Field};
///
/// let field: Field = "x^3 - x^2 - 2x - 8".parse()?;
/// assert_eq!(field.primes_above(2)?.len(), 3);
/// assert_eq!(field.count(&Bound::Norm(100u32.into()))?, 196u32.into());
/// # Ok::<(), ideals::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Field {
    /// The extension, over whichever base ring it has.
    #[doc(hidden)]
    pub kind: Kind,
    /// The minimal polynomial of a, if q is not prime.
    #[doc(hidden)]
    pub modulus: Option<String>,
}

/// The extension behind a [`Field`]. Each base ring has a variant, so that the generic code is
/// compiled for each.
#[derive(Clone, Debug)]
pub enum Kind {
    /// The base ring is Z.
    Number(Arc<Extension<Integers>>),
    /// The base ring is `F_2[t]`.
    Binary(Arc<Extension<Binary>>),
    /// The base ring is `F_p[t]` for an odd prime p.
    Prime(Arc<Extension<Dense<PrimeField>>>),
    /// The base ring is `F_q[t]`, where q is not prime.
    Power(Arc<Extension<Dense<GaloisField>>>),
}

/// A prime of the base ring, and the prime ideals above it.
type Decomposition<E> = (E, Vec<PrimeIdeal<E>>);

/// Evaluates a body with the field's [`Extension`], whatever its base ring is. Given two bodies, it
/// uses the first for a number field and the second for a function field.
#[macro_export]
macro_rules! with_extension {
    ($field:expr, |$extension:ident| $body:expr) => {
        $crate::field::with_extension!($field, |$extension| $body, |$extension| $body)
    };
    ($field:expr, |$number:pat_param| $over_z:expr, |$function:ident| $over_polynomials:expr) => {
        match &$field.kind {
            $crate::field::Kind::Number($number) => $over_z,
            $crate::field::Kind::Binary($function) => $over_polynomials,
            $crate::field::Kind::Prime($function) => $over_polynomials,
            $crate::field::Kind::Power($function) => $over_polynomials,
        }
    };
}
pub use with_extension;

impl Field {
    /// Builds the field that the request's `field`, `q` and `modulus` describe. Proving that the
    /// polynomial is irreducible may take seconds.
    pub fn new(request: &Request) -> Result<Self> {
        let _stage = Stage::CheckingField.begin();
        let request = &Reading::new(request)?.request;
        let Some(q) = &request.q else {
            if request.modulus.is_some() {
                return Err(Error::Invalid(
                    "--modulus describes F_q, so it needs --q".into(),
                ));
            }
            let f = read(&Integers, request.field.as_deref().unwrap_or("x^2+1"))?;
            let field = match Cyclotomic::of(&f) {
                Some(cyclotomic) => Arc::new(Extension::cyclotomic(f, cyclotomic)),
                None => irreducible(Integers, f)?,
            };
            return Ok(Self {
                kind: Kind::Number(field),
                modulus: None,
            });
        };
        let (p, k) = constants::prime_power(q).about(Setting::Q)?;
        let modulus = match (&request.modulus, k) {
            (None, 1) => None,
            (Some(_), 1) => {
                return Err(Error::Invalid(format!(
                    "--modulus has no use, since q = {p} is prime"
                )));
            }
            (None, _) => Some(constants::default_modulus(p, k)),
            (Some(text), _) => Some(constants::parse_modulus(text, p, k).about(Setting::Modulus)?),
        };
        let text = request.field.as_deref().unwrap_or("x");
        let kind = match &modulus {
            None if p == 2 => Kind::Binary(separable(Binary, text)?),
            None => Kind::Prime(separable(Dense(PrimeField::new(p)), text)?),
            Some(modulus) => Kind::Power(separable(Dense(GaloisField::new(p, modulus)), text)?),
        };
        Ok(Self {
            kind,
            modulus: modulus.map(|modulus| function::spell_in_a(&modulus)),
        })
    }

    /// Reads and checks the request's `q` without building the field. A number field gives `None`.
    #[doc(hidden)]
    pub fn constants(request: &Request) -> Result<Option<u64>> {
        let q = request
            .q
            .as_deref()
            .map(constants::prime_power)
            .transpose()
            .about(Setting::Q)?;
        Ok(q.map(|(p, k)| p.pow(k)))
    }

    /// The degree over Q or F_q(t).
    pub fn degree(&self) -> usize {
        with_extension!(self, |field| field.degree())
    }

    /// Whether the degree is above 64, the limit of stream version 1.
    #[doc(hidden)]
    pub fn is_of_high_degree(&self) -> bool {
        with_extension!(self, |field| field.is_of_high_degree())
    }

    /// Which cyclotomic polynomial defines the field, if one of degree 2 or more does.
    #[doc(hidden)]
    pub fn cyclotomic(&self) -> Option<Cyclotomic> {
        with_extension!(self, |field| field.cyclotomic)
    }

    /// The size q of the finite field F_q, or `None` for a number field.
    pub fn q(&self) -> Option<u64> {
        with_extension!(self, |_| None, |field| Some(field.base.q()))
    }

    /// The minimal polynomial of the generator a of F_q, if q is not prime.
    pub fn modulus(&self) -> Option<&str> {
        self.modulus.as_deref()
    }

    /// The degree of a function field's constants over F_q, which divides that of every norm. A number
    /// field gives 1.
    pub fn constant_degree(&self) -> u32 {
        with_extension!(self, |_| 1, |field| field.constant_degree())
    }

    /// How to find the zeta function, if this is a function field.
    #[doc(hidden)]
    pub fn zeta_plan(&self) -> Option<ZetaPlan> {
        with_extension!(self, |_| None, |field| Some(field.zeta_plan()))
    }

    /// Reads `max_norm` or `max_degree`, whichever suits the field.
    pub fn bound(&self, request: &Request) -> Result<Bound> {
        Bound::new(request, self.q())
    }

    /// Lists the prime ideals above the prime that the text `p` names, in slot order. Each has its
    /// ramification index as `exp`, so their product is (p). In a degree above 64, it refuses what would
    /// take hours.
    pub fn split(&self, p: &str) -> Result<Vec<Factor>> {
        with_extension!(self, |field| {
            let (p, primes) = self.decompose(field, p)?;
            let factor = |prime: &PrimeIdeal<_>| field.factor(&p, prime, prime.ramification_index);
            Ok(primes.iter().map(factor).collect())
        })
    }

    /// The prime ideals above a prime number, or in a function field above a monic irreducible polynomial.
    /// Each has the exponent 1, and they come in the order that they have in samples. In a degree above 64,
    /// it refuses what would take hours.
    pub fn primes_above(&self, p: impl Into<Scalar>) -> Result<Vec<PrimePower>> {
        self.primes_above_scalar(&p.into())
    }

    /// The part of [`primes_above`](Self::primes_above) that is not generic, and so is compiled only once.
    fn primes_above_scalar(&self, p: &Scalar) -> Result<Vec<PrimePower>> {
        let text = p.to_string();
        with_extension!(self, |field| {
            let (p, primes) = self.decompose(field, &text)?;
            Ok(primes.iter().map(|it| field.prime_power(&p, it)).collect())
        })
    }

    /// Reads a prime of the base ring, and finds the prime ideals above it. `field` is this field's extension.
    fn decompose<B: Global>(
        &self,
        field: &Extension<B>,
        p: &str,
    ) -> Result<Decomposition<B::Elem>> {
        let _stage = Stage::Splitting.begin();
        let p = field.parse_prime(p)?;
        if self.is_of_high_degree() {
            let effort = self.effort_to_split(field.base.residue_count(&p).bits(), self.degree());
            effort.refuse_hours("splitting so large a prime in this degree", "")?;
        }
        let primes = field.prime_decomposition(&p)?.to_vec();
        Ok((p, primes))
    }

    /// The polynomial in t with these coefficients, from the constant one up. They are numbered as in
    /// [`Scalar::coefficients`], so each must be below q. A number field has no such polynomials.
    pub fn polynomial_in_t(&self, coefficients: &[u64]) -> Result<Scalar> {
        let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
        with_extension!(
            self,
            |_| refuse("a number field has no polynomials in t"),
            |field| match coefficients.iter().all(|&it| it < field.base.q()) {
                true => Ok(field
                    .base
                    .scalar(&field.base.polynomial(coefficients.to_vec()))),
                false => refuse("a coefficient must be below q"),
            }
        )
    }

    /// Gives the prime ideal (p, generator) in its canonical spelling, with `exp` = 1. If the pair
    /// is no prime ideal, the error says why.
    pub fn identify(&self, p: &str, generator: &str) -> Result<Factor> {
        with_extension!(self, |field| {
            let (p, prime) = field.parse_prime_ideal(p, generator)?;
            Ok(field.factor(&p, &prime, 1))
        })
    }

    /// Reads the prime ideal (p, generator) as [`identify`](Self::identify) does, but gives a typed value and
    /// not text. Every spelling of one prime ideal gives the same value.
    #[doc(hidden)]
    pub fn read_prime_ideal(&self, p: &str, generator: &str) -> Result<PrimePower> {
        with_extension!(self, |field| {
            let (p, prime) = field.parse_prime_ideal(p, generator)?;
            Ok(field.prime_power(&p, &prime))
        })
    }

    /// Reads factors that are text, in any spelling, as a typed ideal. It fails if one is no prime ideal of
    /// this field. The factors keep their order.
    pub fn read_ideal(&self, factors: &[Factor]) -> Result<Ideal> {
        let power = |factor: &Factor| {
            let prime = self.read_prime_ideal(&factor.p, &factor.generator)?;
            Ok(PrimePower {
                exp: factor.exp,
                ..prime
            })
        };
        let factors = factors.iter().map(power).collect::<Result<_>>()?;
        Ok(Ideal { factors })
    }

    /// The norm of an ideal of this field, or in a function field the degree of that.
    #[doc(hidden)]
    pub fn size(&self, ideal: &Ideal) -> Size {
        match self.kind {
            Kind::Number(_) => ideal.norm_as_size(),
            _ => Size::Small(ideal.degree()),
        }
    }

    /// The canonical spelling of the norm of an ideal of this field.
    #[doc(hidden)]
    pub fn spell_norm(&self, ideal: &Ideal) -> Result<String> {
        with_extension!(self, |field| {
            let power = |factor: &PrimePower| {
                let p = field
                    .base
                    .element(&factor.p)
                    .expect("the ideal is of this field");
                Ok((p, factor.f, factor.exp))
            };
            Ok(field
                .base
                .spell(&field.multiply_norms(ideal.factors.iter().map(power))?))
        })
    }

    /// The canonical spelling of the norm of a product, from p, f and exp alone.
    pub fn norm(&self, factors: &[Factor]) -> Result<String> {
        with_extension!(self, |field| {
            let power = |factor: &Factor| Ok((field.base.parse(&factor.p)?, factor.f, factor.exp));
            Ok(field
                .base
                .spell(&field.multiply_norms(factors.iter().map(power))?))
        })
    }

    /// The number of ideals up to the bound.
    pub fn count(&self, bound: &Bound) -> Result<BigUint> {
        self.count_with_progress(bound, &|_| {})
    }

    /// Counts the ideals up to the bound, as [`count`](Self::count) does, and tells `progress` the share that
    /// is done, from 0 to 1.
    pub fn count_with_progress(&self, bound: &Bound, progress: &dyn Fn(f64)) -> Result<BigUint> {
        let stage = Stage::Counting.begin();
        let progress = &|share| {
            stage.advance(share);
            progress(share);
        };
        with_extension!(
            self,
            |field| {
                let limit = self.norm_limit(bound, count::MAX_COUNTED_NORM, "counting")?;
                self.check_listing(limit)?;
                Ok(count::count_products(&field.prime_norms(limit, progress)?, limit).into())
            },
            |field| match bound {
                Bound::Degree(degree) => {
                    let limit = field.norm_to_count(*degree)?;
                    self.check_listing(limit)?;
                    field.count_to_degree(*degree, limit, progress)
                }
                Bound::Norm(_) => Err(Bound::unsuited(true)),
            }
        )
    }

    /// Every ideal up to the bound, by ascending norm, indexed from 0.
    pub fn list(&self, bound: &Bound) -> Result<Vec<Sample>> {
        Ok(self.list_lazily(bound)?.collect())
    }

    /// Yields every ideal up to the bound, in the order of [`list`](Self::list). Each ideal is spelled out
    /// only when its turn comes. Until then it takes 16 bytes, where a [`Sample`] takes nearly a thousand.
    pub fn list_lazily(&self, bound: &Bound) -> Result<impl Iterator<Item = Sample> + use<>> {
        let limit = self.norm_limit(bound, count::MAX_LISTED, "listing")?;
        let count = self.count(bound)?;
        if count > count::MAX_LISTED.into() {
            return Err(Error::Limit(format!(
                "{count} ideals are past the limit of {} for listing",
                count::MAX_LISTED
            )));
        }
        let ideals: Box<dyn Iterator<Item = _>> =
            with_extension!(self, |field| Box::new(Listing::new(field, limit)?.ideals()));
        Ok(ideals)
    }

    /// The norm of each prime ideal of norm at most `limit` (q^degree in a function field),
    /// ascending. The list ends at 10^9 whatever the limit. In a degree above 64 it is empty if
    /// [`split`](Self::split) refuses one of the primes.
    pub fn prime_norms(&self, limit: u64) -> Vec<u64> {
        let limit = limit.clamp(1, count::MAX_COUNTED_NORM.into()) as u32;
        let norms = with_extension!(self, |field| field.prime_norms(limit, &|_| {}));
        norms.into_iter().flatten().map(u64::from).collect()
    }

    /// In high degree, refuses to list the prime ideals up to a norm if that would take hours.
    fn check_listing(&self, limit: u32) -> Result<()> {
        match self.is_of_high_degree() {
            true => (self.effort_to_list(limit)).refuse_hours(
                "splitting the primes up to this bound",
                "; give a smaller one",
            ),
            false => Ok(()),
        }
    }

    /// Refuses the field if one of the primes up to a norm cannot be split.
    #[doc(hidden)]
    pub fn check_small_primes(&self, limit: u32) -> Result<()> {
        with_extension!(self, |field| field.check_small_primes(limit))
    }

    /// Converts the bound to a norm, and refuses one above `most`. The error names the `task`.
    fn norm_limit(&self, bound: &Bound, most: u32, task: &str) -> Result<u32> {
        let limit = bound
            .norm(self.q())?
            .to_u32()
            .filter(|&limit| limit <= most);
        limit.ok_or_else(|| {
            Error::Limit(format!(
                "the bound is past the limit for {task}, a norm of {most}"
            ))
        })
    }
}

/// Reads a number field in any spelling that `--field` takes, such as `x^3 - 2` or `Q(zeta_7)`.
impl std::str::FromStr for Field {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(&Request {
            field: Some(text.into()),
            ..Request::default()
        })
    }
}

impl std::fmt::Display for Field {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&with_extension!(self, |field| field.spell(&field.polynomial)))
    }
}

/// The primitive polynomial that a text defines.
fn read<B: Global>(base: &B, text: &str) -> Result<Poly<B::Elem>> {
    let parsed = input::parse_field(text, base.input_ring());
    let (f, _) = parsed
        .and_then(|parsed| base.read(&parsed))
        .about(Setting::Field)?;
    if f.len() < 2 {
        return Err(Error::Invalid(
            "--field: x drops out modulo the modulus, and a constant defines no field".into(),
        ));
    }
    Ok(Dense(base.clone()).primitive_part(&f))
}

/// Reads the text of a field element as a numerator, which is a polynomial in x, and a nonzero
/// denominator in the base ring. The fraction need not be in lowest terms.
pub fn read_fraction<B: Global>(base: &B, text: &str) -> Result<(Poly<B::Elem>, B::Elem)> {
    let (above, below) = input::parse_fraction(text, base.input_ring())?;
    let (above, above_divisor) = base.read(&above)?;
    let (below, below_divisor) = base.read(&below)?;
    match &below[..] {
        [below] => Ok((
            Dense(base.clone()).scale(&above, &below_divisor),
            base.mul(below, &above_divisor),
        )),
        _ => Err(Error::Invalid(
            "the denominator of gen must be nonzero and free of x".into(),
        )),
    }
}

/// Builds the extension that `f` defines, or reports a factor of `f`. The polynomial must be
/// primitive, with a nonzero derivative.
fn irreducible<B: Global>(base: B, f: Poly<B::Elem>) -> Result<Arc<Extension<B>>> {
    // The limit is the most that the degree times the size of the leading coefficient can be in a degree up
    // to 64, so only a field of high degree is refused here.
    if (f.len() - 1) * base.size(f.lead()) > 64 * (input::MAX_BITS as usize + 1) {
        return Err(Error::Limit(
            "--field: the leading coefficient is too large for so high a degree: its size times the \
             degree is past the limit of 2^22"
                .into(),
        ));
    }
    let field = Extension::new(base, f);
    if field.is_of_high_degree() && irreducibility::is_eisenstein(&field.base, &field.polynomial) {
        return Ok(Arc::new(field));
    }
    match irreducibility::proper_factor(&field.base, &field.polynomial).about(Setting::Field)? {
        Some(factor) => Err(reducible(&field, &factor)),
        None => Ok(Arc::new(field)),
    }
}

/// The error for a polynomial that has this proper factor.
fn reducible<B: Global>(field: &Extension<B>, factor: &Poly<B::Elem>) -> Error {
    let factor = field.spell(factor);
    Error::Invalid(format!(
        "--field: the polynomial is reducible, so it defines no field; it has the factor {factor}"
    ))
}

/// Builds the function field that a text defines, and refuses a reducible or inseparable
/// polynomial.
fn separable<P: FunctionRing>(base: P, text: &str) -> Result<Arc<Extension<P>>> {
    let f = read(&base, text)?;
    let p = base.characteristic();
    if !Dense(base.clone()).derivative(&f).is_empty() {
        let field = irreducible(base, f)?;
        field.check_constant_degree().about(Setting::Field)?;
        return Ok(field);
    }
    // The derivative vanishes, so f is a polynomial in x^p. If it is also a p-th power, then it is
    // reducible, and exchanging x and t would not help.
    let root = Poly::new(
        f.iter()
            .step_by(p as usize)
            .map(|c| frobenius_root(&base, c))
            .collect(),
    );
    if Dense(base.clone()).pow(&root, &p.into()) == f {
        return Err(reducible(&Extension::new(base, f), &root));
    }
    Err(Error::Invalid(format!(
        "--field: the polynomial is inseparable, since it is one in x^{p}; exchange x and t to get the same field"
    )))
}
