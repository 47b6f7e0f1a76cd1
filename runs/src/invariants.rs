//! The invariants of a number field, as JSON and as text.

use crate::output::text::prime_ideal;
use anyhow::Result;
use ideals::{ClassGroup, Factor, Field};
use serde::Serialize;

/// What `idealctl field` shows. Numbers that may pass 2^53 are text.
#[derive(Serialize)]
pub struct Invariants {
    field: String,
    degree: usize,
    signature: (usize, usize),
    discriminant: String,
    integral_basis: Vec<String>,
    class_number: String,
    class_group: Vec<String>,
    generators: Vec<Vec<Power>>,
    /// The unproved hypotheses behind the class group.
    assumes: Vec<&'static str>,
}

/// A prime power in a generator of the class group. Its exponent may be as large as the class number.
#[derive(Serialize)]
struct Power {
    p: String,
    e: u32,
    f: u32,
    #[serde(rename = "gen")]
    generator: String,
    exp: String,
}

impl Invariants {
    /// Computes the invariants of a field, which may take seconds.
    pub fn of(field: &Field) -> Result<Self> {
        let group = ClassGroup::new(field)?;
        let power = |(prime, exponent): &(Factor, u64)| Power {
            p: prime.p.clone(),
            e: prime.e,
            f: prime.f,
            generator: prime.generator.clone(),
            exp: exponent.to_string(),
        };
        let generators = group.generators().iter();
        Ok(Self {
            field: field.to_string(),
            degree: field.degree(),
            signature: group.signature(),
            discriminant: group.discriminant().to_string(),
            integral_basis: group.integral_basis(),
            class_number: group.class_number().to_string(),
            class_group: group.cyclic_factors().iter().map(u64::to_string).collect(),
            generators: generators
                .map(|powers| powers.iter().map(power).collect())
                .collect(),
            assumes: Vec::from_iter((field.degree() > 1).then_some("GRH")),
        })
    }
}

impl std::fmt::Display for Invariants {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (real, complex) = self.signature;
        let mut rows = vec![
            ("field".into(), self.field.clone()),
            ("degree".into(), self.degree.to_string()),
            (
                "signature".into(),
                format!("{real} real, {complex} complex"),
            ),
            ("discriminant".into(), self.discriminant.clone()),
            ("integral basis".into(), self.integral_basis.join(", ")),
            ("class number".into(), self.class_number.clone()),
            (
                "class group".into(),
                format!("[{}]", self.class_group.join(", ")),
            ),
        ];
        let spell = |power: &Power| match power.exp.as_str() {
            "1" => prime_ideal(&power.p, &power.generator),
            exponent => format!("{}^{exponent}", prime_ideal(&power.p, &power.generator)),
        };
        for ((number, powers), order) in (1..).zip(&self.generators).zip(&self.class_group) {
            let product = Vec::from_iter(powers.iter().map(spell)).join(" * ");
            rows.push((
                format!("generator {number}"),
                format!("{product}, of order {order}"),
            ));
        }
        if !self.assumes.is_empty() {
            rows.push((
                "assumes".into(),
                "GRH, the generalized Riemann hypothesis, for the class group".into(),
            ));
        }
        let lines = rows
            .iter()
            .map(|(name, value): &(String, String)| format!("{name:<16}{value}"));
        out.write_str(&Vec::from_iter(lines).join("\n"))
    }
}
