use super::{Decoder, IdealReader, Records, Table};
use crate::algebra::{Dense, Poly};
use crate::field::{Extension, Factor, Global, PrimePower, Size, read_fraction, with_extension};
use crate::sampler::{Sampler, Stream, tests::spec};
use crate::spec::Spec;

/// Between them these specs have every kind of factor, with fractions, signs and constants in a.
const SPECS: [&str; 10] = [
    "field=x max_norm=2^200 table_bound=99",
    "field=2x^3+x+7 max_norm=1e30 table_bound=99",
    "field=x^3-x^2-2x-8 max_norm=1e4",
    "field=6x^4-2^70*x+3^50 max_norm=1e6 table_bound=99",
    "field=4x^2+3 max_norm=1e9 elements",
    "q=2 max_degree=70",
    "q=9 field=x^2-t^3-a max_degree=6",
    "q=8 field=(t+a)*x^3+t^4*x+a*t^7 max_degree=5",
    "q=3 field=x^2-t^5*(t+1)^2 max_degree=6",
    "q=2^61-1 field=x^2-t^3-1 max_degree=3",
];

fn draw(spec: &Spec, count: u64) -> Records {
    let sampler = Sampler::new(spec, &Table::build(spec)).unwrap();
    sampler.draw(1, 0..count, &|| false).unwrap().0
}

/// Asserts that a typed factor equals what the parser in `input` makes of its text.
fn assert_same<B: Global>(field: &Extension<B>, typed: &PrimePower, text: &Factor) {
    let base = &field.base;
    let ring = Dense(field.base.clone());
    let element = |scalar| base.element(scalar).unwrap();
    assert_eq!((typed.e, typed.f, typed.exp), (text.e, text.f, text.exp));
    assert_eq!(element(&typed.p), base.parse(&text.p).unwrap());
    let (numerator, denominator) = read_fraction(base, &text.generator).unwrap();
    let typed_numerator = Poly::new(typed.generator.numerator.iter().map(element).collect());
    assert_eq!(
        ring.scale(&typed_numerator, &denominator),
        ring.scale(&numerator, &element(&typed.generator.denominator)),
        "{text:?}"
    );
}

#[test]
fn an_ideal_is_what_the_parser_makes_of_its_text() {
    let mut fractions = [0; 2];
    for flags in SPECS {
        let spec = spec(flags);
        let mut reader = IdealReader::new(&spec);
        let mut decoder = Decoder::new(&spec);
        for record in draw(&spec, 200).iter() {
            let ideal = reader.read(record).unwrap();
            let sample = decoder.decode(0, record).unwrap();
            assert_eq!(ideal.factors.len(), sample.factors.len());
            for (typed, text) in ideal.factors.iter().zip(&sample.factors) {
                with_extension!(spec.field(), |field| assert_same(field, typed, text));
                fractions[usize::from(sample.degree.is_some())] +=
                    usize::from(text.generator.contains('/'));
            }
            match sample.degree {
                Some(degree) => assert_eq!(ideal.degree(), u64::from(degree)),
                None => assert_eq!(
                    ideal.norm_as_size(),
                    Size::from(sample.norm.parse::<num_bigint::BigUint>().unwrap())
                ),
            }
        }
    }
    assert!(fractions.iter().all(|&count| count >= 20), "{fractions:?}");
}

/// Gives a record's line of JSON, and asserts that serde makes the same of its sample, or that both ways
/// refuse the record.
fn checked_json(decoder: &mut Decoder, index: u64, record: &[u8]) -> Option<Vec<u8>> {
    let mut line = Vec::new();
    let line = decoder.write_json(index, record, &mut line).map(|()| line);
    let expected = decoder
        .decode(index, record)
        .map(|sample| (serde_json::to_string(sample).unwrap() + "\n").into_bytes());
    assert_eq!(line, expected);
    line.ok()
}

#[test]
fn json_is_written_as_serde_writes_it() {
    for flags in SPECS.iter().chain(&["field=x^2+1 max_norm=2"]) {
        let spec = spec(flags);
        let mut decoder = Decoder::new(&spec);
        for (shift, record) in (0..64).cycle().zip(draw(&spec, 200).iter()) {
            assert!(checked_json(&mut decoder, u64::MAX >> shift, record).is_some());
        }
    }
}

#[test]
fn a_damaged_record_never_panics_needs_no_escaping_and_spoils_no_later_one() {
    let mut stream = Stream::for_test();
    for flags in SPECS {
        let spec = spec(flags);
        let mut reader = IdealReader::new(&spec);
        let mut decoder = Decoder::new(&spec);
        for record in draw(&spec, 200).iter().filter(|record| record.len() > 1) {
            for _ in 0..15 {
                let mut bytes = record.to_vec();
                let position = stream.below(bytes.len() as u64) as usize;
                bytes[position] = stream.word() as u8;
                if let Some(line) = checked_json(&mut decoder, 0, &bytes) {
                    assert!(!line.contains(&b'\\'));
                }
                let _ = reader
                    .read(&bytes)
                    .map(|ideal| (ideal.norm_as_size(), ideal.degree()));
            }
            // The last byte belongs to a number or a text whose length the record has stated.
            let cut = &record[..record.len() - 1];
            assert!(matches!(
                decoder.decode(0, cut),
                Err(crate::Error::Damaged(_))
            ));
            assert!(matches!(reader.read(cut), Err(crate::Error::Damaged(_))));
            assert_eq!(
                decoder.decode(0, record),
                Decoder::new(&spec).decode(0, record)
            );
            assert_eq!(reader.read(record), IdealReader::new(&spec).read(record));
        }
    }
}

#[test]
fn encoding_a_sample_gives_back_its_record() {
    let newer = [
        "field=x max_norm=2^300 stream_version=2",
        "field=3x-1 max_norm=1e9 algorithm=charles",
        "field=x^128+1 max_norm=2^80 table_bound=999",
        "field=4x^3+2x+1 max_norm=2^140 min_norm=2^139 prime",
        "field=x^66-12 max_norm=99",
        "q=5 field=x^2-t^3-t-1 max_degree=20 stream_version=2",
    ];
    for flags in SPECS.into_iter().chain(newer) {
        let spec = spec(flags);
        let (mut decoder, mut encoder) = (Decoder::new(&spec), super::Encoder::new(&spec));
        for record in draw(&spec, 100).iter() {
            let sample = decoder.decode(0, record).unwrap();
            assert_eq!(encoder.encode(sample), Ok(record), "{flags}: {sample:?}");
            assert_eq!(crate::Verifier::check_product(sample), Ok(()));
        }
    }
}
