use super::{DEFAULT_SEGMENT_BYTES, Image, Writer};
use rand::{Rng, SeedableRng, rngs::StdRng};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

type Model = BTreeMap<Vec<u8>, Vec<u8>>;

#[track_caller]
fn assert_holds(folder: &Path, model: &Model) {
    let image = Image::read(folder).unwrap();
    assert_eq!(image.damage, None);
    let found = image.rows.iter().map(|(key, value)| (key, &value[..]));
    assert!(found.eq(model.iter().map(|(key, value)| (key, &value[..]))));
}

/// Makes a round of random changes, and applies them to `model`. Keys have long common prefixes, values range
/// from empty ones to blobs, and some rounds mostly remove, so that nodes split and merge and segments are
/// reused.
fn random_changes(rng: &mut StdRng, model: &mut Model) -> Vec<(Vec<u8>, Option<Vec<u8>>)> {
    let removals = [0.0, 0.3, 0.95][rng.random_range(0..3)];
    let job = rng.random_range(0..3);
    let change = |_| {
        let index = rng.random_range(0..150u64).to_be_bytes();
        let key = [format!("entry/{job:012x}/").as_bytes(), &index].concat();
        let longest = if rng.random_bool(0.02) { 18 } else { 11 };
        let bits = rng.random_range(0..=longest);
        let value = vec![rng.random(); rng.random_range(0..1 << bits)];
        let value = (!rng.random_bool(removals)).then_some(value);
        match value.clone() {
            Some(value) => model.insert(key.clone(), value),
            None => model.remove(&key),
        };
        (key, value)
    };
    (0..400).map(change).collect()
}

fn compare_with_sled(seeds: std::ops::Range<u64>, rounds: u32) {
    for seed in seeds {
        let segment_bytes = [16 << 10, 128 << 10, DEFAULT_SEGMENT_BYTES][seed as usize % 3];
        let folder = tempfile::tempdir().unwrap();
        let mut model = Model::new();
        let mut rng = StdRng::seed_from_u64(seed);
        for _ in 0..rounds {
            let mut writer = Writer::open(folder.path(), segment_bytes).unwrap();
            for _ in 0..rng.random_range(0..4) {
                writer.write(random_changes(&mut rng, &mut model)).unwrap();
            }
            drop(writer);
            assert_holds(folder.path(), &model);
        }
    }
}

#[test]
fn an_image_holds_what_sled_wrote() {
    compare_with_sled(0..3, 12);
}

#[test]
#[ignore = "takes a minute"]
fn an_image_holds_what_sled_wrote_in_many_long_histories() {
    compare_with_sled(3..30, 40);
}

#[test]
fn a_bad_record_is_noticed_and_costs_only_itself() {
    let folder = tempfile::tempdir().unwrap();
    let rows = ["a", "b", "c"].map(|key| (key, Some(key.repeat(50))));
    let mut writer = Writer::open(folder.path(), DEFAULT_SEGMENT_BYTES).unwrap();
    writer.write(rows).unwrap();
    drop(writer);
    let path = folder.path().join("db");
    let intact = fs::read(&path).unwrap();
    for position in 0..intact.len() {
        let mut bytes = intact.clone();
        bytes[position] ^= 0x40;
        fs::write(&path, &bytes).unwrap();
        let image = Image::read(folder.path()).unwrap();
        assert!(image.is_partial && image.rows.len() >= 2, "byte {position}");
        assert!(
            image
                .rows
                .iter()
                .all(|(key, value)| *value == key.repeat(50))
        );
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn a_database_opens_after_a_snapshot_was_cut_short() {
    let folder = tempfile::tempdir().unwrap();
    let open = || Writer::open(folder.path(), DEFAULT_SEGMENT_BYTES).unwrap();
    open().write([("key", Some("value"))]).unwrap();
    fs::write(folder.path().join("snap.00000000000000FF.generating"), "").unwrap();
    assert_holds(folder.path(), &[("key".into(), "value".into())].into());
    assert_eq!(open().get(b"key").unwrap().unwrap(), b"value");
}

#[test]
fn damage_to_the_last_record_is_noticed_in_reused_segments_too() {
    let folder = tempfile::tempdir().unwrap();
    let copy = tempfile::tempdir().unwrap();
    let mut writer = Writer::open(folder.path(), 16 << 10).unwrap();
    fs::copy(folder.path().join("conf"), copy.path().join("conf")).unwrap();
    for round in 0..600 {
        let value = format!("value {round:0200}");
        writer.write([("key", Some(&value))]).unwrap();
        let mut bytes = fs::read(folder.path().join("db")).unwrap();
        let is_value = |window: &[u8]| window == value.as_bytes();
        let position = bytes.windows(value.len()).position(is_value).unwrap();
        bytes[position] ^= 1;
        fs::write(copy.path().join("db"), bytes).unwrap();
        // sled may have copied the record, in which case nothing is lost.
        let image = Image::read(copy.path()).unwrap();
        assert!(
            image.is_partial || image.rows[&b"key"[..]] == value,
            "{round}"
        );
    }
    assert!(folder.path().join("db").metadata().unwrap().len() < 600 * 200);
}
