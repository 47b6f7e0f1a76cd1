//! Turns a spec, a seed and an index into a sample.
//!
//! The spec's stream version chooses a [`PreparedMethod`] that draws ideals. Further ones wrap it to reject
//! the ideals that the restrictions exclude, and to turn ideals into elements.
//!
//! A constant that is called free to tune changes neither a sample nor which specs are refused.

mod batch_size;
mod batches;
mod counted;
mod factoring;
mod feasibility;
mod ideals;
#[cfg(test)]
mod pinned;
mod primes;
mod published;
mod recursion;
mod rejection;
mod slots;
mod stream;
#[cfg(test)]
pub(crate) mod tests;
mod units;
mod weighted;

pub use batch_size::BatchSize;
pub use ideals::Ideals;
pub(crate) use stream::{Address, Stream};

use crate::control::{Stage, observe, should_stop};
use crate::field::{Global, with_extension};
use crate::record::{Records, Table};
use crate::spec::Spec;
use crate::spec::version::{Method, v1};
use crate::{DrawError, Error, Result};
use rejection::Rejection;
use std::ops::Range;
use std::sync::Arc;
use units::WithUnits;

/// The most samples that are handed to an algorithm at once. It is free to tune.
const CHUNK: u64 = 1 << 13;

/// What a draw cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// The number of trials, accepted or not. The published algorithms' papers call a trial a
    /// round.
    pub trials: u64,
    /// The number of primality tests, or of irreducibility tests in a function field.
    pub primality_tests: u64,
}

impl std::ops::AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.trials += other.trials;
        self.primality_tests += other.primality_tests;
    }
}

/// An algorithm that has been prepared for one spec and is ready to draw.
pub(crate) trait PreparedMethod: Send + Sync {
    /// Appends one record for each address, in order, and adds the cost to `work`. A record depends
    /// on its address alone. The draw ends with an error once it sees that `stop` is true.
    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> std::result::Result<(), DrawError>;

    /// The bytes of memory in its tables, if it has any.
    fn table_bytes(&self) -> usize {
        0
    }
}

/// Draws the samples of one spec. [`Spec::sampler`] makes one. It is cheap to clone, and threads may share it.
#[derive(Clone)]
pub struct Sampler {
    spec: Spec,
    /// The spec as text, which goes into the key of every stream.
    identity: Arc<str>,
    prepared: Arc<dyn PreparedMethod>,
}

impl Spec {
    /// Prepares to draw. That takes from 10 ms to some seconds, so keep the sampler. It refuses restrictions
    /// that admit too few ideals.
    pub fn sampler(&self) -> Result<Sampler> {
        Sampler::new(self, &Table::build(self))
    }
}

impl Sampler {
    /// Prepares to draw, as [`Spec::sampler`] does, but with a table that was built before or read from
    /// storage. It refuses a table that was built for another spec.
    pub fn new(spec: &Spec, table: &Table) -> Result<Self> {
        Self::refuse_infeasible(spec, table)?;
        let _stage = Stage::PreparingSampler.begin();
        let mut prepared = unrestricted(spec, table);
        if spec.restrictions().reject_any() {
            prepared = Box::new(Rejection::new(
                prepared,
                spec,
                feasibility::most_attempts(spec),
            ));
        }
        if let Some(elements) = &spec.restrictions().elements {
            let unit_count = elements.unit_count();
            prepared = Box::new(WithUnits {
                prepared,
                unit_count,
            });
        }
        Ok(Self {
            spec: spec.clone(),
            identity: spec.identity().into(),
            prepared: prepared.into(),
        })
    }

    /// The spec whose samples it draws.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Refuses what [`new`](Self::new) would refuse, without the cost of a sampler. If `stop`
    /// interrupts it, it returns an error that says nothing about the spec.
    #[doc(hidden)]
    pub fn check(spec: &Spec, table: &Table, stop: &dyn Fn() -> bool) -> Result<()> {
        observe(&stop, || Self::refuse_infeasible(spec, table)).map_err(|_| DrawError::Stopped)?
    }

    fn refuse_infeasible(spec: &Spec, table: &Table) -> Result<()> {
        if !table.belongs_to(spec) {
            return Err(Error::Invalid(
                "the table was built for another spec".into(),
            ));
        }
        spec.check_class_group()?;
        feasibility::check(spec, table)
    }

    /// About how many bytes of memory it holds. That grows as it draws, since it makes some of its
    /// tables when they are first needed.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        // This allowance covers the wheels and the trial divisors, which are not counted one by
        // one. It is free to tune.
        const FIXED: usize = 1 << 20;
        FIXED + self.prepared.table_bytes()
    }

    /// Draws the samples with these indices. It works on hundreds at once, so long ranges
    /// (thousands, or 0.1 s of work) are cheapest. `stop` is polled often, also within a sample.
    pub fn draw(
        &self,
        seed: u64,
        indices: Range<u64>,
        stop: &dyn Fn() -> bool,
    ) -> std::result::Result<(Records, Work), DrawError> {
        // With the spec in the key, two specs on one seed are independent.
        let key = blake3::derive_key(
            v1::KEY_CONTEXT,
            &[&seed.to_le_bytes(), self.identity.as_bytes()].concat(),
        );
        let mut records = Records::default();
        let mut work = Work::default();
        for start in indices.clone().step_by(CHUNK as usize) {
            let chunk = start..indices.end.min(start.saturating_add(CHUNK));
            let addresses: Vec<_> = chunk.map(|index| Address { key, index }).collect();
            let draw = || (self.prepared).draw(&addresses, &should_stop, &mut records, &mut work);
            observe(&stop, draw).map_err(|_| DrawError::Stopped)??;
        }
        Ok((records, work))
    }
}

/// Prepares the method that the spec's stream version chose for it. That method draws every ideal in range
/// that the spec's prime rules allow, whatever the other restrictions are.
fn unrestricted(spec: &Spec, table: &Table) -> Box<dyn PreparedMethod> {
    let table = &allowed(spec, table);
    match spec.method() {
        Method::Primes => primes::prepared(spec, table),
        Method::Weighted => weighted::prepared(spec, table),
        Method::Recursion => Box::new(recursion::Recursion::new(spec)),
        Method::Counted => counted::prepared(spec, table),
        Method::Factoring => factoring::prepared(spec),
        Method::Charles => published::charles(spec),
        Method::Kalai => Box::new(published::Kalai(spec.max_norm())),
        Method::Bach => Box::new(published::Bach(spec.max_norm())),
    }
}

/// The part of the table that the spec's prime rules allow, or the whole table if it has none. Under prime
/// rules it also leaves out the prime ideals that `--coprime-to` would reject, since otherwise nearly every
/// smooth ideal could have one of the smallest primes and be rejected.
fn allowed(spec: &Spec, table: &Table) -> Table {
    let Some(prime_rules) = spec.prime_rules() else {
        return table.clone();
    };
    with_extension!(spec.field(), |field| table.filtered(|prime| {
        let p = || field.base.scalar(&field.base.numbered(prime.below.into()));
        prime_rules.allows(prime.norm, prime.residue_degree) && !spec.restrictions().excludes(p)
    }))
}
