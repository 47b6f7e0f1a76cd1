//! Conversions between the protocol's messages and the library's types.

use crate::v1;
use ideals::stats::Summary;
use ideals::{Digests, Error, Request, Result, Sample};

impl From<&Request> for v1::Spec {
    fn from(request: &Request) -> Self {
        let request = request.clone();
        Self {
            field: request.field,
            max_norm: request.max_norm,
            q: request.q,
            modulus: request.modulus,
            max_degree: request.max_degree,
            algorithm: Some(request.algorithm.name().into()),
            table_bound: request.table_bound,
            grid: request.grid,
            min_norm: request.min_norm,
            min_degree: request.min_degree,
            squarefree: request.squarefree,
            coprime_to: request.coprime_to,
            principal: request.principal,
            elements: request.elements,
            prime: request.prime,
            residue_degree: request.residue_degree,
            max_prime: request.max_prime,
            min_prime: request.min_prime,
            class: request.class,
            classes: request.classes,
            force: request.force,
            stream_version: request.stream_version,
        }
    }
}

impl v1::Spec {
    /// Converts the message into a request, which is still to be checked.
    pub fn to_request(&self) -> Result<Request> {
        let spec = self.clone();
        let mut request = Request::default();
        if let Some(name) = spec.algorithm {
            request.algorithm = name.parse()?;
        }
        request.field = spec.field;
        request.max_norm = spec.max_norm;
        request.q = spec.q;
        request.modulus = spec.modulus;
        request.max_degree = spec.max_degree;
        request.table_bound = spec.table_bound;
        request.grid = spec.grid;
        request.min_norm = spec.min_norm;
        request.min_degree = spec.min_degree;
        request.squarefree = spec.squarefree;
        request.coprime_to = spec.coprime_to;
        request.principal = spec.principal;
        request.elements = spec.elements;
        request.prime = spec.prime;
        request.residue_degree = spec.residue_degree;
        request.max_prime = spec.max_prime;
        request.min_prime = spec.min_prime;
        request.class = spec.class;
        request.classes = spec.classes;
        request.force = spec.force;
        request.stream_version = spec.stream_version;
        Ok(request)
    }

    /// Checks the spec. That may take seconds, so the process remembers the result.
    pub fn check(&self) -> Result<ideals::Spec> {
        idealctl_runs::specs::check(&self.to_request()?)
    }
}

impl From<&Digests> for v1::Digests {
    fn from(digests: &Digests) -> Self {
        let sums = digests.sums().iter().flat_map(|sum| sum.to_le_bytes());
        Self {
            start: digests.range().start,
            end: digests.range().end,
            block_size: digests.block_size(),
            sums: sums.collect(),
        }
    }
}

impl v1::Digests {
    /// The digests, if there is one for each block.
    pub fn unpack(&self) -> Result<Digests> {
        let (sums, []) = self.sums.as_chunks() else {
            return Err(Error::Damaged("a digest is cut short"));
        };
        let sums = sums.iter().copied().map(u128::from_le_bytes).collect();
        Digests::from_sums(self.start..self.end, self.block_size, sums)
    }
}

impl From<&Summary> for v1::Summary {
    fn from(summary: &Summary) -> Self {
        let counts = summary.to_bytes().into();
        Self { counts }
    }
}

impl v1::Summary {
    /// Decodes the summary, and fails if its counts contradict each other.
    pub fn unpack(&self) -> Result<Summary> {
        Summary::from_bytes(&self.counts)
    }
}

impl From<&Sample> for v1::Sample {
    fn from(sample: &Sample) -> Self {
        let sample = sample.clone();
        let factors = sample.factors.into_iter().map(|factor| v1::Factor {
            p: factor.p,
            e: factor.e,
            f: factor.f,
            r#gen: factor.generator,
            exp: factor.exp,
            element: factor.element,
            class: factor.class.unwrap_or_default(),
        });
        Self {
            index: sample.index,
            norm: sample.norm,
            degree: sample.degree,
            factors: factors.collect(),
            element: sample.element,
            unit: sample.unit,
            class: sample.class.unwrap_or_default(),
        }
    }
}

