//! Parquet: a row for each sample, nested like the JSON, with the spec and seed in the metadata.

use super::Run;
use anyhow::{Context, Result};
use ideals::{Decoder, Records, Sample};
use parquet::basic::{Compression, ZstdLevel};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::{parser::parse_message_type, types::ColumnPath};
use std::sync::Arc;

pub const SPEC_KEY: &str = "idealctl.spec";
pub const SEED_KEY: &str = "idealctl.seed";
/// A row group ends at either limit, which bounds the memory of writers and readers.
const GROUP_SAMPLES: usize = 1 << 16;
const GROUP_TEXT_BYTES: usize = 16 << 20;

/// Encodes a Parquet file in memory, and hands its bytes to the caller as row groups fill.
pub struct Writer {
    file: SerializedFileWriter<Vec<u8>>,
    decoder: Decoder,
    group: Group,
}

impl Writer {
    pub fn new(run: &Run) -> Result<Self> {
        let has_degree = run.spec.field().q().is_some();
        let has_elements = run.spec.has_elements();
        let only = |present: bool, columns| if present { columns } else { "" };
        let degree = only(has_degree, "required int32 degree;");
        let element = only(has_elements, "required binary element (STRING);");
        let unit = only(has_elements, "required binary unit (STRING);");
        let class = only(
            run.spec.has_classes(),
            "required group class (LIST) { repeated group list { required binary element (STRING); } }",
        );
        let schema = parse_message_type(&format!(
            "message sample {{
                required int64 index; required binary norm (STRING); {degree} {element} {unit} {class}
                required group factors (LIST) {{ repeated group list {{ required group element {{
                    required binary p (STRING); required int32 e; required int32 f;
                    required binary gen (STRING); required int32 exp; {element} {class}
                }} }} }}
            }}"
        ))?;
        let metadata = vec![
            KeyValue::new(SPEC_KEY.into(), serde_json::to_string(run.spec.request())?),
            KeyValue::new(SEED_KEY.into(), run.seed.to_string()),
        ];
        let properties = WriterProperties::builder()
            .set_key_value_metadata(Some(metadata))
            .set_compression(Compression::ZSTD(ZstdLevel::default()))
            .set_dictionary_enabled(false)
            .set_offset_index_disabled(true)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_column_statistics_enabled(ColumnPath::from("index"), EnabledStatistics::Chunk)
            .build();
        Ok(Self {
            file: SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))?,
            decoder: Decoder::new(&run.spec),
            group: Group::default(),
        })
    }

    /// Takes samples, and gives the bytes of the row groups that they complete.
    pub fn add(&mut self, first: u64, records: &Records) -> Result<Vec<u8>> {
        for (index, record) in (first..).zip(records.iter()) {
            self.group.push(self.decoder.decode(index, record)?);
            if self.group.is_full() {
                self.write_group()?;
            }
        }
        Ok(std::mem::take(self.file.inner_mut()))
    }

    /// Writes the last row group and the footer, and gives the bytes that `add` has not given yet.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        if !self.group.index.is_empty() {
            self.write_group()?;
        }
        Ok(self.file.into_inner()?)
    }

    fn write_group(&mut self) -> Result<()> {
        let group = &mut self.group;
        let mut writer = self.file.next_row_group()?;
        while let Some(mut column) = writer.next_column()? {
            let levels = (Some(&group.defined[..]), Some(&group.repeated[..]));
            match column.untyped() {
                ColumnWriter::Int64ColumnWriter(out) => {
                    out.write_batch(&group.index, None, None)?
                }
                ColumnWriter::Int32ColumnWriter(out) => match out.get_descriptor().name() {
                    "degree" => out.write_batch(&group.degree, None, None)?,
                    "e" => out.write_batch(&group.e, levels.0, levels.1)?,
                    "f" => out.write_batch(&group.f, levels.0, levels.1)?,
                    _ => out.write_batch(&group.exp, levels.0, levels.1)?,
                },
                ColumnWriter::ByteArrayColumnWriter(out)
                    if out
                        .get_descriptor()
                        .path()
                        .parts()
                        .iter()
                        .any(|part| part == "class") =>
                {
                    let labels = match out.get_descriptor().max_rep_level() {
                        1 => &mut group.class,
                        _ => &mut group.factor_class,
                    };
                    out.write_batch(
                        &labels.entries.take(),
                        Some(&labels.defined),
                        Some(&labels.repeated),
                    )?
                }
                ColumnWriter::ByteArrayColumnWriter(out) => {
                    let nested = out.get_descriptor().max_rep_level() > 0;
                    let texts = match (out.get_descriptor().name(), nested) {
                        ("norm", _) => &mut group.norm,
                        ("unit", _) => &mut group.unit,
                        ("p", _) => &mut group.p,
                        ("gen", _) => &mut group.generator,
                        (_, false) => &mut group.element,
                        (_, true) => &mut group.factor_element,
                    };
                    let levels = if nested { levels } else { (None, None) };
                    out.write_batch(&texts.take(), levels.0, levels.1)?
                }
                _ => None.context("the schema has a column of another type")?,
            };
            column.close()?;
        }
        writer.close()?;
        self.group = Group::default();
        Ok(())
    }
}

