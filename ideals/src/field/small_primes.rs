//! Lists the prime ideals up to a norm.

use super::extension::Extension;
use super::global::Global;
use crate::record::Fragment;

/// Primes whose roots are counted together.
const BATCH: usize = 4096;

/// A prime ideal of norm below 2^32.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SmallPrime {
    pub(crate) norm: u32,
    /// The number of the prime below it.
    pub(crate) below: u32,
    pub(crate) residue_degree: u8,
    /// Among those of that degree above that prime.
    pub(crate) rank: u8,
}

impl<B: Global> Extension<B> {
    /// Visits them by the prime below. Where that had to be decomposed in full, and `spell` is set,
    /// each comes with its generator. `limit` is below 2^31.
    pub(crate) fn small_primes(
        &self,
        limit: u32,
        spell: bool,
        mut visit: impl FnMut(SmallPrime, Option<Fragment>),
    ) {
        let (limit, count_roots) = (u64::from(limit), B::root_counter(self));
        let mut primes = self.base.primes(limit).peekable();
        while primes.peek().is_some() {
            let (numbers, norms): (Vec<u64>, Vec<u64>) = primes.by_ref().take(BATCH).unzip();
            let deep = norms.partition_point(|norm| norm * norm <= limit);
            let counts = std::iter::repeat_n(None, deep).chain(count_roots(&numbers[deep..]));
            for ((&number, &norm), count) in numbers.iter().zip(&norms).zip(counts) {
                let small = |f: u32, rank: usize| SmallPrime {
                    norm: norm.pow(f) as u32,
                    below: number as u32,
                    residue_degree: f as u8,
                    rank: rank as u8,
                };
                if let Some(count) = count {
                    (0..count).for_each(|rank| visit(small(1, rank), None));
                    continue;
                }
                let p = self.base.numbered(number);
                for alike in self
                    .prime_decomposition(&p)
                    .chunk_by(|a, b| a.residue_degree == b.residue_degree)
                {
                    for (rank, prime) in alike
                        .iter()
                        .enumerate()
                        .filter(|_| alike[0].residue_degree <= limit.ilog(norm))
                    {
                        visit(
                            small(prime.residue_degree, rank),
                            spell.then(|| self.fragment(&p, prime)),
                        );
                    }
                }
            }
        }
    }

    /// Their norms, ascending.
    pub(crate) fn prime_norms(&self, limit: u32) -> Vec<u32> {
        let mut norms = Vec::new();
        self.small_primes(limit, false, |prime, _| norms.push(prime.norm));
        norms.sort_unstable();
        norms
    }
}
