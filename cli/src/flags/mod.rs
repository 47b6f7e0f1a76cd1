//! The groups of flags that several commands share.

mod follow;
mod output;
mod range;
mod service;
mod source;
mod spec;

pub use follow::FollowArgs;
pub use output::{ClassesArgs, OutputArgs};
pub use range::RangeArgs;
pub use service::{JobArgs, ServiceArgs, StoreArgs};
pub use source::SourceArgs;
pub use spec::{BoundArgs, FieldArgs, SpecArgs, ThreadArgs};
