//! The values that go with a request, read from the text that people type. Messages name the flag.

use crate::words::grouped;
use crate::{bad_input, text_file};
use anyhow::{Context, Result};
use ideals::MAX_SAMPLES;
use num_bigint::BigUint;
use std::ops::Range;
use std::path::Path;

const DEFAULT_SAMPLES: u64 = 10;
const MAX_THREADS: u64 = 4096;

/// The text itself, or the contents of the file that `@FILE` names.
pub fn text(flag: &str, typed: &str) -> Result<String> {
    match typed.strip_prefix('@') {
        Some(path) => text_file::read_text(Path::new(path)).with_context(|| flag.to_owned()),
        None => Ok(typed.into()),
    }
}

/// Parses a count in any spelling, such as `1000`, `1e6` or `10k`.
pub fn count(flag: &str, typed: &str) -> Result<u64> {
    ideals::input::parse_count(typed).with_context(|| flag.to_owned())
}

/// Parses a count whose limit is far below 2^32. That limit is checked later, with the spec.
pub fn small_count(flag: &str, typed: &str) -> Result<u32> {
    let too_large = |_| bad_input(format!("{flag}: {typed} is far past the limit"));
    u32::try_from(count(flag, typed)?).map_err(too_large)
}

/// A number of samples.
pub fn samples(typed: &str) -> Result<u64> {
    match count("--samples", typed)? {
        samples @ ..=MAX_SAMPLES => Ok(samples),
        _ => Err(bad_input(format!(
            "--samples: the limit is {} samples in a run",
            grouped(MAX_SAMPLES)
        ))),
    }
}

/// A seed.
pub fn seed(typed: &str) -> Result<u64> {
    count("--seed", typed)
}

/// The seed for a run that names none. It is below 2^53, so that it survives any JSON reader. It comes
/// from the operating system, since a generator within the process would repeat in every child of a fork.
pub fn random_seed() -> u64 {
    getrandom::u64().expect("the operating system gives random numbers") >> 11
}

/// The number of threads that is asked for, or else what the machine and the cgroup allow.
pub fn threads(typed: Option<&str>) -> Result<usize> {
    let Some(typed) = typed else {
        return Ok(std::thread::available_parallelism().map_or(1, usize::from));
    };
    match count("--threads", typed)? {
        threads @ 1..=MAX_THREADS => Ok(threads as usize),
        _ => Err(bad_input(format!(
            "--threads must be at least 1, and the limit is {MAX_THREADS}"
        ))),
    }
}

/// Parses the values of `--smooth`: the bounds B for which a report gives the share of B-smooth samples.
pub fn smooth_bounds(typed: &[String]) -> Result<Vec<BigUint>> {
    let read = |text: &String| match ideals::input::parse_natural(text).context("--smooth")? {
        bound if bound == BigUint::ZERO => Err(bad_input("--smooth must be at least 1")),
        bound => Ok(bound),
    };
    typed.iter().map(read).collect()
}

/// The indices of a run that is drawn with no store.
pub fn indices(start: Option<&str>, samples: Option<u64>) -> Result<Range<u64>> {
    let samples = samples.unwrap_or(DEFAULT_SAMPLES);
    let start = start.map_or(Ok(0), |typed| count("--start", typed))?;
    if start.saturating_add(samples) > MAX_SAMPLES {
        return Err(bad_input(format!(
            "--start plus --samples is past the limit of {} samples in a run",
            grouped(MAX_SAMPLES)
        )));
    }
    Ok(start..start + samples)
}
