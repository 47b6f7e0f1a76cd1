//! The spec: a request that has been checked, and whose defaults have been filled in.

mod algorithm;
mod builder;
pub(crate) mod charles;
mod classes;
mod effort;
pub(crate) mod restrictions;
mod settings;
mod tuning;
pub(crate) mod version;

pub use builder::SpecBuilder;

use crate::control::Stage;
use crate::field::{Bound, Field, Reading, compact};
use crate::input::{Algorithm, Request, excerpt, identity};
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use restrictions::{PrimeRules, Restrictions};
use std::sync::Arc;
use version::{Method, Version, v1, v2};

/// The most samples in one run.
pub const MAX_SAMPLES: u64 = 1_000_000_000_000_000;

/// A checked description of what to sample: the field, the bound and the restrictions. Make one with
/// [`builder`](Self::builder). It is cheap to clone, and displays as a one-line summary.
#[derive(Clone, Debug)]
pub struct Spec {
    request: Arc<Request>,
    version: &'static Version,
    field: Field,
    bound: Bound,
    table_bound: u32,
    method: Method,
    restrictions: Arc<Restrictions>,
}

impl Spec {
    /// Checks settings that are text, and fills in their defaults. That may take seconds.
    pub fn new(request: &Request) -> Result<Self> {
        let request = &algorithm::with_default_field(&Reading::new(request)?.request);
        // The bound is checked before the field, since a bad bound is quick to refuse and a bad field may not
        // be.
        let q = Field::constants(request)?;
        let bound = Bound::new(request, q)?;
        let field = Field::new(request)?;
        let version = Version::requested(request, &field, &bound.norm(q)?)?;
        let spec = Self::complete(request, version, field, bound)?;
        spec.refuse_hopeless()?;
        let _stage = Stage::CheckingField.begin();
        spec.field.check_small_primes(spec.listed_norm())?;
        spec.with_classes(request.classes)
    }

    /// Makes the spec for all ideals of the same field up to another bound, drawn by the default
    /// algorithm.
    pub(crate) fn unrestricted(&self, bound: Bound) -> Result<Self> {
        // In a field of high degree the new spec takes this spec's table bound, since a table that is no
        // larger than this spec's is sure to be within reach.
        let mut request = Request::default();
        request.table_bound = self
            .field
            .is_of_high_degree()
            .then(|| self.table_bound.to_string());
        Self::complete(&request, self.version, self.field.clone(), bound)
    }

    /// A spec for the same distribution whose table lists every prime ideal that the prime rules allow. Gives
    /// `None` if there are no prime rules, if this spec's table lists all those prime ideals already, or if
    /// they are too many or too slow to list.
    pub(crate) fn listing_all_primes(&self) -> Option<Self> {
        let most = self.prime_rules()?.norms.end();
        let is_quick = most.bits() <= 16 && !self.field.is_of_high_degree();
        if !is_quick || self.least_unlisted_norm() > *most {
            return None;
        }
        let mut request = self.request().clone();
        request.table_bound = Some(most.to_string());
        Self::complete(
            &request,
            self.version,
            self.field.clone(),
            self.bound.clone(),
        )
        .ok()
    }

    /// Makes the spec for the prime ideals of the same field and residue degree whose norms run from `least`
    /// to `most`. In a function field those are degrees of norms. The range must lie above the table bound
    /// and within the size limits.
    pub(crate) fn primes_between(&self, least: &BigUint, most: BigUint) -> Self {
        let mut request = Request::default();
        request.prime = true;
        request.residue_degree = self.request.residue_degree;
        let (flag, bound) = match self.bound {
            Bound::Norm(_) => (&mut request.min_norm, Bound::Norm(most)),
            Bound::Degree(_) => {
                let most = most.to_u32().expect("it is within the limits");
                (&mut request.min_degree, Bound::Degree(most))
            }
        };
        *flag = Some(least.to_string());
        let spec = Self::complete(&request, self.version, self.field.clone(), bound);
        spec.expect("the range is within the limits")
    }

