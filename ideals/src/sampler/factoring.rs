//! Samples F_q[t] itself, where factoring is cheap, by drawing a monic polynomial and factoring it.
//!
//! Law: exactly uniform on the monic polynomials of degree at most n. Cost: O(n^3) operations in F_q.

use super::{Address, PreparedMethod, Stream};
use crate::DrawError;
use crate::algebra::factoring::factor::factor;
use crate::arithmetic::Numerals;
use crate::field::{AnySplitter, FunctionRing, Global, with_extension, with_splitter};
use crate::record::{Fragment, Records, write_norm};
use crate::sampler::Work;
use crate::spec::Spec;

pub(super) fn prepared(spec: &Spec) -> Box<dyn PreparedMethod> {
    let max_degree = spec.degree_bound();
    with_extension!(
        spec.field(),
        |_| unreachable!("no version factors integers"),
        |field| {
            let (p, q) = (field.base.characteristic(), field.base.q());
            // Packed digits are quicker where many share a register, and where the plain field would have
            // to unpack its elements. These limits are free to tune.
            if q <= 16 && max_degree >= 32 || q > 1 << 16 && p > 2 && p < q {
                with_packed_digits(spec)
            } else {
                Box::new(Factoring {
                    ring: field.base.to_owned(),
                    max_degree,
                })
            }
        }
    )
}

fn with_packed_digits(spec: &Spec) -> Box<dyn PreparedMethod> {
    with_splitter!(AnySplitter::of(spec.field()), |splitter| Box::new(
        Factoring {
            ring: splitter.field.base,
            max_degree: spec.degree_bound()
        }
    ))
}

/// Draws the ideals of `ring`, which is `F_q[t]`, whose generator has degree at most `max_degree`.
struct Factoring<P> {
    ring: P,
    max_degree: usize,
}

impl<P: FunctionRing> PreparedMethod for Factoring<P> {
    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        let ring = &self.ring;
        let q = ring.q();
        let numerals = Numerals::new(q);
        for address in addresses {
            DrawError::check(stop)?;
            let mut stream = Stream::new(address);
            // There are q times fewer monic polynomials of each lower degree. So a trial starts at
            // the greatest degree, steps down with chance 1/q, and fails if it passes 0.
            let degree = loop {
                work.trials += 1;
                if let Some(degree) = (0..=self.max_degree).rev().find(|_| stream.below(q) > 0) {
                    break degree;
                }
            };
            let norm = ring.polynomial(stream.monic(&numerals, degree));
            let mut record = Vec::new();
            write_norm(&mut record, degree, &ring.spell(&norm));
            for (p, exponent) in factor(ring, &norm) {
                Fragment::inert(&ring.pack(&p)).write(&mut record, exponent);
            }
            records.push(&record);
        }
        Ok(())
    }
}
