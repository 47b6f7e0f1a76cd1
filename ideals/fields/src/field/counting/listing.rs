//! Lists every ideal up to a norm, in little memory.

use crate::Result;
use crate::control::{Stage, checkpoint};
use crate::field::{Extension, Factor, Global, Sample, SmallPrime};
use std::sync::Arc;

/// All the ideals up to a norm, as a tree in which a child is its parent times one prime ideal.
pub(crate) struct Listing<B: Global> {
    field: Arc<Extension<B>>,
    /// The prime ideals, by ascending norm.
    primes: Vec<SmallPrime>,
    /// For each prime ideal, its ramification index and where its generator ends in `generators`.
    spellings: Vec<(u32, usize)>,
    /// The texts of the generators, one after the other.
    generators: String,
    /// Every ideal, starting with the unit ideal. The order is lexicographic, if an ideal is written as the
    /// ascending positions of its prime factors.
    products: Vec<Product>,
}

/// An ideal, as a smaller one times its last prime factor.
#[derive(Clone, Copy)]
struct Product {
    norm: u32,
    /// The position of the smaller ideal among the products.
    parent: u32,
    /// The position of the last factor among the prime ideals.
    prime: u32,
}

impl<B: Global> Listing<B> {
    /// Finds the ideals of norm at most `bound`. There must be fewer than 2^32.
    pub(crate) fn new(field: &Arc<Extension<B>>, bound: u32) -> Result<Self> {
        let stage = Stage::Listing.begin();
        let mut primes = Vec::new();
        field.small_primes(bound, &|_| {}, |prime, _| primes.push(prime))?;
        primes.sort_unstable();
        let (mut spellings, mut generators) = (Vec::new(), String::new());
        for alike in primes.chunk_by(|a, b| (a.norm, a.below) == (b.norm, b.below)) {
            checkpoint();
            stage.advance(spellings.len() as f64 / primes.len() as f64);
            let p = field.base.numbered(alike[0].below.into());
            let f = u32::from(alike[0].residue_degree);
            let above = field.primes_above(&p, f as usize)?;
            for prime in above.iter().filter(|prime| prime.residue_degree == f) {
                generators += &field.spell_generator(&p, prime);
                spellings.push((prime.ramification_index, generators.len()));
            }
        }
        let unit_ideal = Product {
            norm: 1,
            parent: 0,
            prime: 0,
        };
        let mut listing = Self {
            field: field.clone(),
            primes,
            spellings,
            generators,
            products: vec![unit_ideal],
        };
        listing.add_multiples(0, bound);
        Ok(listing)
    }

    /// Adds, recursively, the multiples of the ideal at position `parent` whose norm is at most `bound`. It
    /// multiplies only by that ideal's last prime factor and by later prime ideals, so no ideal is added
    /// twice.
    fn add_multiples(&mut self, parent: u32, bound: u32) {
        let Product { norm, prime, .. } = self.products[parent as usize];
        let usable = self.primes.partition_point(|it| it.norm <= bound / norm);
        for prime in prime..usable as u32 {
            self.products.push(Product {
                norm: norm * self.primes[prime as usize].norm,
                parent,
                prime,
            });
            self.add_multiples(self.products.len() as u32 - 1, bound);
        }
    }

    /// The ideals by ascending norm, indexed from 0.
    pub(crate) fn ideals(self) -> impl Iterator<Item = Sample> {
        let mut order = Vec::from_iter(0..self.products.len() as u32);
        order.sort_unstable_by_key(|&position| (self.products[position as usize].norm, position));
        let indexed = (0..).zip(order);
        indexed.map(move |(index, position)| self.spell(index, position as usize))
    }

    fn spell(&self, index: u64, mut position: usize) -> Sample {
        let mut members = Vec::new();
        while position > 0 {
            members.push(self.products[position].prime as usize);
            position = self.products[position].parent as usize;
        }
        members.sort_unstable_by_key(|&member| (self.primes[member].below, member));
        let base = &self.field.base;
        let (mut factors, mut norm) = (Vec::new(), base.one());
        for copies in members.chunk_by(PartialEq::eq) {
            let (prime, (e, end)) = (self.primes[copies[0]], self.spellings[copies[0]]);
            let start = copies[0]
                .checked_sub(1)
                .map_or(0, |it| self.spellings[it].1);
            let p = base.numbered(prime.below.into());
            let (f, exp) = (u32::from(prime.residue_degree), copies.len() as u32);
            norm = (0..f * exp).fold(norm, |norm, _| base.mul(&norm, &p));
            factors.push(Factor {
                p: base.spell(&p),
                e,
                f,
                generator: self.generators[start..end].into(),
                exp,
                ..Factor::default()
            });
        }
        Sample {
            index,
            norm: base.spell(&norm),
            degree: (!B::ARCHIMEDEAN).then(|| base.size(&norm) as u32 - 1),
            factors,
            ..Sample::default()
        }
    }
}
