//! Class groups, and the class of a prime ideal.

use crate::header;
use crate::timing::{Peer, Timer, rounded};
use ideals::{ClassGroup, IdealReader, Request, Sampler, Spec, Table};
use rustix::time::{ClockId, clock_gettime};

/// The number of distinct prime ideals that are timed, once each, starting from a fresh class group.
const PRIMES: u64 = 2000;

/// The mean CPU microseconds of `work`, which is repeated for at least so many seconds.
fn microseconds(seconds: f64, mut work: impl FnMut()) -> f64 {
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
    };
    let (began, mut runs) = (now(), 0.0);
    while runs == 0.0 || now() - began < seconds {
        work();
        runs += 1.0;
    }
    1e6 * (now() - began) / runs
}

pub fn classes(timer: Timer) {
    header("field | class group | ms | `bnfinit` | class of a prime, µs | `bnfisprincipal`");
    for (field, for_gp) in [
        ("x^2+23", None),
        ("x^2+10^18+3", None),
        ("x^2-10^20-39", None),
        ("x^3-11", None),
        ("x^3-10^9-7", None),
        ("x^4+2*x^3+3*x^2+2*x+1000004", None),
        ("x^5-19", None),
        ("x^6+5292", None),
        ("x^8+17", None),
        ("Q(zeta_23)", Some("polcyclo(23)")),
    ] {
        let polynomial = for_gp.unwrap_or(field);
        let mut request = Request::default();
        (request.field, request.prime, request.residue_degree) =
            (Some(field.into()), true, Some(1));
        (request.min_norm, request.max_norm) = (Some("2^59".into()), Some("2^60".into()));
        let spec = Spec::new(&request).unwrap();
        // A field remembers how its small primes split, so each run gets a new one.
        let find = || ClassGroup::new(&ideals::Field::new(&request).unwrap()).unwrap();
        let peer = Peer::Gp(format!("class_group, {polynomial}, 0"));
        let (ours, theirs) = peer.beside(timer.0, || microseconds(timer.0, || drop(find())));
        let group = find();
        print!(
            "| {field} | {:?} | {} | {} |",
            group.cyclic_factors(),
            rounded(ours / 1e3),
            rounded(theirs / 1e3)
        );

        let sampler = Sampler::new(&spec, &Table::build(&spec)).unwrap();
        let (records, _) = sampler.draw(1, 0..PRIMES, &|| false).unwrap();
        let mut reader = IdealReader::new(&spec);
        let ideals = Vec::from_iter(
            records
                .iter()
                .map(|record| reader.read(record).unwrap().clone()),
        );
        let peer = Peer::Gp(format!(
            "class_of_prime, with_primes({polynomial}, {PRIMES}), 0"
        ));
        let classify = || {
            ideals
                .iter()
                .for_each(|ideal| drop(group.class_of(ideal).unwrap()))
        };
        let (ours, theirs) = peer.beside(timer.0, || microseconds(0.0, classify) / PRIMES as f64);
        println!(" {} | {} |", rounded(ours), rounded(theirs));
    }
}
