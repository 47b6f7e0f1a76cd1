"""Files are read with every digit, and held to their manifests."""

import os
import pickle
from pathlib import Path

import pytest

import idealctl


@pytest.mark.parametrize("name", ["run.jsonl", "run.jsonl.zst", "run.csv", "run.parquet"])
@pytest.mark.parametrize(
    "spec",
    [{"max_norm": 2**200}, {"elements": True}, {"q": 4, "field": "x^2+x+t^3", "max_degree": 9}],
    ids=str,
)
def test_what_is_written_is_read(name, spec):
    run = idealctl.sample(samples=30, start=5, **spec)
    run.write(name)
    read = idealctl.read(name)
    assert ([str(it) for it in read], read.seed, read.spec) == ([str(it) for it in run], run.seed, run.spec)
    assert idealctl.verify(Path(name)) == 30


def test_a_long_file_is_read_at_any_place_even_after_it_is_gone():
    run = idealctl.sample(samples=20_000, seed=1)
    run.write("run.jsonl")
    read = idealctl.read("run.jsonl")
    os.remove("run.jsonl")
    assert list(read[17_000:100:-1234]) == list(run[17_000:100:-1234])
    assert list(read[900:15_000]) == list(run[900:15_000])


def test_a_folder_of_shards_is_one_run_in_order():
    run = idealctl.sample(samples=120)
    os.mkdir("shards")
    for number in range(12):
        run[10 * number : 10 * number + 10].write(f"shards/{number}.csv")
    read = idealctl.read("shards")
    assert (list(read), read.manifest()) == (list(run), run.manifest())


def test_a_file_that_is_not_its_manifests_run_is_refused():
    idealctl.sample(seed=2).write("other.jsonl")
    idealctl.sample(seed=1).write("run.jsonl")
    pickled = pickle.dumps(idealctl.read("run.jsonl"))
    os.replace("other.jsonl", "run.jsonl")
    for function in [idealctl.read, idealctl.verify, idealctl.stats]:
        with pytest.raises(idealctl.Error, match="manifest"):
            function("run.jsonl")
    os.replace("other.jsonl.manifest.json", "run.jsonl.manifest.json")
    with pytest.raises(idealctl.Error, match="changed"):
        pickle.loads(pickled)


def test_a_pickle_notices_other_samples_of_the_same_run():
    run = idealctl.sample(samples=20)
    run[:10].write("run.jsonl")
    pickled = pickle.dumps(idealctl.read("run.jsonl"))
    assert list(pickle.loads(pickled)) == list(run[:10])
    run[10:].write("run.jsonl")
    with pytest.raises(idealctl.Error, match="changed"):
        pickle.loads(pickled)


def test_a_changed_manifest_does_not_replay():
    manifest = idealctl.sample(seed=1).manifest()
    with pytest.raises(idealctl.Error, match="differs"):
        idealctl.replay({**manifest, "seed": "2"})
    with pytest.raises(ValueError, match="not a manifest"):
        idealctl.replay({})


def test_a_file_with_gaps_and_no_manifest_keeps_its_indices():
    run = idealctl.sample(field="x^3-2", samples=20)
    run.write("run.jsonl")
    Path("some.jsonl").write_text("".join(Path("run.jsonl").read_text().splitlines(True)[::-3]))
    with pytest.raises(ValueError, match="--field"):
        idealctl.read("some.jsonl")
    read = idealctl.read("some.jsonl", field="x^3-2", max_norm=10**18)
    assert [str(it) for it in read] == [str(it) for it in run[::-3]]
    assert (read.seed, read.stats()["samples"]) == (None, 7)
    with pytest.raises(ValueError, match="no recorded seed"):
        read.write("again.jsonl")


def test_runs_are_pooled_or_compared_and_never_counted_twice():
    first, second = (idealctl.sample(samples=50, seed=seed) for seed in (1, 2))
    second.write("second.csv")
    assert idealctl.stats([first, "second.csv"])["samples"] == 100
    with pytest.raises(idealctl.Error, match="twice|both"):
        idealctl.stats(first, first[10:])
    sweep = idealctl.stats(first, idealctl.sample(max_norm=10**6), smooth=[100])
    sweep.write_plots("figures")
    sweep.write_html("page.html")
    assert len(os.listdir("figures")) == 2 * len(sweep.plots) == 2 * sweep._repr_html_().count("<svg") > 0
    assert sweep._repr_html_() in Path("page.html").read_text(encoding="utf-8")


def test_missing_files_and_wrong_formats_are_named():
    for attempt, cause in [
        (lambda: idealctl.read("missing.csv"), "no file missing.csv"),
        (idealctl.read, "no file"),
        (lambda: idealctl.sample().write("run.xlsx"), "xlsx"),
        (lambda: idealctl.sample().write("run", format="xml"), "jsonl"),
        (lambda: idealctl.sample().write("no/folder.csv"), "cannot write"),
    ]:
        with pytest.raises(ValueError, match=cause):
            attempt()
    assert os.listdir() == []
