//! Lists the prime ideals up to a norm.

use crate::Result;
use crate::control::checkpoint;
use crate::field::base_ring::global::Global;
use crate::field::{Extension, PrimeIdeal};

/// A prime ideal of norm below 2^32, named by its slot. The derived order is that of the table, so
/// it is frozen: the fields must stay in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SmallPrime {
    /// The norm, which in a function field is q to the power of the degree.
    pub norm: u32,
    /// The prime below it, as [`Global::numbered`] numbers it.
    pub below: u32,
    /// The degree f of its residue field over that of the prime below it.
    pub residue_degree: u16,
    /// Its position, from 0, among the prime ideals of this residue degree above that prime.
    pub rank: u16,
}

impl<B: Global> Extension<B> {
    /// Visits each prime ideal of norm at most `limit`, in order of the prime below. If that prime had to be
    /// decomposed in full, `visit` also gets the prime and the ideal with its generator. `limit` must be
    /// below 2^31. `progress` is told the share that is done. It fails at a prime that cannot be split.
    pub fn small_primes(
        &self,
        limit: u32,
        progress: &dyn Fn(f64),
        mut visit: impl FnMut(SmallPrime, Option<(&B::Elem, &PrimeIdeal<B::Elem>)>),
    ) -> Result<()> {
        debug_assert!(limit < 1 << 31);
        let limit = u64::from(limit);
        let count_roots = B::root_counter(self);
        // The work for one prime grows with about the square of the degree, so batches are smaller in a
        // higher degree, to keep the reports of progress frequent.
        let batch = ((1 << 18) / self.degree().pow(2)).clamp(64, 4096);
        let mut primes = self.base.primes(limit).peekable();
        while primes.peek().is_some() {
            checkpoint();
            let (numbers, norms): (Vec<u64>, Vec<u64>) = primes.by_ref().take(batch).unzip();
            // Only primes up to the square root of the limit can have a prime ideal of residue
            // degree above 1 in range. For the others it is enough to count roots.
            let first_large = norms.partition_point(|norm| norm * norm <= limit);
            let counts =
                std::iter::repeat_n(None, first_large).chain(count_roots(&numbers[first_large..]));
            for ((&number, &norm), count) in numbers.iter().zip(&norms).zip(counts) {
                let small = |f: u32, rank: usize| SmallPrime {
                    norm: norm.pow(f) as u32,
                    below: number as u32,
                    residue_degree: f as u16,
                    rank: rank as u16,
                };
                if let Some(count) = count {
                    (0..count).for_each(|rank| visit(small(1, rank), None));
                    continue;
                }
                checkpoint();
                let p = self.base.numbered(number);
                let most = limit.ilog(norm);
                for alike in self
                    .primes_above(&p, most as usize)?
                    .chunk_by(|a, b| a.residue_degree == b.residue_degree)
                {
                    for (rank, prime) in alike
                        .iter()
                        .enumerate()
                        .filter(|_| alike[0].residue_degree <= most)
                    {
                        visit(small(prime.residue_degree, rank), Some((&p, prime)));
                    }
                }
            }
            progress(self.base.share_up_to(numbers[numbers.len() - 1], limit));
        }
        Ok(())
    }

    /// Fails if [`small_primes`](Self::small_primes) would, at a fraction of its cost.
    pub(crate) fn check_small_primes(&self, limit: u32) -> Result<()> {
        if self.is_of_high_degree() && self.cyclotomic.is_none() {
            for (number, _) in self.base.primes(limit.into()) {
                checkpoint();
                self.primes_above(&self.base.numbered(number), 0)?;
            }
        }
        Ok(())
    }

    /// The norm of each prime ideal of norm at most `limit`, in ascending order.
    pub fn prime_norms(&self, limit: u32, progress: &dyn Fn(f64)) -> Result<Vec<u32>> {
        let mut norms = Vec::new();
        self.small_primes(limit, progress, |prime, _| norms.push(prime.norm))?;
        norms.sort_unstable();
        Ok(norms)
    }
}
