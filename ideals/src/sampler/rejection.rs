//! Applies a spec's restrictions, by drawing ideals until one is admitted. Each ideal that is drawn is called
//! an attempt.
//!
//! Law: the first admitted one of independent uniform ideals is uniform on the admitted ones.
//! Cost: that of the algorithm, divided by the share that is admitted.

use super::{Address, CHUNK, PreparedMethod};
use crate::field::{Ideal, Size};
use crate::record::{IdealReader, Records};
use crate::sampler::Work;
use crate::spec::Spec;
use crate::{DrawError, Result};
use num_bigint::BigUint;

pub(super) const TOO_SMALL: &str = "below the lower bound";

/// Decides whether the restrictions admit the ideal in a record.
pub(super) struct Judge<'a> {
    spec: &'a Spec,
    /// The lower bound on the norm or its degree, if it can reject anything.
    least: Option<Size>,
    reader: IdealReader,
}

impl<'a> Judge<'a> {
    /// Makes a judge of the spec's restrictions, with `least` in place of the spec's lower bound.
    pub(super) fn new(spec: &'a Spec, least: &BigUint) -> Self {
        let size_of_unit_ideal = Size::Small(spec.field().q().is_none().into());
        Self {
            spec,
            least: Some(Size::from(least.clone())).filter(|least| *least > size_of_unit_ideal),
            reader: IdealReader::without_units(spec),
        }
    }

    /// Why the ideal of a record is not admitted, if it is not.
    fn objection(&mut self, record: &[u8]) -> Result<Option<&'static str>> {
        let restrictions = self.spec.restrictions();
        match self.within_range(record)? {
            Some(ideal) => restrictions.objection(ideal),
            None => Ok(Some(TOO_SMALL)),
        }
    }

    /// The ideal of a record, unless it is below the lower bound.
    pub(super) fn within_range(&mut self, record: &[u8]) -> Result<Option<&Ideal>> {
        let ideal = self.reader.read(record)?;
        let is_below = |least: &Size| self.spec.field().size(ideal) < *least;
        Ok((!self.least.as_ref().is_some_and(is_below)).then_some(ideal))
    }
}

/// Gives, for each address, the first ideal from `prepared` that the restrictions of `spec` admit.
/// Attempt k is drawn at the [`branch`] labelled k, so batching does not change which one that is.
pub(super) struct Rejection {
    prepared: Box<dyn PreparedMethod>,
    spec: Spec,
    /// The number of attempts after which a sample gives up.
    most_attempts: u64,
}

impl Rejection {
    pub(super) fn new(prepared: Box<dyn PreparedMethod>, spec: &Spec, most_attempts: u64) -> Self {
        Self {
            prepared,
            spec: spec.clone(),
            most_attempts,
        }
    }
}

impl PreparedMethod for Rejection {
    fn table_bytes(&self) -> usize {
        self.prepared.table_bytes()
    }

    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> std::result::Result<(), DrawError> {
        let mut judge = Judge::new(&self.spec, &self.spec.restrictions().least);
        let mut kept: Vec<Option<Vec<u8>>> = vec![None; addresses.len()];
        let mut missing: Vec<usize> = (0..addresses.len()).collect();
        // Every sample that is still missing has had this many attempts.
        let mut attempted = 0;
        // This counts the rejections since an ideal was last admitted, over all the samples.
        let mut rejections = 0;
        while let Some(&first) = missing.first() {
            let give_up = |reason| DrawError::GaveUp {
                index: addresses[first].index,
                reason,
            };
            if attempted == self.most_attempts {
                return Err(give_up(format!(
                    "the restrictions rejected {attempted} ideals in a row"
                )));
            }
            // The draw looks hopeless, but a sample may give up only on its own attempts. Drawing
            // the samples one at a time reaches that limit soonest.
            if rejections > self.most_attempts && missing.len() > 1 {
                for in_batch in missing.drain(..) {
                    let mut alone = Records::default();
                    self.draw(&addresses[in_batch..=in_batch], stop, &mut alone, work)?;
                    kept[in_batch] = alone.iter().next().map(Vec::from);
                }
                break;
            }
            // Drawing ahead keeps the batches long, and wastes at most an eighth of the attempts.
            let ahead = (attempted / 8)
                .min(CHUNK / missing.len() as u64)
                .clamp(1, self.most_attempts - attempted);
            // The samples of a run share a key, so each attempt's key is derived once for them all.
            let keys: Vec<_> = (attempted..attempted + ahead)
                .map(|k| branch(&addresses[first], &k.to_le_bytes()).key)
                .collect();
            let attempts = |&in_batch: &usize| {
                let Address { key, index } = addresses[in_batch];
                debug_assert_eq!(key, addresses[first].key);
                keys.iter().map(move |&key| Address { key, index })
            };
            let batch: Vec<_> = missing.iter().flat_map(attempts).collect();
            let mut drawn = Records::default();
            self.prepared.draw(&batch, stop, &mut drawn, work)?;
            debug_assert_eq!(drawn.len(), batch.len());
            for (position, record) in drawn.iter().enumerate() {
                DrawError::check(stop)?;
                let sample = &mut kept[missing[position / ahead as usize]];
                if sample.is_none() {
                    match judge.objection(record) {
                        Ok(None) => {
                            *sample = Some(record.into());
                            rejections = 0;
                        }
                        Ok(Some(_)) => rejections += 1,
                        Err(error) => return Err(give_up(error.to_string())),
                    }
                }
            }
            missing.retain(|&in_batch| kept[in_batch].is_none());
            attempted += ahead;
        }
        kept.iter()
            .flatten()
            .for_each(|record| records.push(record));
        Ok(())
    }
}

/// Derives an address for the same sample. Its stream is independent of those under other labels.
pub(super) fn branch(address: &Address, label: &[u8]) -> Address {
    Address {
        key: blake3::keyed_hash(&address.key, label).into(),
        index: address.index,
    }
}

#[test]
fn a_draw_that_admits_nothing_gives_up() {
    let spec = super::tests::spec("max_norm=3 min_norm=3");
    let prepared = super::unrestricted(&spec, &crate::Table::build(&spec));
    let addresses = [Address {
        key: [0; 32],
        index: 7,
    }];
    let mut records = Records::default();
    let mut work = Work::default();
    let outcome = Rejection::new(prepared, &spec, 40_000).draw(
        &addresses,
        &|| false,
        &mut records,
        &mut work,
    );
    assert!(matches!(outcome, Err(DrawError::GaveUp { index: 7, .. })));
}
