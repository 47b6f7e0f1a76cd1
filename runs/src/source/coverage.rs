//! Which indices of each run the parts hold, and which none does.

use super::Part;
use crate::words::listed;
use anyhow::{Result, bail};
use ideals::Request;
use std::ops::Range;

/// The parts of one run. All parts with no recorded spec and seed count as one run here.
#[derive(Default)]
struct PartsOfRun {
    key: Option<(Request, u64)>,
    /// The indices of each part that has any, with its name.
    spans: Vec<(Range<u64>, String)>,
    parts: usize,
    whole_run: Option<Range<u64>>,
    /// Whether some span is only what was found in a file, and is not recorded.
    is_guessed: bool,
    is_from_folder: bool,
}

#[derive(Default)]
pub(super) struct Coverage(Vec<PartsOfRun>);

/// Samples that no part holds.
pub(super) struct Missing {
    pub(super) message: String,
    /// Whether the missing samples are known to belong with those that were read. If not, the user may have
    /// left them out on purpose.
    pub(super) is_certain: bool,
}

impl Coverage {
    /// Refuses parts that are recorded to hold the same sample.
    pub(super) fn refuse_overlap<J>(parts: &[Part<J>]) -> Result<()> {
        let mut coverage = Self::default();
        for part in parts {
            part.indices()
                .into_iter()
                .for_each(|indices| coverage.add(part, indices));
        }
        for run in &mut coverage.0 {
            run.spans.sort_by_key(|(span, _)| span.start);
            for ((earlier, first), (later, second)) in
                run.spans.iter().zip(run.spans.iter().skip(1))
            {
                let shared = later.start..earlier.end.min(later.end);
                if !shared.is_empty() {
                    bail!(
                        "{first} and {second} both hold samples {shared:?} of one run, which would count twice"
                    );
                }
            }
        }
        Ok(())
    }

    /// Adds a part. `found` spans the indices that were seen in it, and is used if the part records none.
    pub(super) fn add<J>(&mut self, part: &Part<J>, found: Range<u64>) {
        let key = part.recorded.as_ref().map(|recorded| recorded.run_key());
        let position = self
            .0
            .iter()
            .position(|run| run.key == key)
            .unwrap_or_else(|| {
                self.0.push(PartsOfRun {
                    key,
                    ..PartsOfRun::default()
                });
                self.0.len() - 1
            });
        let run = &mut self.0[position];
        let span = part.indices().unwrap_or(found);
        run.spans
            .extend((!span.is_empty()).then(|| (span, part.name.clone())));
        run.parts += 1;
        run.is_guessed |= part.indices().is_none();
        run.is_from_folder |= part.is_from_folder;
        if let Some(whole) = part.recorded.as_ref().and_then(|it| it.whole_run.clone()) {
            let known = run.whole_run.get_or_insert(whole.clone());
            *known = known.start.min(whole.start)..known.end.max(whole.end);
        }
    }

    /// What is missing from each run that comes in several parts or from a folder.
    pub(super) fn missing(self) -> impl Iterator<Item = Missing> {
        let runs = self
            .0
            .into_iter()
            .filter(|run| run.parts > 1 || run.is_from_folder);
        runs.filter_map(PartsOfRun::missing)
    }
}

impl PartsOfRun {
    fn missing(mut self) -> Option<Missing> {
        self.spans.sort_by_key(|(span, _)| span.start);
        let mut reached = self.whole_run.as_ref().map_or(0, |whole| whole.start);
        let mut before = None;
        let mut gaps = Vec::new();
        let mut is_certain = self.is_from_folder && self.whole_run.is_some();
        for (span, name) in &self.spans {
            let gap = reached..span.start;
            match before {
                _ if gap.is_empty() => {}
                Some(before) => gaps.push(format!("{gap:?} (between {before} and {name})")),
                None => gaps.push(format!("{gap:?} (before {name})")),
            }
            is_certain |= !gap.is_empty() && before.is_some();
            (reached, before) = (reached.max(span.end), Some(name));
        }
        let tail = reached..self.whole_run.map_or(0, |whole| whole.end);
        gaps.extend(
            before
                .filter(|_| !tail.is_empty())
                .map(|name| format!("{tail:?} (after {name})")),
        );
        let run = self.key.map_or(String::new(), |(_, seed)| {
            format!(" from the run with seed {seed}")
        });
        (!gaps.is_empty()).then(|| Missing {
            message: format!("parts are missing{run}: samples {}", listed(&gaps, 20)),
            is_certain: is_certain && !self.is_guessed,
        })
    }
}
