//! Refuses restrictions that admit too few ideals, by trying them in a pilot run.
//!
//! The run has a fixed key, so its verdict does not depend on the seed. It uses the default
//! algorithm and a modest bound, so it is quick whatever the spec costs. The admitted share hardly
//! changes beyond that bound. That is not so among smooth and rough ideals, or the prime ideals of a
//! narrow range, and those are tried at their own bound.
//!
//! The numbers in this file are not free to tune, since they decide which specs are refused.

use super::rejection::{Judge, TOO_SMALL};
use super::{Address, CHUNK, Source, unrestricted};
use crate::field::Bound;
use crate::record::{Records, Table};
use crate::sampler::Work;
use crate::spec::Spec;
use crate::spec::restrictions::{ClassTest, FEW_CLASSES, MAX_CLASS_NUMBER, RAREST};
use crate::{DrawError, Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::{BTreeMap, HashMap};

/// The run lowers a greater bound on norms to this, unless [`plan`] finds that it needs more.
const MAX_NORM: u64 = 1 << 32;
/// The spec is accepted once the run has admitted this many ideals.
const ENOUGH: u64 = 4;
/// The most ideals that the run draws. Restrictions that admit the rarest share that is allowed are
/// then refused with a chance of about 1 in 10,000.
const MAX_ATTEMPTS: u64 = 4 * ENOUGH * RAREST;

/// A run whose samples have an estimated cost is cut to about this many seconds, and then needs to admit
/// only one ideal.
const MOST_SECONDS: u32 = 120;
/// It is never cut to fewer ideals than this.
const LEAST_ATTEMPTS: u64 = 64;
/// A range of prime ideals is wide if the primes below them span this many bits.
const WIDE_BITS: u64 = 32;
/// A wide range of prime ideals is lowered to norms of this many bits.
const MAX_PRIME_BITS: u64 = 160;

/// The run finds the classes of at least so many ideals before it refuses, or of a tenth as many if the class
/// number is past its limit.
const LEAST_CLASS_TESTS: u64 = 2_000;

/// Makes the pilot run. If it admits too few ideals, the error says why the others were rejected.
pub(super) fn check(spec: &Spec, table: &Table, stop: &dyn Fn() -> bool) -> Result<()> {
    let Some(run) = Run::new(spec, table)? else {
        return Ok(());
    };
    let test = spec.restrictions().class.as_ref();
    if let Some(test @ ClassTest::Label(_)) = test {
        return run.count_classes(test, stop);
    }
    let mut judge = Judge::new(spec, &run.least);
    let outcome = run.count(stop, |record| {
        Ok(judge
            .objection(record)?
            .map_or(Verdict::Admitted, Verdict::rejected))
    });
    match test {
        // One class among many is too rare to be found by counting.
        Some(test)
            if outcome.is_err() && !stop() && spec.classes_to_choose_from() > Some(FEW_CLASSES) =>
        {
            run.count_classes(test, stop)
        }
        _ => outcome,
    }
}

/// How many ideals must show that they are spread over h classes. An even spread then has 200 pairs or more
/// that share a class.
fn tests_of_spread(h: u64) -> u64 {
    (20 * h.min(MAX_CLASS_NUMBER).isqrt()).max(LEAST_CLASS_TESTS)
}

/// A spec that passes the run admits about one ideal in this many, or more.
pub(super) fn rarest(spec: &Spec) -> u64 {
    match spec.classes_to_choose_from().filter(|&h| h > FEW_CLASSES) {
        Some(h) => h * MAX_ATTEMPTS.div_ceil(tests_of_spread(h)),
        None => RAREST,
    }
}

/// What one ideal of the run shows.
enum Verdict {
    Admitted,
    Rejected {
        objection: &'static str,
        /// Whether it is useless to go on.
        is_last: bool,
    },
    /// The spec is accepted, though too few ideals were admitted.
    Passed,
}

impl Verdict {
    fn rejected(objection: &'static str) -> Self {
        Self::Rejected {
            objection,
            is_last: false,
        }
    }
}

struct Run<'a> {
    spec: &'a Spec,
    source: Box<dyn Source>,
    /// The run's lower bound.
    least: BigUint,
    /// The most ideals that it would draw if they were cheap, and the most that it does.
    planned: u64,
    attempts: u64,
}

