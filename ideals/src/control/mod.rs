//! What long work needs from the program around it: a way to be followed and stopped, and shared values
//! that stay usable in the child of a `fork`.

mod fork_safe;
mod observer;
#[cfg(test)]
mod tests;

pub use fork_safe::{Lazy, ProcessLocal};
pub use observer::{Observer, Stage, Stopped, checkpoint, observe};

pub(crate) use fork_safe::OnceValue;
pub(crate) use observer::{should_stop, warn};
