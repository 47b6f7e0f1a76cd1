//! What release 1.1 added to the crate `ideals`.

use ideals::stats::{self, ClassRange, Classes, Report, Share, Summarizer, Summary};
use ideals::{
    BatchSize, Bound, ClassGroup, Decoder, Digests, Encoder, Error, Factor, Field, FieldElement,
    HermiteBases, Ideal, IdealReader, Manifest, OrderProgress, PrimePower, Reading, Request,
    Sample, Sampler, Scalar, Spec, Table, Verifier,
};
use num_bigint::{BigInt, BigUint};
use serde::Serialize;
use std::borrow::Cow;
use std::fmt::Debug;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

items! {
    ideals::instruction_set: fn() -> Result<&'static str, Error>;
    ideals::strong_tests: fn(&[BigUint]) -> Vec<bool>;

    BatchSize::within: fn(Duration) -> BatchSize;
    BatchSize::get: fn(&BatchSize) -> u64;
    BatchSize::learn: fn(&BatchSize, u64, usize, Duration);

    ClassGroup::new: fn(&Field) -> Result<ClassGroup, Error>;
    ClassGroup::signature: fn(&ClassGroup) -> (usize, usize);
    ClassGroup::discriminant: fn(&ClassGroup) -> &BigInt;
    ClassGroup::integral_basis: fn(&ClassGroup) -> Vec<String>;
    ClassGroup::cyclic_factors: fn(&ClassGroup) -> &[u64];
    ClassGroup::class_number: fn(&ClassGroup) -> u64;
    ClassGroup::generators: fn(&ClassGroup) -> &[Vec<(Factor, u64)>];
    ClassGroup::class_of_prime:
        for<'a> fn(&'a ClassGroup, &PrimePower) -> Result<Cow<'a, [u64]>, Error>;
    ClassGroup::class_of: fn(&ClassGroup, &Ideal) -> Result<Vec<u64>, Error>;

    Decoder::write_json: fn(&mut Decoder, u64, &[u8], &mut Vec<u8>) -> Result<(), Error>;

    Digests::hash: fn(u64, &[u8], &mut Vec<u8>) -> u128;
    Digests::add_hash: fn(&mut Digests, u64, u128) -> usize;

    Encoder::new: fn(&Spec) -> Encoder;
    Encoder::encode: for<'a> fn(&'a mut Encoder, &Sample) -> Result<&'a [u8], Error>;

    Field::modulus: fn(&Field) -> Option<&str>;
    Field::constant_degree: fn(&Field) -> u32;
    Field::count_with_progress: fn(&Field, &Bound, &dyn Fn(f64)) -> Result<BigUint, Error>;

    HermiteBases::new: fn(&Field) -> Result<HermiteBases, Error>;
    HermiteBases::of: fn(&mut HermiteBases, &Ideal) -> Result<Vec<Vec<BigInt>>, Error>;

    IdealReader::new: fn(&Spec) -> IdealReader;
    IdealReader::read: for<'a> fn(&'a mut IdealReader, &[u8]) -> Result<&'a Ideal, Error>;

    OrderProgress::current: fn() -> Option<OrderProgress>;

    Reading::new: fn(&Request) -> Result<Reading, Error>;
    Reading::in_t: fn(&Reading, &str) -> String;

    Request::law_flag: fn(&Request) -> Option<&'static str>;

    Sample::write_json: fn(&Sample, &mut Vec<u8>);

    Sampler::check: fn(&Spec, &Table, &dyn Fn() -> bool) -> Result<(), Error>;
    Sampler::memory: fn(&Sampler) -> usize;

    Scalar::to_integer: fn(&Scalar) -> Option<BigInt>;
    Scalar::coefficients: fn(&Scalar) -> Option<&[u64]>;

    Spec::faster_stream_version: fn(&Spec) -> Option<u32>;
    Spec::is_restricted: fn(&Spec) -> bool;
    Spec::listed_norm: fn(&Spec) -> u32;
    Spec::table_bound: fn(&Spec) -> u32;
    Spec::seconds_per_sample: fn(&Spec) -> Option<f64>;
    Spec::with_classes: fn(&Spec, bool) -> Result<Spec, Error>;
    Spec::without_classes: fn(&Spec) -> Spec;
    Spec::class_group: fn(&Spec) -> Result<&ClassGroup, Error>;
    Spec::uses_class_group: fn(&Spec) -> bool;
    Spec::check_class_group: fn(&Spec) -> Result<(), Error>;
    Spec::classes_to_choose_from: fn(&Spec) -> Option<u64>;

    Table::build_watched: fn(&Spec, &dyn Fn(f64) -> ControlFlow<()>) -> Option<Table>;

    Verifier::check_product: fn(&Sample) -> Result<(), Error>;
    Verifier::check_admitted: fn(&Verifier, &Ideal) -> Result<(), Error>;
    Verifier::suggests_another_field: fn(&mut Verifier, &Sample) -> bool;

    stats::dickman_rho: fn(f64) -> f64;
    stats::ln: fn(&BigUint) -> f64;
    stats::ln_norm: fn(&Spec, &Sample) -> f64;
    stats::ln_prime_norm: fn(&Spec, &Factor) -> f64;
    Summarizer::add_ideal: fn(&mut Summarizer, &Ideal) -> Result<(), Error>;
    Summary::has_classes: fn(&Summary) -> bool;
}

fields! {
    ClassRange { from: Vec<String>, to: Vec<String>, samples: Share }
    Classes { class_group: Vec<String>, distribution: Vec<ClassRange> }
    Factor { class: Option<Vec<String>> }
    FieldElement { numerator: Vec<Scalar>, denominator: Scalar }
    Ideal { factors: Vec<PrimePower> }
    Manifest { whole_run: Option<Range<u64>> }
    OrderProgress { norm: BigUint, round: u64, index_exponent: u64, began: Instant }
    PrimePower { p: Scalar, e: u32, f: u32, generator: FieldElement, exp: u32 }
    Reading { request: Request, notes: Vec<String>, warnings: Vec<String> }
    Report { classes: Option<Classes> }
    Request {
        prime: bool, residue_degree: Option<u32>, max_prime: Option<String>,
        min_prime: Option<String>, class: Option<String>, classes: bool,
    }
    Sample { class: Option<Vec<String>> }
}

traits! {
    BatchSize, ClassGroup, Encoder, HermiteBases, IdealReader: [];
    ClassRange, Classes: [Clone + Debug + PartialEq + Serialize];
    FieldElement, Ideal, PrimePower, Scalar: [Clone + Debug + Default + Eq];
    OrderProgress, Reading: [Clone + Debug];
}
