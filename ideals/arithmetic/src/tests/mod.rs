//! Holds the fast arithmetic equal to plain code.

mod kernels;
mod primes;
mod words;

use crate::test_cases::{every_width, in_runs};
