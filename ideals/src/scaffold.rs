//! The public signatures over a toy body (integers below 2^20), until the mathematics lands.

use crate::{DrawError, Error, Factor, Request, Result, Sample};
use num_bigint::BigUint;
use std::ops::Range;

/// The stream versions that this build can draw, oldest first.
pub const STREAM_VERSIONS: &[u32] = &[1];
/// The most samples in one run.
pub const MAX_SAMPLES: u64 = 1_000_000_000_000_000;

/// A bound on norms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bound {
    /// In a number field.
    Norm(BigUint),
    /// In a function field.
    Degree(u32),
}

/// A checked number field or function field. Cheap to clone. Displays as its polynomial.
#[derive(Clone, Debug)]
pub struct Field;

impl Field {
    /// Reads `field`, `q` and `modulus`. May take seconds.
    pub fn new(_: &Request) -> Result<Self> {
        Ok(Self)
    }
    /// The degree over Q or F_q(t).
    pub fn degree(&self) -> usize {
        1
    }
    /// q, for a function field.
    pub fn q(&self) -> Option<u64> {
        None
    }
    /// Reads `max_norm` or `max_degree`, whichever suits the field.
    pub fn bound(&self, _: &Request) -> Result<Bound> {
        Ok(Bound::Norm(BigUint::from(1u32 << 20)))
    }
    /// The prime ideals above the prime `p` (as typed), in slot order, with `exp` = e.
    pub fn split(&self, _p: &str) -> Result<Vec<Factor>> {
        Ok(Vec::new())
    }
    /// The prime ideal (p, generator) in its canonical spelling, with `exp` = 1; or why it is none.
    pub fn identify(&self, _p: &str, _generator: &str) -> Result<Factor> {
        Ok(Factor::default())
    }
    /// The canonical spelling of the norm of a product, from p, f and exp alone.
    pub fn norm(&self, _: &[Factor]) -> Result<String> {
        Ok(String::new())
    }
    /// The number of ideals up to the bound.
    pub fn count(&self, _: &Bound) -> Result<BigUint> {
        Ok(BigUint::ZERO)
    }
    /// Every ideal up to the bound, by ascending norm, indexed from 0.
    pub fn list(&self, _: &Bound) -> Result<Vec<Sample>> {
        Ok(Vec::new())
    }
    /// The norm of each prime ideal of norm at most `limit` (q^degree in a function field).
    pub fn prime_norms(&self, _limit: u64) -> Vec<u64> {
        Vec::new()
    }
}

/// A valid description of what to sample. Cheap to clone. Displays as a one-line summary.
#[derive(Clone, Debug)]
pub struct Spec(Request, Bound);

impl Spec {
    /// Checks a request and fills in its defaults. May take seconds.
    pub fn new(request: &Request) -> Result<Self> {
        let mut request = request.clone();
        request.field = Some("x".into());
        request.max_norm = Some((1 << 20).to_string());
        request.stream_version = Some(1);
        Ok(Self(request, Bound::Norm(BigUint::from(1u32 << 20))))
    }
    /// The canonical request, with every default spelled out: store and send this.
    pub fn request(&self) -> &Request {
        &self.0
    }
    /// The field.
    pub fn field(&self) -> &Field {
        &Field
    }
    /// The inclusive upper bound.
    pub fn bound(&self) -> &Bound {
        &self.1
    }
    /// The stream version.
    pub fn stream_version(&self) -> u32 {
        1
    }
    /// Names the table: specs with one key share it. Readable, but as long as the polynomial.
    pub fn table_key(&self) -> String {
        "x, to norm 1".into()
    }
}

impl std::fmt::Display for Spec {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "ideals of x with norm at most 2^20")
    }
}

/// How the small primes split: the per-field splitting cache. Up to some tens of megabytes.
#[derive(Clone, Debug)]
pub struct Table;

impl Table {
    /// Splits the primes. Takes 10 ms to some seconds.
    pub fn build(_: &Spec) -> Self {
        Self
    }
    /// The stored form. It has no checksum of its own.
    pub fn to_bytes(&self) -> Vec<u8> {
        vec![1]
    }
    /// Reads the stored form.
    pub fn from_bytes(_: &Spec, _: &[u8]) -> Result<Self> {
        Ok(Self)
    }
    /// The number of prime ideals listed.
    pub fn prime_ideals(&self) -> usize {
        0
    }
}

/// What a draw cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Trials, or rounds.
    pub trials: u64,
    /// Primality or irreducibility tests.
    pub primality_tests: u64,
}

impl std::ops::AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.trials += other.trials;
        self.primality_tests += other.primality_tests;
    }
}

/// Consecutive samples in their compact form: about 25 bytes each at norm 10^18.
/// A record's bytes are fixed by the stream version, so digests may be taken over them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Records(Vec<u8>);

impl Records {
    /// Checks the framing of stored bytes. Two runs of records concatenate.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        match bytes.len() % 4 {
            0 => Ok(Self(bytes)),
            _ => Err(Error::Damaged("a record is cut short")),
        }
    }
    /// The stored form.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
    /// Appends a record.
    pub fn push(&mut self, record: &[u8]) {
        self.0.extend(record);
    }
    /// The records, in order.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.0.chunks(4)
    }
    /// How many there are.
    pub fn len(&self) -> usize {
        self.0.len() / 4
    }
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Draws samples. Shared between threads by reference.
pub struct Sampler;

impl Sampler {
    /// Prepares to draw. Takes 10 ms to some seconds, so keep it.
    pub fn new(_: &Spec, _: &Table) -> Result<Self> {
        Ok(Self)
    }
    /// Draws the samples with these indices. It works on hundreds at once, so long ranges
    /// (thousands, or 0.1 s of work) are cheapest. `stop` is polled often, also within a sample.
    pub fn draw(
        &self,
        seed: u64,
        indices: Range<u64>,
        stop: &dyn Fn() -> bool,
    ) -> std::result::Result<(Records, Work), DrawError> {
        let mut records = Records::default();
        for index in indices {
            if stop() {
                return Err(DrawError::Stopped);
            }
            let hash = blake3::hash(&[seed.to_le_bytes(), index.to_le_bytes()].concat());
            records.push(&hash.as_bytes()[..4]);
        }
        Ok((records, Work::default()))
    }
}

/// Turns records into samples, reusing its buffers. Cheap to make; one for each thread.
pub struct Decoder(Sample);

impl Decoder {
    /// A decoder for records of this spec.
    pub fn new(_: &Spec) -> Self {
        Self(Sample::default())
    }
    /// Spells out a record as the sample with this index. Never panics, whatever the bytes.
    pub fn decode(&mut self, index: u64, record: &[u8]) -> Result<&Sample> {
        let bytes = record.try_into().map_err(|_| Error::Damaged("length"))?;
        let mut n = u32::from_le_bytes(bytes) % (1 << 20) + 1;
        (self.0.index, self.0.norm) = (index, n.to_string());
        self.0.factors.clear();
        let mut p = 2;
        while n > 1 {
            p = if p * p > n { n } else { p };
            let mut exp = 0;
            while n % p == 0 {
                (n, exp) = (n / p, exp + 1);
            }
            if exp > 0 {
                let (p, generator, e, f) = (p.to_string(), p.to_string(), 1, 1);
                let element = None;
                self.0.factors.push(Factor {
                    p,
                    e,
                    f,
                    generator,
                    exp,
                    element,
                });
            }
            p += 1;
        }
        Ok(&self.0)
    }
}
