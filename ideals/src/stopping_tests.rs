//! Each kind of long work tells its stage, stops when asked, and leaves nothing wrong behind.

use crate::control::{Observer, Stage, Stopped, observe};
use crate::sampler::tests::spec;
use crate::{Bound, ClassGroup, Field, Sampler, Table};
use std::cell::{Cell, RefCell};

/// Asks to stop when it is asked for the `patience`-th time within the stage `awaited`.
struct Impatient {
    awaited: Stage,
    patience: Cell<u64>,
    stages: RefCell<Vec<Stage>>,
}

impl Observer for Impatient {
    fn should_stop(&self) -> bool {
        let counts = self.stages.borrow().contains(&self.awaited);
        self.patience.set(self.patience.get() - u64::from(counts));
        self.patience.get() == 0
    }

    fn begin(&self, stage: Stage) {
        self.stages.borrow_mut().push(stage);
    }

    fn end(&self) {
        self.stages.borrow_mut().pop().unwrap();
    }
}

fn stop_in<T>(awaited: Stage, patience: u64, work: impl FnOnce() -> T) -> Result<T, Stopped> {
    let observer = Impatient {
        awaited,
        patience: patience.into(),
        stages: RefCell::default(),
    };
    let outcome = observe(&observer, work);
    assert_eq!(*observer.stages.borrow(), []);
    outcome
}

fn field(polynomial: &str) -> Field {
    polynomial.parse().unwrap()
}

#[test]
fn work_that_would_take_minutes_stops_in_its_own_stage() {
    let prepare = |flags| {
        let spec = spec(flags);
        drop(Sampler::new(&spec, &Table::build(&spec)));
    };
    let works: [(Stage, &dyn Fn()); 8] = [
        (Stage::CheckingField, &|| {
            drop(field("(x^512+3)*(x^512+x+2^999)"))
        }),
        (Stage::Splitting, &|| {
            drop(field("(x^2+x+1)^32+2^60001").split("2"))
        }),
        (Stage::Splitting, &|| {
            drop(field("x^64-x-1").split("2^4423-1"))
        }),
        (Stage::Counting, &|| {
            drop(field("x^64-x-1").count(&Bound::Norm(1_000_000_000u32.into())))
        }),
        (Stage::FindingClassGroup, &|| {
            drop(ClassGroup::new(&field("x^2+(2^89-1)*(2^107-1)")))
        }),
        (Stage::BuildingTable, &|| {
            prepare("field=x^64-x-1 table_bound=2^26")
        }),
        (Stage::CheckingFeasibility, &|| {
            prepare("field=x max_norm=2^4096 max_prime=1e5 squarefree")
        }),
        (Stage::PreparingSampler, &|| {
            prepare("field=x max_norm=2^4096 max_prime=1e5")
        }),
    ];
    for (stage, work) in works {
        assert_eq!(stop_in(stage, 200, work), Err(Stopped), "{stage}");
    }
}

#[test]
fn a_search_that_was_stopped_anywhere_is_taken_up_again() {
    // No other test has this field, whose group the whole process would share. PARI gives [42, 2].
    let spec = spec("field=x^3-16008 classes");
    let mut patience = 1;
    while stop_in(Stage::FindingClassGroup, patience, || {
        spec.class_group().is_ok()
    }) == Err(Stopped)
    {
        patience *= 2;
    }
    assert!(patience > 100);
    assert_eq!(spec.class_group().unwrap().cyclic_factors(), [42, 2]);
}
