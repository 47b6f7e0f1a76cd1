//! What people see: results on stdout, and remarks, logs and progress on stderr.

mod estimate;
mod hint;
mod lines;
pub mod logging;
mod order;
mod pace;
mod progress;
mod remarks;
mod reminder;
mod screen;
mod stage;
mod timer;
#[cfg(feature = "jobs")]
mod watch;

pub use estimate::note_estimate;
pub use hint::SpeedHint;
pub use lines::{alert, note, print, warn};
pub use order::watch_maximal_orders;
pub use progress::Progress;
pub use remarks::Remarks;
#[cfg(feature = "jobs")]
pub use stage::StageBar;
pub use stage::Stages;
#[cfg(feature = "jobs")]
pub use watch::Watch;
