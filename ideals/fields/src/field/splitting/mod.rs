//! Finding the prime ideals above a prime.

pub(crate) mod decomposition;
pub(crate) mod identify;
pub(crate) mod small_primes;
pub(crate) mod splitter;
