//! Following long work, and stopping it.
//!
//! Nearly any call on a field may run into a long search, so the observer belongs to the thread and is not
//! passed from function to function. A stop unwinds the stack as far as [`observe`], without a panic's
//! message. No code in between sees it, so none can take it for a result or keep it in a cache.

use scoped_tls_hkt::scoped_thread_local;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Hears how far some work has come, and can stop it. A closure that gives a `bool` is an observer that
/// only stops.
///
/// Stages nest: each [`begin`](Self::begin) is matched by an [`end`](Self::end), also after a stop.
pub trait Observer {
    /// Whether to stop. This is asked very often, so it must be cheap.
    fn should_stop(&self) -> bool {
        false
    }

    /// A stage begins. Most end within a millisecond.
    fn begin(&self, _stage: Stage) {}

    /// The innermost stage has done this share of its work, from 0 to 1. Some stages cannot tell.
    fn advance(&self, _share: f64) {}

    /// The innermost stage ends.
    fn end(&self) {}

    /// The work has found something that the user should know, and goes on.
    fn warn(&self, _warning: &str) {}
}

impl<F: Fn() -> bool> Observer for F {
    fn should_stop(&self) -> bool {
        self()
    }
}

/// A kind of work that may take long. It displays as words for people, such as "preparing the table".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Proving that a polynomial defines a field, and finding the constants of a function field.
    CheckingField,
    /// Finding the prime ideals above one prime.
    Splitting,
    /// Counting the ideals up to a bound.
    Counting,
    /// Listing the ideals up to a bound.
    Listing,
    /// Finding the ring of integers and the class group.
    FindingClassGroup,
    /// Splitting the small primes for a table.
    BuildingTable,
    /// Deciding whether a spec's restrictions leave enough ideals.
    CheckingFeasibility,
    /// Computing the chances with which a sampler draws.
    PreparingSampler,
}

impl std::fmt::Display for Stage {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Self::CheckingField => "checking the field",
            Self::Splitting => "splitting",
            Self::Counting => "counting",
            Self::Listing => "listing",
            Self::FindingClassGroup => "finding the class group",
            Self::BuildingTable => "preparing the table",
            Self::CheckingFeasibility => "trying the restrictions",
            Self::PreparingSampler => "preparing the sampler",
        })
    }
}

/// The error of work that its observer has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("stopped")]
pub struct Stopped;

/// One call of [`observe`] that has not returned yet.
struct Scope<'a> {
    observer: &'a dyn Observer,
    /// Whether the observer has asked to stop. It need not ask twice.
    is_stopped: Cell<bool>,
    outer: Option<&'a dyn Scopes>,
}

/// A scope and all those around it. As a trait object it can point to scopes with other lifetimes.
trait Scopes {
    fn should_stop(&self) -> bool;
    fn tell(&self, news: &dyn Fn(&dyn Observer));
}

impl Scopes for Scope<'_> {
    fn should_stop(&self) -> bool {
        if !self.is_stopped.get() && self.observer.should_stop() {
            self.is_stopped.set(true);
        }
        self.is_stopped.get() || self.outer.is_some_and(Scopes::should_stop)
    }

    fn tell(&self, news: &dyn Fn(&dyn Observer)) {
        news(self.observer);
        self.outer.iter().for_each(|outer| outer.tell(news));
    }
}

scoped_thread_local!(static INNERMOST: for<'a> &'a (dyn Scopes + 'a));

/// Runs `work`, and lets `observer` follow and stop all that this library does for it on this thread.
///
/// ```
/// use ideals::{ClassGroup, Field, Request, Stopped, observe};
///
/// let mut request = Request::default();
/// request.field = Some("Q(zeta_23)".into());
/// let field = Field::new(&request)?;
/// let is_impatient = || true;
/// assert_eq!(observe(&is_impatient, || ClassGroup::new(&field)).err(), Some(Stopped));
/// # Ok::<(), ideals::Error>(())
/// ```
///
/// Fields, specs and samplers stay sound after a stop. Calls may nest, and every observer around the work
/// then hears of it. In a program that is built with `panic = "abort"`, only drawing stops early.
pub fn observe<T>(observer: &dyn Observer, work: impl FnOnce() -> T) -> Result<T, Stopped> {
    let (mut work, mut result) = (Some(work), None);
    run_observed(observer, &mut || result = work.take().map(|work| work()))?;
    Ok(result.expect("the work was not stopped, so it has returned"))
}

/// The part of [`observe`] that is compiled only once.
fn run_observed(observer: &dyn Observer, work: &mut dyn FnMut()) -> Result<(), Stopped> {
    let mut run_within = |outer: Option<&dyn Scopes>| {
        let scope = Scope {
            observer,
            is_stopped: Cell::new(false),
            outer,
        };
        match catch_unwind(AssertUnwindSafe(|| INNERMOST.set(&scope, &mut *work))) {
            Err(payload) if !(payload.is::<Stopped>() && scope.is_stopped.get()) => {
                resume_unwind(payload)
            }
            _ if scope.is_stopped.get() => Err(Stopped),
            _ => Ok(()),
        }
    };
    match INNERMOST.is_set() {
        true => INNERMOST.with(|outer| run_within(Some(outer))),
        false => run_within(None),
    }
}

/// Whether an observer of this thread has asked to stop.
pub fn should_stop() -> bool {
    INNERMOST.is_set() && INNERMOST.with(|scopes| scopes.should_stop())
}

/// Leaves the work that [`observe`] runs on this thread, if its observer asks to stop. Otherwise it does
/// nothing. Call it in long loops. A stop poisons any lock that is held, as a panic would.
pub fn checkpoint() {
    if cfg!(panic = "unwind") && should_stop() {
        resume_unwind(Box::new(Stopped));
    }
}

fn tell(news: &dyn Fn(&dyn Observer)) {
    if INNERMOST.is_set() {
        INNERMOST.with(|scopes| scopes.tell(news));
    }
}

/// Passes a warning to the observers of this thread.
pub fn warn(warning: &str) {
    tell(&|observer| observer.warn(warning));
}

/// A stage that has begun, and ends when this is dropped.
pub struct RunningStage(());

impl Stage {
    /// Tells the observers of this thread that the stage begins.
    #[must_use]
    #[doc(hidden)]
    pub fn begin(self) -> RunningStage {
        tell(&|observer| observer.begin(self));
        RunningStage(())
    }
}

impl RunningStage {
    /// Tells the observers the share that is done. No stage within this one may be running.
    pub fn advance(&self, share: f64) {
        tell(&|observer| observer.advance(share));
    }
}

impl Drop for RunningStage {
    fn drop(&mut self) {
        tell(&|observer| observer.end());
    }
}

#[test]
fn a_stop_goes_to_the_observer_that_asked_and_a_panic_to_none() {
    let (never, always) = (|| false, || true);
    let work = || {
        checkpoint();
        "finished"
    };
    assert_eq!(observe(&never, work), Ok("finished"));
    assert_eq!(observe(&never, || observe(&always, work)), Ok(Err(Stopped)));
    let goes_on = Cell::new(false);
    let outer = observe(&always, || {
        let _inner = observe(&never, work);
        goes_on.set(true);
    });
    assert_eq!((outer, goes_on.get()), (Err(Stopped), false));
    assert!(catch_unwind(|| observe(&always, || resume_unwind(Box::new("a fault")))).is_err());
}
