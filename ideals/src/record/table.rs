//! The prime ideals of small norm, listed once for each field.

use super::Fragment;
use super::varint::{Reader, write_framed, write_number};
use crate::class_group::ClassGroup;
use crate::control::{Observer, Stage, checkpoint, observe};
use crate::field::{SmallPrime, with_extension};
use crate::spec::Spec;
use crate::{Error, Result};
use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The per-field cache: how the small primes split, and the class group if the spec uses it. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// The start of the hash of [`Spec::table_key`], by which another spec's table is recognized.
    owner: [u8; 8],
    /// The prime ideals, by ascending norm.
    pub(crate) primes: Arc<[SmallPrime]>,
    /// The generators that were costly to find, each with its position in `primes`. The rest are
    /// found on first use.
    pub(crate) generators: Arc<[(u32, Fragment)]>,
    /// The stored form of the class group, if the spec uses that. It is empty if the group is past the limits.
    class_group: Option<Arc<[u8]>>,
}

fn owner(spec: &Spec) -> [u8; 8] {
    let hash = blake3::hash(spec.table_key().as_bytes());
    std::array::from_fn(|i| hash.as_bytes()[i])
}

/// The callback of [`Table::build_watched`] as an observer.
struct Watching<'a> {
    watcher: &'a dyn Fn(f64) -> ControlFlow<()>,
    share: Cell<f64>,
}

impl Observer for Watching<'_> {
    fn should_stop(&self) -> bool {
        (self.watcher)(self.share.get()).is_break()
    }

    fn advance(&self, share: f64) {
        self.share.set(share);
    }
}

impl Table {
    /// Splits the primes. Takes 10 ms to some seconds at the default table bound.
    pub fn build(spec: &Spec) -> Self {
        let class_group = (spec.uses_class_group()).then(|| {
            let stored = spec.class_group().map(ClassGroup::to_bytes);
            stored.unwrap_or_default().into()
        });
        let stage = Stage::BuildingTable.begin();
        let mut primes = Vec::new();
        let mut spelled = Vec::new();
        with_extension!(spec.field(), |field| field.small_primes(
            spec.listed_norm(),
            &|share| stage.advance(share),
            |prime, generator| {
                primes.push(prime);
                spelled.extend(generator.map(|(p, ideal)| (prime, Fragment::of(field, p, ideal))));
            }
        ))
        .expect("the spec has checked that these primes can be split");
        primes.sort();
        let with_position = |(prime, generator)| {
            (
                primes.partition_point(|other| *other < prime) as u32,
                generator,
            )
        };
        let generators = spelled.into_iter().map(with_position).collect();
        Self {
            owner: owner(spec),
            primes: primes.into(),
            generators,
            class_group,
        }
    }

    /// Builds the table as [`build`](Self::build) does, and often tells `watcher` the share that is done,
    /// from 0 to 1. Gives `None` if the watcher breaks the work off.
    pub fn build_watched(spec: &Spec, watcher: &dyn Fn(f64) -> ControlFlow<()>) -> Option<Self> {
        let share = Cell::new(0.0);
        let watching = Watching { watcher, share };
        let table = observe(&watching, || {
            let table = Self::build(spec);
            checkpoint();
            table
        });
        table.ok()
    }