    /// Builds the spec and its canonical request, once the field and the bound have been read. Only
    /// the algorithm, `force`, the tuning and the restrictions are taken from `request`.
    fn complete(
        request: &Request,
        version: &'static Version,
        field: Field,
        bound: Bound,
    ) -> Result<Self> {
        let mut canonical = Request::default();
        canonical.field = Some(field.to_string());
        canonical.q = field.q().map(|q| q.to_string());
        canonical.modulus = field.modulus.clone();
        canonical.algorithm = request.algorithm;
        canonical.force = request.force;
        canonical.stream_version = Some(version.number);
        match &bound {
            Bound::Norm(norm) => canonical.max_norm = Some(norm.to_string()),
            Bound::Degree(degree) => canonical.max_degree = Some(degree.to_string()),
        }
        let restrictions = Restrictions::new(request, &field, &bound, &mut canonical)?;
        let prime_rules = restrictions.prime_rules.as_ref();
        let table_bound = tuning::table_bound(request, version, &field, &bound, prime_rules)?;
        let method = (version.method)(request.algorithm, &field, &bound, table_bound, prime_rules);
        if !method.has_the_higher_limit() && !v1::allows(&bound.norm(field.q())?) {
            return Err(Error::Limit(
                "the bound is past the size limit, a norm of 2^4096. Only the default algorithm goes \
                 on to 2^16384: with --prime, and with no bound on the prime factors over Q and in \
                 function fields whose genus and q are small"
                    .into(),
            ));
        }
        canonical.table_bound = Some(table_bound.to_string());
        canonical.grid = tuning::grid(request, version, &bound, method, prime_rules)?;
        let spec = Self {
            request: Arc::new(canonical),
            version,
            field,
            bound,
            table_bound,
            method,
            restrictions: Arc::new(restrictions),
        };
        algorithm::check(&spec)?;
        Ok(spec)
    }

    /// The canonical request, with every default spelled out: store and send this.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The inclusive upper bound.
    pub fn bound(&self) -> &Bound {
        &self.bound
    }

    /// The stream version.
    pub fn stream_version(&self) -> u32 {
        self.version.number
    }

    /// A later stream version that draws the same law at least twice as fast, if there is one.
    pub fn faster_stream_version(&self) -> Option<u32> {
        let is_faster = self.method == Method::Weighted
            && v2::is_twice_as_fast(&self.field, &self.bound, self.table_bound);
        (self.stream_version() == 1 && is_faster).then_some(2)
    }

    /// Whether the spec leaves out some of the ideals up to the bound, so that making a sampler for it may
    /// fail.
    pub fn is_restricted(&self) -> bool {
        self.restrictions.reject_any() || self.prime_rules().is_some()
    }

    /// A name for the spec's table. Specs with the same name can share one table. The name is readable text,
    /// and so at least as long as the field's polynomial.
    #[doc(hidden)]
    pub fn table_key(&self) -> String {
        format!(
            "{}, to norm {}, stream {}{}",
            self.field_name(),
            self.listed_norm(),
            self.stream_version(),
            if self.uses_class_group() {
                ", with the class group"
            } else {
                ""
            }
        )
    }

    /// The greatest norm that the spec's table may list. It is 1 where the table is empty.
    #[doc(hidden)]
    pub fn listed_norm(&self) -> u32 {
        let is_above =
            |prime_rules: &PrimeRules| *prime_rules.norms.start() > self.table_bound.into();
        match self.method() == Method::Recursion || self.prime_rules().is_some_and(is_above) {
            true => 1,
            false => self.table_bound,
        }
    }

    /// A lower bound on the norms of the prime ideals that may occur and that the table does not list.
    pub(crate) fn least_unlisted_norm(&self) -> BigUint {
        let above_the_table = match self.field.q() {
            Some(q) => BigUint::from(q) * self.table_bound,
            None => BigUint::from(self.table_bound) + 1u32,
        };
        let of_prime_rules = self
            .prime_rules()
            .map(|prime_rules| prime_rules.norms.start().clone());
        of_prime_rules.into_iter().fold(above_the_table, Ord::max)
    }

