//! The flags that say what to sample.
//!
//! Values stay text and may begin with a minus sign, so that the library's parser, which knows
//! what is wrong with them, is the one to object.

use crate::console;
use anyhow::Result;
use idealctl_runs::{bad_input, typed};
use ideals::{Algorithm, Reading, Request};

#[derive(clap::Args)]
#[command(next_help_heading = "What to sample")]
pub struct FieldArgs {
    /// A polynomial in x over Q, or in x and t with --q; or Q(i), Q(sqrt(-5)), Q(zeta_16); or a field
    /// as Sage, Magma and others print it. @FILE reads it from a file [default: x^2+1, or x with --q]
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    field: Option<String>,
    /// Work in a function field over the finite field with Q elements
    #[arg(long, value_name = "Q", allow_hyphen_values = true)]
    q: Option<String>,
    /// When Q is not prime: the minimal polynomial of the generator a
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    modulus: Option<String>,
}

impl FieldArgs {
    /// Reads the field, and says on stderr how, if it was spelled as another program does.
    pub fn read(&self) -> Result<Reading> {
        read_aloud(&self.typed()?)
    }

    fn typed(&self) -> Result<Request> {
        let mut request = Request::default();
        request.field = value("--field", &self.field)?;
        request.q = value("--q", &self.q)?;
        request.modulus = value("--modulus", &self.modulus)?;
        Ok(request)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "What to sample")]
pub struct BoundArgs {
    #[command(flatten)]
    field: FieldArgs,
    /// The inclusive bound on the norm, exact however spelled: 1e30, 2^64-1 [default: 1e18]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    max_norm: Option<String>,
    /// With --q: the inclusive bound on the degree of the norm
    #[arg(long, value_name = "n", allow_hyphen_values = true)]
    max_degree: Option<String>,
}

impl BoundArgs {
    pub fn request(&self) -> Result<Request> {
        Ok(read_aloud(&self.typed()?)?.request)
    }

    fn typed(&self) -> Result<Request> {
        let mut request = self.field.typed()?;
        request.max_norm = value("--max-norm", &self.max_norm)?;
        request.max_degree = value("--max-degree", &self.max_degree)?;
        Ok(request)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "What to sample")]