    /// Gives the stored form, which has no checksum of its own.
    ///
    /// The first 8 bytes are the start of the hash of the spec's table key, and every later number is in
    /// LEB128. The class group, if the spec uses it, comes first, after its length. Then comes the number of
    /// prime ideals. Each prime ideal has its residue degree, its rank, and the differences of its norm and
    /// of its prime from those of the one before. The rest is pairs of a position and a generator, which
    /// follows its length.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = self.owner.to_vec();
        if let Some(group) = &self.class_group {
            write_framed(&mut bytes, group);
        }
        let (mut last_norm, mut last_below) = (0, 0);
        write_number(&mut bytes, self.primes.len() as u64);
        for prime in self.primes.iter() {
            debug_assert!(prime.norm >= last_norm);
            // The primes below do not ascend with the norms, so this step may wrap around.
            let step = prime.below.wrapping_sub(last_below);
            for number in [
                prime.residue_degree.into(),
                prime.rank.into(),
                prime.norm - last_norm,
                step,
            ] {
                write_number(&mut bytes, number.into());
            }
            (last_norm, last_below) = (prime.norm, prime.below);
        }
        for (position, generator) in self.generators.iter() {
            write_number(&mut bytes, (*position).into());
            write_framed(&mut bytes, generator.as_bytes());
        }
        bytes
    }

    /// Reads the stored form. It refuses another spec's table and impossible entries, but does not
    /// split the primes again. A class group in it becomes the spec's, so that this process need not find it.
    pub fn from_bytes(spec: &Spec, bytes: &[u8]) -> Result<Self> {
        let owner = owner(spec);
        let degree = spec.field().degree() as u64;
        let mut reader = Reader(
            bytes
                .strip_prefix(&owner)
                .ok_or(Error::Damaged("the table is another field's"))?,
        );
        let class_group = spec
            .uses_class_group()
            .then(|| reader.framed())
            .transpose()?;
        let mut primes = Vec::new();
        let mut generators = Vec::new();
        let (mut last_norm, mut last_below) = (0u32, 0u32);
        for _ in 0..reader.number()? {
            let (f, rank) = (reader.number()?, reader.number()?);
            let norm = last_norm.saturating_add(reader.number()?);
            let below = reader.number()?.wrapping_add(last_below);
            let slot_exists = (1..=degree).contains(&(u64::from(f) * (u64::from(rank) + 1)));
            if !slot_exists || below < 2 || !(2..=spec.listed_norm()).contains(&norm) {
                return Err(Error::Damaged("the table lists an impossible prime"));
            }
            primes.push(SmallPrime {
                norm,
                below,
                residue_degree: f as u16,
                rank: rank as u16,
            });
            (last_norm, last_below) = (norm, below);
        }
        while !reader.0.is_empty() {
            let position = reader.number()?;
            let generator = reader.framed()?;
            if position as usize >= primes.len() || generator.is_empty() {
                return Err(Error::Damaged("the table has a stray generator"));
            }
            generators.push((position, Fragment::from_bytes(generator)));
        }
        if let Some(bytes) = class_group.filter(|bytes| !bytes.is_empty()) {
            spec.restrictions().group.receive(bytes)?;
        }
        Ok(Self {
            owner,
            class_group: class_group.map(Arc::from),
            primes: primes.into(),
            generators: generators.into(),
        })
    }

    /// The number of prime ideals listed.
    pub fn prime_ideals(&self) -> usize {
        self.primes.len()
    }

    /// The table of those prime ideals that `keep` picks.
    pub(crate) fn filtered(&self, keep: impl Fn(&SmallPrime) -> bool) -> Self {
        let primes: Arc<[_]> = self.primes.iter().copied().filter(keep).collect();
        let moved = |(position, generator): &(u32, Fragment)| {
            let position = primes
                .binary_search(&self.primes[*position as usize])
                .ok()?;
            Some((position as u32, generator.clone()))
        };
        Self {
            owner: self.owner,
            class_group: None,
            generators: self.generators.iter().filter_map(moved).collect(),
            primes,
        }
    }

    /// Whether the table was built for a spec with the same [`Spec::table_key`].
    pub(crate) fn belongs_to(&self, spec: &Spec) -> bool {
        self.owner == owner(spec)
    }
}

#[test]
fn a_watcher_hears_a_rising_share_and_can_stop_the_work_at_any_point() {
    use std::cell::{Cell, RefCell};
    for flags in [
        "field=x^3-2 table_bound=2e5",
        "q=2 field=x^2+x+t^3 max_degree=30 table_bound=2^17",
    ] {
        // A field remembers how its primes split, so only a new one takes the same steps again.
        let spec = || crate::sampler::tests::spec(flags);
        let shares = RefCell::new(Vec::new());
        let listen = |share| {
            shares.borrow_mut().push(share);
            ControlFlow::Continue(())
        };
        assert!(Table::build_watched(&spec(), &listen).is_some());
        let shares = shares.into_inner();
        assert!(shares.is_sorted() && (0.5..=1.0).contains(&shares[shares.len() - 1]));
        for allowed in [0, 1, shares.len() / 2, shares.len() - 1] {
            // The watcher breaks once only, and a part of a table must still not come back.
            let calls = Cell::new(0);
            let stop_once = |_| match calls.replace(calls.get() + 1) == allowed {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
            assert_eq!(Table::build_watched(&spec(), &stop_once), None, "{flags}");
        }
    }
}

#[test]
fn the_recursion_has_an_empty_table_that_no_other_method_takes() {
    let [recursion, weighted] = ["2^200", "2^60"].map(|bound| {
        crate::sampler::tests::spec(&format!("field=x max_norm={bound} stream_version=2"))
    });
    let table = Table::build(&recursion);
    assert!(table.primes.is_empty() && !table.belongs_to(&weighted));
    assert_eq!(Table::from_bytes(&recursion, &table.to_bytes()), Ok(table));
}
