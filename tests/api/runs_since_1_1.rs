//! The crate `idealctl_runs`, as of release 1.1.

use anyhow::{Error, Result};
use idealctl_runs::invariants::Invariants;
use idealctl_runs::output::{self, Destination, Format, Output, Run};
use idealctl_runs::replay::Claim;
use idealctl_runs::report::{Document, PlotFile, Results};
use idealctl_runs::source::{self, Claims, Listener, Loaded, Part, Source};
use idealctl_runs::text_file::{self, Lines};
use idealctl_runs::{Advance, Drawing, Fault, Supply, pipeline, typed, words};
use ideals::stats::{Report, Summary};
use ideals::{Digests, Factor, Field, Records, Request, Sample, Sampler, Spec, Work};
use num_bigint::BigUint;
use serde::Serialize;
use std::fmt::{Debug, Display};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, atomic::AtomicBool};

items! {
    Advance::reach: fn(&mut Advance, f64);
    Advance::share: fn(&Advance) -> Option<f64>;
    Advance::seconds_left: fn(&Advance) -> Option<u64>;

    Drawing::new: fn(&Spec, u64, &dyn Fn(f64)) -> Result<Drawing>;
    Drawing::prepare: fn(&Spec, &dyn Fn(f64), &AtomicBool) -> Result<Sampler>;
    Drawing::with_sampler: fn(Arc<Sampler>, u64, Arc<AtomicBool>) -> Drawing;
    Drawing::draw: fn(&Drawing, Range<u64>, &dyn Fn() -> bool) -> Result<Records>;
    Drawing::work: fn(&Drawing) -> Work;

    Fault::BadInput: Fault;
    Fault::ClosedPipe: Fault;
    Fault::Failure: Fault;
    Fault::of: fn(&Error) -> Fault;

    Invariants::of: fn(&Field) -> Result<Invariants>;

    output::MANIFEST_SUFFIX: &str;
    output::manifest_path: fn(&Path) -> PathBuf;
    output::text::write: fn(&Sample, &mut Vec<u8>) -> io::Result<()>;
    output::text::write_product: fn(&[Factor], &mut Vec<u8>) -> io::Result<()>;

    Destination::open: fn(Option<&Path>) -> Result<Destination>;
    Destination::is_terminal: fn(&Destination) -> bool;
    Destination::is_new_file: fn(&Destination) -> bool;
    Destination::may_reach_terminal: fn(&Destination) -> bool;
    Destination::write: fn(&mut Destination, &[u8]) -> Result<()>;
    Destination::finish: fn(Destination) -> Result<()>;

    Format::Text: Format;
    Format::Jsonl: Format;
    Format::Csv: Format;
    Format::Parquet: Format;
    Format::Gp: Format;
    Format::Sage: Format;
    Format::Fplll: Format;
    Format::ALL: &[Format];
    Format::names: fn(Format) -> &'static [&'static str];
    Format::can_be_read: fn(Format) -> bool;
    Format::named: fn(&str) -> Option<Format>;
    Format::of_path: fn(&Path) -> Result<Option<Format>>;

    Output::open: fn(Option<&Path>, Option<Format>, Run) -> Result<Output>;
    Output::format: fn(&Output) -> Format;
    Output::may_reach_terminal: fn(&Output) -> bool;
    Output::write_records: fn(&mut Output, u64, &Records) -> Result<()>;
    Output::finish: fn(Output) -> Result<()>;

    Run::new: fn(Spec, u64, Range<u64>) -> Run;

    Claim::new: fn(Spec, u64, Digests) -> Claim;
    Claim::read: fn(&Path) -> Result<Claim>;
    Claim::indices: fn(&Claim) -> Range<u64>;
    Claim::covering: fn(&Claim, &Range<u64>) -> Range<u64>;

    Document::new: fn(Vec<Results>) -> Document;
    Document::html: fn(&Document) -> String;
    Document::html_fragment: fn(&Document) -> String;
    Document::json: fn(&Document) -> serde_json::Result<String>;
    Document::plots: fn(&Document) -> Vec<PlotFile>;
    Document::text: fn(&Document) -> String;

    Loaded::samples: fn(&Loaded) -> u64;
    Loaded::digest: fn(&Loaded) -> u64;
    Loaded::indices: fn(&Loaded) -> Option<Range<u64>>;

    text_file::read_text: fn(&Path) -> Result<String>;
    Lines::open: fn(&Path) -> Result<Lines>;
    Lines::next_line: fn(&mut Lines) -> Result<Option<String>>;
    Lines::number: fn(&Lines) -> u64;

    typed::text: fn(&str, &str) -> Result<String>;
    typed::count: fn(&str, &str) -> Result<u64>;
    typed::small_count: fn(&str, &str) -> Result<u32>;
    typed::samples: fn(&str) -> Result<u64>;
    typed::seed: fn(&str) -> Result<u64>;
    typed::random_seed: fn() -> u64;
    typed::threads: fn(Option<&str>) -> Result<usize>;
    typed::smooth_bounds: fn(&[String]) -> Result<Vec<BigUint>>;
    typed::indices: fn(Option<&str>, Option<u64>) -> Result<Range<u64>>;

    words::grouped: fn(u64) -> String;
    words::counted: fn(u64, &str) -> String;
}

fn bad_input(message: impl Display) -> Error {
    idealctl_runs::bad_input(message)
}

fn write_error(error: io::Error, destination: impl Display) -> Error {
    idealctl_runs::write_error(error, destination)
}

