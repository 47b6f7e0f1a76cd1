//! What long work needs from the program around it: a way to be followed and stopped, and shared values
//! that stay usable in the child of a `fork`.
//!
//! This is an internal part of `idealctl-ideals`. Use that crate, and not this one.

mod fork_safe;
mod observer;

pub use fork_safe::{Lazy, ProcessLocal};
pub use observer::{Observer, Stage, Stopped, checkpoint, observe};

pub use fork_safe::OnceValue;
pub use observer::{should_stop, warn};
