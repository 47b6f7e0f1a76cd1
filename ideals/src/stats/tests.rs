use super::*;
use crate::input::Request;
use crate::record::{Decoder, Table};
use crate::sampler::Sampler;
use crate::spec::Spec;
use num_bigint::BigUint;
use std::ops::Range;

fn integers(max_norm: &str) -> (Spec, Sampler) {
    let mut request = Request::default();
    request.field = Some("x".into());
    request.max_norm = Some(max_norm.into());
    let spec = Spec::new(&request).unwrap();
    let sampler = Sampler::new(&spec, &Table::build(&spec)).unwrap();
    (spec, sampler)
}

fn summarize(run: &(Spec, Sampler), seed: u64, indices: Range<u64>, bounds: &[BigUint]) -> Summary {
    let (records, _) = run.1.draw(seed, indices.clone(), &|| false).unwrap();
    let mut decoder = Decoder::new(&run.0);
    let mut summarizer = Summarizer::with_smooth_bounds(&run.0, bounds);
    for (index, record) in indices.zip(records.iter()) {
        summarizer
            .add(decoder.decode(index, record).unwrap())
            .unwrap();
    }
    summarizer.finish()
}

#[test]
fn stored_shards_merge_to_the_whole_and_bracket_any_bound() {
    let run = integers("1e6");
    let mut merged = Summary::default();
    for shard in [1700..5000, 0..1, 1..1700] {
        let bytes = summarize(&run, 1, shard, &[]).to_bytes();
        merged.merge(&Summary::from_bytes(&bytes).unwrap());
        assert!((0..bytes.len()).all(|end| Summary::from_bytes(&bytes[..end]).is_err()));
    }
    assert_eq!(merged, summarize(&run, 1, 0..5000, &[]));

    let bounds = [997u32, 4096, 25_000, 12_345].map(BigUint::from);
    let smooth = |summary| Report::new(&run.0, summary, &bounds).unwrap().smooth;
    let exact = summarize(&run, 1, 0..5000, &bounds);
    let (kept, exact) = (smooth(&merged), smooth(&exact));
    assert_eq!(kept[..3], exact[..3]);
    let least = kept[3].samples.count;
    assert!((least..=least + kept[3].undecided).contains(&exact[3].samples.count));
    assert!(kept[3].undecided > 0 && exact[3].undecided == 0);
}

#[test]
fn intervals_cover_the_exact_values_at_their_stated_rate() {
    // From PARI/GP over the integers to 10^6: the share that is squarefree, the share that is
    // 1000-smooth, and the mean and variance of omega.
    const EXACT: [f64; 4] = [0.607926, 0.344299, 2.853708, 0.980965];
    const SEEDS: u64 = 600;
    let run = integers("1e6");
    let bounds = [BigUint::from(1000u32)];
    let mut covered = [0; 4];
    for seed in 0..SEEDS {
        let report = Report::new(&run.0, &summarize(&run, seed, 0..1000, &[]), &bounds).unwrap();
        let smooth = &report.smooth[0].samples;
        let omega = &report.distinct_factors;
        let estimates = [
            report.squarefree.share,
            smooth.share,
            omega.mean,
            omega.variance,
        ];
        for ((estimate, exact), covered) in estimates.iter().zip(EXACT).zip(&mut covered) {
            *covered += u64::from((estimate.low..=estimate.high).contains(&exact));
        }
    }
    // 570 are expected, with a standard deviation of 5.3.
    assert!(
        covered.iter().all(|count| (549..=591).contains(count)),
        "{covered:?}"
    );
}

#[test]
fn ideals_and_their_text_give_the_same_summary() {
    for flags in [
        "field=x^3-2 max_norm=1e50 table_bound=99",
        "max_norm=20 elements",
        "q=4 field=x^3-t^2-a max_degree=4 min_degree=1",
        "q=2 max_degree=3",
    ] {
        let spec = crate::sampler::tests::spec(flags);
        let (records, _) = Sampler::new(&spec, &Table::build(&spec))
            .unwrap()
            .draw(1, 0..500, &|| false)
            .unwrap();
        let mut reader = crate::IdealReader::new(&spec);
        let mut decoder = Decoder::new(&spec);
        let [mut of_ideals, mut of_text] =
            [(); 2].map(|()| Summarizer::with_smooth_bounds(&spec, &[2u8.into()]));
        for record in records.iter() {
            of_ideals.add_ideal(reader.read(record).unwrap()).unwrap();
            of_text.add(decoder.decode(0, record).unwrap()).unwrap();
        }
        assert_eq!(of_ideals.finish(), of_text.finish(), "{flags}");
    }
}
