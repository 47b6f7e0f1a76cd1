//! Pseudorandom numbers for choices that change no result.

/// A generator with a fixed seed, for searches whose result does not depend on their luck. The
/// random choices of a sample never come from it.
///
/// It is SplitMix64, after G. Steele, D. Lea and C. Flood, "Fast splittable pseudorandom number
/// generators" (2014).
#[derive(Default)]
pub struct Scramble(u64);

impl Scramble {
    /// The next 64 pseudorandom bits.
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }
}
