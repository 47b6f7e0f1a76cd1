//! Uses released items of the library crates, at their released paths and with their released types: all
//! those of 1.0 and 1.1, in every crate.
//!
//! Compiling is the check, so `main` does nothing. If this program stops compiling, so can a
//! program written against a release: mend the library, and leave these files as they are.
//!
//! ```sh
//! cargo check -p idealctl --test api
//! ```

#![allow(dead_code, reason = "nothing here is run")]
#![allow(clippy::type_complexity, reason = "signatures are spelled out in full")]

/// Pins the type of each constant, and the signature of each function.
macro_rules! items {
    ($($item:path: $type:ty;)*) => {
        $(const _: $type = $item;)*
    };
}

/// Pins the type of each field. Moving the field out rules out a match by `Deref`.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),* $(,)? })*) => {
        $($(const _: fn($owner) -> $type = |owner| owner.$field;)*)*
    };
}

/// Pins the traits of each group of types. Each is also `Send`, `Sync` and `Unpin`.
macro_rules! traits {
    ($($($type:ty),+: [$($bounds:tt)*];)*) => {
        $(const _: () = {
            const fn implements<T: Send + Sync + Unpin + 'static + $($bounds)*>() {}
            $(implements::<$type>();)+
        };)*
    };
}

mod client_since_1_1;
mod coordinator;
mod ideals;
mod ideals_since_1_1;
mod proto;
mod protobuf;
mod runs_since_1_1;
mod services_since_1_1;
mod worker;

fn main() {}
