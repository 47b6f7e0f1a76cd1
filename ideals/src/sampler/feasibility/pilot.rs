//! The pilot run: draws ideals with a fixed key, and sees whether the restrictions admit enough of them.
//!
//! The admitted share hardly changes beyond a modest bound, so a stand-in with such a bound goes first. That
//! is not so among smooth and rough ideals, or the prime ideals of a narrow range, which have no stand-in.

use super::budget::{self, ENOUGH, FULL_PILOT, LEAST_PILOT};
use super::class_share::{class_number_limit, even_bound};
use super::spread::Spread;
use crate::control::{checkpoint, should_stop};
use crate::field::Bound;
use crate::input::Algorithm;
use crate::record::{Records, Table};
use crate::sampler::rejection::{Judge, TOO_SMALL};
use crate::sampler::{Address, CHUNK, Work, unrestricted};
use crate::spec::Spec;
use crate::spec::restrictions::{ClassTest, MAX_CLASS_NUMBER, MODEST_NORM, RAREST};
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// The prime ideals of a stand-in have norms of at least this many bits, which is far above the
/// discriminant of any field that has a class group.
const STAND_IN_NORM_BITS: u64 = 160;
/// The primes below a stand-in's prime ideals have at least this many bits, so that there are plenty in every
/// residue degree.
const STAND_IN_PRIME_BITS: u64 = 32;

/// What the earlier checks have found out.
#[derive(Clone, Copy)]
pub(super) struct Findings {
    /// Whether some ideal is known to meet all the restrictions.
    pub(super) is_inhabited: bool,
    /// The factor by which drawing an ideal has been found to cost more than its estimated effort.
    pub(super) extra_effort: u64,
}

/// Whether the restrictions other than a class may reject most of what the spec draws.
pub(super) fn is_needed_but_for_class(spec: &Spec) -> bool {
    let restrictions = spec.restrictions();
    // If nearly every prime factor is one of billions, it neither repeats nor divides a given number.
    let has_only_rare_factors = spec.has_wide_prime_rules()
        && (spec.prime_rules()).is_some_and(|prime_rules| {
            prime_rules.is_prime || *prime_rules.norms.start() > MODEST_NORM.into()
        });
    restrictions.raises_least || restrictions.reject_any_but_for_class() && !has_only_rare_factors
}

/// Makes the pilot run. If it admits too few ideals, the error says why the others were rejected.
pub(super) fn check(spec: &Spec, table: &Table, findings: Findings) -> Result<()> {
    let mut of_stand_in = None;
    if let Some(stand_in) = Pilot::of_stand_in(spec)? {
        match stand_in.run(table, findings.is_inhabited)? {
            None => return Ok(()),
            failure => of_stand_in = failure,
        }
    }
    let is_second_chance = of_stand_in.is_some() || spec.restrictions().is_range_narrow;
    let pilot = Pilot::of_spec(spec, is_second_chance, findings.extra_effort)?;
    let Some(tally) = pilot.run(table, findings.is_inhabited)? else {
        return Ok(());
    };
    let is_cut = tally.attempted < FULL_PILOT;
    let limit = class_number_limit(spec).unwrap_or_else(|| match &of_stand_in {
        None if is_cut => format!(
            "at this cost the limit is about 1 in {}, unless --force is given",
            (tally.attempted / pilot.enough).max(1)
        ),
        Some(_) if is_cut => format!("the limit is about 1 in {RAREST}, unless --force is given"),
        _ => format!("the limit is about 1 in {RAREST}"),
    });
    let narrow = match spec.restrictions().is_range_narrow {
        true => "the range of norms is too narrow, and ",
        false => "",
    };
    let evidence = match of_stand_in.filter(|_| is_cut) {
        Some(smaller) => {
            format!("Of {smaller}. That was at a smaller bound. At this one, of {tally}")
        }
        None => format!("Of {tally}"),
    };
    Err(Error::Limit(format!(
        "{narrow}the restrictions leave no ideal, or too few to hit: {limit}. {evidence}"
    )))
}

