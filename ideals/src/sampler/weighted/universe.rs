//! What the sampler needs to know of a field.

use super::multisets::Shelf;
use crate::record::Fragment;
use crate::sampler::Stream;

/// A place where a prime ideal may be: the one of this rank among those of this residue degree
/// above p, if p is prime and has so many. The order is that of the output.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot<P> {
    pub(super) p: P,
    pub(super) residue_degree: u8,
    pub(super) rank: u8,
}

/// How much is known of a slot. Tests move it down this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Fresh,
    /// It passed the cheap tests.
    Plausible,
    /// It passed the first half of the primality test.
    Probable,
    Prime,
    /// The prime ideal exists.
    Filled,
    Empty,
}

/// Copies of a slot's prime ideal in a sample.
#[derive(Clone, Debug)]
pub(super) struct Part<P> {
    pub(super) slot: Slot<P>,
    pub(super) copies: u32,
    /// Its position in the table, if it is there.
    pub(super) listed: Option<u32>,
}

/// Weights: a prime ideal of weight w has norm at least ratio^w.
pub(super) struct Grading {
    /// The numerator and denominator of the ratio.
    pub(super) ratio: (u64, u64),
    /// No ideal in range weighs more.
    pub(super) top: usize,
}

/// A sampler proposes directly if both of these hold, and otherwise it scatters.
#[derive(Clone, Copy)]
pub(super) struct DirectLimits {
    /// The top weight is at most this.
    pub(super) top: usize,
    /// The estimated cost is at most this percentage of that of scattering.
    pub(super) break_even: u8,
}

/// The prime ideals beyond the table. Each fills exactly one slot on the shelves.
pub(super) trait Universe: Send + Sync {
    type Prime: Clone + Ord + Send + Sync;
    fn grading(&self) -> Grading;
    /// When this stream version proposes directly in this kind of field.
    fn direct_limits(&self) -> DirectLimits;
    /// The weight of a norm in the table.
    fn weight(&self, norm: u32) -> usize;
    /// By ascending weight, none of them bare.
    fn shelves(&self) -> Vec<Shelf>;
    /// A uniform slot from a shelf.
    fn pick(&self, shelf: usize, stream: &mut Stream) -> Slot<Self::Prime>;
    /// The cheap tests: `Plausible` or `Empty`.
    fn screen(&self, slot: &Slot<Self::Prime>) -> Status;
    /// Runs the next test on slots that all have this status.
    fn examine(&self, status: Status, slots: &[&Slot<Self::Prime>]) -> Vec<Status>;
    /// How many slots to examine or spell between two looks at the stop signal.
    fn batch(&self) -> usize;
    /// The prime that the table knows by this number.
    fn numbered(&self, number: u32) -> Self::Prime;
    /// Whether the norm is within the bound, given that the weight is.
    fn fits(&self, parts: &[Part<Self::Prime>]) -> bool;
    /// The prime ideals in filled slots.
    fn spell(&self, slots: &[&Slot<Self::Prime>]) -> Vec<Fragment>;
    /// Writes what a record has before its factors.
    fn start_record(&self, parts: &[Part<Self::Prime>], record: &mut Vec<u8>);
}
