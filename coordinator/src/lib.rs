//! The coordinator of idealctl.
