//! The small file from which a run can be regenerated and checked.

use crate::input::Request;
use crate::record::Digests;
use crate::spec::MAX_SAMPLES;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::Range;

const MANIFEST_VERSION: u32 = 1;

/// What was sampled, from which seed, and the digests of what came out. A job and a file with the
/// same samples have the same manifest. It is read and written through serde, as JSON.
///
/// ```
/// use ideals::{Digests, Manifest, Request, Sampler, Spec, Table};
///
/// let spec = Spec::new(&Request::default())?;
/// let sampler = Sampler::new(&spec, &Table::build(&spec))?;
/// let mut digests = Digests::new(100..200);
/// digests.add(100, &sampler.draw(7, 100..200, &|| false)?.0);
///
/// let manifest = Manifest::new(spec.request().clone(), 7, digests);
/// let text = serde_json::to_string_pretty(&manifest)?;
/// assert_eq!(serde_json::from_str::<Manifest>(&text)?, manifest);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Written", try_from = "Written")]
#[non_exhaustive]
pub struct Manifest {
    /// The canonical request, with its stream version.
    pub spec: Request,
    /// The run's seed.
    pub seed: u64,
    /// The indices covered, and their digests.
    pub digests: Digests,
    /// If the samples are one shard of a run, the indices of all its shards together.
    pub whole_run: Option<Range<u64>>,
}

impl Manifest {
    /// Describes the samples that `digests` were taken over. `spec` comes from
    /// [`Spec::request`](crate::Spec::request).
    pub fn new(spec: Request, seed: u64, digests: Digests) -> Self {
        Self {
            spec,
            seed,
            digests,
            whole_run: None,
        }
    }
}

/// A manifest as its JSON holds it.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "a manifest")]
struct Written {
    manifest_version: Version,
    spec: Request,
    /// The seed is text, because many JSON readers round numbers above 2^53.
    seed: String,
    stream_version: u32,
    start: u64,
    samples: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    whole_run: Option<Range<u64>>,
    /// The digest of the whole range, in hexadecimal.
    digest: String,
    block_size: u64,
    /// The digest of each block, in hexadecimal.
    digests: Vec<String>,
}

/// The version of the format. A newer one is refused as soon as it is read, so that the error names
/// the version and not some field that has changed.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "u32")]
struct Version(u32);

impl TryFrom<u32> for Version {
    type Error = Error;

    fn try_from(version: u32) -> Result<Self> {
        match version {
            MANIFEST_VERSION => Ok(Self(version)),
            _ => Err(Error::Invalid(format!(
                "this idealctl reads manifest version {MANIFEST_VERSION}, not {version}"
            ))),
        }
    }
}

impl From<Manifest> for Written {
    fn from(manifest: Manifest) -> Self {
        let hex = |sum: &u128| format!("{sum:032x}");
        let range = manifest.digests.range();
        Self {
            manifest_version: Version(MANIFEST_VERSION),
            stream_version: manifest.spec.stream_version.unwrap_or_default(),
            spec: manifest.spec,
            seed: manifest.seed.to_string(),
            start: range.start,
            samples: range.end.saturating_sub(range.start),
            whole_run: manifest.whole_run,
            digest: hex(&manifest.digests.total()),
            block_size: manifest.digests.block_size(),
            digests: manifest.digests.sums().iter().map(hex).collect(),
        }
    }
}

impl TryFrom<Written> for Manifest {
    type Error = Error;

    /// Checks a manifest that has been read. The total `digest` is not checked against the blocks' digests,
    /// so that a replay can name the block that is wrong.
    fn try_from(written: Written) -> Result<Self> {
        let mut spec = written.spec;
        if *spec.stream_version.get_or_insert(written.stream_version) != written.stream_version {
            return Err(Error::Invalid("the two stream versions differ".into()));
        }
        let seed = written.seed.trim().parse().map_err(|_| {
            let seed = &written.seed;
            Error::Invalid(format!("the seed {seed:?} is no unsigned 64-bit integer"))
        })?;
        let end = written.start.saturating_add(written.samples);
        if end > MAX_SAMPLES {
            return Err(Error::Limit(format!("indices stop at {MAX_SAMPLES}")));
        }
        let sums = written.digests.iter().map(|text| parse_digest(text));
        let sums = sums.collect::<Result<_>>()?;
        let digests = Digests::from_sums(written.start..end, written.block_size, sums)?;
        Ok(Self {
            whole_run: written.whole_run,
            ..Self::new(spec, seed, digests)
        })
    }
}

fn parse_digest(text: &str) -> Result<u128> {
    match u128::from_str_radix(text, 16) {
        Ok(sum) if text.len() == 32 => Ok(sum),
        _ => Err(Error::Invalid(format!(
            "the digest {text:?} is not 32 hexadecimal digits"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{Value, json};

    fn read_with(key: &str, value: Value) -> std::result::Result<Manifest, String> {
        let mut written = json!({
            "manifest_version": 1, "spec": {"field": "x"}, "seed": "18446744073709551615",
            "stream_version": 1, "start": 3, "samples": 2, "digest": format!("{:032x}", 3),
            "block_size": 2, "digests": [format!("{:032x}", 1), format!("{:032x}", 2)],
        });
        written[key] = value;
        serde_json::from_value(written).map_err(|error| error.to_string())
    }

    #[test]
    fn reads_every_field_and_ignores_notes() {
        let manifest = read_with("note", json!("for the paper")).unwrap();
        assert_eq!(manifest.seed, u64::MAX);
        assert_eq!(manifest.spec.stream_version, Some(1));
        let blocks: Vec<_> = manifest.digests.blocks().collect();
        assert_eq!(blocks, [(3..4, 1), (4..5, 2)]);
    }

    #[test]
    fn names_what_is_wrong() {
        for (key, value, cause) in [
            ("manifest_version", json!(2), "version 1, not 2"),
            ("seed", json!("-1"), "unsigned 64-bit"),
            ("samples", json!(u64::MAX), "indices stop"),
            ("samples", json!(9), "need 5 digests, not 2"),
            ("block_size", json!(0), "power of two"),
            ("digests", json!(["1", "2"]), "32 hexadecimal"),
            ("spec", json!({"stream_version": 2}), "versions differ"),
        ] {
            let error = read_with(key, value).unwrap_err();
            assert!(error.contains(cause), "{key}: {error}");
        }
    }
}
