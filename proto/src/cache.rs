//! A cache of costly values, bounded by their bytes.

use ideals::ProcessLocal;
use lru::LruCache;
use std::hash::Hash;
use std::sync::{Arc, Mutex};
use tokio::sync::OnceCell;

/// This many of the latest values stay whatever their size, so that two jobs can always take turns
/// cheaply.
const ALWAYS_KEPT: usize = 2;

/// The cell for one value, which is empty until the value is made.
type Slot<V> = Arc<OnceCell<Arc<V>>>;

/// Keeps the latest values that fit a budget. Those in use stay too, since dropping them would free
/// nothing.
pub struct Cache<K, V> {
    /// The slots by key, in order of use. The child of a fork starts with none, since a thread that it lacks
    /// may have been making a value.
    slots: ProcessLocal<Mutex<LruCache<K, Slot<V>>>>,
    budget: usize,
    /// Measures a value in bytes. A value may grow while it is kept, so it is measured again at each request.
    bytes: fn(&V) -> usize,
}

impl<K: Clone + Eq + Hash, V> Cache<K, V> {
    /// An empty cache for `budget` bytes, as `bytes` measures them.
    pub fn new(budget: usize, bytes: fn(&V) -> usize) -> Self {
        Self {
            slots: ProcessLocal::new(|| Mutex::new(LruCache::unbounded())),
            budget,
            bytes,
        }
    }

    /// Gives the value for a key, and makes it if it is missing. One caller makes it while the
    /// others wait, and if that fails the next one tries. Old values are evicted before the new one
    /// is made.
    pub async fn get_or_make<E>(
        &self,
        key: &K,
        make: impl Future<Output = Result<V, E>>,
    ) -> Result<Arc<V>, E> {
        let slot = self.slot(key);
        let value = slot.get_or_try_init(|| async { make.await.map(Arc::new) });
        value.await.cloned()
    }

    /// Whether the value for a key is there, and need not be waited for.
    pub(crate) fn has(&self, key: &K) -> bool {
        self.slots
            .get()
            .lock()
            .unwrap()
            .peek(key)
            .is_some_and(|slot| slot.initialized())
    }

    /// Forgets every value.
    pub fn clear(&self) {
        self.slots.get().lock().unwrap().clear();
    }

    /// Finds or adds the slot for a key. It also evicts the unused values that exceed the budget,
    /// and the empty slots that nobody is waiting for.
    fn slot(&self, key: &K) -> Slot<V> {
        let mut slots = self.slots.get().lock().unwrap();
        let slot = slots.get_or_insert(key.clone(), Slot::default).clone();
        let mut total = 0;
        let mut evicted = Vec::new();
        for (age, (key, slot)) in slots.iter().enumerate() {
            let is_unwanted = match slot.get() {
                Some(value) => {
                    total += (self.bytes)(value);
                    total > self.budget && age >= ALWAYS_KEPT && Arc::strong_count(value) == 1
                }
                None => Arc::strong_count(slot) == 1,
            };
            if is_unwanted {
                evicted.push(key.clone());
            }
        }
        evicted.iter().for_each(|key| _ = slots.pop(key));
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Asks for a value whose key is its weight, and says whether it had to be made.
    async fn is_made(cache: &Cache<usize, usize>, key: usize) -> bool {
        let mut made = false;
        let make = async {
            made = true;
            Ok::<_, ()>(key)
        };
        assert_eq!(*cache.get_or_make(&key, make).await.unwrap(), key);
        made
    }

    #[tokio::test]
    async fn many_light_values_stay_and_heavy_ones_go() {
        let cache = Cache::new(1000, |&weight| weight);
        for round in 0..2 {
            for light in 1..=40 {
                assert_eq!(is_made(&cache, light).await, round == 0);
            }
        }
        for heavy in [2000, 2001, 2002, 2000] {
            assert!(is_made(&cache, heavy).await);
        }
        assert!(!is_made(&cache, 2002).await);
        assert!(is_made(&cache, 1).await);
    }

    #[tokio::test]
    async fn a_value_in_use_stays_and_a_failure_does_not() {
        let cache = Cache::new(0, |&weight| weight);
        let _in_use = cache.get_or_make(&1, async { Ok::<_, ()>(1) }).await;
        assert!(cache.get_or_make(&2, async { Err(()) }).await.is_err());
        for key in 2..9 {
            assert!(is_made(&cache, key).await);
        }
        assert!(!is_made(&cache, 1).await);
    }
}
