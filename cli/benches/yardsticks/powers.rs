//! The exponentiation that a primality test begins with, beside GMP's `mpz_powm`.

use crate::timing::{ROUNDS, Timer, number_from};
use num_bigint::BigUint;
use std::process::Command;
use std::time::Instant;

/// The microseconds that each takes for 2^(n - 1) modulo an odd n of this many bits: first ours,
/// with full lanes, and then GMP's.
pub fn compare(bits: u64, timer: Timer) -> (f64, f64) {
    let odd = |i: u8| {
        let mut bytes = vec![0; bits as usize / 8];
        blake3::Hasher::new()
            .update(&[i])
            .finalize_xof()
            .fill(&mut bytes);
        BigUint::from_bytes_le(&bytes) | BigUint::from(1u8) << (bits - 1) | BigUint::from(1u8)
    };
    let numbers = Vec::from_iter((0..16).map(odd));
    let rounds = (0..ROUNDS).map(|_| (ours(&numbers, timer), gmp(&numbers, timer)));
    rounds.fold((f64::MAX, f64::MAX), |best, round| {
        (best.0.min(round.0), best.1.min(round.1))
    })
}

fn ours(numbers: &[BigUint], timer: Timer) -> f64 {
    let (start, mut powers) = (Instant::now(), 0);
    while start.elapsed().as_secs_f64() < timer.0 {
        powers += ideals::strong_tests(numbers).len();
    }
    1e6 * start.elapsed().as_secs_f64() / powers as f64
}

/// Perl's own cost is measured with the exponent 0, and taken off.
fn gmp(numbers: &[BigUint], timer: Timer) -> f64 {
    let numbers = Vec::from_iter(numbers.iter().map(BigUint::to_string)).join(" ");
    let program = format!(
        "use Math::GMP; use Time::HiRes 'time';
         my @moduli = map {{ Math::GMP->new($_) }} qw({numbers}); my $two = Math::GMP->new(2);
         sub cost {{
             my @exponents = map {{ ($_ - 1) * $_[0] }} @moduli; my ($start, $n) = (time, 0);
             until (time - $start > $_[1]) {{
                 $two->powm_gmp($exponents[$_], $moduli[$_]) for 0..$#moduli; $n += @moduli
             }}
             1e6 * (time - $start) / $n
         }}
         print cost(1, {}) - cost(0, 0.1);",
        timer.0
    );
    number_from(&mut Command::new("perl"), &program)
}
