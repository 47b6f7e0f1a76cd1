//! Values that must not be touched after a `fork`.

/// A value that shares locks or descriptors with other threads. The child of a fork has none of those
/// threads, so it neither uses nor drops the value.
pub struct PerProcess<T> {
    process: u32,
    value: Option<T>,
}

impl<T> PerProcess<T> {
    pub fn new(value: T) -> Self {
        Self {
            process: std::process::id(),
            value: Some(value),
        }
    }

    /// The value, unless it was made in another process.
    pub fn get(&self) -> anyhow::Result<&T> {
        let value = self.value.as_ref().filter(|_| !self.is_inherited());
        value.ok_or_else(|| anyhow::anyhow!("this was begun before a fork; begin it again"))
    }

    fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        if self.is_inherited() {
            std::mem::forget(self.value.take());
        }
    }
}
