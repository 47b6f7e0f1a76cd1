//! The flag `--range`.

use anyhow::Result;
use idealctl_runs::bad_input;
use idealctl_runs::typed::count;
use std::ops::Range;

#[derive(clap::Args)]
pub struct RangeArgs {
    /// Only the samples from A up to, and without, B. Either may be left out
    #[arg(long, value_name = "A..B", allow_hyphen_values = true)]
    range: Option<String>,
}

impl RangeArgs {
    /// The part of `whole` that the flag names, or all of it.
    pub fn within(&self, whole: Range<u64>) -> Result<Range<u64>> {
        let edges = self.range.as_deref().unwrap_or("..").split_once("..");
        let (start, end) =
            edges.ok_or_else(|| bad_input("--range takes A..B, for example 0..100"))?;
        let edge = |text: &str, default| {
            if text.is_empty() {
                Ok(default)
            } else {
                count("--range", text)
            }
        };
        let range = edge(start, whole.start)?..edge(end, whole.end)?;
        match [whole.start, range.start, range.end, whole.end].is_sorted() {
            true => Ok(range),
            false => Err(bad_input(format!(
                "--range {range:?} is not within the run's {whole:?}"
            ))),
        }
    }
}