/// One pilot run.
struct Pilot<'a> {
    /// The spec whose restrictions are tried.
    spec: &'a Spec,
    /// The spec whose ideals are drawn, before any rejection.
    drawn: Spec,
    /// The lower bound that is applied to those ideals.
    least: BigUint,
    /// The most ideals that the run draws.
    attempts: u64,
    /// Whether the budget has made `attempts` lower than was planned.
    is_cut: bool,
    /// The run passes once it has admitted this many.
    enough: u64,
    /// Whether there is evidence against the spec already, so that the run has a smaller budget.
    is_second_chance: bool,
}

/// What a run that failed has seen.
#[derive(Default)]
struct Tally {
    attempted: u64,
    admitted: u64,
    objections: BTreeMap<&'static str, u64>,
}

impl std::fmt::Display for Tally {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} ideals in a pilot run, ", self.attempted)?;
        for (objection, count) in &self.objections {
            write!(out, "{count} were {objection}, ")?;
        }
        write!(out, "and {} passed", self.admitted)
    }
}

impl<'a> Pilot<'a> {
    /// A run of up to `planned` ideals, which is cut to the budget if they are costly.
    fn new(spec: &'a Spec, drawn: Spec, least: BigUint, planned: u64, extra_effort: u64) -> Self {
        let affordable = (drawn.effort()).map(|it| it.times_within(budget::SECONDS) / extra_effort);
        let attempts = affordable.map_or(planned, |it| it.max(LEAST_PILOT).min(planned));
        let is_cut = attempts < planned;
        Self {
            spec,
            drawn,
            least,
            attempts,
            is_cut,
            enough: if is_cut { 1 } else { ENOUGH },
            is_second_chance: false,
        }
    }

    /// The run on a stand-in, if the spec has one.
    fn of_stand_in(spec: &'a Spec) -> Result<Option<Self>> {
        let modest_norm = even_bound(spec)?.max(MODEST_NORM.into());
        let modest_degree = (spec.field().q()).map_or(0, |q| MODEST_NORM.ilog(q).max(1));
        let (drawn, planned) = match (spec.prime_rules(), spec.bound()) {
            // The spec's lower bound does not apply to the smaller range. The norms above it hold about
            // their share of the ideals, so the attempts are cut to that share instead.
            (None, Bound::Norm(most)) if *most > modest_norm => {
                let attempts = (most - &spec.restrictions().least + 1u8) * FULL_PILOT / most;
                let attempts = attempts.to_u64().expect("a share is at most 1");
                (spec.unrestricted(Bound::Norm(modest_norm))?, attempts)
            }
            // The lower bound can be ignored. It always admits the greatest degree that has ideals, and
            // about half of all the ideals or more have that degree.
            (None, &Bound::Degree(most)) if most > modest_degree => {
                (spec.unrestricted(Bound::Degree(modest_degree))?, FULL_PILOT)
            }
            // By Chebotarev's theorem, a class has the same share of the prime ideals of one residue
            // degree in every wide range.
            (Some(prime_rules), Bound::Norm(_))
                if prime_rules.is_prime && spec.has_wide_prime_rules() =>
            {
                let f = prime_rules.residue_degree.unwrap_or(1) as u64;
                let bits = STAND_IN_NORM_BITS.max(STAND_IN_PRIME_BITS * f);
                if prime_rules.norms.end().bits() <= bits {
                    return Ok(None);
                }
                let most = BigUint::from(1u32) << bits;
                (spec.primes_between(&(&most >> 1), most), FULL_PILOT)
            }
            _ => return Ok(None),
        };
        Ok(Some(Self::new(spec, drawn, BigUint::ZERO, planned, 1)))
    }

