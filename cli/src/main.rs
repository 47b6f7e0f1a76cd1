//! The idealctl command.

fn main() {}
