//! Proposes the prime power that the recursion splits off.

use crate::arithmetic::Natural;
use crate::sampler::Stream;
use crate::spec::version::v2::is_on_the_wheel;

/// A power of a number that may turn out to be prime.
pub(super) struct Candidate {
    pub(super) p: Natural,
    pub(super) exponent: u32,
}

/// Draws a candidate p^k, or misses. For a prime p, its chance is in proportion to the length of p in
/// bits, times the number of multiples of p^k in (M/2, M]. M is `bound`, and must be at least 2.
#[inline]
pub(super) fn propose(bound: &Natural, stream: &mut Stream) -> Option<Candidate> {
    let (length, exponent) = length_and_exponent(bound.bits() as u64, stream)?;
    // The cofactors of every such p^k number at most 2 to this power.
    let spare = (bound.bits() - 1).checked_sub((length - 1) * exponent as usize)?;
    let p = stream.edited_bits(length - 1, |limbs| {
        limbs[(length - 1) / 64] |= 1 << ((length - 1) % 64);
        limbs[0] |= u64::from(length > 2);
    });
    if !is_on_the_wheel(&p) {
        return None;
    }
    // There are as many multiples in (M/2, M] as there are odd multiples up to M.
    let odd = stream.edited_bits(spare + 1, |limbs| limbs[0] |= 1);
    let multiple = (0..exponent).fold(odd, |multiple, _| multiple.times(&p));
    (multiple <= *bound).then_some(Candidate { p, exponent })
}

/// Draws a length s from 2 to `most` and an exponent k, or misses. The pair (s, k) has s 2^-((s - 1)(k - 1))
/// tickets, and twice as many at s = 2, where the even number 2 is a candidate too.
#[inline]
fn length_and_exponent(most: u64, stream: &mut Stream) -> Option<(usize, u32)> {
    // Length 2 has the first 8 tickets. Each greater s has s for k = 1, and one for all other k.
    let ticket = stream.below((most + 1) * (most + 2) / 2 + 2);
    if ticket < 8 {
        let exponent = (1..).find(|_| stream.below(2) == 0)?;
        return Some((2, exponent));
    }
    let length = u64::from((8 * (ticket as u32 - 2) + 1).isqrt() - 1) / 2;
    if ticket - 2 - length * (length + 1) / 2 < length {
        return Some((length as usize, 1));
    }
    // Of 2^(s - 1) outcomes, s stop at this exponent and one goes on to the next.
    for exponent in 2.. {
        match stream.bits(length as usize - 1).to_u64()? {
            outcome if outcome < length => return Some((length as usize, exponent)),
            outcome if outcome > length => break,
            _ => {}
        }
    }
    None
}
