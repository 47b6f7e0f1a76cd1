//! Uses every public item of release 1.0's library crates, at its 1.0 path and with its 1.0 type.
//!
//! Compiling is the check, so `main` does nothing. If this program stops compiling, so can a
//! program written against 1.0: mend the library, and leave these files as they are.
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

/// Pins the traits of each group of types. Every 1.0 type is also `Send`, `Sync` and `Unpin`.
macro_rules! traits {
    ($($($type:ty),+: [$($bounds:tt)*];)*) => {
        $(const _: () = {
            const fn implements<T: Send + Sync + Unpin + 'static + $($bounds)*>() {}
            $(implements::<$type>();)+
        };)*
    };
}

mod coordinator;
mod ideals;
mod proto;
mod protobuf;
mod worker;

fn main() {}