fn remove_unfinished_files() -> impl Sized {
    output::remove_unfinished_files()
}

fn write_all(
    output: &mut Output,
    supply: &impl Supply,
    threads: usize,
    progress: &dyn Fn(u64),
) -> Result<()> {
    Output::write_all(output, supply, threads, progress)
}

fn map_in_order<Task, T: Send, W: FnMut(Task) -> T>(
    tasks: impl Iterator<Item = Task> + Send,
    threads: usize,
    new_worker: impl Fn() -> W + Sync,
    consume: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    pipeline::map_in_order::<Task, T, W>(tasks, threads, new_worker, consume)
}

fn parse_claim(text: &str, name: impl Display) -> Result<Claim> {
    Claim::parse(text, name)
}

fn check_claim(
    claim: &Claim,
    drawing: &Drawing,
    stored: Option<&impl Supply>,
    wanted: &Range<u64>,
    threads: usize,
    output: Option<&mut Output>,
    progress: &dyn Fn(u64),
) -> Result<()> {
    Claim::check(claim, drawing, stored, wanted, threads, output, progress)
}

/// These functions ask nothing of the type of a job.
fn with_any_job<J>() {
    let _: fn(&Path) -> Result<Part<J>> = Part::<J>::of_file;
    let _: fn(&str, J, Run, u64) -> Part<J> = Part::<J>::of_job;
    let _: fn(&str, Summary, Run) -> Part<J> = Part::<J>::of_counts;

    let _: fn(Vec<Part<J>>, &Claims, &dyn Listener) -> Result<Vec<Source<J>>> = Source::<J>::gather;
    let _: fn(&Source<J>) -> Option<u64> = Source::<J>::samples;
    let _: fn(&[Source<J>]) -> Option<u64> = Source::<J>::total;
    let _: fn(&Source<J>) -> Vec<u64> = Source::<J>::seeds;
    let _: fn(Source<J>) -> Spec = |source| source.spec;

    let _: fn(&[Source<J>]) -> Result<()> = source::check_comparable::<J>;
}

/// These functions read the samples of a job.
fn with_a_supply<J: Supply + Sync>() {
    let _: fn(&mut Source<J>, usize, &dyn Listener) -> Result<Loaded> = Source::<J>::load;
    let _: fn(&Source<J>, &[BigUint], usize, &dyn Listener) -> Result<Results> =
        Source::<J>::summarize;
    let _: fn(&Source<J>, usize, &dyn Listener) -> Result<u64> = Source::<J>::verify;
}

fn parts_of_paths<J>(
    paths: &[PathBuf],
    listener: &dyn Listener,
    missing: impl FnMut(&Path) -> Result<Part<J>>,
) -> Result<Vec<Part<J>>> {
    Part::<J>::of_paths(paths, listener, missing)
}

fn paths<J>(source: &Source<J>) -> impl Iterator<Item = &Path> {
    Source::<J>::paths(source)
}

/// Another crate can implement `Supply` and `Listener`, even for a type that borrows and is neither
/// `Send` nor `Sync`.
struct Custom<'a>(&'a std::rc::Rc<()>);

impl Supply for Custom<'_> {
    fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
        &self,
        _indices: Range<u64>,
        _threads: usize,
        _new_processor: impl Fn() -> P + Sync,
        _consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        Ok(())
    }
}

impl Listener for Custom<'_> {
    fn advance(&self, _samples: u64) {}

    fn note(&self, _text: &str) {}

    fn warn(&self, _text: &str) {}

    fn check_stop(&self) -> Result<()> {
        Ok(())
    }
}

/// Every method of `Listener` has a default.
struct Silent;

impl Listener for Silent {}

fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
    supply: &impl Supply,
    indices: Range<u64>,
    threads: usize,
    new_processor: impl Fn() -> P + Sync,
    consume: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    Supply::process::<T, P>(supply, indices, threads, new_processor, consume)
}

fields! {
    Claim { spec: Spec, seed: u64 }
    Claims { flags: Request, seed: Option<u64>, samples: Option<u64> }
    PlotFile { name: String, svg: String, csv: String }
    Results { spec: Spec, seeds: Vec<u64>, report: Report }
    Run { spec: Spec, seed: u64, indices: Range<u64>, whole_run: Option<Range<u64>> }
}

// Another crate can write these structs as literals, so they cannot gain fields.
const _: fn(Request, Option<u64>, Option<u64>) -> Claims = |flags, seed, samples| Claims {
    flags,
    seed,
    samples,
};
const _: fn(String, String, String) -> PlotFile = |name, svg, csv| PlotFile { name, svg, csv };
const _: fn(Spec, Vec<u64>, Report) -> Results = |spec, seeds, report| Results {
    spec,
    seeds,
    report,
};
const _: fn(Spec, u64, Range<u64>, Option<Range<u64>>) -> Run =
    |spec, seed, indices, whole_run| Run {
        spec,
        seed,
        indices,
        whole_run,
    };

traits! {
    Advance: [Copy + Default];
    Claim, Destination, Document, Output, PlotFile, Results: [];
    Claims: [Clone + Debug + Default];
    Drawing, Loaded: [Supply];
    Fault, Format: [Copy + Debug + Eq];
    Invariants: [Display + Serialize];
    Part<Drawing>, Source<Drawing>: [];
    Run: [Clone];
    (): [Listener];
}

/// `Lines` can move to another thread, though it is not `Sync`.
fn lines_are_send(lines: Lines) -> impl Send + Unpin + 'static {
    lines
}
