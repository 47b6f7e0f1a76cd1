//! The groups of flags that several commands share.

#[cfg(feature = "jobs")]
mod follow;
#[cfg(feature = "jobs")]
mod job_finder;
mod output;
mod range;
#[cfg(feature = "jobs")]
mod service;
mod source;
mod spec;
#[cfg(not(feature = "jobs"))]
mod without_jobs;

#[cfg(feature = "jobs")]
pub use follow::FollowArgs;
#[cfg(feature = "jobs")]
pub use job_finder::{JobFinder, OpenJob};
pub use output::{ClassesArgs, OutputArgs};
pub use range::RangeArgs;
#[cfg(feature = "jobs")]
pub use service::{JobArgs, ServiceArgs, StoreArgs};
pub use source::SourceArgs;
pub use spec::{BoundArgs, FieldArgs, SpecArgs, ThreadArgs};
#[cfg(not(feature = "jobs"))]
pub use without_jobs::{JobFinder, OpenJob};