impl v1::WorkerStatus {
    /// The worker's state, as the word that people and scripts see.
    pub fn state(&self) -> &'static str {
        match (self.refusal.is_empty(), self.leases) {
            (false, _) => "refused",
            (true, 0) => "idle",
            (true, _) => "working",
        }
    }
}

impl v1::JobState {
    /// The word that people and scripts see.
    pub fn word(self) -> &'static str {
        match self {
            Self::Unspecified => "unknown",
            Self::Waiting => "waiting",
            Self::Running => "running",
            Self::Done => "done",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }

    /// Whether the job is in the queue.
    pub fn is_queued(self) -> bool {
        matches!(self, Self::Waiting | Self::Running)
    }
}

impl v1::Job {
    /// The stream version that a worker needs to draw the job. That is at least 2 with `classes`, which a
    /// worker that has only version 1 does not know.
    pub fn stream_version(&self) -> u32 {
        let needed = |spec: &v1::Spec| spec.stream_version().max(2 * u32::from(spec.classes));
        self.spec.as_ref().map_or(0, needed)
    }

    /// The state for people, which tells a job that is being prepared from one that waits.
    pub fn phase(&self) -> &'static str {
        match self.preparing {
            Some(_) => "preparing",
            None => self.state().word(),
        }
    }

    /// How far the job's preparation has come, in words such as `table 42%`.
    pub fn preparation(&self) -> Option<String> {
        Some(format!("table {}%", (self.preparing? * 100.0).floor()))
    }

    /// The share that is done, in percent, rounded down to a tenth.
    pub fn percent(&self) -> f64 {
        let tenths = (u128::from(self.done) * 1000).checked_div(self.samples.into());
        tenths.unwrap_or(1000) as f64 / 10.0
    }

    /// The seconds to go at the present rate, if the job is running.
    pub fn seconds_left(&self) -> Option<f64> {
        let left = self.samples.saturating_sub(self.done) as f64;
        (self.samples_per_second > 0.0).then(|| left / self.samples_per_second)
    }

    /// The time to go in words, such as `3 h 20 min`.
    pub fn time_left(&self) -> Option<String> {
        Some(crate::in_words(self.seconds_left()?.ceil() as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of the fields in a struct's `Debug` text.
    fn field_names(value: impl std::fmt::Debug) -> std::collections::BTreeSet<String> {
        let text = format!("{value:#?}");
        let fields = text.lines().filter_map(|line| line.split_once(':'));
        fields.map(|(name, _)| name.trim().to_owned()).collect()
    }

    #[test]
    fn the_wire_has_every_field_of_a_request() {
        let on_the_wire = field_names(v1::Spec::default());
        assert_eq!(on_the_wire, field_names(Request::default()));
    }

    #[test]
    fn every_field_of_a_spec_makes_the_round_trip() {
        let text = |value: &str| Some(value.to_owned());
        let spec = v1::Spec {
            field: text("a"),
            max_norm: text("b"),
            q: text("c"),
            modulus: text("d"),
            max_degree: text("e"),
            algorithm: text("kalai"),
            table_bound: text("f"),
            grid: Some(1),
            min_norm: text("g"),
            min_degree: text("h"),
            squarefree: true,
            coprime_to: text("i"),
            principal: true,
            elements: true,
            prime: true,
            residue_degree: Some(3),
            max_prime: text("j"),
            min_prime: text("k"),
            class: text("l"),
            classes: true,
            force: true,
            stream_version: Some(2),
        };
        assert_eq!(v1::Spec::from(&spec.to_request().unwrap()), spec);
    }

    #[test]
    fn a_spec_is_checked_once_whether_it_comes_as_typed_or_in_canonical_form() {
        let typed = v1::Spec {
            field: Some("x^3 - 11".into()),
            ..v1::Spec::default()
        };
        let first = typed.check().unwrap();
        for again in [typed, first.request().into()] {
            assert!(std::ptr::eq(
                again.check().unwrap().request(),
                first.request()
            ));
        }
    }

    #[test]
    fn an_unfinished_job_never_shows_100_percent() {
        let job = v1::Job {
            samples: 1_000_000,
            done: 999_999,
            samples_per_second: 1.0 / 4000.0,
            ..Default::default()
        };
        assert_eq!(job.percent(), 99.9);
        assert_eq!(job.time_left().unwrap(), "1 h 6 min");
    }
}