    /// The run at the spec's own bound. The published algorithms are slow, so the default one draws for them.
    fn of_spec(spec: &'a Spec, is_second_chance: bool, extra_effort: u64) -> Result<Self> {
        let is_default = spec.request().algorithm == Algorithm::Table;
        let drawn = match spec.prime_rules().is_some() || is_default && is_second_chance {
            true => spec.clone(),
            false => spec.unrestricted(spec.bound().clone())?,
        };
        let least = spec.restrictions().least.clone();
        let mut pilot = Self::new(spec, drawn, least, FULL_PILOT, extra_effort);
        if is_second_chance {
            let affordable =
                (pilot.drawn.effort_of_draw()).times_within(budget::SECOND_CHANCE_SECONDS);
            pilot.attempts = (affordable / extra_effort).clamp(1, FULL_PILOT);
            pilot.is_second_chance = true;
            pilot.is_cut = pilot.attempts < FULL_PILOT;
            pilot.enough = (ENOUGH * pilot.attempts).div_ceil(FULL_PILOT);
        }
        Ok(pilot)
    }

    /// The most ideals whose class the run may find.
    fn most_class_tests(&self) -> u64 {
        let (test, h) = (
            &self.spec.restrictions().class,
            self.spec.classes_to_choose_from(),
        );
        let (Some(ClassTest::Label(_)), Some(h)) = (test, h) else {
            return u64::MAX;
        };
        let within = |seconds| self.drawn.effort_of_class().times_within(seconds);
        match self.is_second_chance {
            true => within(budget::SECOND_CHANCE_SECONDS).max(1),
            false => within(budget::CLASS_SECONDS).max(budget::class_tests(h)),
        }
    }

    /// Gives `None` if the spec is accepted, and otherwise what the run has seen.
    fn run(&self, table: &Table, is_inhabited: bool) -> Result<Option<Tally>> {
        let (spec, restrictions) = (self.spec, self.spec.restrictions());
        let h = spec.classes_to_choose_from().unwrap_or(1);
        let is_forced = spec.request().force;
        if is_forced && (self.is_cut || h > MAX_CLASS_NUMBER) {
            return Ok(None);
        }
        let prepared = match table.belongs_to(&self.drawn) {
            true => unrestricted(&self.drawn, table),
            false => unrestricted(&self.drawn, &Table::build(&self.drawn)),
        };
        let mut judge = Judge::new(spec, &self.least);
        let mut spread = Spread::new(spec)?;
        let (mut attempts, mut enough) = (self.attempts, self.enough);
        let (mut tally, mut class_tests_left) = (Tally::default(), self.most_class_tests());
        while tally.attempted < attempts {
            // The batches double in size, so that mild restrictions pass after a few ideals.
            let end = attempts.min(tally.attempted + tally.attempted.clamp(enough, CHUNK));
            let address = |index| Address {
                index,
                ..Address::FIXED
            };
            let addresses = Vec::from_iter((tally.attempted..end).map(address));
            let mut drawn = Records::default();
            prepared.draw(&addresses, &should_stop, &mut drawn, &mut Work::default())?;
            for record in drawn.iter() {
                checkpoint();
                tally.attempted += 1;
                let objection = match judge.within_range(record)? {
                    None => Some(TOO_SMALL),
                    // The prime rules are not checked here. The ideal meets those of the spec that was drawn,
                    // and a stand-in's differ from the real spec's.
                    Some(ideal) => match restrictions.objection_to_factors(ideal) {
                        None => {
                            class_tests_left -= 1;
                            match &mut spread {
                                Some(spread) => spread.add(ideal, record)?,
                                None => restrictions.objection_to_class(ideal)?,
                            }
                        }
                        objection => objection,
                    },
                };
                match objection {
                    Some(objection) => *tally.objections.entry(objection).or_default() += 1,
                    None => tally.admitted += 1,
                }
                if let Some(even) = spread.take_if(|it| it.is_even()) {
                    if is_inhabited || is_forced || even.is_above_discriminant() {
                        return Ok(None);
                    }
                    // The other classes say nothing of this one, so the run waits for one of its ideals.
                    attempts =
                        attempts.max(tally.attempted * budget::class_tests(h) / even.tests());
                    enough = 1;
                }
                if tally.admitted >= enough {
                    return Ok(None);
                } else if class_tests_left == 0 {
                    return Ok((!is_forced).then_some(tally));
                }
            }
        }
        Ok(Some(tally))
    }
}
