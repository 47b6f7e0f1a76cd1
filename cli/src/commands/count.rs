//! `idealctl count`.

use crate::flags::BoundArgs;
use crate::{console, interrupt};
use anyhow::Result;
use idealctl_runs::output::{self, Destination};
use ideals::Field;

/// Lines are written out once they fill this many bytes.
const BUFFER_BYTES: usize = 1 << 16;

const EXAMPLES: &str = "\
Examples:
  idealctl count --field 'x^3-2' --max-norm 1e6
  idealctl count --field 'x^2+5' --max-norm 10 --list
  idealctl count --q 5 --field 'x^2-t^3-t-1' --max-degree 4";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print the ideals instead, by ascending norm
    #[arg(long)]
    list: bool,
    /// With --list [default: text on a terminal, or jsonl]
    #[arg(long, value_name = "F", requires = "list", value_parser = ["text", "jsonl"])]
    format: Option<String>,
    #[command(flatten)]
    bound: BoundArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let request = args.bound.request()?;
    let field = Field::new(&request)?;
    let bound = field.bound(&request)?;
    if !args.list {
        return console::print(field.count(&bound)?);
    }
    let ideals = field.list_lazily(&bound)?;
    let mut stdout = Destination::open(None)?;
    let is_text = args
        .format
        .map_or(stdout.is_terminal(), |name| name == "text");
    let mut lines = Vec::new();
    for ideal in ideals {
        match is_text {
            true => output::text::write(&ideal, &mut lines)?,
            false => ideal.write_json(&mut lines),
        }
        if lines.len() >= BUFFER_BYTES {
            stdout.write(&lines)?;
            lines.clear();
        }
    }
    stdout.write(&lines)
}
