//! Estimates of what a sample will cost, for the specs that stream version 1 cannot draw. A spec that version
//! 1 can draw is never refused because of these estimates.

use super::Spec;
use crate::Result;
use crate::field::Effort;
use num_bigint::BigUint;

const ADVICE: &str = "; --force runs it anyway";
/// A range of prime ideals is narrow if its slots can be numbered with this many bits.
const NARROW_BITS: u64 = 20;
/// A range of prime ideals is wide if the number of candidates for the prime below has more bits than this.
const WIDE_BITS: u64 = 32;

impl Spec {
    /// Roughly how many seconds one core takes for a sample. It may be wrong by a factor of five, and of
    /// the ideals that are rejected it counts only those of other classes. Only specs that are restricted by
    /// their prime ideals or their class, or whose field has a degree above 64, have an estimate, and a
    /// narrow range of prime ideals has none.
    pub fn seconds_per_sample(&self) -> Option<f64> {
        // A narrow range of prime ideals has no estimate, since the sampler soon knows every slot in it, and
        // later samples cost far less than the first.
        let ranks = self.field.cyclotomic().map_or(self.field.degree(), |_| 1);
        let is_narrow = |bits| bits + u64::from(ranks.ilog2()) <= NARROW_BITS;
        if self.request.prime && self.span_bits().is_some_and(is_narrow) {
            return None;
        }
        let Some(draws) = self.classes_to_choose_from() else {
            return self.effort().map(Effort::seconds);
        };
        Some((self.effort_of_draw().seconds() + self.effort_of_class().seconds()) * draws as f64)
    }

    /// The effort of one ideal before any rejection, also in the specs that have no [`effort`](Self::effort).
    pub(crate) fn effort_of_draw(&self) -> Effort {
        self.effort().unwrap_or_else(|| self.effort_of_sample())
    }

    /// The effort to find the class of one ideal. That takes lattice reductions, which grow with the degree
    /// and the bits. The classes of the prime ideals of up to 16 bits are soon all known.
    pub(crate) fn effort_of_class(&self) -> Effort {
        let degree = match self.max_prime_norm().bits() {
            ..=16 => 1,
            _ => self.field.degree() as u64,
        };
        Effort::nanoseconds((30 * degree.pow(2) * self.max_norm().bits()).into())
    }

    /// Whether the spec has prime rules, and they allow the prime ideals above so many primes that no special
    /// prime matters.
    pub(crate) fn has_wide_prime_rules(&self) -> bool {
        self.span_bits().is_some_and(|bits| bits > WIDE_BITS)
    }

    /// The bits of the number of candidates for the prime below a prime ideal that the prime rules allow.
    /// Gives `None` if the spec has no prime rules.
    fn span_bits(&self) -> Option<u64> {
        let prime_rules = self.prime_rules()?;
        let root = |norm: &BigUint| norm.nth_root(prime_rules.residue_degree.unwrap_or(1) as u32);
        let (least, most) = (
            root(prime_rules.norms.start()),
            root(prime_rules.norms.end()),
        );
        Some(match self.field.q() {
            Some(_) => most.bits(),
            None => (&most - least.min(most.clone())).bits(),
        })
    }

    /// The effort of the first sample. Only a spec with prime rules or a field of high degree has an
    /// estimate.
    pub(crate) fn effort(&self) -> Option<Effort> {
        match self.prime_rules() {
            Some(prime_rules) if prime_rules.is_prime => {
                let f = prime_rules.residue_degree.unwrap_or(1);
                Some(self.field.effort_to_find(prime_rules.norms.end().bits(), f))
            }
            None if !self.field.is_of_high_degree() => None,
            _ => Some(self.effort_of_sample()),
        }
    }

    /// The effort of a sample of the default sampler.
    fn effort_of_sample(&self) -> Effort {
        let (effort, trials) = self.effort_of_trials();
        effort.times(trials.into())
    }

    /// The effort of a trial of the default sampler that runs all its tests, and the number of such trials
    /// that cost as much as one sample.
    pub(crate) fn effort_of_trials(&self) -> (Effort, u64) {
        let (bits, prime_bits) = (self.max_norm().bits(), self.max_prime_norm().bits());
        // A trial has about this many large prime ideals. Each loses some of its norm to the rounding of
        // weights, and the more there are, the more rarely their product lands near the bound.
        let factors = (bits / prime_bits.max(16)).max(1);
        let beyond_the_table = (bits / u64::from(self.table_bound.ilog2() + 1)).clamp(1, 4);
        let effort = match self.least_unlisted_norm() > self.max_prime_norm() {
            true => Effort::nanoseconds(bits.into()),
            false => (self.field.effort_to_find(prime_bits, 1)).times(factors.into()),
        };
        (
            effort,
            (beyond_the_table * factors.isqrt()) << (factors / 32),
        )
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
