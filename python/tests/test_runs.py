"""A run is a lazy sequence."""

import json
import multiprocessing
import os
import pickle
from pathlib import Path

import pytest
from conftest import command

import idealctl

SPEC = {"field": "x^3-2", "max_norm": 10**9, "samples": 300, "seed": 5, "table_bound": 1000}
SLICES = [
    slice(*parts)
    for parts in [(None,), (10, 20), (-5, None), (20, 10), (0, 10**30), (3, 290, 7), (None, None, -1)]
    + [(250, 3, -9), (None, None, 10**30), (300, None), (-400, None, -1)]
]


@pytest.fixture(params=["seed", "file", "job"])
def run(request):
    drawn = idealctl.sample(**SPEC)
    if request.param == "seed":
        yield drawn
    elif request.param == "file":
        drawn.write("run.csv.gz")
        yield idealctl.read("run.csv.gz")
    else:
        with idealctl.connect() as store:
            yield store.submit(shard_size=64, **SPEC)


def test_indices_and_slices_are_those_of_a_list(run):
    whole = list(idealctl.sample(**SPEC, threads=1))
    for part in SLICES:
        assert [(it.index, it) for it in run[part]] == [(it.index, it) for it in whole[part]], part
        assert len(run[part]) == len(whole[part])
    assert [run[0], run[-1], run[-300], run[5:50:5][::-2][1]] == [whole[0], whole[-1], whole[0], whole[35]]
    assert list(reversed(run)) == whole[::-1]
    for index in [300, -301, 10**5000]:
        with pytest.raises(IndexError):
            run[index]


def test_a_slice_is_written_counted_and_replayed_as_the_command_line_would(run):
    run[100:200].write("ours.jsonl")
    command("sample", "-o", "theirs.jsonl", **{**SPEC, "start": 100, "samples": 100})
    for suffix in ["", ".manifest.json"]:
        assert Path("ours.jsonl" + suffix).read_bytes() == Path("theirs.jsonl" + suffix).read_bytes()
    assert run[100:200].manifest() == json.loads(Path("theirs.jsonl.manifest.json").read_text())
    assert list(idealctl.replay("theirs.jsonl.manifest.json")) == list(run[100:200])
    expected = json.loads(command("stats", "theirs.jsonl", "--json", smooth=1234).stdout)
    assert run[100:200].stats(smooth=1234) == idealctl.stats(run[100:200], smooth=[1234]) == expected
    assert idealctl.verify(run[100:200]) == 100
    assert run[::3].stats()["samples"] == 100
    with pytest.raises(ValueError, match="consecutive"):
        run[::3].write("strided.jsonl")


def norms(run):
    return [ideal.norm for ideal in run]


@pytest.mark.filterwarnings("ignore:.*multi-threaded")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_slices_go_to_other_processes_and_ideals_come_back(run, method):
    expected = list(run)
    with multiprocessing.get_context(method).Pool(2) as pool:
        halves = pool.map_async(list, [run[:150], run[150:]]).get(120)
    assert halves[0] + halves[1] == expected == list(pickle.loads(pickle.dumps(run)))


@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_an_iteration_goes_on_at_both_ends_of_a_fork():
    run = idealctl.sample(**{**SPEC, "samples": 50_000})
    expected, ideals = norms(run)[1:], iter(run)
    next(ideals)
    child = os.fork()
    if child == 0:
        try:
            os._exit(norms(ideals) != expected)
        finally:
            os._exit(2)
    assert norms(ideals) == expected
    assert os.waitpid(child, 0)[1] == 0


def test_nothing_is_drawn_before_it_is_needed():
    run = idealctl.sample(field="x^8-x-1", max_norm=2**4096, samples=10**15)
    assert (len(run[::1000]), run.seed < 2**53) == (10**12, True)
    assert next(iter(idealctl.sample(samples=10**15))).index == 0


def test_ideals_print_as_text_and_as_latex():
    run = idealctl.sample(field="x^12+3", max_norm=3**12, max_prime=3, min_prime=3, samples=200, seed=1)
    power = next(it for it in run if it.norm == 3**10)
    assert str(power) == f"#{power.index}  norm 59049  (3, x)^10"
    assert power._repr_latex_() == "$(3, x)^{10}$"
    assert idealctl.sample(max_norm=1)[0]._repr_latex_() == "$(1)$"
    assert len(set(run)) == 13


def test_a_lattice_that_is_not_its_ideal_is_warned_of():
    run = idealctl.sample("x^2+23", min_norm=2, max_norm=2)
    for use in [run[0].basis, lambda: run.write("run.fplll")]:
        with pytest.warns(UserWarning, match="not its ideal"):
            use()
