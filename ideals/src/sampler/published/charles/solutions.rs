//! Counts and draws the ideals of norm p^e. If the prime ideals above p have residue degrees f_i,
//! the exponents c_i of such an ideal are a solution of sum c_i f_i = e.

use crate::field::{Extension, Global, PrimeIdeal};
use crate::record::Fragment;
use crate::sampler::Stream;
use num_bigint::BigUint;

/// The ideals whose norm is a power of one prime p, up to a greatest exponent.
pub(super) struct Solutions<B: Global> {
    pub(super) p: B::Elem,
    /// The prime ideals above p.
    primes: Vec<PrimeIdeal<B::Elem>>,
    /// Row i counts, for each e, the solutions that use only the prime ideals from the i-th on.
    counts: Vec<Vec<BigUint>>,
}

impl<B: Global> Solutions<B> {
    /// Decomposes the prime p, and counts the ideals of norm p^e for every e up to `most`.
    pub(super) fn new(field: &Extension<B>, p: B::Elem, most: usize) -> Self {
        let primes = field
            .prime_decomposition(&p)
            .expect("the degree is low")
            .to_vec();
        let mut row = vec![BigUint::ZERO; most + 1];
        row[0] = 1u32.into();
        let mut counts = vec![row.clone()];
        for f in primes
            .iter()
            .rev()
            .map(|prime| prime.residue_degree as usize)
        {
            for e in f..=most {
                row[e] = &row[e] + &row[e - f];
            }
            counts.push(row.clone());
        }
        counts.reverse();
        Self { p, primes, counts }
    }

    /// Gives D(p^e), the number of ideals of norm p^e.
    pub(super) fn count(&self, e: usize) -> &BigUint {
        &self.counts[0][e]
    }

    /// Appends a uniform ideal of norm p^e to a record. There must be one.
    pub(super) fn write_uniform(
        &self,
        field: &Extension<B>,
        mut e: usize,
        stream: &mut Stream,
        record: &mut Vec<u8>,
    ) {
        let mut rank = stream.below_big(self.count(e));
        // The solutions are ranked by the exponent of the first prime ideal, then of the second,
        // and so on. Each further copy of a prime ideal skips the solutions that have no more of
        // it.
        for (prime, later) in self.primes.iter().zip(&self.counts[1..]) {
            let mut c = 0;
            while rank >= later[e] {
                rank -= &later[e];
                c += 1;
                e -= prime.residue_degree as usize;
            }
            if c > 0 {
                Fragment::of(field, &self.p, prime).write(record, c);
            }
        }
        debug_assert_eq!(e, 0, "the exponents must make up the whole norm");
    }
}
