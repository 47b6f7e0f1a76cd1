//! Random numbers for ids and for spot checks.

/// 64 random bits from the operating system. A generator within the process would give the same ones in
/// every child of a fork.
pub fn random_word() -> u64 {
    getrandom::u64().expect("the operating system gives random numbers")
}
