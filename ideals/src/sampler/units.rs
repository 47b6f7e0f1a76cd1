//! Turns principal ideals into elements, by choosing a unit for each.
//!
//! Law: every ideal has one generator for each unit, so a uniform ideal and an independent uniform
//! unit make a uniform element.

use super::rejection::branch;
use super::{Address, PreparedMethod, Stream};
use crate::DrawError;
use crate::record::Records;
use crate::sampler::Work;
use crate::spec::version::v1::UNIT_LABEL;

/// Starts each record from `prepared` with one byte, the number of a uniform unit. The unit has a
/// stream of its own, so it is independent of the ideal.
pub(super) struct WithUnits {
    pub(super) prepared: Box<dyn PreparedMethod>,
    /// The number of units in the maximal order.
    pub(super) unit_count: u8,
}

impl PreparedMethod for WithUnits {
    fn table_bytes(&self) -> usize {
        self.prepared.table_bytes()
    }

    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        let mut ideals = Records::default();
        self.prepared.draw(addresses, stop, &mut ideals, work)?;
        debug_assert_eq!(ideals.len(), addresses.len());
        for (address, ideal) in addresses.iter().zip(ideals.iter()) {
            let unit = Stream::new(&branch(address, UNIT_LABEL)).below(self.unit_count.into());
            records.push(&[&[unit as u8], ideal].concat());
        }
        Ok(())
    }
}