pub struct SpecArgs {
    #[command(flatten)]
    bound: BoundArgs,
    /// How many: 1000, 1e6, 10k [default for sample: 10]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    samples: Option<String>,
    /// An unsigned 64-bit integer [default: random, and printed]
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    seed: Option<String>,
    /// Show the ideal class of each sample and factor. A seed gives the same ideals with or without it
    #[arg(long)]
    classes: bool,
    #[command(flatten)]
    restrictions: RestrictionArgs,
    #[command(flatten)]
    method: MethodArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Restrictions")]
struct RestrictionArgs {
    /// The inclusive lower bound on the norm. The range must hold about 1/10000 of the ideals up to
    /// --max-norm or more, except with --prime
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    min_norm: Option<String>,
    /// With --q: the inclusive lower bound on the degree of the norm
    #[arg(long, value_name = "m", allow_hyphen_values = true)]
    min_degree: Option<String>,
    /// Only prime ideals, in a range of norms however narrow
    #[arg(long)]
    prime: bool,
    /// With --prime: only those of this residue degree
    #[arg(long, value_name = "f", allow_hyphen_values = true)]
    residue_degree: Option<String>,
    /// Only smooth ideals: every prime factor has norm at most B, or with --q degree at most B
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    max_prime: Option<String>,
    /// Only rough ideals: every prime factor has norm at least B, or with --q degree at least B
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    min_prime: Option<String>,
    /// Only ideals that no prime ideal divides twice
    #[arg(long)]
    squarefree: bool,
    /// Only ideals coprime to this integer, or with --q to this polynomial in t: 30030, t^2+t
    #[arg(long, value_name = "m", allow_hyphen_values = true)]
    coprime_to: Option<String>,
    /// Only principal ideals, in a number field
    #[arg(long)]
    principal: bool,
    /// Only ideals of this class: an exponent for each generator that `idealctl field` shows
    #[arg(long, value_name = "a,b,...", allow_hyphen_values = true)]
    class: Option<String>,
    /// Elements instead of ideals, each as a unit times prime elements, in Q(sqrt(-d)) for
    /// d = 1, 2, 3, 7, 11, 19, 43, 67 or 163
    #[arg(long)]
    elements: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
struct MethodArgs {
    /// table, or a slower published one: charles; kalai, over Q; or bach, over Q and only for
    /// norms in (N/2, N] [default: table]
    #[arg(long, value_name = "A")]
    algorithm: Option<Algorithm>,
    /// Draw even if the estimated cost is hopeless
    #[arg(long)]
    force: bool,
    /// List the prime ideals in advance up to this bound [default: from the field and bound]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    table_bound: Option<String>,
    /// How finely the table groups norms [default: from the field and bound]
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    grid: Option<String>,
    /// The version of the map from seeds to samples. 2 is faster over Q and in most function fields
    /// of small genus [default: 1, or 2 where only that can draw the spec: with --prime, --max-prime,
    /// --min-prime or --class, --principal above degree 2, a degree above 64 or a norm above 2^4096]
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    stream_version: Option<String>,
}

impl SpecArgs {
    /// The flags with `@FILE` read, and the field in our own spelling. `Spec::new` checks them.
    pub fn request(&self) -> Result<Request> {
        let restrictions = &self.restrictions;
        let method = &self.method;
        let mut request = self.bound.typed()?;
        request.min_norm = value("--min-norm", &restrictions.min_norm)?;
        request.min_degree = value("--min-degree", &restrictions.min_degree)?;
        request.prime = restrictions.prime;
        request.residue_degree = small_count("--residue-degree", &restrictions.residue_degree)?;
        request.max_prime = value("--max-prime", &restrictions.max_prime)?;
        request.min_prime = value("--min-prime", &restrictions.min_prime)?;
        request.squarefree = restrictions.squarefree;
        request.coprime_to = value("--coprime-to", &restrictions.coprime_to)?;
        request.principal = restrictions.principal;
        request.class = value("--class", &restrictions.class)?;
        request.classes = self.classes;
        request.elements = restrictions.elements;
        request.algorithm = method.algorithm.unwrap_or_default();
        request.force = method.force;
        request.table_bound = value("--table-bound", &method.table_bound)?;
        request.grid = small_count("--grid", &method.grid)?;
        request.stream_version = small_count("--stream-version", &method.stream_version)?;
        Ok(read_aloud(&request)?.request)
    }

    /// `--samples`, if given.
    pub fn samples(&self) -> Result<Option<u64>> {
        self.samples.as_deref().map(typed::samples).transpose()
    }

    /// `--seed`, if given.
    pub fn seed(&self) -> Result<Option<u64>> {
        self.seed.as_deref().map(typed::seed).transpose()
    }

    pub fn seed_or_random(&self) -> Result<u64> {
        Ok(self.seed()?.unwrap_or_else(typed::random_seed))
    }
}

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// How many threads work. The output does not depend on it [default: one for each core]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    threads: Option<String>,
}

impl ThreadArgs {
    pub fn count(&self) -> Result<usize> {
        typed::threads(self.threads.as_deref())
    }
}

fn read_aloud(typed: &Request) -> Result<Reading> {
    let reading = Reading::new(typed)?;
    reading.notes.iter().for_each(console::note);
    reading.warnings.iter().for_each(console::warn);
    Ok(reading)
}

fn small_count(flag: &str, text: &Option<String>) -> Result<Option<u32>> {
    let read = |text| typed::small_count(flag, text);
    text.as_deref().map(read).transpose()
}

/// The value of a flag that takes text or `@FILE`.
fn value(flag: &str, text: &Option<String>) -> Result<Option<String>> {
    let Some(text) = text else { return Ok(None) };
    if text.starts_with("--") {
        return Err(bad_input(format!("{flag} needs a value before {text}")));
    }
    typed::text(flag, text).map(Some)
}
