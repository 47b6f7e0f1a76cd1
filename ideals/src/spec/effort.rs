//! What a sample will cost, in the specs that stream version 1 lacks. Its own are never refused for that.

use super::Spec;
use crate::Result;
use crate::field::Effort;

const ADVICE: &str = "; --force runs it anyway";

impl Spec {
    /// Roughly how many seconds one core takes for a sample, before any is rejected. It may be wrong by a
    /// factor of five. Only specs that are restricted by their prime ideals, or whose field has a degree
    /// above 64, have an estimate.
    pub fn seconds_per_sample(&self) -> Option<f64> {
        self.effort().map(Effort::seconds)
    }

    pub(crate) fn effort(&self) -> Option<Effort> {
        let (field, law) = (self.field(), self.law());
        if law.is_none() && !field.is_of_high_degree() {
            return None;
        }
        let bits = self.max_norm().bits();
        let prime_bits = law.map_or(bits, |law| law.norms.end().bits());
        if let Some(law) = law.filter(|law| law.is_prime) {
            return Some(field.effort_to_find(prime_bits, law.residue_degree.unwrap_or(1)));
        }
        // A trial has about this many large prime ideals. Each loses some of its norm to the rounding of
        // weights, and the more there are, the more rarely their product lands near the bound.
        let factors = u128::from(bits / prime_bits.max(16)).max(1);
        let trials = (4 * factors.isqrt()) << (factors / 32);
        let large = match self.least_unlisted_norm() > self.max_prime_norm() {
            true => Effort::nanoseconds(u128::from(bits)),
            false => field.effort_to_find(prime_bits, 1).times(factors),
        };
        Some(large.times(trials))
    }

    /// Refuses a table or a sample that would take hours, unless the request is forced.
    pub(super) fn refuse_hopeless(&self) -> Result<()> {
        let Some(effort) = self.effort().filter(|_| !self.request.force) else {
            return Ok(());
        };
        let table = self.field.effort_to_list(self.listed_norm());
        table.refuse_hours("--table-bound: in this field the table", ADVICE)?;
        effort.refuse_hours("in this field and at this bound, each sample", ADVICE)
    }
}
