//! Stream version 2. Where the prime ideals can be counted, it proves no slot empty.

use super::{Version, v1};

pub(super) const VERSION: Version = Version {
    number: 2,
    ..v1::VERSION
};
