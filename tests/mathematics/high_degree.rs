//! Fields of degree above 64.

use crate::support::{Sandbox, gp};
use ideals::{Field, Request};

fn field(polynomial: &str) -> Field {
    let mut request = Request::default();
    request.field = Some(polynomial.into());
    Field::new(&request).unwrap()
}

/// The e and f of the prime ideals above p, in the order of GP's `vecsort`.
fn shape(field: &Field, p: &str) -> Vec<[u32; 2]> {
    let mut shape = Vec::from_iter(field.split(p).unwrap().iter().map(|it| [it.e, it.f]));
    shape.sort_unstable();
    shape
}

#[test]
fn the_primes_of_lattice_cryptography_split_as_is_known() {
    for (polynomial, p, count, [e, f]) in [
        ("x^256+1", "7681", 256, [1, 1]),
        ("x^256+1", "3329", 128, [1, 2]),
        ("x^512+1", "12289", 512, [1, 1]),
        ("x^761-x-1", "4591", 1, [1, 761]),
        ("Q(zeta_2048)", "2", 1, [1024, 1]),
        ("x^1024+1", "2^127-1", 512, [1, 2]),
        ("(x^1021-1)/(x-1)", "1021", 1, [1020, 1]),
        ("Q(zeta_4620)", "11", 16, [10, 6]),
        ("x^1021-2", "2", 1, [1021, 1]),
    ] {
        assert_eq!(
            shape(&field(polynomial), p),
            vec![[e, f]; count],
            "{p} in {polynomial}"
        );
    }
}

#[test]
fn what_would_take_hours_or_defines_no_field_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    for (line, cause) in [
        ("sample --field x^1025+2", "degree limit of 1024"),
        (
            "sample --field x^128+1 --stream-version 1",
            "degree limit of stream version 1",
        ),
        (
            "sample --field x^128+1 --algorithm charles --force",
            "above degree 64",
        ),
        (
            "sample --field x^200-x-1 --max-norm 2^4096",
            "each sample would take",
        ),
        (
            "sample --field x^300-x-1 --table-bound 2^21",
            "limit of 2^20",
        ),
        (
            "sample --q 2 --field x^1021+t*x^9+t*(x^8-1)/(x-1) --max-degree 20 --table-bound 2^20",
            "the table would take",
        ),
        ("count --field x^200-x-1 --max-norm 1e9", "hours"),
        // This is a Mersenne prime.
        ("split --field x^1021-2 2^9689-1", "hours"),
        ("split --field x^256-5 2", "in a factor of degree 256"),
        (
            "sample --field x^256-5 --max-norm 100",
            "in a factor of degree 256",
        ),
        ("split --field 2^60000*x^100+x+1 3", "leading coefficient"),
        ("split --field (x^70-x-1)*(x^40+x^3+2) 2", "reducible"),
        ("split --field (x^40-x-1)^2 2", "the factor x^40 - x - 1"),
        ("split --field x^128+4 2", "reducible"),
        ("split --field x^200-1 2", "reducible"),
        // These fall just short of Eisenstein's criterion.
        ("split --field x^70-1009^2 2", "reducible"),
        ("split --field x^70+2*x 2", "reducible"),
        ("split --q 3 --field x^70-t^2 t", "reducible"),
    ] {
        sandbox.run(line).fails(2, cause);
    }
    // A prime beyond the table is met only when a sample needs it.
    let late = "--field x^130-2*7^2 --max-norm 100 --table-bound 5 --samples 1000 --seed 1";
    sandbox
        .run(&format!("sample {late}"))
        .fails(1, "at a prime of norm 7");
}

#[test]
fn a_slow_sample_is_announced() {
    let outcome =
        Sandbox::new().run("sample --field x^200-x-1 --max-norm 2^200 --table-bound 9 --samples 0");
    outcome.fails(0, "estimate: roughly");
}

#[test]
fn samples_are_valid_and_name_the_prime_ideals_as_split_does() {
    let sandbox = Sandbox::new();
    for (polynomial, flags) in [
        ("Q(zeta_211)", "--max-norm 2^256 --table-bound 1e4"),
        ("x^256+1", "--prime --residue-degree 4 --max-norm 2^300"),
        ("x^66-4*x-4", "--max-norm 1e4 --table-bound 100"),
    ] {
        sandbox.stdout(&format!(
            "sample --field {polynomial} {flags} --samples 5 --seed 1 -o run.jsonl"
        ));
        assert!(sandbox.stdout("verify run.jsonl").starts_with("ok: 5"));
        let field = field(polynomial);
        for line in sandbox.read("run.jsonl").lines() {
            for mut factor in serde_json::from_str::<ideals::Sample>(line)
                .unwrap()
                .factors
            {
                factor.exp = factor.e;
                assert!(
                    field.split(&factor.p).unwrap().contains(&factor),
                    "{factor:?}"
                );
            }
        }
    }
}

/// Polynomials of degree above 64, each with primes that divide its index.
pub const SINGULAR: [(&str, &[u32]); 5] = [
    ("x^66+x^5+x^2+4", &[2]),
    ("x^3*(x+1)^4*(x^2+x+1)^2*(x^56+x+1)+2^9*x+2^14", &[2]),
    ("(x^2+1)^3*x^2*(x^60+x+2)+3^5*(x+9)", &[3]),
    ("(x-7)^2*(x^64+x+3)+2*1009^2", &[1009]),
    ("x^65+8*x^2+64*x+256", &[2]),
];

#[test]
#[ignore = "needs PARI/GP"]
fn primes_that_divide_the_index_split_as_in_pari() {
    let sandbox = Sandbox::new();
    let more: [(&str, &[u32]); 1] = [("6*x^65+x^3+2*x+15", &[2, 3])];
    for (polynomial, primes) in SINGULAR.into_iter().chain(more) {
        let field = field(polynomial);
        for p in primes.iter().map(u32::to_string) {
            let ours = field.split(&p).unwrap();
            let generators = Vec::from_iter(ours.iter().map(|it| it.generator.as_str())).join(",");
            // Each of our pairs (p, generator) must generate a prime ideal of its own, and PARI's generators
            // must name our prime ideals.
            let script = format!(
                "f = {polynomial}; c = pollead(f); g = subst(f, x, x / c) * c^(poldegree(f) - 1);
                 nf = nfinit([g, [{p}]], 4); D = idealprimedec(nf, {p});
                 print(vecsort([[P.e, P.f] | P <- D]));
                 G = [subst(a * x^0, x, x / c) | a <- [{generators}]];
                 print(vecsort([[min(P.e, nfeltval(nf, a, P)) | P <- D] | a <- G]) \
                   == vecsort([Vec(v) | v <- Vec(matid(#D))]));
                 foreach(D, P, print(subst(lift(nfbasistoalg(nf, P.gen[2])) * x^0, x, c * x)))"
            );
            let answer = gp(&sandbox, &script);
            let mut lines = answer.lines();
            let expected = format!("{:?}", shape(&field, &p));
            assert_eq!(
                [lines.next(), lines.next()],
                [Some(&*expected), Some("1")],
                "{p} in {polynomial}"
            );
            if polynomial.starts_with(['x', '(']) {
                let mut named =
                    Vec::from_iter(lines.map(|it| field.identify(&p, it).unwrap().generator));
                named.sort();
                named.dedup();
                assert_eq!(named.len(), ours.len(), "{p} in {polynomial}");
            }
        }
    }
}
