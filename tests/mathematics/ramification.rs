//! Primes above the discriminant of a function field, which the oracle does not judge.

use crate::support::Outcome;
use ideals::{Factor, Field, Request};
use std::process::Command;

/// Pairs of models of one function field. Each row has q, a polynomial, and a second polynomial that comes
/// from the first by scaling and shifting x.
const MODELS: [(&str, &str, &str); 5] = [
    ("2", "x^2+x+t^3", "x^2+t^2*x+t^7"),
    ("2", "x^4+t*x+t", "(x+1)^4+t^4*(x+1)+t^5"),
    ("3", "x^3-t*x-t", "(t*x+1)^3-t*(t+1)^2*(t*x+1)-t*(t+1)^3"),
    ("5", "x^4-t^2*(t+2)", "(x+t)^4-t^6*(t+2)*(t+1)^4"),
    ("9", "x^2-t^3-a*t", "(x-a)^2-(t+1)^4*(t^3+a*t)"),
];
const PRIMES: [&str; 3] = ["t", "t+1", "t+2"];

fn split(q: &str, polynomial: &str, p: &str) -> (Field, Vec<Factor>) {
    let mut request = Request::default();
    (request.q, request.field) = (Some(q.into()), Some(polynomial.into()));
    let field = Field::new(&request).unwrap();
    let primes = field.split(p).unwrap();
    (field, primes)
}

#[test]
fn isomorphic_models_split_alike_and_fill_the_degree() {
    for ((q, plain, singular), p) in MODELS
        .into_iter()
        .flat_map(|model| PRIMES.map(|p| (model, p)))
    {
        let [first, second] = [plain, singular].map(|polynomial| {
            let (field, primes) = split(q, polynomial, p);
            let mut pattern: Vec<_> = primes.iter().map(|prime| (prime.e, prime.f)).collect();
            assert_eq!(
                pattern.iter().map(|(e, f)| e * f).sum::<u32>() as usize,
                field.degree()
            );
            pattern.sort();
            pattern
        });
        assert_eq!(first, second, "{p} in {singular}");
    }
}

/// PARI checks that the generator of each prime ideal above p is integral, and that the product of the
/// generators, each to its power e, is p times an integral element.
#[test]
#[ignore = "needs PARI/GP"]
fn pari_multiplies_the_primes_back_to_p() {
    let mut script = String::from(
        "x; t; integral(z) = vecmax([poldegree(denominator(c), t) | c <- Vec(charpoly(z))]) == 0;\n",
    );
    for ((q, _, singular), p) in MODELS
        .into_iter()
        .flat_map(|model| PRIMES.map(|p| (model, p)))
    {
        script += &match q {
            "9" => "a = ffgen(Mod(1, 3) * ('w^2 + 1), 'w); one = a^0;".into(),
            _ => format!("one = Mod(1, {q});"),
        };
        let primes = split(q, singular, p).1;
        let entries: Vec<_> = primes
            .iter()
            .map(|prime| {
                format!(
                    "[Mod(one * ({}), one * ({singular})), {}]",
                    prime.generator, prime.e
                )
            })
            .collect();
        script += &format!(
            "P = [{}]; z = prod(i = 1, #P, P[i][1]^P[i][2]);",
            entries.join(",")
        );
        script += &format!(
            "print(vecprod([integral(g[1]) | g <- P]), integral(z / (one * ({p}))), integral((z + 1) / (one * ({p}))))\n"
        );
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let verdicts = Outcome::of(Command::new("gp").arg("-qf").arg(file.path())).success();
    assert_eq!(verdicts, "110\n".repeat(MODELS.len() * PRIMES.len()));
}
