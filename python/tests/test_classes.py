"""Ideal classes."""

import pickle

import pandas
import pyarrow
import pyarrow.parquet
import pytest

import idealctl


def test_pari_agrees_with_the_labels_and_the_generators():
    pari = pytest.importorskip("cypari2").Pari()
    group = idealctl.class_group("x^6+5292")
    bnf = pari.bnfinit(group.field.to_pari())
    assert group.cyclic_factors == tuple(bnf.bnf_get_cyc()) == (3, 3)

    def pari_class(product):
        return pari.bnfisprincipal(bnf, product.to_pari(), 0)

    first, second = (sum(pari_class(P) for P in powers) for powers in group.generators)
    for ideal in idealctl.sample("x^6+5292", classes=True, table_bound=100, samples=20, seed=1):
        for product, (a, b) in [(ideal, ideal.class_)] + [(P.prime, P.class_) for P in ideal.factors]:
            assert all(entry % 3 == 0 for entry in a * first + b * second - pari_class(product))


def test_one_class_is_named_in_any_way():
    runs = [
        idealctl.sample("x^2+21", classes=True, seed=1, table_bound=100, class_=label)
        for label in [(1, 0), [1, 0], "1,0"]
    ]
    runs += [idealctl.sample(seed=1, **runs[0].spec), pickle.loads(pickle.dumps(runs[0]))]
    assert all(list(run) == list(runs[0]) for run in runs)
    assert {ideal.class_ for ideal in runs[-1]} == {(1, 0)}
    assert idealctl.sample("x^2+5", table_bound=100)[0].class_ is None
    with pytest.raises(ValueError, match="cyclic factors"):
        idealctl.sample("x^2+21", class_=1)
    with pytest.raises(ValueError, match="limit of 22"):
        idealctl.class_group("x^23-2")


@pytest.mark.parametrize("field", ["x^2+21", "x^2+1"])
def test_frames_and_files_have_the_labels(field, tmp_path):
    run = idealctl.sample(field, max_norm=20, classes=True, samples=200, seed=1)
    expected = [(ideal.class_, [P.class_ for P in ideal.factors]) for ideal in run]
    run.write(tmp_path / "run.parquet")
    tables = [pyarrow.table(run), pyarrow.parquet.read_table(tmp_path / "run.parquet")]
    for rows in [table.to_pylist() for table in tables] + [run.to_pandas().to_dict("records")]:
        labels = [
            (tuple(map(int, row["class"])), [tuple(map(int, P["class"])) for P in row["factors"]])
            for row in rows
        ]
        assert labels == expected
    assert [ideal.class_ for ideal in idealctl.read(tmp_path / "run.parquet")] == [
        label for label, _ in expected
    ]
    assert sum(row["count"] for row in run.stats()["classes"]["distribution"]) == 200
    # pandas prints lists and tuples into CSV in ways of its own.
    for frame in [pandas.read_parquet(tmp_path / "run.parquet"), run.to_pandas()]:
        frame.to_csv(tmp_path / "saved.csv")
        assert idealctl.verify(tmp_path / "saved.csv", field=field, max_norm=20, classes=True) == 200