impl<'a> Run<'a> {
    /// Gives `None` if the spec needs no run.
    fn new(spec: &'a Spec, table: &Table) -> Result<Option<Self>> {
        let restrictions = spec.restrictions();
        let discriminant = restrictions
            .class
            .as_ref()
            .map(|test| test.discriminant(&restrictions.group));
        let discriminant = discriminant.transpose()?;
        let is_wide = spec.span_bits().is_some_and(|bits| bits > WIDE_BITS);
        let (modest, least, planned) = match spec.law() {
            None => {
                let (bound, least, attempts) = plan(spec, discriminant.unwrap_or_default());
                (spec.unrestricted(bound)?, least, attempts)
            }
            // Only a class can be rare among so many prime ideals.
            Some(_) if is_wide && discriminant.is_none() => return Ok(None),
            Some(_) if is_wide && spec.max_prime_norm().bits() > MAX_PRIME_BITS => {
                let most = BigUint::from(1u32) << MAX_PRIME_BITS;
                (
                    spec.primes_between(&(&most >> 1), most),
                    BigUint::ZERO,
                    MAX_ATTEMPTS,
                )
            }
            Some(_) => (spec.clone(), restrictions.least.clone(), MAX_ATTEMPTS),
        };
        let affordable = modest
            .effort()
            .map(|effort| effort.times_within(MOST_SECONDS).max(LEAST_ATTEMPTS));
        let attempts = affordable.unwrap_or(planned).min(planned);
        if attempts < planned && spec.request().force {
            return Ok(None);
        }
        let source = match table.belongs_to(&modest) {
            true => unrestricted(&modest, table),
            false => unrestricted(&modest, &Table::build(&modest)),
        };
        Ok(Some(Self {
            spec,
            source,
            least,
            planned,
            attempts,
        }))
    }

    /// Draws ideals until `judge` has admitted enough of them, or ends the run.
    fn count(
        &self,
        stop: &dyn Fn() -> bool,
        mut judge: impl FnMut(&[u8]) -> Result<Verdict>,
    ) -> Result<()> {
        let Self {
            attempts, planned, ..
        } = *self;
        let enough = if attempts < planned { 1 } else { ENOUGH };
        let mut attempted = 0;
        let mut admitted = 0;
        let mut objections = BTreeMap::new();
        'run: while attempted < attempts {
            // The batches double in size, so that mild restrictions pass after a few ideals.
            let end = attempts.min(attempted + attempted.clamp(enough, CHUNK));
            let address = |index| Address {
                index,
                ..Address::FIXED
            };
            let addresses = Vec::from_iter((attempted..end).map(address));
            let mut drawn = Records::default();
            self.source
                .draw(&addresses, stop, &mut drawn, &mut Work::default())?;
            for record in drawn.iter() {
                DrawError::check(stop)?;
                attempted += 1;
                match judge(record)? {
                    Verdict::Admitted if admitted + 1 < enough => admitted += 1,
                    Verdict::Admitted | Verdict::Passed => return Ok(()),
                    Verdict::Rejected { objection, is_last } => {
                        *objections.entry(objection).or_insert(0u64) += 1;
                        if is_last {
                            break 'run;
                        }
                    }
                }
            }
        }
        let mut reasons: Vec<_> = objections
            .iter()
            .map(|(objection, count)| format!("{count} were {objection}"))
            .collect();
        if planned < MAX_ATTEMPTS {
            reasons.push("the lower bound rejects more".into());
        }
        let limit = match self.spec.classes_to_choose_from() {
            Some(h) if h > MAX_CLASS_NUMBER && !self.spec.request().force => {
                format!(
                    "the class number {h} is past the limit of 10^{}, unless --force is given",
                    MAX_CLASS_NUMBER.ilog10()
                )
            }
            _ if attempts < planned => {
                format!("at this cost the limit is about 1 in {attempts}, unless --force is given")
            }
            _ => format!("the limit is about 1 in {RAREST}"),
        };
        Err(Error::Limit(format!(
            "the restrictions leave no ideal, or too few to hit: {limit}. \
             Of {attempted} ideals in a trial, {}",
            reasons.join(", and ")
        )))
    }

    /// Makes the run with the class group. Where there are many classes, it also passes if the ideals are
    /// spread evenly over them, which the number of pairs that share a class shows.
    fn count_classes(&self, test: &ClassTest, stop: &dyn Fn() -> bool) -> Result<()> {
        let (spec, restrictions) = (self.spec, self.spec.restrictions());
        let group = test.group(&restrictions.group)?;
        let h = group.class_number();
        let sample = tests_of_spread(h);
        // In an imaginary quadratic field, a principal ideal below |D| / 4 is generated by an integer.
        let has_gap = test.is_principal()
            && group.signature() == (0, 1)
            && spec.max_norm() * 4u8 < *group.discriminant().magnitude();
        let needs_others = spec.request().prime || spec.request().squarefree;
        let may_spread = h > FEW_CLASSES && !(has_gap && needs_others);
        let most_tests = match h > MAX_CLASS_NUMBER {
            true if spec.request().force && may_spread => return Ok(()),
            true => LEAST_CLASS_TESTS / 10,
            false => LEAST_CLASS_TESTS + 64 * h,
        };
        let mut judge = Judge::new(spec, &self.least);
        let (mut classes, mut ideals) = (Pairs::default(), Pairs::default());
        let mut tests = 0;
        self.count(stop, |record| {
            let Some(ideal) = judge.within_range(record)? else {
                return Ok(Verdict::rejected(TOO_SMALL));
            };
            if let Some(objection) = restrictions.objection_but_for_class(ideal) {
                return Ok(Verdict::rejected(objection));
            }
            let label = group.class_of(ideal)?;
            let is_admitted = test.is_named_by(&label);
            tests += 1;
            classes.add(label);
            ideals.add(record.to_vec());
            // An even spread has tests^2 / 2h pairs, and half as many again are allowed. With fewer than some
            // 30 ideals for each class, one might be empty.
            let is_spread =
                || 4 * classes.count * h <= 3 * tests * tests && 30 * ideals.count <= classes.count;
            Ok(match is_admitted {
                _ if tests == sample && may_spread && is_spread() => Verdict::Passed,
                true => Verdict::Admitted,
                false => Verdict::Rejected {
                    objection: test.objection(),
                    is_last: tests >= most_tests,
                },
            })
        })
    }
}