/// The columns of a row group.
#[derive(Default)]
struct Group {
    index: Vec<i64>,
    norm: Texts,
    degree: Vec<i32>,
    element: Texts,
    unit: Texts,
    /// Parquet's definition levels for the list of factors: 1 for a factor, and 0 for an empty
    /// list.
    defined: Vec<i16>,
    /// Parquet's repetition levels: 0 where a sample's list begins, and 1 for each later factor.
    repeated: Vec<i16>,
    p: Texts,
    e: Vec<i32>,
    f: Vec<i32>,
    generator: Texts,
    exp: Vec<i32>,
    factor_element: Texts,
    class: Labels,
    factor_class: Labels,
}

/// A column of classes, each of which is a list, with its definition and repetition levels.
#[derive(Default)]
struct Labels {
    entries: Texts,
    defined: Vec<i16>,
    repeated: Vec<i16>,
}

impl Labels {
    /// Adds a label that lies within `depth` other lists. `repeated` is the level of its first entry.
    fn push(&mut self, label: &[String], depth: i16, repeated: i16) {
        for position in 0..label.len().max(1) {
            self.defined.push(depth + i16::from(!label.is_empty()));
            self.repeated
                .push(if position == 0 { repeated } else { depth + 1 });
        }
        label.iter().for_each(|entry| self.entries.push(entry));
    }
}

impl Group {
    fn push(&mut self, sample: &Sample) {
        self.index.push(sample.index as i64);
        self.norm.push(&sample.norm);
        self.degree
            .extend(sample.degree.map(|degree| degree as i32));
        sample
            .element
            .iter()
            .for_each(|text| self.element.push(text));
        sample.unit.iter().for_each(|text| self.unit.push(text));
        for position in 0..sample.factors.len().max(1) {
            self.defined.push((!sample.factors.is_empty()).into());
            self.repeated.push((position > 0).into());
        }
        if let Some(class) = &sample.class {
            self.class.push(class, 0, 0);
            if sample.factors.is_empty() {
                self.factor_class.push(&[], 0, 0);
            }
        }
        for (position, factor) in sample.factors.iter().enumerate() {
            if let Some(class) = &factor.class {
                self.factor_class.push(class, 1, (position > 0).into());
            }
            self.p.push(&factor.p);
            self.e.push(factor.e as i32);
            self.f.push(factor.f as i32);
            self.generator.push(&factor.generator);
            self.exp.push(factor.exp as i32);
            factor
                .element
                .iter()
                .for_each(|text| self.factor_element.push(text));
        }
    }

    fn is_full(&self) -> bool {
        let text = self.norm.bytes.len() + self.p.bytes.len() + self.generator.bytes.len();
        self.index.len() == GROUP_SAMPLES || text >= GROUP_TEXT_BYTES
    }
}

/// Strings, end to end in one allocation.
#[derive(Default)]
struct Texts {
    bytes: Vec<u8>,
    lengths: Vec<usize>,
}

impl Texts {
    fn push(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
        self.lengths.push(text.len());
    }

    fn take(&mut self) -> Vec<ByteArray> {
        let mut rest = bytes::Bytes::from(std::mem::take(&mut self.bytes));
        let lengths = self.lengths.drain(..);
        lengths.map(|length| rest.split_to(length).into()).collect()
    }
}
