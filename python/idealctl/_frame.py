"""Samples as a pandas frame with Python's integers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ._ideal import Ideal


def frame(ideals: Iterable[Ideal], has_degree: bool, spec: Mapping[str, Any]) -> Any:
    """A frame with a row for each ideal, and with the same columns as the Arrow stream."""
    import pandas

    has_elements = spec.get("elements", False)
    types = {"index": "int64", "norm": object}
    if has_degree:
        types["degree"] = "int32"
    if has_elements:
        types.update(element=object, unit=object)
    if spec.get("classes", False):
        types["class"] = object
    types.update(log_norm="float64", log_largest_prime="float64", factors=object)
    columns: dict[str, list[Any]] = {name: [] for name in types}
    for ideal in ideals:
        norm, degree, element, unit, factors, log_norm, logarithms = ideal._parts()
        label, prime_labels = ideal._classes()
        row = {
            "index": ideal.index,
            "norm": norm,
            "degree": degree,
            "element": element,
            "unit": unit,
            "class": label,
            "log_norm": log_norm,
            "log_largest_prime": max(logarithms, default=0.0),
            "factors": [
                {"p": p, "e": e, "f": f, "gen": gen, "exp": exp}
                | ({"element": prime_element} if has_elements else {})
                | ({} if prime_label is None else {"class": prime_label})
                | {"log_prime_norm": logarithm}
                for (p, e, f, gen, exp, prime_element), logarithm, prime_label in zip(
                    factors, logarithms, prime_labels
                )
            ],
        }
        for name, column in columns.items():
            column.append(row[name])
    # With its type stated, a column is never turned into floats or machine words.
    return pandas.DataFrame({name: pandas.Series(columns[name], dtype=types[name]) for name in types})
