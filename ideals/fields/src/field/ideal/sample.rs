//! A factored ideal, spelled as it is printed.

use serde::{Deserialize, Serialize};

/// A factored ideal. Its text needs no escaping in JSON or CSV when it comes from a
/// `Decoder`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// The sample's position in the run, from 0.
    pub index: u64,
    /// The norm, which is an integer or a monic polynomial in t.
    pub norm: String,
    /// The degree of the norm, in a function field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub degree: Option<u32>,
    /// If `elements` was requested, this is the product of the unit and the factors' elements, with
    /// their exponents.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub element: Option<String>,
    /// If `elements` was requested, this is the root of unity by which the product of the factors' elements
    /// is multiplied to give `element`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// If `classes` was requested, this is the label of its ideal class: a number in digits for each cyclic
    /// factor of the class group.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<Vec<String>>,
    /// The factors, in order of p and then of slot. The unit ideal has none.
    pub factors: Vec<Factor>,
}

/// The prime ideal (p, generator) of the maximal order, to the power `exp`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Factor {
    /// The prime below: an integer, or a monic polynomial in t.
    pub p: String,
    /// The ramification index.
    pub e: u32,
    /// The residue degree.
    pub f: u32,
    /// An integral element, written in a root x of the field's polynomial.
    #[serde(rename = "gen")]
    pub generator: String,
    /// The exponent.
    pub exp: u32,
    /// If `elements` was requested, this is a prime element that generates the prime ideal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub element: Option<String>,
    /// If `classes` was requested, this is the label of the prime ideal itself, and not of its power.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<Vec<String>>,
}

impl Sample {
    /// Appends the sample to `out` as a line of JSON.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        serde_json::to_writer(&mut *out, self).expect("a sample is plain data");
        out.push(b'\n');
    }
}
