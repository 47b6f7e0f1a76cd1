//! Number fields and function fields: reading them, splitting their primes, and finding class groups.
//!
//! This is an internal part of `idealctl-ideals`. Use that crate, and not this one.

pub mod algebra;
pub mod class_group;
pub mod error;
pub mod field;
pub mod input;

use error::{Error, Result};
use idealctl_arithmetic as arithmetic;
use idealctl_control as control;
