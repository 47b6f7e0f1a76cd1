//! The proto of idealctl.
