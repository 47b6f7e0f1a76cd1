//! What the sampler needs to know of a field.

use crate::Result;
use crate::record::Fragment;
use crate::sampler::Stream;
use num_bigint::BigUint;

/// A name for a prime ideal that may or may not exist. It stands for the prime ideal of this rank, counted
/// from 0, among those of this residue degree above p. The slot is filled if that prime ideal exists, and
/// empty if p is composite or has too few such prime ideals. Slots are ordered as the factors in a record
/// are.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::sampler) struct Slot<P> {
    pub(in crate::sampler) p: P,
    pub(in crate::sampler) residue_degree: u16,
    pub(in crate::sampler) rank: u16,
}

/// A set of `size` slots, or of listed prime ideals, that all have the same positive weight.
pub(in crate::sampler) struct Shelf {
    pub(in crate::sampler) weight: usize,
    pub(in crate::sampler) size: BigUint,
}

/// How much is known of a slot. Tests move it down this list, and may skip steps. The walker
/// compares statuses, so their order matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::sampler) enum Status {
    /// The slot passed the cheap tests.
    Plausible,
    /// The slot's p passed the strong test to base 2, which is the first half of Baillie-PSW.
    Probable,
    /// The slot is filled unless its p fails the Lucas test, which is the second half of Baillie-PSW.
    FilledIfPrime,
    /// The prime ideal exists.
    Filled,
    /// The prime ideal does not exist.
    Empty,
}

impl Status {
    /// The statuses that await a test, in the order of their tests.
    pub(in crate::sampler) const AWAITING_TEST: [Self; 3] =
        [Self::Plausible, Self::Probable, Self::FilledIfPrime];

    /// Whether the slot has been screened, and is not yet known to be filled or empty.
    pub(in crate::sampler) fn awaits_test(self) -> bool {
        matches!(self, Self::Plausible | Self::Probable | Self::FilledIfPrime)
    }
}

/// A factor of a sample: the prime ideal in a slot, raised to the power `copies`.
#[derive(Clone, Debug)]
pub(in crate::sampler) struct SlotPower<P> {
    pub(in crate::sampler) slot: Slot<P>,
    pub(in crate::sampler) copies: u32,
    /// The prime ideal's position in the table, if it is listed.
    pub(in crate::sampler) listed: Option<u32>,
}

impl<P> SlotPower<P> {
    #[inline(always)]
    pub(in crate::sampler) fn unlisted(slot: Slot<P>, copies: u32) -> Self {
        Self {
            slot,
            copies,
            listed: None,
        }
    }
}

/// Puts the factors in `parts` from `start` on in the order of a record, and merges powers of the same prime
/// ideal.
#[inline]
pub(in crate::sampler) fn sort_and_merge<P: Ord>(parts: &mut Vec<SlotPower<P>>, start: usize) {
    parts[start..].sort_unstable_by(|a, b| a.slot.cmp(&b.slot));
    for i in (start + 1..parts.len()).rev() {
        if parts[i].slot == parts[i - 1].slot {
            parts[i - 1].copies += parts.remove(i).copies;
        }
    }
}

/// The scale of the weights. With r the ratio, a prime ideal of weight w has norm at least r^w.
pub(in crate::sampler) struct Grading {
    /// The numerator and denominator of the ratio.
    pub(in crate::sampler) ratio: (u64, u64),
    /// The top weight W. No ideal in range weighs more.
    pub(in crate::sampler) top: usize,
}

/// The limits on direct proposals. A sampler proposes directly if it is within both, and otherwise it
/// scatters.
#[derive(Clone, Copy)]
pub(in crate::sampler) struct DirectLimits {
    /// The greatest top weight at which proposals may be direct.
    pub(in crate::sampler) top: usize,
    /// The greatest estimated cost of direct proposals, as a percentage of the cost of scattering.
    pub(in crate::sampler) break_even: u8,
}

/// A field as a sampler sees it. Above all it describes the slots, which lie on shelves of one weight each.
/// Every prime ideal that may occur and that the table does not list fills exactly one slot, and no slot is
/// filled by one that the spec's prime rules exclude.
pub(in crate::sampler) trait Universe: Send + Sync {
    /// The p of a slot: an integer or a monic polynomial, which need not turn out to be prime.
    type Prime: Clone + Ord + Send + Sync;
    fn grading(&self) -> Grading;
    /// Gives the limits within which the stream version proposes directly in this kind of field.
    fn direct_limits(&self) -> DirectLimits;
    /// Gives the weight of a listed prime ideal of this norm.
    fn weight(&self, norm: u32) -> usize;
    /// Lists the shelves of slots by ascending weight. Each holds at least one slot.
    fn shelves(&self) -> Vec<Shelf>;
    /// Gives the residue degree of the slots on the shelf at this position in
    /// [`shelves`](Self::shelves).
    fn residue_degree(&self, shelf: usize) -> usize;
    /// Estimates how many slots a shelf has for each prime p in its range. It is positive, and is part
    /// of the stream version.
    fn slots_per_prime(&self, shelf: usize) -> u64;
    /// Lists the slots of rank 0 on a shelf, whose size must fit in a word.
    fn first_slots(&self, shelf: usize) -> impl Iterator<Item = Slot<Self::Prime>>;
    /// Draws a uniform slot from a shelf, and appends the words that choose it.
    fn draft(&self, shelf: usize, stream: &mut Stream, words: &mut Vec<u64>);
    /// Gives the slot on this shelf that `draft` chose. `words` must begin with the words that `draft`
    /// appended.
    fn slot(&self, shelf: usize, words: &[u64]) -> Slot<Self::Prime>;
    /// Runs the cheap tests on a slot. It gives `Empty` if they rule the slot out, and otherwise
    /// `Plausible`.
    fn screen(&self, slot: &Slot<Self::Prime>) -> Status;
    /// Runs the next test on slots that all have this status, which must await a test. It gives
    /// their new statuses, in the same order. It fails if a prime cannot be split.
    fn examine(&self, status: Status, slots: &[&Slot<Self::Prime>]) -> Result<Vec<Status>>;
    /// Says how many slots to pass to `examine` or `spell` between two looks at the stop signal. The number
    /// must be positive, and is otherwise free to tune.
    fn batch(&self) -> usize;
    /// Says how many trials should run side by side to fill the vector lanes.
    fn lanes(&self) -> usize;
    /// Gives the prime that the table knows by this number: the integer itself, or the polynomial
    /// whose coefficients are its base-q digits.
    fn numbered(&self, number: u32) -> Self::Prime;
    /// Whether the product of these factors has its norm within the bound. Their total weight must be at most
    /// the top weight.
    fn fits(&self, parts: &[SlotPower<Self::Prime>]) -> bool;
    /// Gives the prime ideal in each slot, as a record holds it. Every slot must be filled.
    fn spell(&self, slots: &[&Slot<Self::Prime>]) -> Vec<Fragment>;
    /// Writes what a record has before its factors.
    fn start_record(&self, parts: &[SlotPower<Self::Prime>], record: &mut Vec<u8>);
}
