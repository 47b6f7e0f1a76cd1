//! Stream version 2. Where the ideals can be counted exactly, it draws by methods that never have to prove a
//! slot empty. Elsewhere it draws as version 1 does, from other keys. It also has prime and smooth ideals,
//! and fields of high degree.

use super::{Method, PrimeRules, Version, v1};
use crate::arithmetic::{Divisor, Natural};
use crate::field::{Bound, Field};
use crate::input::Algorithm;
use num_bigint::BigUint;

pub(super) const VERSION: Version = Version {
    number: 2,
    method,
    default_table_bound,
    default_grid,
    ..v1::VERSION
};

/// The norm up to which the zeta function needs primes, if this is a function field and that is
/// within reach. Splitting a prime costs more in a field of higher degree, so the reach is shorter.
fn zeta_norm(field: &Field, bound: &Bound) -> Option<u32> {
    let reach = match field.degree() {
        ..=3 => 1 << 20,
        4..=8 => 1 << 17,
        9..=16 => 1 << 14,
        17..=64 => 1 << 10,
        _ => return None,
    };
    match bound {
        Bound::Degree(top) => field.zeta_plan()?.norm_within(*top, reach),
        Bound::Norm(_) => None,
    }
}

fn method(
    algorithm: Algorithm,
    field: &Field,
    bound: &Bound,
    table_bound: u32,
    prime_rules: Option<&PrimeRules>,
) -> Method {
    let inherited = (v1::VERSION.method)(algorithm, field, bound, table_bound, None);
    match (inherited, bound) {
        _ if prime_rules.is_some_and(|prime_rules| prime_rules.is_prime) => Method::Primes,
        _ if prime_rules.is_some() => Method::Weighted,
        // Up to the fourth power of the table bound, direct proposals are quicker than the recursion.
        (Method::Weighted, Bound::Norm(norm))
            if field.degree() == 1 && *norm > BigUint::from(table_bound).pow(4) =>
        {
            Method::Recursion
        }
        (Method::Weighted, _) if zeta_norm(field, bound).is_some() => Method::Counted,
        // Factoring is quicker than a search, but one long factorization cannot be interrupted.
        (Method::Factoring, _) if !bound.norm(field.q()).is_ok_and(|norm| v1::allows(&norm)) => {
            Method::Counted
        }
        _ => inherited,
    }
}

fn default_table_bound(field: &Field, bound: &Bound, prime_rules: Option<&PrimeRules>) -> u32 {
    let usual = match (field.q(), field.degree()) {
        (Some(_), _) | (None, ..=64) => (v1::VERSION.default_table_bound)(field, bound, None),
        _ if field.cyclotomic().is_some() => 1 << 22,
        (None, ..=128) => 1 << 16,
        (None, ..=256) => 1 << 14,
        (None, _) => 1 << 12,
    };
    match prime_rules {
        // Prime ideals need a table only so that the wheel may leave out its primes.
        Some(prime_rules) if prime_rules.is_prime => usual.min(1 << 13),
        Some(_) => usual,
        // The table also holds the primes that the zeta function needs.
        None => usual.max(zeta_norm(field, bound).unwrap_or(1)),
    }
}

/// The default grid is that of version 1, except for smooth ideals. Those get as fine a grid as the limits
/// allow, up to 16, since they have many factors, and each loses some of its norm to the rounding of weights.
fn default_grid(bits: u64, prime_rules: Option<&PrimeRules>) -> u32 {
    match prime_rules {
        Some(prime_rules) if prime_rules.is_smooth => ((1 << 16) / bits).min(16) as u32,
        _ => (v1::VERSION.default_grid)(bits, None),
    }
}

/// The ratio of a tilted scatter is chosen with this many significant bits after its leading one.
pub(crate) const TILT_BITS: u32 = 16;
/// When a step of a multiset is drawn by a scan, the number of its tickets is scaled up by 2 to this power,
/// so that the tickets are finer than the mantissas of the counts.
pub(crate) const SCAN_BITS: i32 = 15;

/// Whether this version was measured to take at most half the time of the weighted method. The answer
/// changes no sample.
pub(crate) fn is_twice_as_fast(field: &Field, bound: &Bound, table_bound: u32) -> bool {
    match (
        method(Algorithm::Table, field, bound, table_bound, None),
        bound,
        field.q(),
    ) {
        (Method::Recursion, Bound::Norm(norm), _) => norm.bits() > 144,
        (Method::Counted, &Bound::Degree(top), Some(q)) => {
            top >= 8 + 4 * u64::from(table_bound).ilog(q)
        }
        _ => false,
    }
}

/// The recursion draws no cofactor for a candidate of more than 16 bits that one of these divides.
pub(crate) const WHEEL: [u64; 5] = [3, 5, 7, 11, 13];

/// Whether the recursion draws a cofactor for this candidate.
#[inline]
pub(crate) fn is_on_the_wheel(p: &Natural) -> bool {
    const PRODUCT: Divisor = Divisor::new(WHEEL[0] * WHEEL[1] * WHEEL[2] * WHEEL[3] * WHEEL[4]);
    let residue = PRODUCT.remainder(p) as u16;
    let is_coprime = |all, &prime| all & !residue.is_multiple_of(prime as u16);
    p.bits() <= 16 || WHEEL.iter().fold(true, is_coprime)
}

#[test]
fn a_faster_version_is_named_only_where_the_method_changes_and_the_bound_is_large() {
    for (flags, faster) in [
        ("field=x max_norm=2^256", Some(2)),
        ("field=x max_norm=2^100", None),
        ("field=x max_norm=2^256 stream_version=2", None),
        ("field=x max_norm=2^256 algorithm=bach", None),
        ("field=x^2+1 max_norm=2^256", None),
        ("q=5 field=x^2-t^3-t-1 max_degree=100", Some(2)),
        ("q=5 field=x^2-t^3-t-1 max_degree=12", None),
        ("q=5 max_degree=100", None),
        ("q=1000003 field=x^2-t^5-t-1 max_degree=30", None),
    ] {
        let spec = crate::sampler::tests::spec(flags);
        assert_eq!(spec.faster_stream_version(), faster, "{flags}");
    }
}

#[test]
fn each_limit_of_a_method_holds_from_both_sides() {
    for (flags, method) in [
        ("field=x max_norm=2^88", Method::Weighted),
        ("field=x max_norm=2^88+1", Method::Recursion),
        ("q=2 max_degree=4096", Method::Factoring),
        ("q=2 max_degree=4097", Method::Counted),
        ("q=2 field=x^64+t^9*x+t max_degree=10", Method::Counted),
        ("q=2 field=x^64+t^9*x+t max_degree=11", Method::Weighted),
        // With genus 2, the primes of degree 2 are needed.
        ("q=1021 field=x^2-t^5-t-1 max_degree=9", Method::Counted),
        ("q=1031 field=x^2-t^5-t-1 max_degree=9", Method::Weighted),
        // Only a discriminant that is short enough to find shows that the genus is 0.
        ("q=5 field=x^2-t*(t+1)^1022 max_degree=30", Method::Counted),
        ("q=5 field=x^2-t*(t+1)^1024 max_degree=30", Method::Weighted),
    ] {
        let spec = crate::sampler::tests::spec(&format!("{flags} stream_version=2"));
        assert_eq!(spec.method(), method, "{flags}");
    }
}
