//! The process's cache of checked specs. Checking a spec can take seconds, and the shards of a run, or the
//! calls about one job, all bring the same one.

use ideals::{ProcessLocal, Request, Result, Spec};
use lru::LruCache;
use std::num::NonZero;
use std::sync::Mutex;

const CAPACITY: NonZero<usize> = NonZero::new(256).unwrap();

/// The specs that were used last, each under its request as it was spelled and in canonical form.
static CHECKED: ProcessLocal<Mutex<LruCache<Request, Spec>>> =
    ProcessLocal::new(|| Mutex::new(LruCache::new(CAPACITY)));

/// Gives what [`Spec::new`] gives, and skips the work if this process has checked the request lately.
pub fn check(request: &Request) -> Result<Spec> {
    if let Some(spec) = CHECKED.get().lock().unwrap().get(request) {
        return Ok(spec.clone());
    }
    let spec = Spec::new(request)?;
    remember(&spec);
    (CHECKED.get().lock().unwrap()).put(request.clone(), spec.clone());
    Ok(spec)
}

/// Adds a spec that was checked elsewhere.
pub(crate) fn remember(spec: &Spec) {
    (CHECKED.get().lock().unwrap()).put(spec.request().clone(), spec.clone());
}
