"""pandas, pyarrow, polars and DuckDB get exact numbers, in numeric order."""

import math

import duckdb
import polars
import pyarrow
import pytest

import idealctl

# Each type of column, on both sides of where it ends.
BOUNDS = [10, 2**63 - 1, 2**63, 10**38 - 1, 10**38, 2**1024]


def sorted_by_pandas(run):
    return run.to_pandas().sort_values("norm", kind="stable").to_dict("records")


def sorted_by_pyarrow(run):
    return pyarrow.table(run).sort_by("norm").to_pylist()


def sorted_by_polars(run):
    return polars.DataFrame(run).sort("norm", maintain_order=True).to_dicts()


def sorted_by_duckdb(run):
    rows = duckdb.sql("select * from run order by norm, index")
    return [dict(zip(rows.columns, row)) for row in rows.fetchall()]


CONSUMERS = [sorted_by_pandas, sorted_by_pyarrow, sorted_by_polars, sorted_by_duckdb]


@pytest.mark.parametrize("consumer", CONSUMERS)
@pytest.mark.parametrize("bound", BOUNDS, ids=lambda bound: f"{bound.bit_length()} bits")
def test_norms_and_primes_arrive_exact_and_sort_as_numbers(consumer, bound):
    spec = {"max_prime": 10**6} if bound > 2**1000 else {}
    run = idealctl.sample(max_norm=bound, samples=40, seed=3, table_bound=10**4, **spec)
    rows, ideals = consumer(run), sorted(run, key=lambda ideal: ideal.norm)
    assert len({len(str(ideal.norm)) for ideal in ideals}) > 1 or bound in (10**38 - 1, 10**38)
    assert [(row["index"], int(row["norm"])) for row in rows] == [(it.index, it.norm) for it in ideals]
    for row, ideal in zip(rows, ideals):
        factors = [(int(P["p"]), P["e"], P["f"], P["gen"], P["exp"]) for P in row["factors"]]
        assert factors == [(P.p, P.e, P.f, P.gen, P.exp) for P in ideal.factors]
        logarithms = [math.log(P.p**P.f) for P in ideal.factors]
        assert row["log_norm"] == pytest.approx(math.log(ideal.norm), rel=1e-14)
        assert row["log_largest_prime"] == pytest.approx(max(logarithms, default=0), rel=1e-14)
        assert [P["log_prime_norm"] for P in row["factors"]] == pytest.approx(logarithms, rel=1e-14)


def test_primes_of_very_different_lengths_sort_as_numbers():
    run = idealctl.sample(max_norm=2**200, samples=30, seed=1)
    primes = duckdb.sql("select p from (select unnest(factors, recursive := true) from run) order by p")
    assert [int(p) for (p,) in primes.fetchall()] == sorted(P.p for ideal in run for P in ideal.factors)


def test_pandas_has_the_integers_of_python_even_where_words_would_do():
    frame = idealctl.sample(samples=5).to_pandas()
    assert {type(norm) for norm in frame.norm} == {int}
    assert frame.norm.prod() == math.prod(frame.norm) > 2**64


@pytest.mark.parametrize(
    "spec", [{"elements": True}, {"q": 9, "field": "x^2-t^3-a*t", "max_degree": 12}, {"samples": 0}], ids=str
)
def test_frames_and_streams_have_the_same_columns(spec):
    run = idealctl.sample(seed=1, **spec)
    frame, table = run.to_pandas(), pyarrow.table(run)
    assert list(frame.columns) == table.column_names
    assert frame.to_dict("records") == table.to_pylist()
    for row in table.to_pylist():
        total = sum(P["exp"] * P["log_prime_norm"] for P in row["factors"])
        assert row["log_norm"] == pytest.approx(total)
        assert "degree" not in row or row["log_norm"] == pytest.approx(row["degree"] * math.log(9))


def test_a_stream_is_lazy_and_may_be_left_unfinished():
    run = idealctl.sample(samples=10**15)
    assert pyarrow.RecordBatchReader.from_stream(run).read_next_batch()["norm"][0].as_py() == run[0].norm
    assert duckdb.sql("select norm from run limit 1").fetchall() == [(run[0].norm,)]


@pytest.mark.parametrize("bound", [10**9, 10**30, 2**130])
def test_what_polars_and_pandas_save_of_a_stream_is_read_back(bound):
    run = idealctl.sample(max_norm=bound, samples=20, seed=1)[3::2]
    frame = pyarrow.table(run).to_pandas()
    polars.DataFrame(run).write_parquet("polars.parquet")
    polars.DataFrame(run).write_ndjson("polars.jsonl")
    frame.to_csv("pandas.csv")
    frame.set_index("index").to_parquet("pandas.parquet")
    for name in ["polars.parquet", "polars.jsonl", "pandas.csv", "pandas.parquet"]:
        read = idealctl.read(name, max_norm=bound)
        assert [(it.index, it) for it in read] == [(it.index, it) for it in run], name


def test_polars_sums_norms_exactly_after_the_cast_that_the_manual_gives():
    run = idealctl.sample(samples=100, seed=1)
    assert polars.DataFrame(run)["norm"].cast(polars.Int128).sum() == sum(it.norm for it in run) > 2**63
