//! End-to-end tests: the built binary, run as a user runs it.

mod access;
mod client;
mod daemon;
mod damage;
mod deep_index;
mod deploy;
mod disk;
mod faults;
mod fields;
mod figures;
mod formats;
mod frozen;
mod high_degree;
mod jobs;
mod lattices;
mod laws;
mod layers;
mod manual;
mod parts;
mod protocol;
mod puppet;
mod ramification;
mod resaved;
mod restrictions;
mod sample;
#[path = "../cli/benches/jobs/siege.rs"]
mod siege;
mod spellings;
mod stats;
mod strangers;
mod support;
mod upgrade;
mod verify;
mod versions;
mod waiting;
mod wrong_data;
