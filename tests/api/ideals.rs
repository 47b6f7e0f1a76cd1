//! The crate `ideals`.

use ideals::{
    Algorithm, Bound, Decoder, Digests, DrawError, Error, Factor, Field, Manifest, Records,
    Request, Sample, Sampler, Spec, Table, Verifier, Work,
};
use num_bigint::BigUint;
use serde::{Serialize, de::DeserializeOwned};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{AddAssign, Range};
use std::str::FromStr;

items! {
    ideals::MAX_SAMPLES: u64;
    ideals::STREAM_VERSIONS: &[u32];

    Algorithm::name: fn(Algorithm) -> &'static str;

    Decoder::new: fn(&Spec) -> Decoder;
    Decoder::decode: for<'a> fn(&'a mut Decoder, u64, &[u8]) -> Result<&'a Sample, Error>;

    Digests::new: fn(Range<u64>) -> Digests;
    Digests::part: fn(&Digests, Range<u64>) -> Digests;
    Digests::from_sums: fn(Range<u64>, u64, Vec<u128>) -> Result<Digests, Error>;
    Digests::add: fn(&mut Digests, u64, &Records);
    Digests::merge: fn(&mut Digests, &Digests) -> Result<(), Error>;
    Digests::range: fn(&Digests) -> Range<u64>;
    Digests::block_size: fn(&Digests) -> u64;
    Digests::sums: fn(&Digests) -> &[u128];
    Digests::total: fn(&Digests) -> u128;

    Field::new: fn(&Request) -> Result<Field, Error>;
    Field::degree: fn(&Field) -> usize;
    Field::q: fn(&Field) -> Option<u64>;
    Field::bound: fn(&Field, &Request) -> Result<Bound, Error>;
    Field::split: fn(&Field, &str) -> Result<Vec<Factor>, Error>;
    Field::identify: fn(&Field, &str, &str) -> Result<Factor, Error>;
    Field::norm: fn(&Field, &[Factor]) -> Result<String, Error>;
    Field::count: fn(&Field, &Bound) -> Result<BigUint, Error>;
    Field::list: fn(&Field, &Bound) -> Result<Vec<Sample>, Error>;
    Field::prime_norms: fn(&Field, u64) -> Vec<u64>;

    Manifest::new: fn(Request, u64, Digests) -> Manifest;

    Records::from_bytes: fn(Vec<u8>) -> Result<Records, Error>;
    Records::as_bytes: fn(&Records) -> &[u8];
    Records::push: fn(&mut Records, &[u8]);
    Records::within: fn(Records, u64, &Range<u64>) -> Records;
    Records::len: fn(&Records) -> usize;
    Records::is_empty: fn(&Records) -> bool;

    Sampler::new: fn(&Spec, &Table) -> Result<Sampler, Error>;
    Sampler::draw:
        fn(&Sampler, u64, Range<u64>, &dyn Fn() -> bool) -> Result<(Records, Work), DrawError>;

    Spec::new: fn(&Request) -> Result<Spec, Error>;
    Spec::request: fn(&Spec) -> &Request;
    Spec::field: fn(&Spec) -> &Field;
    Spec::bound: fn(&Spec) -> &Bound;
    Spec::stream_version: fn(&Spec) -> u32;
    Spec::table_key: fn(&Spec) -> String;

    Table::build: fn(&Spec) -> Table;
    Table::to_bytes: fn(&Table) -> Vec<u8>;
    Table::from_bytes: fn(&Spec, &[u8]) -> Result<Table, Error>;
    Table::prime_ideals: fn(&Table) -> usize;

    Verifier::new: fn(&Spec) -> Verifier;
    Verifier::check: fn(&mut Verifier, &Sample) -> Result<(), Error>;
}

fn blocks(digests: &Digests) -> impl Iterator<Item = (Range<u64>, u128)> + Send + Sync {
    Digests::blocks(digests)
}

fn iter(records: &Records) -> impl Iterator<Item = &[u8]> + Send + Sync {
    Records::iter(records)
}

fn alias<T>(result: ideals::Result<T>) -> Result<T, Error> {
    result
}

fields! {
    Factor { p: String, e: u32, f: u32, generator: String, exp: u32, element: Option<String> }
    Manifest { spec: Request, seed: u64, digests: Digests }
    Request {
        field: Option<String>, max_norm: Option<String>, q: Option<String>,
        modulus: Option<String>, max_degree: Option<String>, algorithm: Algorithm,
        table_bound: Option<String>, grid: Option<u32>, min_norm: Option<String>,
        min_degree: Option<String>, squarefree: bool, coprime_to: Option<String>,
        principal: bool, elements: bool, force: bool, stream_version: Option<u32>,
    }
    Sample {
        index: u64, norm: String, degree: Option<u32>, element: Option<String>,
        unit: Option<String>, factors: Vec<Factor>,
    }
    Work { trials: u64, primality_tests: u64 }
}

