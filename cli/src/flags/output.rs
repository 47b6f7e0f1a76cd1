//! The flags that say where samples are written, and how.

use crate::console;
use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use idealctl_runs::output::{Format, Output, Run};
use ideals::Spec;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct OutputArgs {
    /// How samples are written [default: by the extension of -o, or text on a terminal, or jsonl]
    #[arg(long, value_name = "F", ignore_case = true, value_parser = formats())]
    format: Option<Format>,
    /// Write to this file, which appears only when complete, with FILE.manifest.json beside it. A
    /// last .gz or .zst compresses it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let value =
        |format: &Format| PossibleValue::new(format.names()[0]).aliases(&format.names()[1..]);
    PossibleValuesParser::new(Format::ALL.iter().map(value))
        .map(|name| Format::named(&name).expect("it is one of the possible values"))
}

impl OutputArgs {
    /// Whether `-o` is given.
    pub fn is_given(&self) -> bool {
        self.output.is_some()
    }

    pub fn open(&self, run: Run) -> Result<Output> {
        let (spec, samples) = (run.spec.clone(), run.indices.end - run.indices.start);
        let mut output = Output::open(self.output.as_deref(), self.format, run)?;
        output.on_warning(|text| console::warn(text));
        if output.format() != Format::Fplll {
            return Ok(output);
        }
        if spec.has_classes() {
            console::warn(
                "fplll's format has no place for classes; the same seed in another format gives them",
            );
        }
        if samples > 1 {
            console::note(format!(
                "fplll reads only the first lattice of a file; `split -l {} -d -a {} FILE lattice-` makes a file of each",
                spec.field().degree(),
                (samples - 1).ilog10() + 1
            ));
        }
        Ok(output)
    }
}

/// For the commands that take their spec from a job or a manifest.
#[derive(clap::Args)]
pub struct ClassesArgs {
    /// Write the ideal class of each sample and factor, even if the run was drawn without --classes
    #[arg(long)]
    classes: bool,
}

impl ClassesArgs {
    pub fn added_to(&self, spec: &Spec) -> Result<Spec> {
        Ok(spec.with_classes(self.classes || spec.has_classes())?)
    }
}
