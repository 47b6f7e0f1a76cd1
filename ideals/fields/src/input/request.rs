//! What to sample, as text.

use serde::{Deserialize, Serialize};

/// What to sample, as a person typed it. `Spec::new` checks it and fills in
/// the defaults; `Spec::request` gives back the canonical spelling, which
/// is the one to store. Each field is the command-line flag of the same name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Request {
    /// A polynomial in x over Q, or in x and t over F_q.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub field: Option<String>,
    /// The inclusive bound on the norm, in a number field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_norm: Option<String>,
    /// The number of constants of a function field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub q: Option<String>,
    /// The minimal polynomial of `a`, when q is not prime.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modulus: Option<String>,
    /// The inclusive bound on the norm's degree, in a function field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_degree: Option<String>,
    /// The method of drawing.
    pub algorithm: Algorithm,
    /// Prime ideals up to this norm are listed in advance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table_bound: Option<String>,
    /// Norms are grouped in steps of ratio 1 + 1/grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<u32>,
    /// The inclusive lower bound on the norm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_norm: Option<String>,
    /// The inclusive lower bound on the norm's degree.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_degree: Option<String>,
    /// Whether to draw only ideals that no prime ideal divides twice.
    #[serde(skip_serializing_if = "is_false")]
    pub squarefree: bool,
    /// An integer, or a polynomial in t, that every ideal drawn must be coprime to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coprime_to: Option<String>,
    /// Whether to draw only principal ideals.
    #[serde(skip_serializing_if = "is_false")]
    pub principal: bool,
    /// Whether to draw elements instead of ideals.
    #[serde(skip_serializing_if = "is_false")]
    pub elements: bool,
    /// Whether to draw only prime ideals.
    #[serde(skip_serializing_if = "is_false")]
    pub prime: bool,
    /// With `prime`, the residue degree that the prime ideals drawn must have.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub residue_degree: Option<u32>,
    /// The inclusive upper bound on the norm of each prime factor, or with `q` on its degree.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_prime: Option<String>,
    /// The inclusive lower bound on the norm of each prime factor, or with `q` on its degree.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_prime: Option<String>,
    /// The label of the ideal class to draw from, as its entries with commas between them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// Whether samples show their ideal classes. It changes no ideal that a seed gives.
    #[serde(skip_serializing_if = "is_false")]
    pub classes: bool,
    /// Whether to draw even if the estimated cost is hopeless.
    #[serde(skip_serializing_if = "is_false")]
    pub force: bool,
    /// The version of the map from seeds to samples. If absent, it is the oldest version that supports the
    /// spec.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stream_version: Option<u32>,
}

impl Request {
    /// The flag of the first prime rule that the request has, if it has any. The prime rules need stream
    /// version 2, and a program that has only version 1 does not know them.
    #[doc(hidden)]
    pub fn law_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--prime", self.prime),
            ("--residue-degree", self.residue_degree.is_some()),
            ("--max-prime", self.max_prime.is_some()),
            ("--min-prime", self.min_prime.is_some()),
        ];
        (flags.into_iter()).find_map(|(flag, is_given)| is_given.then_some(flag))
    }
}

fn is_false(flag: &bool) -> bool {
    !flag
}

/// A method of drawing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Algorithm {
    /// The default: counts the small prime ideals and searches for the large ones.
    #[default]
    Table,
    /// Charles's Algorithms 2 and 3, corrected.
    Charles,
    /// Kalai's algorithm, over Q.
    Kalai,
    /// Bach's algorithm, over Q, uniform on (N/2, N].
    Bach,
}

impl Algorithm {
    const ALL: [Self; 4] = [Self::Table, Self::Charles, Self::Kalai, Self::Bach];

    /// The name that `--algorithm` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Charles => "charles",
            Self::Kalai => "kalai",
            Self::Bach => "bach",
        }
    }
}

impl std::str::FromStr for Algorithm {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        let named = |algorithm: &Self| algorithm.name().eq_ignore_ascii_case(text.trim());
        Self::ALL.into_iter().find(named).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            crate::Error::Invalid(format!("unknown algorithm {text:?}; choose from {names}"))
        })
    }
}
