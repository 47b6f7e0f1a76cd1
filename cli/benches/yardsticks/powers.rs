//! The exponentiation that a primality test begins with, beside GMP's `mpz_powm`.

use crate::timing::{Peer, Timer};
use num_bigint::BigUint;
use rustix::time::{ClockId, clock_gettime};

/// The microseconds for one power 2^(n - 1) modulo an odd n of this many bits: first ours, with full lanes,
/// and then GMP's.
pub fn compare(bits: u64, timer: Timer) -> (f64, f64) {
    let odd = |i: u8| {
        let mut bytes = vec![0; bits as usize / 8];
        blake3::Hasher::new()
            .update(&[i])
            .finalize_xof()
            .fill(&mut bytes);
        BigUint::from_bytes_le(&bytes) | BigUint::from(1u8) << (bits - 1) | BigUint::from(1u8)
    };
    let numbers = Vec::from_iter((0..32).map(odd));
    gmp(&numbers).beside(timer.0, || ours(&numbers, timer))
}

fn ours(numbers: &[BigUint], timer: Timer) -> f64 {
    let seconds = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    };
    let (start, mut powers) = (seconds(), 0);
    while seconds() - start < timer.0 {
        powers += ideals::strong_tests(numbers).len();
    }
    1e6 * (seconds() - start) / powers as f64
}

/// A Perl program that times GMP's powers modulo these numbers. Perl's own cost is measured with the exponent
/// 0, and taken off.
fn gmp(numbers: &[BigUint]) -> Peer {
    let numbers = Vec::from_iter(numbers.iter().map(BigUint::to_string)).join(" ");
    Peer::Perl(format!(
        "use Math::GMP;
         my @moduli = map {{ Math::GMP->new($_) }} qw({numbers}); my $two = Math::GMP->new(2);
         sub cost {{
             my @exponents = map {{ ($_ - 1) * $_[0] }} @moduli; my ($start, $n) = ((times)[0], 0);
             until ((times)[0] - $start > $_[1]) {{
                 $two->powm_gmp($exponents[$_], $moduli[$_]) for 0..$#moduli; $n += @moduli
             }}
             1e6 * ((times)[0] - $start) / $n
         }}
         print cost(1, $seconds) - cost(0, 0.3);"
    ))
}
