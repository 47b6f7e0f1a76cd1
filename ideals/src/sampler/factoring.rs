//! F_q[t] itself, where factoring is cheap: draw a monic polynomial and factor it.
//!
//! Law: exactly uniform on the monic polynomials of degree at most n. Cost: O(n^3) operations in F_q.

use super::{Address, Source, Stream};
use crate::DrawError;
use crate::algebra::factor::factor;
use crate::field::{FunctionRing, Global};
use crate::record::{Fragment, Records, write_norm};
use crate::sampler::Work;

pub(super) struct Factoring<P> {
    pub(super) ring: P,
    pub(super) max_degree: usize,
}

impl<P: FunctionRing> Source for Factoring<P> {
    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        let (ring, q) = (&self.ring, self.ring.q());
        for address in addresses {
            DrawError::check(stop)?;
            let mut stream = Stream::new(address);
            // Each step down has chance 1/q, which is how the numbers of polynomials fall.
            let degree = loop {
                work.trials += 1;
                if let Some(degree) = (0..=self.max_degree).rev().find(|_| stream.below(q) > 0) {
                    break degree;
                }
            };
            let (norm, mut record) = (ring.polynomial(stream.monic(q, degree)), Vec::new());
            write_norm(&mut record, degree, &ring.spell(&norm));
            for (p, exp) in factor(ring, &norm) {
                Fragment::inert(&ring.pack(&p)).write(&mut record, exp);
            }
            records.push(&record);
        }
        Ok(())
    }
}
