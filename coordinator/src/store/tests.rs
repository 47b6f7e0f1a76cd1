use super::*;
use idealctl_proto::v1::{Job, JobState};
use ideals::Digests;
use std::fs;

const ID: &str = "0123456789ab";

/// A closed store with one job of 100 samples, of which the first `10 * entries` are drawn.
fn folder_with(entries: u64) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(folder.path()).unwrap();
    let job = Job {
        id: ID.into(),
        samples: 100,
        state: JobState::Waiting.into(),
        ..Job::default()
    };
    store.create(StoredJob { job, shard_size: 0 }).unwrap();
    (0..entries).for_each(|ten| add_ten(&mut store, ten));
    folder
}

fn add_ten(store: &mut Store, ten: u64) {
    let entry = Entry::new(&Digests::new(10 * ten..10 * ten + 10), 1, 0);
    store.put(ID, None, entry, None).unwrap();
}

/// Repairs the folder, and gives the job's samples and state, and what was reported.
fn reopen(folder: &Path) -> (u64, JobState, String) {
    let mut store = Store::open(folder).unwrap();
    let report = store
        .check(true)
        .unwrap()
        .into_iter()
        .map(|finding| finding.text)
        .collect();
    let ledger = store.ledger(ID).unwrap().clone();
    drop(store);
    let mut again = Store::open(folder).unwrap();
    assert!(again.ledger(ID) == Some(&ledger));
    // A job that may have lost samples is reported until it is resumed.
    assert_eq!(
        again.check(false).unwrap().len(),
        usize::from(survey::is_in_doubt(&ledger))
    );
    (
        ledger.entries().map(|entry| entry.samples()).sum(),
        ledger.stored.job.state(),
        report,
    )
}

fn journal_of(folder: &Path) -> PathBuf {
    folder.join("results").join(ID).join(journal::NAME)
}

#[test]
fn a_copy_that_has_gone_backwards_is_noticed_and_one_that_a_crash_left_behind_is_not() {
    let cases = [
        ("catalog/db", 1, ""),
        (
            "catalog/db",
            2,
            "catalog is damaged: job 0123456789ab is missing or has gone backwards",
        ),
        (
            "results/0123456789ab/journal",
            1,
            "journal of job 0123456789ab has gone backwards",
        ),
    ];
    for (file, steps, expected) in cases {
        let folder = folder_with(0);
        let path = folder.path().join(file);
        let mut store = Store::open(folder.path()).unwrap();
        add_ten(&mut store, 0);
        let earlier = fs::read(&path).unwrap();
        (1..=steps).for_each(|ten| add_ten(&mut store, ten));
        drop(store);
        fs::write(&path, earlier).unwrap();
        let (samples, state, report) = reopen(folder.path());
        assert_eq!((samples, state), (10 + 10 * steps, JobState::Waiting));
        assert!(
            report.contains(expected) && report.is_empty() == expected.is_empty(),
            "{report}"
        );
    }
}

#[test]
fn an_append_that_was_cut_short_is_dropped_quietly() {
    let folder = folder_with(3);
    let mut bytes = fs::read(journal_of(folder.path())).unwrap();
    bytes.extend_from_within(..20);
    fs::write(journal_of(folder.path()), bytes).unwrap();
    assert_eq!(
        reopen(folder.path()),
        (30, JobState::Waiting, String::new())
    );
}

#[test]
fn when_both_copies_are_damaged_the_job_fails_and_says_what_is_left() {
    let folder = folder_with(3);
    let mut bytes = fs::read(journal_of(folder.path())).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(journal_of(folder.path()), bytes).unwrap();
    fs::remove_dir_all(folder.path().join("catalog")).unwrap();
    let (samples, state, report) = reopen(folder.path());
    assert_eq!((samples, state), (20, JobState::Failed));
    assert!(report.contains("20 of its samples are left"), "{report}");
}

#[test]
fn a_deletion_that_was_cut_short_stays_a_deletion() {
    let folder = folder_with(3);
    Folder::claim(folder.path()).unwrap().bury(ID).unwrap();
    for _ in 0..2 {
        let mut store = Store::open(folder.path()).unwrap();
        assert!(store.ledger(ID).is_none() && store.check(false).unwrap().is_empty());
        store.recover();
        assert!(store.folder.tombstones().unwrap().is_empty());
    }
}

#[test]
fn a_journal_stays_short_however_often_an_entry_is_replaced() {
    let folder = folder_with(0);
    let mut store = Store::open(folder.path()).unwrap();
    let mut entry = Entry::new(&Digests::new(0..100), 1, 0);
    entry.summary = Some(idealctl_proto::v1::Summary {
        counts: vec![1; 20_000].into(),
    });
    for _ in 0..60 {
        store.put(ID, Some(0), entry.clone(), None).unwrap();
    }
    drop(store);
    assert!(journal_of(folder.path()).metadata().unwrap().len() < 2 * JOURNAL_SLACK_BYTES);
    assert_eq!(
        reopen(folder.path()),
        (100, JobState::Waiting, String::new())
    );
}

#[test]
fn a_journal_with_a_gap_does_not_overrule_the_catalog() {
    let folder = folder_with(1);
    let earlier = fs::read(journal_of(folder.path())).unwrap();
    let mut store = Store::open(folder.path()).unwrap();
    add_ten(&mut store, 1);
    fs::write(journal_of(folder.path()), earlier).unwrap();
    add_ten(&mut store, 2);
    drop(store);
    let report = format!("the journal of job {ID} is damaged");
    assert_eq!(reopen(folder.path()), (30, JobState::Waiting, report));
}

#[test]
fn a_deleted_job_stays_deleted_when_the_catalog_goes_backwards_and_its_id_can_be_used_again() {
    let folder = folder_with(3);
    let catalog = folder.path().join("catalog/db");
    let earlier = fs::read(&catalog).unwrap();
    let mut store = Store::open(folder.path()).unwrap();
    let stored = store.ledger(ID).unwrap().stored.clone();
    let tombstone = store.delete(ID).unwrap();
    store.finish_deletion(ID, &tombstone);
    drop(store);
    fs::write(&catalog, earlier).unwrap();
    let mut store = Store::open(folder.path()).unwrap();
    assert!(store.ledger(ID).is_none());
    store.create(stored).unwrap();
    drop(store);
    assert_eq!(reopen(folder.path()), (0, JobState::Waiting, String::new()));
}