    /// An upper bound on the norms of the prime ideals that may occur.
    pub(crate) fn max_prime_norm(&self) -> BigUint {
        (self.prime_rules()).map_or_else(
            || self.max_norm(),
            |prime_rules| prime_rules.norms.end().clone(),
        )
    }

    /// An upper bound on the norms of the samples. For prime ideals it may be lower than the bound.
    pub(crate) fn max_sample_norm(&self) -> BigUint {
        match self.request.prime {
            true => self.max_prime_norm(),
            false => self.max_norm(),
        }
    }

    pub(crate) fn prime_rules(&self) -> Option<&PrimeRules> {
        self.restrictions.prime_rules.as_ref()
    }

    /// Spells the polynomial, followed in a function field by F_q and its modulus.
    fn field_name(&self) -> String {
        let constants = self
            .field
            .q()
            .map(|q| format!(" over F_{q}"))
            .unwrap_or_default();
        let modulus = self
            .field
            .modulus
            .as_ref()
            .map(|modulus| format!(" with {modulus} = 0"));
        format!("{}{constants}{}", self.field, modulus.unwrap_or_default())
    }

    /// The text that goes into the key of every stream, beside the seed.
    pub(crate) fn identity(&self) -> String {
        identity(&self.request)
    }

    pub(crate) fn version(&self) -> &'static Version {
        self.version
    }

    /// The method with which the spec's stream version draws it.
    pub(crate) fn method(&self) -> Method {
        self.method
    }

    pub(crate) fn restrictions(&self) -> &Restrictions {
        &self.restrictions
    }

    /// The table bound: the table lists the prime ideals of norm at most this. The recursion of stream
    /// version 2 has no table, and factors the numbers up to this.
    pub fn table_bound(&self) -> u32 {
        self.table_bound
    }

    /// The grid of a number field, whose weights are logarithms to the base 1 + 1/grid. A spec that
    /// has no grid gives 1.
    pub(crate) fn grid(&self) -> u32 {
        self.request.grid.unwrap_or(1)
    }

    /// The bound on the degree of the norm in a function field. A number field gives 0.
    pub(crate) fn degree_bound(&self) -> usize {
        match self.bound {
            Bound::Degree(degree) => degree as usize,
            Bound::Norm(_) => 0,
        }
    }
}

impl std::fmt::Display for Spec {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let request = self.request();
        let word = |given: bool, word| if given { word } else { "" };
        let squarefree = word(request.squarefree, "squarefree ");
        let principal = word(request.principal, "principal ");
        let prime = word(request.prime, "prime ");
        let things = if request.elements {
            "elements"
        } else {
            "ideals"
        };
        let field = self.field_name();
        let bound = &self.bound;
        write!(
            out,
            "{squarefree}{principal}{prime}{things} of {field} with {bound}"
        )?;
        if request.min_norm.is_some() || request.min_degree.is_some() {
            write!(out, " and at least {}", compact(&self.restrictions.least))?;
        }
        if let Some(f) = request.residue_degree {
            write!(out, ", of residue degree {f}")?;
        }
        let size = if request.q.is_some() {
            "degree"
        } else {
            "norm"
        };
        let spell = |digits: &String| digits.parse().map_or(digits.clone(), |n| compact(&n));
        match [&request.min_prime, &request.max_prime].map(|it| it.as_ref().map(spell)) {
            [None, None] => {}
            [Some(least), None] => write!(out, ", with prime factors of {size} at least {least}")?,
            [None, Some(most)] => write!(out, ", with prime factors of {size} at most {most}")?,
            [Some(least), Some(most)] => {
                write!(out, ", with prime factors of {size} {least} to {most}")?
            }
        }
        if let Some(label) = &request.class {
            write!(out, ", in the class [{}]", label.replace(',', ", "))?;
        }
        if let Some(modulus) = &request.coprime_to {
            write!(out, ", coprime to {}", excerpt(modulus))?;
        }
        match request.algorithm {
            Algorithm::Table => Ok(()),
            Algorithm::Bach => write!(out, ", by algorithm bach, whose range is only (N/2, N]"),
            algorithm => write!(out, ", by algorithm {}", algorithm.name()),
        }
    }
}
