//! The worker of idealctl.
