//! `idealctl split`.

use crate::flags::FieldArgs;
use crate::{console, interrupt};
use anyhow::Result;
use idealctl_runs::output::text;
use ideals::{Factor, Field};

const EXAMPLES: &str = "\
Examples:
  idealctl split --field 'x^3-2' 2 5 31 '2^61-1'
  idealctl split --q 5 --field 'x^2-t^3-t-1' t 't^2+2' --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Prime numbers, or with --q irreducible polynomials in t
    #[arg(value_name = "P", required = true, allow_negative_numbers = true)]
    primes: Vec<String>,
    /// Print a line of JSON for each P
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    field: FieldArgs,
}

#[derive(serde::Serialize)]
struct Splitting<'a> {
    p: &'a str,
    factors: &'a [Factor],
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let reading = args.field.read()?;
    let field = Field::new(&reading.request)?;
    // Print nothing unless every P is prime.
    let splittings = args.primes.iter().map(|p| field.split(&reading.in_t(p)));
    for factors in &splittings.collect::<Result<Vec<_>, _>>()? {
        let p = factors.first().map_or("", |factor| &factor.p);
        if args.json {
            console::print(serde_json::to_string(&Splitting { p, factors })?)?;
            continue;
        }
        let mut product = Vec::new();
        text::write_product(factors, &mut product)?;
        console::print(format_args!("({p}) = {}", String::from_utf8(product)?))?;
        for Factor {
            e, f, generator, ..
        } in factors
        {
            console::print(format_args!("  e = {e}, f = {f}, gen = {generator}"))?;
        }
    }
    Ok(())
}
