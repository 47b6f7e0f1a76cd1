//! `idealctl field`.

use crate::flags::FieldArgs;
use crate::{console, interrupt};
use anyhow::Result;
use idealctl_runs::invariants::Invariants;
use ideals::Field;

const EXAMPLES: &str = "\
The class group assumes the generalized Riemann hypothesis, as PARI's does.

Examples:
  idealctl field --field 'x^3-11'
  idealctl field --field 'Q(zeta_23)' --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    field: FieldArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let invariants = Invariants::of(&Field::new(&args.field.read()?.request)?)?;
    match args.json {
        true => console::print(serde_json::to_string(&invariants)?),
        false => console::print(invariants),
    }
}
