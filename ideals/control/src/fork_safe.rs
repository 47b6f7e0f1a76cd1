//! Shared values that the child of a `fork` can use, as Python's `multiprocessing` makes one.
//!
//! A child inherits its parent's memory, but only one of its threads. A lock that another thread held stays
//! locked for ever, and so does a `OnceLock` that it was filling. The types here never wait for a thread.

use once_cell::race::OnceBox;

/// A value that is computed when it is first needed. Threads that ask at the same time each compute it, and
/// the first result is kept.
#[derive(Debug)]
pub struct OnceValue<T>(OnceBox<T>);

impl<T> Default for OnceValue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> OnceValue<T> {
    /// A cell that has no value yet.
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    /// The value, if it has been computed.
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.0.get()
    }

    /// The value, which `compute` gives if there is none yet.
    #[inline]
    pub fn get_or_init(&self, compute: impl FnOnce() -> T) -> &T {
        self.0.get_or_init(|| Box::new(compute()))
    }
}

/// A `static` that is computed when it is first used, and never changes. It serves in place of `LazyLock`.
pub struct Lazy<T> {
    value: OnceValue<T>,
    compute: fn() -> T,
}

impl<T> Lazy<T> {
    /// A value that `compute` will give on first use. `compute` may be called more than once, if several
    /// threads come at the same time.
    pub const fn new(compute: fn() -> T) -> Self {
        let value = OnceValue::new();
        Self { value, compute }
    }
}

impl<T> std::ops::Deref for Lazy<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value.get_or_init(self.compute)
    }
}

/// A value with locks or threads in it, of which each process makes its own when it first uses it.
#[derive(Debug)]
pub struct ProcessLocal<T> {
    oldest: OnceValue<Generation<T>>,
    make: fn() -> T,
}

/// The value of one process, in a list that goes from the oldest ancestor to the present process.
#[derive(Debug)]
struct Generation<T> {
    process: u32,
    /// The process's value, which is `None` only while the generation is being dropped.
    value: Option<T>,
    descendant: OnceValue<Generation<T>>,
}

impl<T> ProcessLocal<T> {
    /// A value that `make` will give on first use in each process. `make` may be called more than once in a
    /// process, if several threads come at the same time.
    pub const fn new(make: fn() -> T) -> Self {
        let oldest = OnceValue::new();
        Self { oldest, make }
    }

    /// The value of this process.
    pub fn get(&self) -> &T {
        self.of_process(std::process::id())
    }

    /// The values that were made before a fork. Any lock in them may be held for ever.
    pub fn inherited(&self) -> impl Iterator<Item = &T> {
        let generations = std::iter::successors(self.oldest.get(), |it| it.descendant.get());
        let ancestors = generations.filter(|it| it.process != std::process::id());
        ancestors.filter_map(|it| it.value.as_ref())
    }

    fn of_process(&self, process: u32) -> &T {
        let mut next = &self.oldest;
        loop {
            let generation = next.get_or_init(|| Generation {
                process,
                value: Some((self.make)()),
                descendant: OnceValue::new(),
            });
            match &generation.value {
                Some(value) if generation.process == process => return value,
                _ => next = &generation.descendant,
            }
        }
    }
}

impl<T> Drop for Generation<T> {
    fn drop(&mut self) {
        // An ancestor's value is leaked and not dropped, since the fork may have come in the middle of a
        // change to it.
        if self.process != std::process::id() {
            std::mem::forget(self.value.take());
        }
    }
}

#[test]
fn a_child_has_its_own_value_while_that_of_its_parent_is_locked() {
    use std::sync::Mutex;
    let local = ProcessLocal::new(|| Mutex::new(0));
    let mut of_parent = local.of_process(std::process::id() + 1).lock().unwrap();
    *of_parent = 7;
    *local.get().try_lock().unwrap() += 1;
    assert_eq!(*local.get().try_lock().unwrap(), 1);
    assert_eq!(local.inherited().count(), 1);
}