/// Counts the pairs of equal values.
#[derive(Default)]
struct Pairs<T> {
    seen: HashMap<T, u64>,
    count: u64,
}

impl<T: Eq + std::hash::Hash> Pairs<T> {
    fn add(&mut self, value: T) {
        let earlier = self.seen.entry(value).or_insert(0);
        self.count += *earlier;
        *earlier += 1;
    }
}

/// Chooses the run's upper bound, its lower bound, and the most ideals that it may draw. `discriminant` is 0
/// unless a class is tested.
fn plan(spec: &Spec, discriminant: BigUint) -> (Bound, BigUint, u64) {
    let least = &spec.restrictions().least;
    let max_degree = spec.field().q().map_or(0, |q| MAX_NORM.ilog(q).max(1));
    // Below the discriminant, the ideals that integers generate make principal ideals look commoner
    // than they are. So a run that tests principality goes well past it.
    let max_norm = (discriminant * 16u8).max(MAX_NORM.into());
    match spec.bound() {
        // The spec's lower bound does not apply to the run's smaller range. The norms from `least`
        // to `most` hold about their share of the ideals, so the attempts are cut to that share
        // instead.
        Bound::Norm(most) if *most > max_norm => {
            let attempts = ((most - least + 1u8) * MAX_ATTEMPTS / most).to_u64();
            let attempts = attempts.expect("a share is at most 1");
            (Bound::Norm(max_norm), BigUint::ZERO, attempts)
        }
        // The lower bound can be ignored. It always admits the greatest degree that has ideals, and
        // about half of all the ideals or more have that degree.
        &Bound::Degree(most) if most > max_degree => {
            (Bound::Degree(max_degree), BigUint::ZERO, MAX_ATTEMPTS)
        }
        bound => (bound.clone(), least.clone(), MAX_ATTEMPTS),
    }
}

#[test]
fn the_limit_holds_from_both_sides() {
    let is_accepted = |flags: &str| {
        let spec = super::tests::spec(flags);
        check(&spec, &Table::build(&spec), &|| false).is_ok()
    };
    for most in [3_000_000u64, 5_000_000, 1_000_000_000] {
        let least = most - most / RAREST;
        assert!(is_accepted(&format!(
            "field=x max_norm={most} min_norm={least}"
        )));
    }
    // These 22,000 prime ideals are spread over 7,253 classes, but leave this one empty.
    assert!(!is_accepted(
        "field=x^2+100000007 prime max_norm=250000 class=4"
    ));
    // PARI gives the class numbers 992,145 and 3,791,896.
    assert!(is_accepted(
        "field=x^2+1100000008319 max_norm=1e30 principal"
    ));
    assert!(!is_accepted(
        "field=x^2+4311527414591923 max_norm=1e30 principal"
    ));
}
