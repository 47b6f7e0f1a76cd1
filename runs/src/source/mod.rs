//! Samples to verify or to summarize, from files and from jobs.
//!
//! Each file or job is a [`Part`]. Parts that are samples of one law make a [`Source`], whether they are
//! shards of one run or runs of their own. Reading a source holds each part to its manifest, and makes
//! sure that no sample counts twice.

mod audit;
mod claims;
mod counter;
mod coverage;
mod diagnosis;
mod folder;
mod load;
mod part;
mod repeats;
mod scan;
mod summarize;
mod verify;

pub use claims::Claims;
pub use load::Loaded;
pub use part::Part;
pub use summarize::check_comparable;

use crate::{bad_input, specs};
use anyhow::Result;
use claims::law_of;
use ideals::Spec;

/// Hears of the progress of reading, and of what the user should know. `()` hears nothing.
pub trait Listener {
    /// Reports that this many more samples have been read.
    fn advance(&self, _samples: u64) {}
    /// Reports that something was assumed or skipped.
    fn note(&self, _text: &str) {}
    /// Warns that the result may not be what the user takes it for.
    fn warn(&self, _text: &str) {}
    /// Lets the listener stop the reading, by returning an error. It is called after each batch.
    fn check_stop(&self) -> Result<()> {
        Ok(())
    }
}

impl Listener for () {}

/// Samples of one law, with what they are said to be. `J` is the type of a job.
pub struct Source<J> {
    /// The recorded spec, with any flags in place of its entries. If runs are pooled, it is that of the first
    /// run.
    pub spec: Spec,
    parts: Vec<Part<J>>,
    claims: Claims,
    /// Whether several parts were given, in this source or in others, so that a message must name the part
    /// that it is about.
    names_parts: bool,
}

impl<J> Source<J> {
    /// Sorts parts into sources, one for each law. It refuses claims of another field or seed than a
    /// part records.
    pub fn gather(
        parts: Vec<Part<J>>,
        claims: &Claims,
        listener: &dyn Listener,
    ) -> Result<Vec<Self>> {
        let names_parts = parts.len() > 1;
        let new_source = |spec, parts| Self {
            spec,
            parts,
            claims: claims.clone(),
            names_parts,
        };
        let mut sources: Vec<Self> = Vec::new();
        let mut bare = Vec::new();
        for part in parts {
            let Some(recorded) = &part.recorded else {
                bare.push(part);
                continue;
            };
            part.checked_spec().into_iter().for_each(specs::remember);
            let spec = claims.applied_to(recorded, &part.name)?;
            spec.check_class_group()?;
            let law = law_of(spec.request());
            match sources
                .iter_mut()
                .find(|source| law_of(source.spec.request()) == law)
            {
                Some(source) => {
                    // A source's spec has classes only if the specs of all its parts do.
                    let classes = source.spec.has_classes() && spec.has_classes();
                    source.spec = source.spec.with_classes(classes)?;
                    source.parts.push(part);
                }
                None => sources.push(new_source(spec, vec![part])),
            }
        }
        let Some(first) = bare.first() else {
            return Ok(sources);
        };
        let unrecorded = match bare.len() {
            1 => format!("{} has no manifest", first.name),
            count => format!("{} and {} more have no manifest", first.name, count - 1),
        };
        match &mut sources[..] {
            [] => {
                let spec = Spec::new(&claims.flags)?;
                spec.check_class_group()?;
                if claims.flags.field.is_none() || !claims.has_bound() {
                    listener.note(&format!("no manifest, so taking these to be {spec}"));
                }
                sources.push(new_source(spec, bare));
            }
            [only] => {
                listener.warn(&format!("{unrecorded}; taking all to be {}", only.spec));
                only.parts.extend(bare);
            }
            _ => {
                return Err(bad_input(format!(
                    "{unrecorded}, and the others differ in their spec"
                )));
            }
        }
        Ok(sources)
    }

    /// The paths of those of the source's parts that are files.
    pub fn paths(&self) -> impl Iterator<Item = &std::path::Path> {
        self.parts.iter().filter_map(Part::path)
    }

    /// How many samples there should be, if that is known.
    pub fn samples(&self) -> Option<u64> {
        let length = |part: &Part<J>| part.indices().map(|indices| indices.end - indices.start);
        let add = |sum: u64, part| Some(sum.saturating_add(length(part)?));
        self.claims
            .samples
            .or_else(|| self.parts.iter().try_fold(0, add))
    }

    /// How many samples several sources should have together, if that is known.
    pub fn total(sources: &[Self]) -> Option<u64> {
        let add = |sum: u64, source: &Self| Some(sum.saturating_add(source.samples()?));
        sources.iter().try_fold(0, add)
    }

    /// The seeds of the runs in ascending order, or none if one of them is unknown.
    pub fn seeds(&self) -> Vec<u64> {
        let seed = |part: &Part<J>| {
            part.recorded
                .as_ref()
                .map(|it| it.seed)
                .or(self.claims.seed)
        };
        let seeds: Option<std::collections::BTreeSet<_>> = self.parts.iter().map(seed).collect();
        seeds.into_iter().flatten().collect()
    }
}