items! {
    Algorithm::Table: Algorithm;
    Algorithm::Charles: Algorithm;
    Algorithm::Kalai: Algorithm;
    Algorithm::Bach: Algorithm;
    Bound::Norm: fn(BigUint) -> Bound;
    Bound::Degree: fn(u32) -> Bound;
    DrawError::Stopped: DrawError;
    Error::Invalid: fn(String) -> Error;
    Error::Limit: fn(String) -> Error;
    Error::Damaged: fn(&'static str) -> Error;
}

/// Of these enums, only `Bound` may not gain variants.
fn variants(algorithm: Algorithm, bound: Bound, error: Error, index: u64, reason: String) {
    use Algorithm::{Bach, Charles, Kalai, Table};
    let _ = matches!(algorithm, Table | Charles | Kalai | Bach);
    let (Bound::Norm(_) | Bound::Degree(_)) = bound;
    let _ = matches!(
        error,
        Error::Invalid(_) | Error::Limit(_) | Error::Damaged(_)
    );
    let gave_up = DrawError::GaveUp { index, reason };
    let _ = matches!(gave_up, DrawError::Stopped | DrawError::GaveUp { .. });
}

// A user can cast an `Algorithm` to an integer.
const _: () = assert!(Algorithm::Table as u8 == 0 && Algorithm::Charles as u8 == 1);
const _: () = assert!(Algorithm::Kalai as u8 == 2 && Algorithm::Bach as u8 == 3);

traits! {
    Algorithm: [Copy + FromStr<Err = Error>];
    Algorithm, Factor, Request, Sample:
        [Clone + Debug + Default + Eq + Hash + Serialize + DeserializeOwned];
    Bound: [Clone + Debug + Eq + Display];
    Decoder, Sampler, Verifier: [];
    Digests, Table: [Clone + Debug + Eq];
    DrawError, Error: [Clone + Eq + std::error::Error];
    Field, Spec: [Clone + Debug + Display];
    Manifest: [Clone + Debug + Eq + Serialize + DeserializeOwned];
    Records: [Clone + Debug + Default + Eq];
    Work: [Copy + Debug + Default + Eq + AddAssign];
}

mod input {
    use ideals::Error;
    use ideals::input::{self, Monomial, Polynomial, Ring};
    use num_bigint::{BigInt, BigUint};
    use std::{collections::BTreeMap, fmt::Debug, hash::Hash};

    items! {
        input::MAX_BITS: u64;
        input::MAX_DEGREE: u32;
        input::MAX_DEGREE_IN_T: u32;
        input::parse_count: fn(&str) -> Result<u64, Error>;
        input::parse_natural: fn(&str) -> Result<BigUint, Error>;
        input::parse_field: fn(&str, Ring) -> Result<Polynomial, Error>;
        input::parse_polynomial: fn(&str, Ring) -> Result<Polynomial, Error>;
        input::parse_fraction: fn(&str, Ring) -> Result<(Polynomial, Polynomial), Error>;
        Polynomial::degrees: fn(&Polynomial) -> Monomial;
    }

    fields! {
        Monomial { x: u32, t: u32, a: u32 }
        Polynomial { terms: BTreeMap<Monomial, BigInt>, denominator: BigUint }
    }

    /// These types may gain neither fields nor variants.
    fn exhaustive(terms: BTreeMap<Monomial, BigInt>, denominator: BigUint, characteristic: u64) {
        let _ = Monomial { x: 0, t: 0, a: 0 };
        let _ = Polynomial { terms, denominator };
        for ring in [Ring::Rationals, Ring::Finite { characteristic }] {
            let (Ring::Rationals | Ring::Finite { .. }) = ring;
        }
    }

    traits! {
        Monomial: [Copy + Debug + Default + Ord + Hash];
        Polynomial: [Clone + Debug + Eq];
        Ring: [Copy + Debug + Eq];
    }
}

mod stats {
    use ideals::stats::{
        self, Estimate, FactorCount, FactorCounts, NormRange, Report, ResidueDegree, Share, Smooth,
        Summarizer, Summary,
    };
    use ideals::{Error, Sample, Spec};
    use num_bigint::BigUint;
    use serde::{Serialize, de::DeserializeOwned};
    use std::fmt::Debug;

    items! {
        stats::CONFIDENCE: f64;

        Report::new: fn(&Spec, &Summary, &[BigUint]) -> Result<Report, Error>;

        Summarizer::new: fn(&Spec) -> Summarizer;
        Summarizer::with_smooth_bounds: fn(&Spec, &[BigUint]) -> Summarizer;
        Summarizer::add: fn(&mut Summarizer, &Sample) -> Result<(), Error>;
        Summarizer::finish: fn(Summarizer) -> Summary;

        Summary::samples: fn(&Summary) -> u64;
        Summary::merge: fn(&mut Summary, &Summary);
        Summary::to_bytes: fn(&Summary) -> Vec<u8>;
        Summary::from_bytes: fn(&[u8]) -> Result<Summary, Error>;
    }

    fields! {
        Estimate { value: f64, low: f64, high: f64 }
        FactorCount { factors: usize, samples: Share }
        FactorCounts {
            mean: Estimate, variance: Estimate, asymptotic: Option<f64>,
            distribution: Vec<FactorCount>,
        }
        NormRange { from: String, to: String, samples: Share }
        Report {
            samples: u64, distinct_factors: FactorCounts, factors_with_multiplicity: FactorCounts,
            largest_prime: Vec<Smooth>, smooth: Vec<Smooth>, squarefree: Share,
            residue_degrees: Vec<ResidueDegree>, norms: Vec<NormRange>,
        }
        ResidueDegree { f: usize, count: u64, per_sample: Estimate, share: Estimate }
        Share { count: u64, share: Estimate, asymptotic: Option<f64> }
        Smooth { bound: String, u: f64, samples: Share, undecided: u64 }
    }

    traits! {
        Estimate: [Copy];
        Estimate, FactorCount, FactorCounts, NormRange, Report, ResidueDegree, Share, Smooth:
            [Clone + Debug + PartialEq + Serialize];
        Summarizer: [];
        Summary: [Clone + Debug + Default + Eq + Serialize + DeserializeOwned];
    }
}
