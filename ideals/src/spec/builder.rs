//! Makes a spec from numbers, one setting at a time.

use super::Spec;
use crate::Result;
use crate::field::Scalar;
use crate::input::{Algorithm, Request};
use num_bigint::BigInt;

/// Collects the settings of a [`Spec`]. Each method is the command-line flag of the same name, with the same
/// default, so a seed gives the same ideals as it does there. Nothing is checked before
/// [`build`](Self::build).
///
/// ```
/// use ideals::{Setting, Spec};
///
/// let cubic = Spec::builder().field("x^3 - 2").max_norm(1_000_000);
/// assert_eq!(cubic.clone().squarefree(true).build()?.to_string(),
///     "squarefree ideals of x^3 - 2 with norm at most 10^6");
/// let error = cubic.min_norm(2_000_000).build().unwrap_err();
/// assert_eq!(error.setting(), Some(Setting::MinNorm));
/// # Ok::<(), ideals::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SpecBuilder(Request);

impl Spec {
    /// Begins a spec with every setting at its default.
    pub fn builder() -> SpecBuilder {
        SpecBuilder::default()
    }
}

impl SpecBuilder {
    /// The field, by a polynomial in x, or in x and t if there is a [`q`](Self::q). Every spelling of `--field`
    /// works. The default is x^2 + 1, or the rational function field if there is a q.
    pub fn field(mut self, polynomial: impl Into<String>) -> Self {
        self.0.field = Some(polynomial.into());
        self
    }

    /// Makes the field a function field over the finite field with q elements.
    pub fn q(mut self, q: u64) -> Self {
        self.0.q = Some(q.to_string());
        self
    }

    /// The minimal polynomial of the generator a of the finite field, if q is not prime.
    pub fn modulus(mut self, modulus: impl Into<String>) -> Self {
        self.0.modulus = Some(modulus.into());
        self
    }

    /// The greatest norm that is allowed, in a number field. The default is 10^18.
    pub fn max_norm(mut self, max_norm: impl Into<BigInt>) -> Self {
        self.0.max_norm = Some(max_norm.into().to_string());
        self
    }

    /// The least norm that is allowed, in a number field.
    pub fn min_norm(mut self, min_norm: impl Into<BigInt>) -> Self {
        self.0.min_norm = Some(min_norm.into().to_string());
        self
    }

    /// The greatest degree that a norm may have. A function field needs it.
    pub fn max_degree(mut self, max_degree: u32) -> Self {
        self.0.max_degree = Some(max_degree.to_string());
        self
    }

    /// The least degree that a norm may have, in a function field.
    pub fn min_degree(mut self, min_degree: u32) -> Self {
        self.0.min_degree = Some(min_degree.to_string());
        self
    }

    /// Whether to keep only the ideals that no prime ideal divides twice.
    pub fn squarefree(mut self, squarefree: bool) -> Self {
        self.0.squarefree = squarefree;
        self
    }

    /// Keeps only the ideals that are coprime to an integer, or to a polynomial in t.
    pub fn coprime_to(mut self, modulus: impl Into<Scalar>) -> Self {
        self.0.coprime_to = Some(modulus.into().to_string());
        self
    }

    /// Whether to keep only principal ideals.
    pub fn principal(mut self, principal: bool) -> Self {
        self.0.principal = principal;
        self
    }

    /// Keeps only the ideals of the class with this [label](crate::ClassGroup).
    pub fn class(mut self, label: &[u64]) -> Self {
        self.0.class = Some(Vec::from_iter(label.iter().map(u64::to_string)).join(","));
        self
    }

    /// Whether to draw only prime ideals.
    pub fn prime(mut self, prime: bool) -> Self {
        self.0.prime = prime;
        self
    }

    /// The residue degree that the prime ideals must have. It needs [`prime`](Self::prime).
    pub fn residue_degree(mut self, residue_degree: u32) -> Self {
        self.0.residue_degree = Some(residue_degree);
        self
    }

    /// The greatest norm that a prime factor may have, or in a function field the greatest degree.
    pub fn max_prime(mut self, max_prime: impl Into<BigInt>) -> Self {
        self.0.max_prime = Some(max_prime.into().to_string());
        self
    }

    /// The least norm that a prime factor may have, or in a function field the least degree.
    pub fn min_prime(mut self, min_prime: impl Into<BigInt>) -> Self {
        self.0.min_prime = Some(min_prime.into().to_string());
        self
    }

    /// Whether to draw elements in place of ideals. Only a [`Decoder`](crate::Decoder) shows them.
    pub fn elements(mut self, elements: bool) -> Self {
        self.0.elements = elements;
        self
    }

    /// Whether a [`Decoder`](crate::Decoder) adds the ideal classes to its samples. A typed ideal does not
    /// need this, since [`Spec::class_group`] gives the class of any.
    pub fn classes(mut self, classes: bool) -> Self {
        self.0.classes = classes;
        self
    }

    /// The algorithm that draws. The default is the fastest.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.0.algorithm = algorithm;
        self
    }

    /// The norm up to which prime ideals are listed in advance. It changes the speed and what a seed gives,
    /// but not the distribution.
    pub fn table_bound(mut self, table_bound: u32) -> Self {
        self.0.table_bound = Some(table_bound.to_string());
        self
    }

    /// Groups norms in steps of the ratio 1 + 1/grid. It changes the speed and what a seed gives, but not
    /// the distribution.
    pub fn grid(mut self, grid: u32) -> Self {
        self.0.grid = Some(grid);
        self
    }

    /// The version of the map from seeds to samples. The default is the oldest that can draw the spec.
    pub fn stream_version(mut self, stream_version: u32) -> Self {
        self.0.stream_version = Some(stream_version);
        self
    }

    /// Whether to accept a spec whose estimated cost is hopeless.
    pub fn force(mut self, force: bool) -> Self {
        self.0.force = force;
        self
    }

    /// Checks the settings. Proving that the polynomial defines a field may take seconds.
    pub fn build(&self) -> Result<Spec> {
        Spec::new(&self.0)
    }
}
